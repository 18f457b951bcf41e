//! All that defines a picture: the tree, the camera, the layers and the style.
//!
//! Flags, scene files and the window's panels all edit one [`Scene`], through one list of
//! parameters. A scene's tree compiles to a [`Model`], and the two resolve to a [`Drawing`].

mod aim;
mod analysis;
pub mod annotations;
mod branching;
mod cache;
pub mod camera;
pub(crate) mod close_up;
mod definition;
pub mod drawing;
pub mod family;
mod file;
pub mod film;
pub mod layers;
mod migration;
pub mod model;
pub mod outline;
pub mod overlays;
pub mod palette;
pub mod parameters;
pub mod presets;
mod resolve;
pub mod space;
pub mod style;
mod tree;
pub mod vicinity;
mod wood;

pub use branching::{Branching, Depth, Ratio};
pub use cache::ModelCache;
pub use camera::Camera;
pub use definition::{MAX_SIDE, Scene};
pub use drawing::{Drawing, Subject};
pub use family::Family;
pub use layers::{Layer, Layers};
pub use model::Model;
pub use palette::Palette;
pub use parameters::Parameter;
pub use style::{Look, Style};
pub use tree::Tree;
