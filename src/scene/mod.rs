//! All that defines a picture: the tree, the camera, the layers and the style.
//!
//! Flags, scene files and the window's panels all edit one [`Scene`], through one table of
//! parameters. A scene's tree compiles to a [`Model`], and the two resolve to a [`Drawing`].

mod analysis;
pub mod camera;
pub mod drawing;
pub mod family;
mod file;
pub mod layers;
pub mod model;
pub mod overlays;
pub mod palette;
pub mod parameters;
pub mod presets;
pub mod style;
pub mod vicinity;

pub use camera::Camera;
pub use drawing::Drawing;
pub use family::Family;
pub use layers::{Layer, Layers};
pub use model::{Depth, Model, Ratio, Tree};
pub use palette::Palette;
pub use parameters::Parameter;
pub use style::Style;

/// The most pixels along either side of a picture.
pub const MAX_SIDE: u32 = 262_144;

/// Everything that defines a picture. The default is the self-contacting tree at 60°.
#[derive(Clone, Debug, PartialEq)]
pub struct Scene {
    pub(crate) tree: Tree,
    pub(crate) camera: Camera,
    /// Width and height, in pixels.
    pub(crate) size: [u32; 2],
    /// `None` leaves the choice to the tree's family.
    pub(crate) layers: Option<Layers>,
    pub(crate) overlays: overlays::Options,
    pub(crate) style: Style,
}

impl Default for Scene {
    fn default() -> Self {
        Self {
            tree: Tree::default(),
            camera: Camera::default(),
            size: [1920, 1080],
            layers: None,
            overlays: overlays::Options::default(),
            style: Style::default(),
        }
    }
}

impl Scene {
    /// The default scene, with a tree of another family.
    pub(crate) fn of(family: Family) -> Self {
        Self { tree: Tree { family, ..Tree::default() }, ..Self::default() }
    }
}
