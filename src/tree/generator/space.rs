//! Integration of a branch in space, where it carries a frame and the user's state variables. It
//! matches `space/field.wgsl` step for step.
//!
//! The frame is a quaternion q, with q′ = q·ω / 2 for the angular velocity ω in that frame.

use std::array::from_fn;
use std::f64::consts::FRAC_PI_2;

use glam::{DAffine3, DMat3, DQuat, DVec3};

use super::curve::{Curve, Knot, Motion, State};
use super::field::{Equation, Field};
use super::pose::{Inherits, Sprout, Step, runge_kutta};
use crate::error::{Error, Result};
use crate::tree::expression::{Expression, Variable};

// Offsets into a `State`, which starts with the position.
const TURN: usize = 3;
const FRAME: usize = 4;
const STATE: usize = 8;

/// A pose in space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SpacePose {
    position: DVec3,
    frame: DQuat,
    /// π/2 plus the sum of all left turns since the foot of the trunk, in radians.
    heading: f64,
    scale: f64,
    pub state: [f64; Variable::MAX_STATE],
}

fn frame(state: &State) -> DQuat {
    DQuat::from_slice(&state[FRAME..]).normalize()
}

/// The state at `fraction` of an integrated curve, by cubic Hermite interpolation between two
/// steps.
fn state_at(curve: &Curve<DVec3>, fraction: f64) -> State {
    let steps = (curve.motions.len() - 1) as f64;
    let index = (fraction * steps).floor().min(steps - 1.0);
    let [a, b] = [0, 1].map(|next| &curve.motions[index as usize + next]);
    let t = fraction * steps - index;
    from_fn(|i| {
        let swing = (a.slope[i] * (1.0 - t) - b.slope[i] * t) * t * (1.0 - t) / steps;
        a.state[i] + (b.state[i] - a.state[i]) * t * t * (3.0 - 2.0 * t) + swing
    })
}

/// The frame of a child that leaves in `state`.
fn rolled(state: &State, sprout: Sprout) -> DQuat {
    frame(state) * DQuat::from_rotation_y(sprout.roll.to_radians())
}

impl SpacePose {
    /// The state at the branch's start: the origin, no turn, the identity quaternion (whose w comes
    /// just before `STATE`), and the inherited state variables.
    fn first_state(&self) -> State {
        from_fn(|i| i.checked_sub(STATE).map_or(f64::from(i == STATE - 1), |own| self.state[own]))
    }

    /// What the field sees at `fraction` of the branch, in the order of [`Variable::NAMES`].
    fn variables(
        &self,
        equation: &Equation,
        fraction: f64,
        state: &State,
    ) -> [f64; Variable::NAMES.len()] {
        let [s, t] = equation.phases(fraction);
        let at = self.world(state);
        let h = self.frame * (frame(state) * DVec3::Y);
        let built_in = [s, t, at.x, at.y, self.heading + state[TURN], at.z, h.x, h.y, h.z];
        from_fn(|i| built_in.get(i).copied().unwrap_or_else(|| state[STATE + i - built_in.len()]))
    }

    fn world(&self, state: &State) -> DVec3 {
        self.position + self.frame * DVec3::from_slice(state) * self.scale
    }

    fn slope(&self, equation: &Equation, fraction: f64, state: &State) -> Result<State> {
        let field = equation.field();
        let variables = self.variables(equation, fraction, state);
        let finite = |value: f64, what: &dyn Fn() -> String| {
            if value.is_finite() {
                Ok(value)
            } else {
                Err(Error::invalid(format!(
                    "{} is not finite at {}",
                    what(),
                    equation.place(fraction)
                )))
            }
        };
        let mut slope = State::default();
        for (index, variable) in field.state().iter().enumerate() {
            let rate = variable.rate.evaluate(&variables, &field.parameters);
            let what = || format!("the state variable `{}`", variable.name);
            slope[STATE + index] = finite(state[STATE + index], &what).and(finite(rate, &what))?;
        }
        let (rho, turning) = equation.rates(fraction, &variables)?;
        let frame = frame(state);
        let mut spin = DVec3::Z * turning;
        if let Some(spatial) = &field.spatial {
            let value = |e: &Expression| e.evaluate(&variables, &field.parameters);
            let tropism = DVec3::from(spatial.tropism.each_ref().map(value));
            finite(tropism.element_sum(), &|| "the tropism".into())?;
            spin += DVec3::Y.cross((self.frame * frame).conjugate() * tropism);
            spin.y = finite(value(&spatial.torsion), &|| "the torsion".into())?;
        }
        (frame * DVec3::Y * rho * equation.gain).write_to_slice(&mut slope);
        slope[TURN] = spin.z;
        let spin = DQuat::from_vec4((0.5 * spin).extend(0.0));
        (DQuat::from_slice(&state[FRAME..]) * spin).write_to_slice(&mut slope[FRAME..]);
        Ok(slope.map(|rate| rate * field.interval))
    }
}

impl Inherits for SpacePose {
    type Vector = DVec3;
    type Motion = [Motion; 1];

    fn start(field: &Field, scale: f64) -> Self {
        let state = from_fn(|index| field.state().get(index).map_or(0.0, |own| own.start));
        Self { position: DVec3::ZERO, frame: DQuat::IDENTITY, heading: FRAC_PI_2, scale, state }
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
        let slope = |fraction: f64, state: &State| self.slope(equation, fraction, state);
        runge_kutta(self.first_state(), steps, slope, |state, slope| {
            let [position, velocity] = [state, slope].map(|of| DVec3::from_slice(&of));
            let knot = Knot { position, velocity };
            visit(Step { knot, turn: state[TURN], motion: [Motion { state, slope }] });
        })
    }

    fn speed(&self, equation: &Equation, fraction: f64, step: Option<&Step<Self>>) -> Result<f64> {
        let state = step.map_or_else(|| self.first_state(), |step| step.motion[0].state);
        Ok(equation.rates(fraction, &self.variables(equation, fraction, &state))?.0)
    }

    fn apart(a: &Step<Self>, b: &Step<Self>) -> f64 {
        let pairs = a.motion[0].state.iter().zip(&b.motion[0].state).skip(TURN);
        pairs.map(|(a, b)| (a - b).abs() / a.abs().max(1.0)).sum()
    }

    fn along(&self, curve: &Curve<DVec3>, sprout: Sprout) -> Self {
        let state = state_at(curve, sprout.at);
        Self {
            position: self.world(&state),
            frame: (self.frame * rolled(&state, sprout)).normalize(),
            heading: self.heading + state[TURN],
            scale: self.scale,
            state: from_fn(|index| state[STATE + index]),
        }
    }

    fn inheritance(curve: &Curve<DVec3>, sprout: Sprout, scale: f64) -> DAffine3 {
        let state = state_at(curve, sprout.at);
        let turn = DMat3::from_quat(rolled(&state, sprout));
        DAffine3::from_mat3_translation(turn * scale, DVec3::from_slice(&state))
    }
}
