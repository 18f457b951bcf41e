//! The state that a branch inherits, and its steps in the plane: classical Runge–Kutta in f64, step
//! for step the same as integrate.wgsl.

use std::f64::consts::FRAC_PI_2;
use std::fmt::Debug;

use glam::{DAffine2, DVec2};

use super::field::{Equation, Field};
use crate::error::Result;
use crate::tree::binary::rotation;
use crate::tree::generator::{Curve, Generates, Knot};
use crate::tree::{Affine, Vector};

/// The pose that goes with a table's maps.
pub type PoseOf<M> = <<M as Affine>::Vector as Generates>::Pose;

/// The state at one step, in the branch's frame.
#[derive(Clone, Copy, Debug)]
pub struct Sample<V: Generates> {
    pub knot: Knot<V>,
    /// Radians to the left since the start.
    pub turn: f64,
    pub motion: V::Motion,
}

/// How a child leaves its parent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sprout {
    /// The fraction of the parent's interval.
    pub at: f64,
    /// In degrees. A planar tree has none.
    pub roll: f64,
}

/// Where a branch's frame lies in the world, with all else that its field may depend on.
pub trait Inherits: Copy + Debug {
    type Vector: Vector;

    /// The pose of a trunk that follows `field`.
    fn start(field: &Field, scale: f64) -> Self;
    /// World units in one unit of the frame.
    fn scale(&self) -> f64;
    fn with_scale(self, scale: f64) -> Self;
    /// The value of the variable `heading`.
    fn heading(&self) -> f64;

    /// Takes `steps` equal steps from here, and shows `visit` the start and the end of each.
    fn run(
        &self,
        equation: &Equation,
        steps: usize,
        visit: impl FnMut(Sample<Self::Vector>),
    ) -> Result<()>;
    /// ρ at `fraction` of the branch, in the state of a `sample` of it, or else in this one.
    fn speed(
        &self,
        equation: &Equation,
        fraction: f64,
        sample: Option<&Sample<Self::Vector>>,
    ) -> Result<f64>;
    /// How much two samples differ in all but their positions.
    fn apart(a: &Sample<Self::Vector>, b: &Sample<Self::Vector>) -> f64;

    /// The state of a child of the branch that starts in this one and follows `curve`.
    fn along(&self, curve: &Curve<Self::Vector>, sprout: Sprout) -> Self;
    /// The map of such a child, which is `scale` times as big.
    fn inheritance(
        curve: &Curve<Self::Vector>,
        sprout: Sprout,
        scale: f64,
    ) -> <Self::Vector as Vector>::Map;
}

/// A pose in the plane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    pub position: DVec2,
    /// Radians anticlockwise from the x axis, whole turns included.
    pub heading: f64,
    /// World units in one unit of the frame.
    pub scale: f64,
}

impl Pose {
    pub fn trunk(scale: f64) -> Self {
        Self { position: DVec2::ZERO, heading: FRAC_PI_2, scale }
    }

    /// The world's image of the frame's x axis, as a complex number.
    pub fn across(&self) -> DVec2 {
        DVec2::from_angle(self.heading - FRAC_PI_2) * self.scale
    }
}

fn rates(equation: &Equation, fraction: f64, world: DVec2, heading: f64) -> Result<(f64, f64)> {
    let [s, t] = equation.phases(fraction);
    equation.rates(fraction, &[s, t, world.x, world.y, heading])
}

impl Inherits for Pose {
    type Vector = DVec2;

    fn start(_: &Field, scale: f64) -> Self {
        Self::trunk(scale)
    }

    fn scale(&self) -> f64 {
        self.scale
    }

    fn with_scale(self, scale: f64) -> Self {
        Self { scale, ..self }
    }

    fn heading(&self) -> f64 {
        self.heading
    }

    fn run(
        &self,
        equation: &Equation,
        steps: usize,
        mut visit: impl FnMut(Sample<DVec2>),
    ) -> Result<()> {
        let (across, interval) = (self.across(), equation.field().interval);
        let slope = |fraction: f64, position: DVec2, turn: f64| -> Result<(DVec2, f64)> {
            let world = self.position + across.rotate(position);
            let (rho, turning) = rates(equation, fraction, world, self.heading + turn)?;
            let speed = rho * equation.gain * interval;
            Ok((DVec2::from_angle(turn).perp() * speed, turning * interval))
        };
        let h = (steps as f64).recip();
        let (mut position, mut turn) = (DVec2::ZERO, 0.0);
        for step in 0..=steps {
            let u = step as f64 / steps as f64;
            let a = slope(u, position, turn)?;
            visit(Sample { knot: Knot { position, velocity: a.0 }, turn, motion: () });
            if step < steps {
                let ahead = |du: f64, (v, w): (DVec2, f64)| {
                    slope((u + du).min(1.0), position + v * du, turn + w * du)
                };
                let b = ahead(0.5 * h, a)?;
                let c = ahead(0.5 * h, b)?;
                let d = ahead(h, c)?;
                position += (a.0 + 2.0 * (b.0 + c.0) + d.0) * (h / 6.0);
                turn += (a.1 + 2.0 * (b.1 + c.1) + d.1) * (h / 6.0);
            }
        }
        Ok(())
    }

    fn speed(
        &self,
        equation: &Equation,
        fraction: f64,
        sample: Option<&Sample<DVec2>>,
    ) -> Result<f64> {
        let (position, turn) = sample.map_or((DVec2::ZERO, 0.0), |s| (s.knot.position, s.turn));
        let world = self.position + self.across().rotate(position);
        Ok(rates(equation, fraction, world, self.heading + turn)?.0)
    }

    fn apart(a: &Sample<DVec2>, b: &Sample<DVec2>) -> f64 {
        (a.turn - b.turn).abs()
    }

    fn along(&self, curve: &Curve, Sprout { at, .. }: Sprout) -> Self {
        let position = self.position + self.across().rotate(curve.at(at).position);
        Self { position, heading: self.heading + curve.turn(at), ..*self }
    }

    fn inheritance(curve: &Curve, Sprout { at, .. }: Sprout, scale: f64) -> DAffine2 {
        let turn = rotation(turn_in_degrees(curve, at));
        DAffine2::from_mat2_translation(turn * scale, curve.at(at).position)
    }
}

/// The turn by `fraction`, less its rounding errors: the trees at 90° and 135° are special.
pub fn turn_in_degrees(curve: &Curve, fraction: f64) -> f64 {
    let turn = curve.turn(fraction).to_degrees();
    let round = (turn * 1e6).round() / 1e6;
    if (turn - round).abs() < 1e-10 { round } else { turn }
}
