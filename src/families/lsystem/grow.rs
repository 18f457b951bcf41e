//! Growing a plant: the choice between sharing its parts and writing its string, and of the turtle.

use glam::{DAffine2, DAffine3};

use super::command::Command;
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
use crate::tree::{Affine, Rules};

/// The most rewrites. Each is a level of the table.
pub const MAX_ORDER: u32 = 400;
/// In a plant that is too large to write out, chance is left whole while the string is this short.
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
    /// How far the last rewrite goes.
    growth: f64,
    alpha: f64,
    smooth: f64,
    thins_itself: bool,
    /// The rewrites after which chance has only a few variants.
    unfolded: u32,
}

impl LSystem {
    /// The table after `depth` rewrites, unless nothing is drawn. A fraction does the last in part.
    ///
    /// Branches thin by the diameter law with `alpha`. With `smooth` above 0, each step leaves along
    /// the heading of the one before.
    pub fn grow(&self, depth: f64, alpha: f64, smooth: f64) -> Result<Option<Grown>> {
        if depth > MAX_ORDER.into() {
            let message = format!("an L-system takes at most {MAX_ORDER} rewrites, not {depth}");
            return Err(Error::invalid(message));
        }
        let growth = if depth.fract() > 0.0 { depth.fract() } else { 1.0 };
        let order = depth.ceil() as u32;
        let thins_itself = self.thins_itself();
        let mut job = Job { system: self, order, growth, alpha, smooth, thins_itself, unfolded: 0 };
        let mut fits = 0;
        let can_share = self.is_shareable();
        let is_full = |outcome: &Outcome| matches!(outcome, Err(Stop::Limit(_)));

        // Chance is truly independent only in a string, so that comes first for such a plant.
        let prefers_string = !can_share || self.has_chance();
        let mut outcome = if prefers_string { job.written(&mut fits) } else { job.shared() };
        if is_full(&outcome) && can_share && !self.is_fractint {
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

    /// The colour that the turtle starts with: white in Fractint, and wood in the book.
    pub(super) fn first_colour(&self) -> u8 {
        if self.is_fractint { 15 } else { 0 }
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

    /// `fits` becomes the highest order whose string is within the limits.
    fn written(&mut self, fits: &mut u32) -> Outcome {
        let mut string = Derivation::new(self.system);
        for number in 1..=self.order {
            string.advance(if number == self.order { self.growth } else { 1.0 })?;
            *fits = number;
            if string.word.modules.len() <= UNFOLDED_MODULES {
                self.unfolded = number;
            }
        }
        let word = { string }.word;
        self.free(&word, 0, true).inspect_err(|_| *fits = self.highest_drawn())
    }

    /// The highest order below this one at which the turtle stays within its range.
    fn highest_drawn(&self) -> u32 {
        let mut string = Derivation::new(self.system);
        bisect(0, self.order, |order| {
            if string.rewrites > order {
                string = Derivation::new(self.system);
            }
            (string.rewrites..order).all(|_| string.advance(1.0).is_ok())
                && Turtle::<Free<DAffine3>>::new(self.system, 0).draw(&string.word, 0).is_ok()
        })
    }

    /// The highest order below this one that can be shared, or else `least`.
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
        let mut turtle = Turtle::<P>::new(system, order);
        (turtle.growth, turtle.unfolded) = (self.growth, self.unfolded);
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

        let is_coloured =
            system.has(|command| matches!(command, Command::Paint(_) | Command::Open));
        // A polygon that has been given no colour is a leaf.
        let colours = is_coloured.then_some([system.first_colour(), 1]);
        let gauge = Gauge::new(system, &motifs, &whole);
        let mut rules =
            kinds::rules(motifs, &whole, Finish { colours, blend: self.smooth, gauge: &gauge })?;
        let width = gauge.fit(&mut rules);
        Ok(Some(Grown { table: table(rules), width }))
    }
}

/// The highest order that `fits`, where `low` does and `high` does not.
fn bisect(mut low: u32, mut high: u32, mut fits: impl FnMut(u32) -> bool) -> u32 {
    while low + 1 < high {
        let middle = low.midpoint(high);
        *(if fits(middle) { &mut low } else { &mut high }) = middle;
    }
    low
}
