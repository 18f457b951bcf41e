//! The pens, and the shaders of the grow, cut and finish stages.
//!
//! Those stages are the same for every tree. Each shader puts them together with a geometry, a pen,
//! and one of two ways to know a node's branch.

use super::records::{Segment, plane, space};
use super::shader::{Shader, shader};

/// How points and segments are put in a picture.
#[derive(Clone, Copy, Debug, Default)]
pub enum Pen {
    /// All are summed in the channels, in the plane.
    #[default]
    Ink,
    /// Like `Ink`, after a projection from space.
    XRay(space::Volume),
    /// The nearest ones are kept in the samples, and shaded.
    Lit(space::Volume),
}

/// The shaders of one pen, and the bytes in the records that they append.
pub struct Shaders {
    /// For the cohorts of a census, and for patches.
    pub placed: Shader,
    /// For a tree whose branches all differ.
    pub reactive: Shader,
    /// For integrating the knots of the kinds whose branches are alike.
    pub knots: Shader,
    pub node_bytes: usize,
    pub segment_bytes: usize,
}

macro_rules! shaders {
    ($name:literal, $geometry:ident, $segment:ty, $($pen:literal),*) => {{
        Shaders {
            placed: shader!($name => $geometry, "common/frame", "common/arena", "common/blocks",
                concat!(stringify!($geometry), "/geometry"), $($pen,)* "stages/grow", "stages/cut",
                "branches/placed", "stages/finish", "stages/patches"),
            reactive: shader!(concat!($name, ", reactive") => $geometry, "common/frame", "common/arena", "common/blocks",
                concat!(stringify!($geometry), "/geometry"), $($pen,)* "stages/grow", "stages/cut",
                "common/maths", "branches/integrate", concat!(stringify!($geometry), "/field"),
                concat!(stringify!($geometry), "/reactive"), "branches/reactive"),
            knots: shader!(concat!($name, ", knots") => $geometry, "common/maths", "branches/integrate",
                concat!(stringify!($geometry), "/field"), "stages/knots"),
            node_bytes: size_of::<$geometry::Node>(),
            segment_bytes: size_of::<$segment>(),
        }
    }};
}

pub const INK: Shaders = shaders!("ink", plane, Segment, "pens/splat", "pens/ink");
pub const X_RAY: Shaders =
    shaders!("x-ray", space, Segment, "space/volume", "pens/splat", "pens/ink");
pub const LIT: Shaders =
    shaders!("lit", space, space::Tube, "space/volume", "common/samples", "pens/light", "pens/lit");

impl Pen {
    pub fn shaders(&self) -> &'static Shaders {
        match self {
            Self::Ink => &INK,
            Self::XRay(_) => &X_RAY,
            Self::Lit(_) => &LIT,
        }
    }
}
