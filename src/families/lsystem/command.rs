//! What the turtle can be told to do, in any notation.

use std::ops::{Add, Neg, Sub};

use glam::{DVec2, DVec3};

use crate::tree::affine::rotation;

/// What a symbol does once no rewrites are left. A module's first argument gives the amount.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    Step(Step),
    Turn(Turn),
    /// Rolls until the turtle's left vector is horizontal.
    Level,
    /// Swaps left and right.
    Reverse,
    /// Multiplies the step's length.
    Scale(Number),
    /// Sets the width, or without an argument narrows it.
    Width,
    Paint(Paint),
    /// Removes the rest of its branch.
    Cut,
    /// Starts a polygon.
    Open,
    Corner,
    /// Fills the polygon that was started last.
    Close,
    /// Saves the turtle's state.
    Push,
    /// Restores the state that was saved last.
    Pop,
    /// Changes the width by the conventions of cpfg, lsys or Lparser.
    Girth(Girth),
    Steer(Steer),
    /// Multiplies the angle of later turns that have no argument.
    Spread(f64),
    Organ(Organ),
    /// A point of a tube, which is joined to the one before.
    Tube {
        is_first: bool,
        is_last: bool,
    },
}

/// A change of the width. A module's argument replaces the factor of `Times`, and makes `Set` and
/// `Add` set the width to that argument.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Girth {
    Set(f64),
    Add(f64),
    Times(f64),
}

/// A change that depends on where the turtle is in the world, or on chance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Steer {
    /// Sets the position to `(x, y, z)`.
    Place,
    /// Sets the heading to `(x, y, z)`. Three more arguments set the up vector.
    Aim,
    /// Sets the length of a step.
    Unit,
    /// Turns by a constant angle after each step: `(x, y, z, radians)`, or `(radians)` downwards.
    Pull,
    /// `(1, e)` makes the tropism e times this direction.
    Elasticity(DVec3),
    /// Pitches down by the argument, in radians, times the heading's horizontal component.
    Dip,
    /// Turns, pitches and rolls by random angles.
    Wobble,
    /// Rolls by 180°.
    Flip,
}

/// A shape that is drawn where the turtle stands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Organ {
    /// Its argument is its diameter, which is otherwise the line's width.
    Ball,
    /// Sized as a ball is, but flat, in the plane of the turtle's heading and left vector.
    Disc,
    /// The icons of lsys, whose argument is a factor of their size.
    Flower,
    Leaf,
}

impl Organ {
    /// The number of corners of the polygon that draws a disc or a leaf.
    pub const CORNERS: usize = 16;
}

/// What a step's length is counted in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit {
    Step,
    HalfStep,
    /// This length in world units, however the step has been scaled.
    Fixed(f64),
}

/// One step forward.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step {
    pub along: Heading,
    pub drawn: bool,
    /// Whether its end is a corner of the polygon that is open.
    pub is_corner: bool,
    pub unit: Unit,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Turn {
    pub axis: Axis,
    /// What an argument is multiplied by: 1 for a turn or a roll to the left, or a pitch down.
    pub sense: f64,
    /// The turn without an argument, with its cosine and sine.
    pub bare: (Angle, DVec2),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Axis {
    /// Turns a heading anticlockwise, or clockwise while the turtle is reversed.
    Yaw(Heading),
    /// Turns the main heading, whether or not the turtle is reversed.
    Back,
    Pitch,
    Roll,
}

impl Command {
    /// A turn by `angle`, or the other way if `sense` is −1.
    pub fn turn(axis: Axis, sense: f64, angle: Angle) -> Self {
        let angle = if sense < 0.0 { -angle } else { angle };
        Self::Turn(Turn { axis, sense, bare: (angle, rotation(angle.degrees()).x_axis) })
    }

    /// A whole step along the main heading.
    pub fn step(drawn: bool, is_corner: bool) -> Self {
        Self::Step(Step { along: Heading::Main, drawn, is_corner, unit: Unit::Step })
    }

    /// Whether what it does depends on more than the turtle's frame, or on the string around it.
    pub fn needs_string(&self) -> bool {
        match *self {
            Self::Step(step) => matches!(step.unit, Unit::Fixed(_)),
            Self::Girth(Girth::Add(increment)) => increment != 0.0,
            Self::Level | Self::Cut | Self::Steer(_) | Self::Spread(_) => true,
            Self::Organ(_) | Self::Tube { .. } => true,
            _ => false,
        }
    }

    pub fn draws(&self) -> bool {
        matches!(self, Self::Step(Step { drawn: true, .. }))
    }
}

impl Turn {
    /// The cosine and sine of the turn, given its argument.
    pub fn cos_sin(&self, degrees: Option<f64>) -> DVec2 {
        degrees.map_or(self.bare.1, |degrees| rotation(self.sense * degrees).x_axis)
    }

    /// Whether it takes a turtle that lies in a plane out of it.
    pub fn leaves_plane(&self, degrees: Option<f64>) -> bool {
        matches!(self.axis, Axis::Pitch | Axis::Roll) && self.cos_sin(degrees).y != 0.0
    }
}

/// Fractint's turtle has two independent headings. The book's turtle has only the main one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Heading {
    /// Followed by F and G, and turned by +, − and |.
    Main,
    /// Followed by D and M, and turned by \ and /.
    Second,
}

/// A number as Fractint writes it. `@Q2` is kept as a root so that `@IQ2` undoes it exactly.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Number {
    pub digits: f64,
    pub root: bool,
    pub reciprocal: bool,
}

impl Number {
    pub fn of(digits: f64) -> Self {
        Self { digits, ..Self::default() }
    }

    pub fn value(self) -> f64 {
        let value = if self.root { self.digits.sqrt() } else { self.digits };
        if self.reciprocal && value != 0.0 { value.recip() } else { value }
    }
}

/// A change of the palette index. Counting skips index 0, the background.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Paint {
    Set(u8),
    Add(u8),
    Subtract(u8),
    /// Adds, and does not skip 0.
    Shift(u8),
}

impl Paint {
    pub fn apply(self, colour: u8) -> u8 {
        match self {
            Self::Set(index) => index,
            Self::Shift(count) => colour.wrapping_add(count),
            Self::Add(count) => colour.wrapping_add(count).max(1),
            Self::Subtract(count) if count == colour => u8::MAX,
            Self::Subtract(count) => colour.wrapping_sub(count),
        }
    }
}

/// An anticlockwise angle as a whole number of ticks, so that any number of turns add up exactly.
///
/// A tick divides 10⁻¹² degrees, and also 360°/n for every n up to 50.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Angle(i128);

impl Angle {
    pub const ZERO: Self = Self(0);
    /// The ticks in a whole turn.
    pub const TURN: i128 = 360 * Self::DECIMALS * Self::FINEST;
    const DECIMALS: i128 = 1_000_000_000_000;
    /// The ticks in 10⁻¹² degrees: the factors of lcm(1, …, 50) that 360·10¹² lacks.
    const FINEST: i128 = 3 * 49 * 11 * 13 * 17 * 19 * 23 * 29 * 31 * 37 * 41 * 43 * 47;

    /// `count` n-ths of a turn.
    pub fn parts(count: i128, n: i128) -> Self {
        Self((Self::TURN / n * count).rem_euclid(Self::TURN))
    }

    /// The angle that `degrees` stands for: a decimal of up to twelve places, or a part of a turn.
    pub fn from_degrees(degrees: f64) -> Self {
        let n = (360.0 / degrees).round();
        if (1.0..=50.0).contains(&n) && (degrees * n - 360.0).abs() < 1e-10 {
            return Self::parts(1, n as i128);
        }
        let decimals = (degrees % 360.0 * Self::DECIMALS as f64).round() as i128;
        Self((decimals * Self::FINEST).rem_euclid(Self::TURN))
    }

    /// The greatest multiple of `unit` that fits in this angle.
    pub fn rounded_down_to(self, unit: Self) -> Self {
        Self(self.0 - self.0.checked_rem(unit.0).unwrap_or(0))
    }

    /// From 0 up to [`Angle::TURN`].
    pub fn ticks(self) -> i128 {
        self.0
    }

    /// From just over −180 to 180.
    pub fn degrees(self) -> f64 {
        let ticks = if 2 * self.0 > Self::TURN { self.0 - Self::TURN } else { self.0 };
        let (decimals, rest) = (ticks / Self::FINEST, ticks % Self::FINEST);
        (decimals as f64 + rest as f64 / Self::FINEST as f64) / Self::DECIMALS as f64
    }
}

impl Add for Angle {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self((self.0 + other.0) % Self::TURN)
    }
}

impl Neg for Angle {
    type Output = Self;

    fn neg(self) -> Self {
        Self((Self::TURN - self.0) % Self::TURN)
    }
}

impl Sub for Angle {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_of_a_turn_and_decimals_add_up_exactly() {
        let times = |count, angle| (0..count).fold(Angle::ZERO, |sum, _| sum + angle);
        for n in 1..=50 {
            assert_eq!(times(n, Angle::from_degrees(360.0 / f64::from(n))), Angle::ZERO, "{n}");
        }
        assert_eq!(times(3600, Angle::from_degrees(25.7)), Angle::ZERO);
        assert_eq!((-Angle::from_degrees(25.7)).degrees(), -25.7);
    }
}
