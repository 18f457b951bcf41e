//! A real-time GPU renderer and laboratory for fractal trees.
//!
//! A [`Scene`] is all that defines a picture. It is set by the names of the command line's flags.
//!
//! ```no_run
//! let mut scene = ramula::Scene::default();
//! scene.set("theta", "80")?;
//! ramula::save(&scene, "tree.png")?;
//! # Ok::<(), ramula::Error>(())
//! ```
//!
//! [`parameters`] lists those names, [`presets`] has scenes to start from, [`Scene::analysis`]
//! measures a tree, and [`Scene::branches`] lists its branches.
//!
//! A [`Renderer`] draws scenes to memory or to an application's own texture. A new family of trees
//! is a function that returns [`Rules`] or [`space::Rules`]. The `examples` folder shows each.
//!
//! With `default-features = false` the library is built without the window and the command line.

#[cfg(feature = "app")]
mod background;
#[cfg(feature = "app")]
mod bench;
#[cfg(cli)]
#[doc(hidden)]
pub mod cli;
mod error;
mod export;
mod families;
mod formats;
mod gpu;
mod scene;
#[cfg(test)]
mod testing;
mod theory;
mod tree;
mod view;
#[cfg(feature = "app")]
mod viewer;

pub use error::{Error, Result};
pub use export::save::save;
pub use gpu::{Counts, Gpu, Renderer};
pub use scene::parameters::{Parameter, parameters};
pub use scene::presets::{Preset, presets};
pub use scene::{Branch, Scene};
pub use theory::analysis::Analysis;
pub use tree::generator::{Curve, Generator, ReactiveField};
pub use view::{Drawing, Subject};
pub use {glam, wgpu};

/// A planar tree, as a few kinds of branch that sprout one another.
pub type Rules = tree::Rules<glam::DAffine2>;
/// One kind of branch in the plane.
pub type Kind = tree::Kind<glam::DAffine2>;
/// A branch that sprouts from another in the plane.
pub type Child = tree::Child<glam::DAffine2>;

/// The same table for a tree in space, for [`Scene::from_rules_in_space`].
///
/// In a kind's own frame its branch heads up the y axis, its left is −x, and z is towards the viewer.
pub mod space {
    use glam::DAffine3;

    /// A tree in space.
    pub type Rules = crate::tree::Rules<DAffine3>;
    /// One kind of branch in space.
    pub type Kind = crate::tree::Kind<DAffine3>;
    /// A branch that sprouts from another in space.
    pub type Child = crate::tree::Child<DAffine3>;
}

/// The rule table over either kind of map, for code that serves both the plane and space.
pub mod generic {
    pub use crate::tree::{Affine, Child, Geometry, Kind, Rules, Vector};
}
