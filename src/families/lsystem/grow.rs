//! Growing a plant: chooses between sharing repeated parts and writing out the string, and picks
//! the turtle to draw with.

use glam::{DAffine2, DAffine3};

use super::command::{Command, Organ};
use super::notation::{Notation, Widths};
use super::rewriting::derivation::Derivation;
use super::system::{LSystem, Stop};
use super::turtle::exact::Exact;
use super::turtle::interpreter::{Thinning, Turtle};
use super::turtle::kinds::{self, Finish};
use super::turtle::pose::{Free, Pose};
use super::turtle::widths::{self, Gauge};
use super::word::Word;
use crate::error::{Error, Result};
use crate::tree::affine::turn_left;
use crate::tree::rules::MAX_DEPTH;
use crate::tree::{Affine, Rules};

/// The most rewrites of a plant whose parts are shared. Each rewrite is a level of the table.
pub const MAX_ORDER: u32 = 400;
/// In a random plant that is too large to write out, modules stay independent while the string has
/// at most this many. After that they share a few variants: see `chance::folded`.
const UNFOLDED_MODULES: usize = 1000;

/// What an L-system draws at one depth.
#[derive(Clone, Debug)]
pub struct Grown {
    /// Its leaves are the drawn steps, and the turtle starts at the origin with a step of 1.
    pub table: Table,
    /// A trunk's width that suits it.
    pub width: f64,
}

#[derive(Clone, Debug)]
pub enum Table {
    Planar(Rules),
    InSpace(Rules<DAffine3>),
}

/// A plant, or nothing if no step is drawn.
type Outcome = std::result::Result<Option<Grown>, Stop>;

/// One attempt at a plant.
#[derive(Clone, Copy)]
struct Job<'a> {
    system: &'a LSystem,
    order: u32,
    /// The fraction of the last rewrite that is applied, up to 1.
    growth: f64,
    alpha: f64,
    smooth: f64,
    thins_itself: bool,
    /// The number of rewrites with independent randomness. Later ones share a few variants.
    unfolded: u32,
}

impl LSystem {
    /// The table after `depth` rewrites, or `None` if nothing is drawn. A fractional depth applies
    /// the last rewrite in part.
    ///
    /// Branches thin by the diameter law with `alpha`. With `smooth` above 0, each step leaves along
    /// the heading of the one before.
    pub fn grow(&self, depth: f64, alpha: f64, smooth: f64) -> Result<Option<Grown>> {
        // The models of cpfg often grow in hundreds of small steps of time.
        let most = if self.notation.is_in_lines() { MAX_DEPTH } else { MAX_ORDER };
        if depth > most.into() {
            let message = format!("an L-system takes at most {most} rewrites, not {depth}");
            return Err(Error::invalid(message));
        }
        let is_stepwise = self.has_later_stages() || !self.extras.globals.is_empty();
        let depth = if is_stepwise { depth.floor() } else { depth };
        let growth = if depth.fract() > 0.0 { depth.fract() } else { 1.0 };
        let order = depth.ceil() as u32;
        let thins_itself = self.thins_itself();
        let mut job = Job { system: self, order, growth, alpha, smooth, thins_itself, unfolded: 0 };
        let mut fits = 0;
        let can_share = self.is_shareable() && order <= MAX_ORDER;
        let is_full = |outcome: &Outcome| matches!(outcome, Err(Stop::Limit(_)));

        // Random choices are fully independent only in a written string, so try the string first.
        let prefers_string = !can_share || self.has_chance();
        let mut outcome = if prefers_string { job.written(&mut fits) } else { job.shared() };
        if is_full(&outcome) && can_share && !self.is_fractint() {
            let other = if prefers_string { job.shared() } else { job.written(&mut fits) };
            outcome = if is_full(&other) { outcome } else { other };
        }
        match outcome {
            Ok(grown) => Ok(grown),
            Err(Stop::Fault(error)) => Err(error),
            Err(Stop::LeavesPlane) => Err(Error::invalid("the L-system leaves its plane")),
            Err(Stop::Limit(limit)) => {
                let fits = if can_share { job.highest_shared(fits) } else { fits };
                Err(Error::invalid(format!("{limit}; the highest depth that fits is {fits}")))
            }
        }
    }

    /// Maps a colour index of the L-system's notation to an index in ramula's palette.
    fn shade(&self, colour: u8, is_leaf: bool) -> u8 {
        /// Lparser's grey, red, yellow, green, cyan, blue and magenta, their darker forms, and white.
        const LPARSER: [u8; 16] = [4, 4, 5, 3, 1, 10, 7, 2, 9, 9, 7, 6, 11, 0, 4, 4];
        match self.notation {
            Notation::Fractint => colour,
            Notation::Lparser => LPARSER[usize::from(colour) % LPARSER.len()],
            // The first colour is wood, and a polygon that has been given no other is a leaf.
            _ => colour.wrapping_sub(self.extras.first_colour).max(is_leaf.into()),
        }
    }
}

impl Job<'_> {
    fn shared(&self) -> Outcome {
        let axiom = &self.system.axiom;
        if self.system.is_exact() {
            match self.run::<Exact>(axiom, self.order, false, Table::Planar) {
                Err(Stop::LeavesPlane) => {}
                outcome => return outcome,
            }
        }
        self.free(axiom, self.order, false)
    }

    /// Writes out the string and draws it. Sets `fits` to the highest order within the limits.
    fn written(&mut self, fits: &mut u32) -> Outcome {
        let mut string = Derivation::new(self.system)?;
        for number in 1..=self.order {
            string.advance(if number == self.order { self.growth } else { 1.0 })?;
            *fits = number;
            if string.word.modules.len() <= UNFOLDED_MODULES {
                self.unfolded = number;
            }
        }
        self.free(&*string.drawn()?, 0, true).inspect_err(|_| *fits = self.highest_drawn())
    }

    /// The highest order below this one at which the turtle stays within its range.
    fn highest_drawn(&self) -> u32 {
        let is_drawn = |order| {
            let mut string = Derivation::new(self.system)?;
            (0..order).try_for_each(|_| string.advance(1.0))?;
            Turtle::<Free<DAffine3>>::new(self.system, 0).draw(&*string.drawn()?, 0)
        };
        bisect(0, self.order, |order| is_drawn(order).is_ok())
    }

    /// The highest order below `self.order` that fits when parts are shared, or else `least`.
    fn highest_shared(&self, least: u32) -> u32 {
        let fits = |order| Self { order, growth: 1.0, ..*self }.shared().is_ok();
        // Where sharing does no better than the string, one try shows it.
        if least + 1 < self.order && fits(least + 1) {
            bisect(least + 1, self.order, fits)
        } else {
            least
        }
    }

    fn free(&self, word: &Word, order: u32, is_string: bool) -> Outcome {
        if !self.system.leaves_plane() {
            match self.run::<Free<DAffine2>>(word, order, is_string, Table::Planar) {
                Err(Stop::LeavesPlane) => {}
                outcome => return outcome,
            }
        }
        self.run::<Free<DAffine3>>(word, order, is_string, Table::InSpace)
    }

    fn run<P: Pose>(
        &self,
        word: &Word,
        order: u32,
        is_string: bool,
        table: fn(Rules<P::Map>) -> Table,
    ) -> Outcome {
        let system = self.system;
        let narrow = 0.5f64.powf(self.alpha.recip());
        let new_turtle = || {
            let mut turtle = Turtle::<P>::new(system, order);
            (turtle.growth, turtle.unfolded) = (self.growth, self.unfolded);
            turtle
        };
        let mut turtle = new_turtle();
        // Widths in pixels depend on the plant's size, so a first pass measures the plant.
        if system.extras.widths == Widths::Pixels {
            let mut trial = new_turtle();
            let Some(whole) = trial.draw(word, order)? else { return Ok(None) };
            turtle.width_unit = Gauge::new(system, &trial.motifs, &whole).window_pixel();
        }
        turtle.thinning = match (self.thins_itself, is_string) {
            (true, true) => {
                Thinning { steps: widths::by_tips(system, word, self.alpha), ..Thinning::default() }
            }
            (true, false) => Thinning { fork: narrow, ..Thinning::default() },
            (false, _) => Thinning { narrow, ..Thinning::default() },
        };
        let Some(mut whole) = turtle.draw(word, order)? else { return Ok(None) };
        let motifs = { turtle }.motifs;
        whole.map = P::Map::lowered(DAffine3::from_mat3(turn_left(system.heading - P::HEADING)))
            * whole.map;

        let has_colour = |command: &Command| {
            matches!(
                command,
                Command::Paint(_) | Command::Open | Command::Organ(Organ::Leaf | Organ::Flower)
            )
        };
        let colour = system.has(has_colour).then_some(system.extras.first_colour);
        let gauge = Gauge::new(system, &motifs, &whole);
        let mut rules = kinds::rules(
            motifs,
            &whole,
            Finish { colour, is_string, blend: self.smooth, gauge: &gauge },
        )?;
        for kind in &mut rules.kinds {
            kind.colour = kind.colour.map(|colour| system.shade(colour, kind.is_leaf()));
        }
        let width = gauge.fit(&mut rules);
        Ok(Some(Grown { table: table(rules), width }))
    }
}

/// The highest order that `fits`, where `low` does and `high` does not.
fn bisect(mut low: u32, mut high: u32, mut fits: impl FnMut(u32) -> bool) -> u32 {
    while low + 1 < high {
        let middle = low.midpoint(high);
        if fits(middle) {
            low = middle;
        } else {
            high = middle;
        }
    }
    low
}
