//! Reading: from typed text, in any notation, to an L-system that can grow.
//!
//! [`block`] or one of [`programs`] finds the rules among their settings, and [`grammar`] hands each
//! to the reader of its notation.

pub mod block;
pub mod book;
pub mod dialects;
pub mod fractint;
pub mod grammar;
pub mod items;
pub mod letters;
pub mod numbers;
pub mod programs;
pub mod split;
pub mod text;
