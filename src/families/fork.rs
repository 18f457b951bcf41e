//! Straight trees in space: every branch forks into children that turn and then twist.

use glam::{DAffine3, DMat3, DVec3};

use super::binary::Binary;
use crate::tree::affine::{roll_left, turn_left};
use crate::tree::generator::Generator;
use crate::tree::rules::{Child, Kind, Rules};

/// The most children of one branch.
pub const MAX_CHILDREN: usize = 12;

/// A straight tree in space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fork {
    /// The angles and lengths. With more than two children, all take the left one's.
    pub binary: Binary,
    pub children: usize,
    /// Each child's roll to the left after its turn, in degrees.
    pub twist: f64,
}

impl Fork {
    pub fn planar(binary: Binary) -> Self {
        Self { binary, children: 2, twist: 0.0 }
    }

    pub fn is_planar(&self) -> bool {
        self.children == 2 && self.twist % 360.0 == 0.0
    }

    /// Whether its two children turn the same way from one place, so that with one ratio they coincide.
    pub fn has_one_tip(&self) -> bool {
        let Binary { theta, shift, .. } = self.binary;
        let apart = (theta[0] + theta[1]).rem_euclid(360.0);
        self.children == 2 && shift == 1.0 && apart.min(360.0 - apart) < 1e-11
    }

    /// The maps that carry the unit-trunk tree onto its subtrees, with their letters.
    pub fn maps(&self) -> Vec<(DAffine3, u8)> {
        let Binary { theta, ratio, shift, .. } = self.binary;
        let map = |turn: DMat3, ratio: f64, place: f64| {
            DAffine3::from_mat3_translation(turn * roll_left(self.twist) * ratio, DVec3::Y * place)
        };
        if self.children == 2 {
            let (left, right) = (turn_left(theta[0]), turn_left(-theta[1]));
            return vec![(map(left, ratio[0], 1.0), b'L'), (map(right, ratio[1], shift), b'R')];
        }
        let turn = |index| roll_left(roll(index, self.children)) * turn_left(theta[0]);
        (0..self.children).map(|index| map(turn(index), ratio[0], 1.0)).zip(b'A'..).collect()
    }

    /// The rule table of the infinite tree, whose diameters obey the law with exponent `alpha`.
    pub fn rules(&self, alpha: f64) -> Rules<DAffine3> {
        let share = (self.children as f64).recip();
        let child = |(map, letter)| Child::sharing(0, map, share, alpha).named(letter);
        let kind = Kind::new(Generator::Straight, self.maps().into_iter().map(child).collect());
        Rules { kinds: vec![kind], root: DAffine3::from_scale(DVec3::splat(self.binary.trunk)) }
    }
}

/// The roll of child `index`, in degrees, when all the `children` are spaced evenly.
pub fn roll(index: usize, children: usize) -> f64 {
    360.0 * index as f64 / children as f64
}
