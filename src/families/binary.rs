//! Binary trees: one kind of branch with two children (Mandelbrot and Frame; West).

use glam::{DAffine2, DVec2};

use crate::tree::affine::rotation;
use crate::tree::generator::Generator;
use crate::tree::rules::{Child, Kind, Rules};

/// A straight binary tree. Each pair is `[left, right]`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Binary {
    /// How far each child turns to its own side, in degrees.
    pub theta: [f64; 2],
    /// Each child's length over its parent's.
    pub ratio: [f64; 2],
    /// The fraction of its parent at which the right child starts.
    pub shift: f64,
    /// The trunk's length, in world units.
    pub trunk: f64,
}

impl Binary {
    /// The mirror-symmetric tree with a unit trunk.
    pub fn symmetric(theta: f64, ratio: f64) -> Self {
        Self { theta: [theta; 2], ratio: [ratio; 2], shift: 1.0, trunk: 1.0 }
    }

    /// The maps that carry the unit-trunk tree onto its left and right subtrees.
    pub fn maps(&self) -> [DAffine2; 2] {
        let map = |turn: f64, ratio: f64, place: f64| {
            DAffine2::from_mat2_translation(rotation(turn) * ratio, DVec2::Y * place)
        };
        [map(self.theta[0], self.ratio[0], 1.0), map(-self.theta[1], self.ratio[1], self.shift)]
    }

    /// The rule table of the infinite tree, whose diameters obey the law with exponent `alpha`.
    pub fn rules(&self, alpha: f64) -> Rules {
        let child = |(map, letter)| Child::sharing(0, map, 0.5, alpha).named(letter);
        let children = self.maps().into_iter().zip(*b"LR").map(child).collect();
        let root = DAffine2::from_scale(DVec2::splat(self.trunk));
        Rules { kinds: vec![Kind::new(Generator::Straight, children)], root }
    }
}
