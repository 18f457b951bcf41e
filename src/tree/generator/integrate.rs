//! The host's integration of a branch, in the plane or in space. [`Inherits::run`] takes the steps.
//!
//! This module validates a field and chooses its numbers of steps and knots. It also integrates
//! branches in f64, for walks that need more precision than a GPU has.

use super::curve::Curve;
use super::field::{Equation, Field};
use super::pose::{Inherits, Step};
use crate::error::{Error, Result};
use crate::tree::Vector;
use crate::tree::expression::Variables;

/// The number of steps doubles until a doubling moves the branch by less than this fraction of its
/// length. The finer result's error is then about 15 times smaller still.
const CONVERGED: f64 = 1e-9;
/// The error allowed to the knots, and to the GPU's steps. It is about that of f32.
const TOLERANCE: f64 = 1e-6;
/// A discontinuous field never converges. It is accepted if its relative error at `MAX_STEPS` is
/// below this.
const MAX_ERROR: f64 = 2e-3;
const MAX_STEPS: usize = 4096;
/// The most steps that the GPU is asked to take along one branch.
const MAX_GPU_STEPS: usize = 512;
/// The most that a span may turn, in radians. A cubic cannot follow much more.
const MAX_SPAN_TURN: f64 = 2.0;

impl Equation {
    pub fn field(&self) -> &Field {
        &self.fields[self.index]
    }

    /// s and t at `fraction` of the branch.
    pub fn phases(&self, fraction: f64) -> [f64; 2] {
        let s = fraction * self.field().interval;
        [s, self.phase + s]
    }

    /// ρ and the rate of turning at `fraction` of the branch, where the field sees `variables`.
    pub fn rates(&self, fraction: f64, variables: &Variables) -> Result<(f64, f64)> {
        let field = self.field();
        let rho = field.rho.evaluate(variables, &field.parameters);
        let kappa = field.kappa.evaluate(variables, &field.parameters);
        let bend = field.bend.evaluate(variables, &field.parameters);
        if !(rho > 0.0 && rho.is_finite()) {
            return Err(self.bad_speed(rho, fraction));
        }
        let turning = if field.sign == 0.0 { bend } else { field.sign * kappa + bend };
        if !turning.is_finite() {
            let name = if bend.is_finite() { "kappa" } else { "bend" };
            let place = self.place(fraction);
            return Err(Error::invalid(format!("the curvature `{name}` is not finite at {place}")));
        }
        Ok((rho, turning))
    }

    fn take_steps<P: Inherits>(&self, pose: &P, steps: usize) -> Result<Vec<Step<P>>> {
        let mut taken = Vec::with_capacity(steps + 1);
        pose.run(self, steps, |step| taken.push(step)).map(|()| taken)
    }

    /// The branch that starts from `pose`, in the equation's own number of steps.
    pub fn follow<P: Inherits>(&self, pose: &P) -> Result<Curve<P::Vector>> {
        let taken = self.take_steps(pose, self.steps)?;
        Ok(through(&taken, self.steps.min(Curve::MAX_SPANS)))
    }

    /// Validates and integrates the branch that starts from `pose`, as exactly as its knots allow.
    /// Raises `self.steps` if this branch needs more.
    pub fn resolve<P: Inherits>(&mut self, pose: &P) -> Result<Curve<P::Vector>> {
        let mut steps = 32;
        let mut coarse = self.take_steps(pose, steps)?;
        let (fine, length, error) = loop {
            let fine = self.take_steps(pose, 2 * steps)?;
            let length = speeds(&fine).sum::<f64>() / fine.len() as f64;
            let apart = |a: &Step<P>, b: &Step<P>| {
                a.knot.position.distance(b.knot.position) / length + P::apart(a, b)
            };
            let pairs = coarse.iter().zip(fine.iter().step_by(2));
            let mut error = pairs.map(|(a, b)| apart(a, b)).fold(0.0, f64::max);
            if error < CONVERGED {
                // Guard against aliasing: an oscillation can vanish on both power-of-two grids, so
                // also try an odd number of steps.
                error = apart(&self.take_steps(pose, steps + 7)?[steps + 7], &fine[2 * steps])
                    .max(error);
            }
            if error < CONVERGED || 2 * steps == MAX_STEPS {
                break (fine, length, error);
            }
            (coarse, steps) = (fine, 2 * steps);
        };
        self.check_slowest(pose, &fine, length)?;

        let misfit = |spans| misfit(&fine, spans) / length;
        let spans = [4, 8, 16, 32].into_iter().find(|&spans| misfit(spans) < TOLERANCE);
        let spans = spans.unwrap_or(Curve::MAX_SPANS);
        if !(error < MAX_ERROR && misfit(spans) < MAX_ERROR && length.is_normal()) {
            return Err(self.unresolvable(&fine));
        }
        // The error of a fourth-order method falls 16-fold with each doubling.
        let needed = (steps as f64 * (error / TOLERANCE).powf(0.25)).ceil() as usize;
        self.steps = needed.next_power_of_two().clamp(spans, MAX_GPU_STEPS).max(self.steps);
        Ok(through(&fine, spans))
    }

    /// Searches around the slowest step for a speed that touches zero between two steps.
    fn check_slowest<P: Inherits>(&self, pose: &P, taken: &[Step<P>], length: f64) -> Result<()> {
        let (index, least) = least(speeds(taken));
        if least > 0.5 * length {
            return Ok(());
        }
        let rho = |fraction| pose.speed(self, fraction, Some(&taken[index]));
        let width = ((taken.len() - 1) as f64).recip();
        let here = index as f64 * width;
        let (mut low, mut high) = ((here - width).max(0.0), (here + width).min(1.0));
        let around = rho(low)?.max(rho(high)?);
        for _ in 0..80 {
            let (a, b) = (low + (high - low) / 3.0, high - (high - low) / 3.0);
            (low, high) = if rho(a)? < rho(b)? { (low, b) } else { (a, high) };
        }
        if rho(low)? < 1e-9 * around { Err(self.bad_speed(0.0, low)) } else { Ok(()) }
    }

    fn bad_speed(&self, rho: f64, fraction: f64) -> Error {
        let state = match rho {
            _ if !rho.is_finite() => "not finite",
            0.0 => "zero",
            _ => "negative",
        };
        let place = self.place(fraction);
        Error::invalid(format!("the speed `rho` is {state} at {place}; it must stay above zero"))
    }

    fn unresolvable<P: Inherits>(&self, taken: &[Step<P>]) -> Error {
        let changes = || {
            taken.array_windows().map(|[a, b]| {
                let speeding = (b.knot.velocity.length() / a.knot.velocity.length()).ln();
                [(b.turn - a.turn).abs(), speeding.abs()]
            })
        };
        let [turning, speeding] = [0, 1].map(|which| least(changes().map(|change| -change[which])));
        let (what, (index, _)) =
            if turning.1 <= speeding.1 { ("curvature", turning) } else { ("speed", speeding) };
        let place = self.place((index as f64 + 0.5) / (taken.len() - 1) as f64);
        Error::invalid(format!(
            "the {what} is too wild to resolve near {place}; a branch has at most {MAX_STEPS} steps \
             and {} spans, so calm the field or shorten the interval",
            Curve::MAX_SPANS
        ))
    }

    /// Such as "s = 0.25 at depth 3".
    pub(super) fn place(&self, fraction: f64) -> String {
        let interval = self.field().interval;
        let s: f64 = format!("{:.2e}", fraction * interval).parse().unwrap_or(f64::NAN);
        match (self.phase / interval).round() {
            0.0 => format!("s = {s}"),
            depth => format!("s = {s} at depth {depth}"),
        }
    }
}

fn speeds<P: Inherits>(taken: &[Step<P>]) -> impl Iterator<Item = f64> {
    taken.iter().map(|step| step.knot.velocity.length())
}

/// The index and value of the first minimum.
fn least(values: impl Iterator<Item = f64>) -> (usize, f64) {
    values.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
}

/// The curve of `spans` spans through evenly spaced steps of `taken`. `spans` must divide the
/// number of steps.
fn through<P: Inherits>(taken: &[Step<P>], spans: usize) -> Curve<P::Vector> {
    let mut curve =
        Curve::new(taken.iter().step_by((taken.len() - 1) / spans).map(|s| s.knot).collect());
    curve.motions = taken.iter().flat_map(|step| step.motion).collect();
    curve
}

/// The greatest distance from any step to the curve that [`through`] would give, or infinity if a
/// span turns too far.
fn misfit<P: Inherits>(taken: &[Step<P>], spans: usize) -> f64 {
    let stride = (taken.len() - 1) / spans;
    let miss = |(index, step): (usize, &Step<P>)| {
        let first = index / stride * stride;
        let (a, b) = (&taken[first], &taken[first + stride]);
        let u = (index - first) as f64 / stride as f64;
        let fitted = a.knot.towards(&b.knot, (spans as f64).recip(), u).position;
        let follows = (step.turn - a.turn).abs().max((b.turn - a.turn).abs()) < MAX_SPAN_TURN;
        if follows { fitted.distance(step.knot.position) } else { f64::INFINITY }
    };
    taken[..taken.len() - 1].iter().enumerate().map(miss).fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use glam::DVec2;

    use super::super::Pose;
    use super::*;
    use crate::testing::assert_refused;

    fn equation(texts: [&str; 3]) -> Equation {
        let fields = [Field::of(texts, 1.0, 1.0)].into();
        Equation { fields, index: 0, phase: 0.0, gain: 1.0, steps: 1 }
    }

    fn resolve(texts: [&str; 3]) -> Result<Curve> {
        equation(texts).resolve(&Pose::trunk(1.0))
    }

    #[test]
    fn the_method_is_of_fourth_order() {
        // With heading′ = sin heading from π/2, the branch is (−ln cosh s, the Gudermannian of s).
        let exact = DVec2::new(-1f64.cosh().ln(), 1f64.sinh().atan());
        let miss = |steps| {
            let equation = Equation { steps, ..equation(["1", "0", "sin(heading)"]) };
            equation.follow(&Pose::trunk(1.0)).unwrap().at(1.0).position.distance(exact)
        };
        assert!((14.0..18.0).contains(&(miss(8) / miss(16))), "{}", miss(8) / miss(16));
    }

    #[test]
    fn a_logarithmic_spiral_is_followed_between_its_knots_too() {
        let curve = resolve(["0.5^s", "2", "0"]).unwrap();
        let rate = DVec2::new(0.5f64.ln(), 2.0);
        for s in (0..=50).map(|i| f64::from(i) / 50.0) {
            let rise = DVec2::from_angle(2.0 * s) * 0.5f64.powf(s) - DVec2::X;
            let exact = rise.rotate(rate * DVec2::new(1.0, -1.0) / rate.length_squared()).perp();
            assert!(curve.at(s).position.distance(exact) < 1e-6, "s = {s}");
        }
    }

    #[test]
    fn a_wave_in_step_with_the_grid_is_seen() {
        let curve = resolve(["1", "1 - cos(256*pi*s)", "0"]).unwrap();
        assert!((curve.turn(1.0) - 1.0).abs() < 1e-6);
    }

    #[test]
    fn kinks_and_jumps_are_accepted() {
        assert!((resolve(["1", "abs(s - 0.3)", "0"]).unwrap().turn(1.0) - 0.29).abs() < 1e-6);
        assert!((resolve(["1", "2*step(s - 0.3)", "0"]).unwrap().turn(1.0) - 1.4).abs() < 1e-3);
    }

    #[test]
    fn a_bad_field_is_reported_with_its_s() {
        for (texts, expected) in [
            (["s", "1", "0"], "`rho` is zero at s = 0;"),
            (["0.49 - s", "1", "0"], "`rho` is negative at s = 0.5;"),
            (["(s - 0.3)^2", "1", "0"], "`rho` is zero at s = 0.3;"),
            (["1/(1 - s)", "1", "0"], "`rho` is not finite at s = 1;"),
            (["1", "sqrt(0.74 - s)", "0"], "`kappa` is not finite at s = 0.75"),
            (["1", "1", "ln(s)"], "`bend` is not finite at s = 0"),
            (["1", "1/(s - 0.3)", "0"], "curvature is too wild to resolve near s = 0.3;"),
            (["1", "1e6*s", "0"], "curvature is too wild to resolve near s = 1;"),
            (["1/(s - 0.3)^2", "1", "0"], "speed is too wild to resolve near s = 0.3;"),
        ] {
            assert_refused(resolve(texts), expected);
        }
    }
}
