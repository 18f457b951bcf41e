//! The turtle, which runs each rule once for each number of rewrites left and remembers the effect.
//!
//! An effect is measured in the frame where the turtle starts at the origin, heads along +x and
//! steps 1, and is reused by a similarity. Two things do not carry over so, and are part of the key:
//! whether left and right are swapped, and the angle between the two headings if both are followed.
//!
//! A rule that repeats a symbol k times multiplies that symbol's rounding error by k, whether or not
//! the picture grows. So turns are whole numbers, and moves and scales have bits to spare for the
//! whole order. Only the finished parts are rounded to f64.

use std::collections::HashMap;
use std::rc::Rc;

use glam::{DAffine2, DVec2};

use super::LSystem;
use super::command::{Angle, Command, Heading, Number, Step};
use super::motif::{Colours, Joint, Motifs, Part, STEP};
use crate::error::{Error, Result};
use crate::tree::listed::frame;
use crate::tree::precise::{Fixed, Point, Scale};

/// The bits that must still be right at the end.
const GOOD_BITS: usize = 96;
/// The most bits. Steps that repeat so often as to need more outgrow [`MAX_MAGNITUDE`] first.
const MAX_BITS: usize = 2048;
/// No move, scale or count of steps may pass 2 to this power, about 10⁹⁰.
const MAX_MAGNITUDE: isize = 300;
/// The most commands that are run, which take about a second.
const MAX_WORK: usize = 500_000;
/// What the sine and cosine of a new heading count as, in commands.
const DIRECTION_WORK: usize = 20;

/// The turtle's state, from the start of a rule.
#[derive(Clone)]
struct State {
    position: Point,
    step: Fixed,
    /// How far each heading has turned.
    turned: [Angle; 2],
    reversed: bool,
    colours: Colours,
    joint: Joint,
    width: f64,
    /// Whether a bracket has opened, and nothing is drawn in it yet.
    forked: bool,
}

/// What a run of commands draws, and where it leaves the turtle.
struct Effect {
    part: Option<Part>,
    end: State,
    /// Which of the headings it follows.
    follows: [bool; 2],
    /// Whether it draws inside a bracket.
    branches: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    symbol: char,
    rewrites: u32,
    reversed: bool,
    /// The second heading less the main one.
    offset: Angle,
}

/// An axiom or a rule that the turtle is part of the way through.
struct Run<'a> {
    commands: &'a [Command],
    rewrites: u32,
    offset: Angle,
    /// What its effect is remembered by. The axiom has none.
    key: Option<Key>,
    state: State,
    saved: Vec<State>,
    parts: Vec<Part>,
    follows: [bool; 2],
    branches: bool,
}

pub struct Turtle<'a> {
    system: &'a LSystem,
    bits: usize,
    /// What a fork multiplies the width by.
    fork: f64,
    effects: HashMap<Key, Rc<Effect>>,
    directions: HashMap<Angle, Point>,
    motifs: Motifs,
    work: usize,
}

impl<'a> Turtle<'a> {
    /// A turtle precise enough for up to `order` rewrites.
    pub fn new(system: &'a LSystem, order: u32, fork: f64) -> Self {
        let longest = system.rules.values().map(Vec::len).fold(system.axiom.len(), usize::max);
        let octaves = |command: &Command| match command {
            Command::Scale(number) if number.digits > 0.0 => number.value().log2().abs(),
            _ => 0.0,
        };
        let lost = (longest as f64).log2() + system.commands().map(octaves).fold(0.0, f64::max);
        let bits = (GOOD_BITS + (f64::from(order + 1) * lost) as usize).min(MAX_BITS);
        let (effects, directions) = (HashMap::new(), HashMap::new());
        Self { system, bits, fork, effects, directions, motifs: Motifs::new(), work: 0 }
    }

    /// All that the axiom draws after `order` rewrites.
    pub fn draw(&mut self, order: u32) -> Result<Option<Part>> {
        // Runs wait here and not on the thread's stack, which 400 rewrites would overflow.
        let mut waiting = Vec::new();
        let mut run = self.begin(None, order)?;
        loop {
            if let Some(needed) = self.resume(&mut run)? {
                let inner = self.begin(Some(needed), needed.rewrites)?;
                waiting.push(std::mem::replace(&mut run, inner));
                continue;
            }
            let Run { key, state, parts, follows, branches, .. } = run;
            let part = self.motifs.join(parts);
            let steps = part.as_ref().map_or(1.0, |part| self.motifs.steps(part));
            if steps.log2() > MAX_MAGNITUDE as f64 {
                return Err(outgrown());
            }
            let (Some(key), Some(outer)) = (key, waiting.pop()) else { return Ok(part) };
            self.effects.insert(key, Rc::new(Effect { part, end: state, follows, branches }));
            run = outer;
        }
    }

    pub fn motifs(&self) -> &Motifs {
        &self.motifs
    }

    fn start(&self, reversed: bool) -> State {
        State {
            position: Point::from_f64(DVec2::ZERO, Scale::ONE, self.bits),
            step: Fixed::integer(1, self.bits),
            turned: [Angle::ZERO; 2],
            reversed,
            colours: Colours::default(),
            joint: Joint::SAME,
            width: 1.0,
            forked: false,
        }
    }

    /// Starts on the rule that `key` names, or else on the axiom.
    fn begin(&mut self, key: Option<Key>, rewrites: u32) -> Result<Run<'a>> {
        let commands = key.map_or(&self.system.axiom, |key| &self.system.rules[&key.symbol]);
        self.work += commands.len();
        if self.work > MAX_WORK {
            return Err(Error::invalid(format!(
                "the L-system needs over {MAX_WORK} commands to compile; lower the depth"
            )));
        }
        Ok(Run {
            commands,
            rewrites,
            offset: key.map_or(Angle::ZERO, |key| key.offset),
            key,
            state: self.start(key.is_some_and(|key| key.reversed)),
            saved: Vec::new(),
            parts: Vec::new(),
            follows: [false; 2],
            branches: false,
        })
    }

    /// Goes on to the end of `run`, or to a symbol whose effect is not yet known, and names that.
    fn resume(&mut self, run: &mut Run<'a>) -> Result<Option<Key>> {
        while let Some((&command, rest)) = run.commands.split_first() {
            let Command::Symbol(symbol, step) = command else {
                self.obey(command, &mut run.state, &mut run.saved)?;
                run.commands = rest;
                continue;
            };
            let (turned, reversed) = (run.state.turned, run.state.reversed);
            let headings = [turned[0], turned[1] + run.offset];
            let effect = if run.rewrites > 0 && self.system.rules.contains_key(&symbol) {
                let offset = headings[1] - headings[0];
                match self.recall(Key { symbol, rewrites: run.rewrites - 1, reversed, offset }) {
                    Ok(effect) => Some(effect),
                    Err(needed) => return Ok(Some(needed)),
                }
            } else {
                step.map(|step| self.stepped(step, reversed))
            };
            run.commands = rest;
            let Some(effect) = effect else { continue };
            let heading = headings[usize::from(effect.follows == [false, true])];
            // A bud, which does not draw itself but grows a branching motif, starts a new branch.
            run.state.forked |= step.is_none() && effect.branches && run.key.is_some();
            run.branches |= effect.branches || (effect.part.is_some() && !run.saved.is_empty());
            run.follows = [0, 1].map(|which| run.follows[which] || effect.follows[which]);
            run.parts.extend(self.advance(&mut run.state, &effect, heading)?);
        }
        Ok(None)
    }

    /// The effect of a rewritten symbol, or else the key that must be worked out first.
    fn recall(&self, key: Key) -> std::result::Result<Rc<Effect>, Key> {
        let known = |key: Key| self.effects.get(&key).cloned().ok_or(key);
        let aligned = known(Key { offset: Angle::ZERO, ..key })?;
        if aligned.follows == [true; 2] { known(key) } else { Ok(aligned) }
    }

    fn stepped(&self, step: Step, reversed: bool) -> Rc<Effect> {
        let position = Point::from_f64(DVec2::X, Scale::ONE, self.bits);
        let joint = if step.drawn { Joint::Known(Angle::ZERO) } else { Joint::Free };
        Rc::new(Effect {
            part: step.drawn.then(|| Part::whole(STEP, frame(DVec2::ZERO, DVec2::X))),
            end: State { position, joint, ..self.start(reversed) },
            follows: [Heading::Main, Heading::Second].map(|heading| heading == step.along),
            branches: false,
        })
    }

    fn obey(&self, command: Command, state: &mut State, saved: &mut Vec<State>) -> Result<()> {
        match command {
            Command::Turn(heading, by) => {
                let turned = &mut state.turned[heading as usize];
                *turned = if state.reversed { *turned - by } else { *turned + by };
            }
            Command::TurnBack(by) => state.turned[0] = state.turned[0] + by,
            Command::Reverse => state.reversed = !state.reversed,
            Command::Scale(number) => state.step = &state.step * &self.factor(number),
            Command::Paint(paint) => state.colours = state.colours.then(&Colours::of(paint)),
            Command::Push => {
                saved.push(state.clone());
                state.forked = true;
            }
            Command::Pop => *state = saved.pop().unwrap_or_else(|| state.clone()),
            Command::Symbol(..) => {}
        }
        state.check()
    }

    /// Applies `effect` along `heading`, and returns what it draws there.
    fn advance(
        &mut self,
        state: &mut State,
        effect: &Effect,
        heading: Angle,
    ) -> Result<Option<Part>> {
        let direction = self.direction(heading);
        let stride = Point { x: &direction.x * &state.step, y: &direction.y * &state.step };
        let part = effect.part.as_ref().map(|part| {
            if std::mem::take(&mut state.forked) {
                state.width *= self.fork;
            }
            let [x, origin] = [&stride, &state.position].map(|point| point.to_f64(Scale::ONE));
            Part {
                motif: part.motif,
                map: DAffine2::from_cols(x, x.perp(), origin) * part.map,
                width: state.width * part.width,
                colours: state.colours.then(&part.colours),
                joint: state.joint.turned(-heading).then(part.joint),
            }
        });
        let end = &effect.end;
        let Point { x, y } = &end.position;
        let x_moved = &(x * &stride.x) - &(y * &stride.y);
        let y_moved = &(x * &stride.y) + &(y * &stride.x);
        state.position = &state.position + &Point { x: x_moved, y: y_moved };
        state.step = &state.step * &end.step;
        state.turned = [0, 1].map(|which| state.turned[which] + end.turned[which]);
        state.reversed = end.reversed;
        state.colours = state.colours.then(&end.colours);
        state.joint = state.joint.turned(-heading).then(end.joint).turned(heading);
        state.check().map(|()| part)
    }

    fn direction(&mut self, heading: Angle) -> Point {
        let direction = self.directions.entry(heading).or_insert_with(|| {
            self.work += DIRECTION_WORK;
            let units = (dashu_int::IBig::from(360 * heading.ticks()) << self.bits) / Angle::TURN;
            let (y, x) = Fixed { units, bits: self.bits }.sin_cos_degrees();
            Point { x, y }
        });
        direction.clone()
    }

    fn factor(&self, number: Number) -> Fixed {
        let digits = Fixed::from_f64(number.digits, Scale::ONE, self.bits);
        let value = if number.root { digits.sqrt() } else { digits };
        let reciprocal = number.reciprocal.then(|| Fixed::integer(1, self.bits).over(&value));
        reciprocal.flatten().unwrap_or(value)
    }
}

impl State {
    fn check(&self) -> Result<()> {
        let numbers = [&self.step, &self.position.x, &self.position.y];
        if numbers.iter().all(|n| n.magnitude() <= MAX_MAGNITUDE) {
            Ok(())
        } else {
            Err(outgrown())
        }
    }
}

fn outgrown() -> Error {
    Error::invalid("the L-system outgrows 1e90 steps; lower the depth")
}
