//! All that the host hands to the stages.

mod images;
mod integration;
mod list;
mod stamps;
mod tree;

pub use images::Images;
pub use integration::Integration;
pub use list::List;
pub use stamps::{ATLAS_SIDE, Stamps, TreeCounts};
pub use tree::{Batch, Pieces};
