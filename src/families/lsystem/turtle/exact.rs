//! The planar turtle whose errors cannot build up.
//!
//! A rule that repeats a symbol k times multiplies that symbol's rounding error by k, whether or not
//! the picture grows. So turns are integers, and moves and scales are fixed-point numbers with
//! enough guard bits for every rewrite. Only the finished parts are rounded to f64.

use std::collections::HashMap;

use glam::{DAffine2, DVec2};

use super::pose::{Entry, MAX_MAGNITUDE, Pose, outgrown};
use crate::families::listed::frame;
use crate::families::lsystem::command::{Angle, Axis, Command, Heading, Number, Turn};
use crate::families::lsystem::system::{LSystem, Stop};
use crate::tree::precise::{Fixed, Point, Scale};

/// The bits that must still be right at the end.
const GOOD_BITS: usize = 96;
/// The most bits. Steps that repeat so often as to need more outgrow [`MAX_MAGNITUDE`] first.
const MAX_BITS: usize = 2048;
/// The cost of the sine and cosine of a new heading, in commands.
const DIRECTION_WORK: usize = 20;

#[derive(Clone)]
pub struct Exact {
    position: Point,
    step: Fixed,
    /// How far each heading has turned.
    turned: [Angle; 2],
    /// The second heading at the start.
    offset: Angle,
    reversed: bool,
}

/// The working precision, and a cache of each heading's unit vector.
pub struct Compass {
    bits: usize,
    directions: HashMap<Angle, Point>,
}

impl Compass {
    fn direction(&mut self, heading: Angle) -> &Point {
        self.directions.entry(heading).or_insert_with(|| {
            let units = (dashu_int::IBig::from(360 * heading.ticks()) << self.bits) / Angle::TURN;
            let (y, x) = Fixed { units, bits: self.bits }.sin_cos_degrees();
            Point { x, y }
        })
    }

    fn factor(&self, number: Number) -> Fixed {
        let digits = Fixed::from_f64(number.digits, Scale::ONE, self.bits);
        let value = if number.root { digits.sqrt() } else { digits };
        let reciprocal = number.reciprocal.then(|| Fixed::integer(1, self.bits).over(&value));
        reciprocal.flatten().unwrap_or(value)
    }
}

impl Exact {
    fn headings(&self) -> [Angle; 2] {
        [self.turned[0], self.turned[1] + self.offset]
    }

    /// Makes a move that is given for a step of 1 along +x, and returns the map from that frame.
    fn advance(&mut self, compass: &mut Compass, along: Heading, by: &Point) -> DAffine2 {
        let direction = compass.direction(self.headings()[along as usize]);
        let stride = Point { x: &direction.x * &self.step, y: &direction.y * &self.step };
        let [axis, origin] = [&stride, &self.position].map(|point| point.to_f64(Scale::ONE));
        let x = &(&by.x * &stride.x) - &(&by.y * &stride.y);
        let y = &(&by.x * &stride.y) + &(&by.y * &stride.x);
        self.position = &self.position + &Point { x, y };
        DAffine2::from_cols(axis, axis.perp(), origin)
    }

    fn check(&self) -> Result<(), Stop> {
        let numbers = [&self.step, &self.position.x, &self.position.y];
        let fits = numbers.iter().all(|number| number.magnitude() <= MAX_MAGNITUDE as isize);
        if fits { Ok(()) } else { Err(outgrown()) }
    }
}

impl Pose for Exact {
    type Map = DAffine2;
    type Kit = Compass;
    const HEADING: f64 = 0.0;

    fn kit(system: &LSystem, order: u32) -> Compass {
        let lengths = system.rules().map(|rule| rule.successor.len());
        let longest = lengths.fold(system.axiom.modules.len(), usize::max);
        let octaves = system.commands().map(|(command, _)| match command {
            Command::Scale(number) if number.digits > 0.0 => number.value().log2().abs(),
            _ => 0.0,
        });
        let lost = (longest as f64).log2() + octaves.fold(0.0, f64::max);
        let bits = (GOOD_BITS + (f64::from(order + 1) * lost) as usize).min(MAX_BITS);
        Compass { bits, directions: HashMap::new() }
    }

    fn work(compass: &Compass) -> usize {
        DIRECTION_WORK * compass.directions.len()
    }

    fn start(compass: &Compass, Entry { reversed, offset }: Entry) -> Self {
        let position = Point::from_f64(DVec2::ZERO, Scale::ONE, compass.bits);
        let step = Fixed::integer(1, compass.bits);
        Self { position, step, turned: [Angle::ZERO; 2], offset, reversed }
    }

    fn entry(&self) -> Entry {
        let [main, second] = self.headings();
        Entry { reversed: self.reversed, offset: second - main }
    }

    fn position(&self) -> DVec2 {
        self.position.to_f64(Scale::ONE)
    }

    fn turn(&mut self, turn: &Turn, degrees: Option<f64>) -> Result<(), Stop> {
        // Opposite turns are rounded alike, so that they cancel.
        let given = |degrees: f64| match Angle::from_degrees(degrees.abs()) {
            angle if degrees * turn.sense < 0.0 => -angle,
            angle => angle,
        };
        let by = degrees.map_or(turn.bare.0, given);
        let (heading, by) = match turn.axis {
            Axis::Yaw(heading) => (heading, if self.reversed { -by } else { by }),
            Axis::Back => (Heading::Main, by),
            Axis::Pitch | Axis::Roll => return Err(Stop::LeavesPlane),
        };
        self.turned[heading as usize] = self.turned[heading as usize] + by;
        Ok(())
    }

    fn reverse(&mut self) {
        self.reversed = !self.reversed;
    }

    fn scale(&mut self, compass: &Compass, factor: Number) -> Result<(), Stop> {
        self.step = &self.step * &compass.factor(factor);
        self.check()
    }

    fn step(
        &mut self,
        compass: &mut Compass,
        along: Heading,
        length: f64,
    ) -> Result<DAffine2, Stop> {
        let end = DVec2::X * length;
        let map = self.advance(compass, along, &Point::from_f64(end, Scale::ONE, compass.bits));
        self.check().map(|()| map * frame(DVec2::ZERO, end))
    }

    fn follow(
        &mut self,
        compass: &mut Compass,
        along: Heading,
        end: &Self,
    ) -> Result<DAffine2, Stop> {
        let map = self.advance(compass, along, &end.position);
        self.step = &self.step * &end.step;
        self.turned = [0, 1].map(|which| self.turned[which] + end.turned[which]);
        self.reversed = end.reversed;
        self.check().map(|()| map)
    }
}
