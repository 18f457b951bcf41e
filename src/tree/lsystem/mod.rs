//! L-systems, compiled without building the string wherever that can be done.
//!
//! All occurrences of a module with the same arguments and the same number of rewrites left draw the
//! same motif, and move the turtle in the same way. [`turtle`] works that out once for each, so the
//! cost grows with the order and not with the string. Context, pruning, tropism and `$` make a module
//! depend on what is around it. For those [`string`] writes every module out, and the same turtle
//! reads them. Either way [`rules`] makes the motifs into kinds, and [`grow`] chooses the way.
//!
//! Text comes in through [`block`], which finds the rules among their settings, and [`notation`].

mod block;
mod book;
mod chance;
mod command;
mod context;
mod exact;
mod fractint;
mod grow;
mod growth;
mod items;
mod letters;
mod motif;
mod notation;
pub mod numbers;
mod order;
mod pen;
mod polygon;
mod pose;
mod rewrite;
mod rules;
mod source;
mod split;
mod string;
mod system;
#[cfg(test)]
mod tests;
mod turtle;
mod widths;
mod word;

pub use block::Block;
pub use grow::Table;
pub use items::Item;
pub use notation::{Grammar, Mistake, Notation};
pub use source::plain;
