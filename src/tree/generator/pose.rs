//! The state that a branch inherits from its parent, and the Runge–Kutta integrator that advances
//! it.

use std::array::from_fn;
use std::fmt::Debug;

use super::curve::{Curve, Knot, Motion};
use super::field::{Equation, Field};
use crate::error::Result;
use crate::tree::affine::Vector;

/// The state at one step, in the branch's frame.
#[derive(Clone, Copy, Debug)]
pub struct Step<P: Inherits> {
    pub knot: Knot<P::Vector>,
    /// Radians to the left since the start.
    pub turn: f64,
    pub motion: P::Motion,
}

/// How a child leaves its parent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sprout {
    /// Where the child starts, as a fraction of the parent's interval.
    pub at: f64,
    /// The roll about the parent's heading, in degrees. It is 0 in a planar tree.
    pub roll: f64,
}

/// Where a branch's frame lies in the world, with all else that its field may depend on.
pub trait Inherits: Copy + Debug {
    type Vector: Vector;
    /// The extra state of a step: an array of one [`Motion`] in space, and an empty one in the
    /// plane.
    type Motion: Copy + Debug + IntoIterator<Item = Motion>;

    /// The pose of a trunk that follows `field`.
    fn start(field: &Field, scale: f64) -> Self;
    /// World units in one unit of the frame.
    fn scale(&self) -> f64;
    fn with_scale(self, scale: f64) -> Self;
    /// The value of the variable `heading`.
    fn heading(&self) -> f64;

    /// Integrates the branch from this pose in `steps` equal steps. Calls `visit` at the start and
    /// after each step.
    fn run(&self, equation: &Equation, steps: usize, visit: impl FnMut(Step<Self>)) -> Result<()>;
    /// The speed ρ at `fraction` of the branch, using the state of `step` if given, and otherwise
    /// this pose.
    fn speed(&self, equation: &Equation, fraction: f64, step: Option<&Step<Self>>) -> Result<f64>;
    /// How much two steps differ in all but their positions.
    fn apart(a: &Step<Self>, b: &Step<Self>) -> f64;

    /// The state of a child of the branch that starts in this one and follows `curve`.
    fn along(&self, curve: &Curve<Self::Vector>, sprout: Sprout) -> Self;
    /// The child-to-parent map of a child that leaves `curve` at `sprout` and is `scale` times as
    /// big.
    fn inheritance(
        curve: &Curve<Self::Vector>,
        sprout: Sprout,
        scale: f64,
    ) -> <Self::Vector as Vector>::Map;
}

/// Classical fourth-order Runge–Kutta from 0 to 1, as in `integrate.wgsl`. Calls `visit` with the
/// state and its derivative at the start and after each step.
pub fn runge_kutta<const N: usize>(
    mut state: [f64; N],
    steps: usize,
    slope: impl Fn(f64, &[f64; N]) -> Result<[f64; N]>,
    mut visit: impl FnMut([f64; N], [f64; N]),
) -> Result<()> {
    let h = (steps as f64).recip();
    for step in 0..=steps {
        let u = step as f64 / steps as f64;
        let a = slope(u, &state)?;
        visit(state, a);
        if step < steps {
            let ahead = |du: f64, rate: &[f64; N]| {
                slope((u + du).min(1.0), &from_fn(|i| state[i] + rate[i] * du))
            };
            let b = ahead(0.5 * h, &a)?;
            let c = ahead(0.5 * h, &b)?;
            let d = ahead(h, &c)?;
            state = from_fn(|i| state[i] + (a[i] + 2.0 * (b[i] + c[i]) + d[i]) * (h / 6.0));
        }
    }
    Ok(())
}
