//! Reading: from typed text, in any notation, to an L-system that can grow.
//!
//! [`block`] finds the rules among their settings, and [`notation`] hands each to its reader.

pub mod block;
pub mod book;
pub mod fractint;
pub mod items;
pub mod letters;
pub mod notation;
pub mod numbers;
pub mod split;
pub mod text;
