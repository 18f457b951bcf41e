//! The part of the world that the descent searches, and the subtrees that it finds.

use glam::{DAffine2, DVec2};

use super::fixed::{Map, Point, Scale};

/// The greatest radius of an anchor, in pixels. f64 places what is below it to about 10⁻⁸ pixels.
pub(super) const ANCHOR_RADIUS: f64 = (1 << 23) as f64;

/// The mapping from the world to a picture, with a high-precision centre.
#[derive(Clone, Debug)]
pub struct Projection {
    /// The point of the world in the middle of the picture.
    pub center: Point,
    /// Pixels per world unit.
    pub scale: Scale,
    /// In pixels.
    pub size: DVec2,
    /// The cosine and sine of the angle by which the picture is turned.
    pub turn: DVec2,
}

/// A subtree that reaches the view, and is small enough to walk in f64.
#[derive(Clone, Debug, PartialEq)]
pub struct Anchor<M = DAffine2> {
    /// Its index in the table's kinds.
    pub kind: usize,
    /// Carries the kind's frame to pixels, from the picture's top left corner with y down.
    pub map: M,
    /// The logarithm of its starting width divided by the trunk's.
    pub ln_width: f64,
    /// The logarithm of the fraction of all tips that it carries.
    pub ln_share: f64,
    /// The letters that lead to it from the trunk.
    pub address: Vec<u8>,
}

/// A subtree on the way down to an anchor. Its map leads to the world, in fixed point.
pub(super) type Node = Anchor<Map>;

/// A disc of the world to look for nodes in. Its lengths are world units times `scale`.
#[derive(Clone)]
pub(super) struct SearchDisc {
    pub center: Point,
    pub scale: Scale,
    pub reach: f64,
    /// Nodes with a larger radius than this are expanded.
    pub finest: f64,
    pub ln_trunk_half_width: f64,
}

impl Projection {
    /// From pixels about the centre with y up, to pixels from the top left corner with y down.
    pub fn to_picture(&self) -> DAffine2 {
        let DVec2 { x: cos, y: sin } = self.turn;
        DAffine2::from_cols(DVec2::new(cos, -sin), DVec2::new(-sin, -cos), 0.5 * self.size)
    }

    /// The radius of a disc around the picture and the strokes just outside it, in pixels.
    pub(super) fn reach(&self) -> f64 {
        0.51 * self.size.length() + 16.0
    }
}
