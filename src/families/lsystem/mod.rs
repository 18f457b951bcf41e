//! L-systems, compiled without building the string wherever that can be done.
//!
//! All occurrences of a module with the same arguments and the same number of rewrites left draw the
//! same motif, and move the turtle in the same way. The [`turtle`] computes each motif once, so the
//! cost grows with the order and not with the string. Context, pruning, tropism and `$` make a
//! module depend on what is around it. For such plants [`rewriting`] writes every module out, and
//! the same turtle reads the string. [`grow`] chooses between the two methods.

mod command;
mod grow;
mod notation;
mod order;
mod read;
mod rewriting;
mod system;
#[cfg(test)]
mod tests;
mod turtle;
mod word;

pub use grow::Table;
pub use notation::Notation;
pub use read::block::Block;
pub use read::grammar::Grammar;
pub(crate) use read::grammar::Mistake;
pub use read::items::Item;
pub use read::numbers;
pub use read::programs::{Folder, NoFolder, Program};
pub use read::text::plain;
