//! Integration of a branch in the plane. It matches `plane/field.wgsl` step for step.

use std::f64::consts::FRAC_PI_2;

use glam::{DAffine2, DVec2};

use super::curve::{Curve, Knot, Motion};
use super::field::{Equation, Field};
use super::pose::{Inherits, Sprout, Step, runge_kutta};
use crate::error::Result;
use crate::tree::affine::rotation;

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
    type Motion = [Motion; 0];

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
        mut visit: impl FnMut(Step<Self>),
    ) -> Result<()> {
        let across = self.across();
        let interval = equation.field().interval;
        let slope = |fraction: f64, &[x, y, turn]: &[f64; 3]| {
            let world = self.position + across.rotate(DVec2::new(x, y));
            let (rho, turning) = rates(equation, fraction, world, self.heading + turn)?;
            let velocity = DVec2::from_angle(turn).perp() * (rho * equation.gain * interval);
            Ok([velocity.x, velocity.y, turning * interval])
        };
        runge_kutta([0.0; 3], steps, slope, |state, slope| {
            let [position, velocity] = [state, slope].map(|of| DVec2::from_slice(&of));
            visit(Step { knot: Knot { position, velocity }, turn: state[2], motion: [] });
        })
    }

    fn speed(&self, equation: &Equation, fraction: f64, step: Option<&Step<Self>>) -> Result<f64> {
        let (position, turn) = step.map_or((DVec2::ZERO, 0.0), |s| (s.knot.position, s.turn));
        let world = self.position + self.across().rotate(position);
        Ok(rates(equation, fraction, world, self.heading + turn)?.0)
    }

    fn apart(a: &Step<Self>, b: &Step<Self>) -> f64 {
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

/// The curve's turn up to `fraction`, in degrees. Rounding error is snapped away, because the trees
/// at exactly 90° and 135° are special.
pub fn turn_in_degrees(curve: &Curve, fraction: f64) -> f64 {
    let turn = curve.turn(fraction).to_degrees();
    let round = (turn * 1e6).round() / 1e6;
    if (turn - round).abs() < 1e-10 { round } else { turn }
}
