//! The model of a tree in space.

use std::f64::consts::TAU;
use std::sync::Arc;

use glam::{DAffine3, DVec2, DVec3, Vec3Swizzles};

use super::close_up::CloseUps;
use crate::error::Result;
use crate::families::Fork;
use crate::tree::farthest::Beam;
use crate::tree::{Bounds, Table};

/// The directions around the vertical in which a tree's outermost points are looked for.
const AZIMUTHS: u32 = 12;

/// A compiled tree in space.
#[derive(Clone, Debug)]
pub struct SpaceModel {
    /// The table that is drawn.
    pub rules: Arc<Table<DAffine3>>,
    /// The infinite table, if `rules` is that or a part of it.
    pub limit: Option<Arc<Table<DAffine3>>>,
    /// Points of the tree whose hull is nearly its own.
    pub outermost: Vec<DVec3>,
    /// The middle of the box around those. A fitted camera circles the vertical through it.
    pub middle: DVec3,
    /// Whether it lies in z = 0, and so is shown and listed as a planar tree is.
    pub is_flat: bool,
    /// The numbers that made it, if it is a straight tree.
    pub fork: Option<Fork>,
    pub close_ups: CloseUps<DAffine3>,
}

/// The part of the ground that a fitted view holds. Both lengths are from the foot of the tree, in world units.
#[derive(Clone, Copy)]
pub struct Ground {
    radius: f64,
    /// How far the shadow may reach to either side of the picture.
    shadow: f64,
}

impl SpaceModel {
    pub(in crate::scene) fn new(
        rules: Arc<Table<DAffine3>>,
        limit: Option<Arc<Table<DAffine3>>>,
    ) -> Result<Self> {
        let around =
            (0..AZIMUTHS).map(|i| DVec2::from_angle(TAU * f64::from(i) / f64::from(AZIMUTHS)));
        let rings =
            around.flat_map(|v| [-1.0, 0.0, 1.0].map(|y| DVec3::new(v.x, y, v.y).normalize()));
        // Where each branch must be integrated, the search is narrower.
        let width = if rules.is_reactive() { 6 } else { 12 };
        let beam = Beam { width, tolerance: 2e-3, has_wood: true };
        let directions = rings.chain([DVec3::Y, DVec3::NEG_Y]);
        let outermost = directions.map(|direction| rules.farthest(rules.discs(), direction, beam));
        let outermost = outermost.collect::<Result<Vec<_>>>()?;
        let mut model = Self {
            rules,
            limit,
            outermost: Vec::new(),
            middle: DVec3::ZERO,
            is_flat: false,
            fork: None,
            close_ups: CloseUps::default(),
        };
        model.frame(outermost);
        Ok(model)
    }

    /// Takes these points, of which there is at least one, for the outermost.
    pub(in crate::scene) fn frame(&mut self, outermost: Vec<DVec3>) {
        let corner =
            |pick: fn(DVec3, DVec3) -> DVec3| outermost.iter().copied().fold(outermost[0], pick);
        self.middle = corner(DVec3::min).midpoint(corner(DVec3::max));
        self.outermost = outermost;
    }

    /// The box in the world that holds the tree from every side.
    pub(in crate::scene) fn bounds(&self) -> Bounds {
        let Bounds { min, max } = self.profile(0.0, None);
        Bounds { min: min + self.middle.truncate(), max: max + self.middle.truncate() }
    }

    /// The table that addresses are read in.
    pub fn whole(&self) -> &Table<DAffine3> {
        self.limit.as_ref().unwrap_or(&self.rules)
    }

    /// The box about `middle` that holds the tree from every side, seen from `elevation` degrees,
    /// and any `ground`.
    pub fn profile(&self, elevation: f64, ground: Option<Ground>) -> Bounds {
        let (sin, cos) = elevation.to_radians().sin_cos();
        let rim = ground.map(|ground| self.foot() + DVec3::X * ground.radius);
        let circles = self.outermost.iter().chain(&rim).flat_map(|&point| {
            let (radius, y) = ((point - self.middle).xz().length(), point.y - self.middle.y);
            [-radius, radius].map(|side| DVec2::new(side, y * cos + side * sin))
        });
        let shadow = ground
            .iter()
            .flat_map(|ground| [-1.0, 1.0].map(|side| side * ground.shadow * DVec2::X));
        Bounds::around(circles.chain(shadow))
    }

    /// What a fitted view holds of the ground, under a sun at this elevation in degrees.
    pub fn ground(&self, sun_elevation: f64) -> Ground {
        /// In radii of the tree: the bright part of the ground, and where it is too faint to show a shadow.
        const BRIGHT: f64 = 0.9;
        const FAINT: f64 = 1.5;
        let (foot, slope) = (self.foot(), sun_elevation.to_radians().tan().abs());
        let reach = |point: &DVec3| (point - foot).xz().length() + (point.y - foot.y) / slope;
        let shadow = self.outermost.iter().map(reach).fold(0.0, f64::max);
        Ground { radius: BRIGHT * self.radius(), shadow: shadow.min(FAINT * self.radius()) }
    }

    /// The point under `middle` that is as low as any of the tree.
    pub fn foot(&self) -> DVec3 {
        self.middle.with_y(self.outermost.iter().map(|point| point.y).fold(self.middle.y, f64::min))
    }

    /// The radius of the ball about `middle` that holds the tree.
    pub fn radius(&self) -> f64 {
        self.outermost.iter().map(|point| point.distance(self.middle)).fold(0.0, f64::max)
    }
}
