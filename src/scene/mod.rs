//! All that defines a picture: the tree, the camera, the layers and the style.
//!
//! Flags, scene files and the window's panels all edit one [`Scene`], through one list of
//! parameters. A scene's tree compiles to a [`Model`].

mod analysis;
mod branches;
mod branching;
mod cache;
pub mod camera;
pub mod caption;
pub(crate) mod close_up;
mod definition;
pub mod family;
mod file;
pub mod film;
mod first_edition;
pub mod layers;
mod look;
mod marked;
mod migration;
pub mod model;
pub mod outline;
pub mod palette;
pub mod parameters;
mod place;
pub mod presets;
mod space_model;
pub mod style;
mod tree;

pub use branches::Branch;
pub use branching::{Branching, Depth, Ratio};
pub use cache::ModelCache;
pub use camera::Camera;
pub use caption::check as check_caption;
pub use definition::{MAX_SIDE, Scene};
pub use family::Family;
pub use layers::{Layer, Layers};
pub use marked::Marked;
pub use model::Model;
pub use palette::Palette;
pub use parameters::Parameter;
pub use place::Place;
pub use space_model::SpaceModel;
pub use style::{Look, Style};
pub use tree::Tree;
