//! The turtle. It runs each rule once for each module and number of rewrites left, and memoises the
//! effect.
//!
//! An effect is measured in the frame where the turtle starts at the origin with a step of 1, and a
//! similarity places each reuse. A written string is drawn as an axiom with no rewrites left.

use std::borrow::Cow;
use std::rc::Rc;

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::attributes::{Attributes, Colours, Joint, Width};
use super::motif::{Motifs, Part, Row, STEP, TRIANGLE};
use super::organs::{self, OrganGeometry};
use super::polygon;
use super::pose::{Entry, MAX_MAGNITUDE, Pose, outgrown};
use crate::families::listed;
use crate::families::lsystem::command::{
    Axis, Command, Girth, Heading, Number, Organ, Paint, Step, Unit,
};
use crate::families::lsystem::notation::{Notation, Stage, Widths};
use crate::families::lsystem::rewriting::chance;
use crate::families::lsystem::rewriting::rewriter::{Rewriter, Subject};
use crate::families::lsystem::system::{LSystem, Stop};
use crate::families::lsystem::word::{Module, Word};
use crate::tree::{Affine, Vector};

/// The most commands that rules may run, which take about a second.
const MAX_WORK: usize = 500_000;
/// The low bits of an argument that a cache key ignores, as a·b·c and a·c·b may differ in them.
const NOISY_BITS: u32 = 12;

/// The colour of lsys's flowers.
const PETALS: u8 = 2;

/// What makes the steps thinner.
pub struct Thinning {
    /// The width's factor at the start of a side branch.
    pub fork: f64,
    /// The width's factor for a `!` with no argument.
    pub narrow: f64,
    /// The width of each step of a string, from its last to its first.
    pub steps: Vec<f32>,
}

impl Default for Thinning {
    fn default() -> Self {
        Self { fork: 1.0, narrow: 1.0, steps: Vec::new() }
    }
}

/// The turtle's state, relative to the start of a rule.
#[derive(Clone)]
struct State<P: Pose> {
    pose: P,
    attributes: Attributes<<P::Map as Affine>::Vector>,
    /// Whether a bracket has opened, and nothing is drawn in it yet.
    forked: bool,
    /// What the angle of a bare turn is multiplied by.
    spread: f64,
    /// The last point of the tube that is being drawn.
    tube: Option<<P::Map as Affine>::Vector>,
}

/// What a run of commands draws, and where it leaves the turtle.
struct Effect<P: Pose> {
    part: Option<Part<P::Map>>,
    end: State<P>,
    /// For the main and the second heading, whether any step moves along it.
    follows: [bool; 2],
    /// Whether it draws inside a bracket.
    branches: bool,
}

/// All that a rewritten module's effect depends on.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    symbol: u16,
    arguments: Vec<u64>,
    variant: u32,
    rewrites: u32,
    entry: Entry,
}

/// An axiom or a successor that the turtle is part of the way through.
struct Run<'w, P: Pose> {
    word: Cow<'w, Word>,
    next: usize,
    rewrites: u32,
    /// The cache key of its effect. The axiom has none.
    key: Option<Key>,
    state: State<P>,
    saved: Vec<State<P>>,
    polygons: Vec<Vec<DVec3>>,
    row: Row<P::Map>,
    follows: [bool; 2],
    branches: bool,
}

pub struct Turtle<'a, P: Pose> {
    system: &'a LSystem,
    kit: P::Kit,
    rewriter: Rewriter<'a>,
    effects: FxHashMap<Key, Rc<Effect<P>>>,
    work: usize,
    pub motifs: Motifs<P::Map>,
    pub thinning: Thinning,
    /// The fraction of the last rewrite that is applied, up to 1.
    pub growth: f64,
    /// The number of rewrites with independent randomness. Later ones share a few variants.
    pub unfolded: u32,
    /// The unit of the widths that the rules give.
    pub width_unit: f64,
}

impl<'a, P: Pose> Turtle<'a, P> {
    /// A turtle precise enough for up to `order` rewrites.
    pub fn new(system: &'a LSystem, order: u32) -> Self {
        let kit = P::kit(system, order);
        let rewriter = Rewriter::new(system);
        let motifs = Motifs::new();
        let (effects, thinning, work, unfolded) = Default::default();
        Self {
            system,
            kit,
            rewriter,
            effects,
            work,
            motifs,
            thinning,
            growth: 1.0,
            unfolded,
            width_unit: 1.0,
        }
    }

    /// All that `word` draws after `order` rewrites.
    pub fn draw(&mut self, word: &Word, order: u32) -> Result<Option<Part<P::Map>>, Stop> {
        // An explicit stack, because recursing through 400 rewrites would overflow the thread's.
        let mut waiting = Vec::new();
        let mut run = self.begin(Cow::Borrowed(word), order, None);
        run.state.attributes.colours = Colours::Known(self.system.extras.first_colour);
        if let Some(width) = self.system.extras.first_width {
            run.state.attributes.width = Width::set(width * self.width_unit);
        }
        loop {
            if let Some(needed) = self.resume(&mut run)? {
                let inner = self.expand(&run, needed, order)?;
                waiting.push(std::mem::replace(&mut run, inner));
                continue;
            }
            let Run { key, state, row, follows, branches, .. } = run;
            let part = row.join(&mut self.motifs);
            let steps = part.as_ref().map_or(1.0, |part| self.motifs.of(part).steps);
            if steps.log2() > MAX_MAGNITUDE.into() {
                return Err(outgrown());
            }
            let (Some(key), Some(outer)) = (key, waiting.pop()) else { return Ok(part) };
            self.effects.insert(key, Rc::new(Effect { part, end: state, follows, branches }));
            run = outer;
        }
    }

    fn begin<'w>(&self, word: Cow<'w, Word>, rewrites: u32, key: Option<Key>) -> Run<'w, P> {
        let pose = P::start(&self.kit, key.as_ref().map_or(Entry::default(), |key| key.entry));
        let state =
            State { pose, attributes: Attributes::same(), forked: false, spread: 1.0, tube: None };
        let (next, saved, polygons, follows, branches) = Default::default();
        Run {
            word,
            next,
            rewrites,
            key,
            state,
            saved,
            polygons,
            row: Row::new(),
            follows,
            branches,
        }
    }

    /// Rewrites the module at which `run` has stopped, and begins a run of its successor.
    fn expand<'w>(&mut self, run: &Run<'w, P>, key: Key, order: u32) -> Result<Run<'w, P>, Stop> {
        let mut word = Word::default();
        let number = order - key.rewrites;
        let growth = if key.rewrites == 0 { self.growth } else { 1.0 };
        let subject = Subject::at(&run.word, run.next);
        let applied = self.rewriter.rewrite(Stage::Growth, subject, (number, growth), &mut word)?;
        let has_chance = |module: Module| self.system.symbol(module).has_chance;
        for module in word.modules.iter_mut().filter(|m| number > self.unfolded && has_chance(**m))
        {
            module.variant =
                chance::folded(module.variant, chance::below(self.system.seed, number));
        }
        self.work += word.modules.len().max(word.arguments.len());
        if (self.work + P::work(&self.kit)).max(self.rewriter.work() / 100) > MAX_WORK {
            return Err(Stop::Limit(format!(
                "the L-system needs over {MAX_WORK} commands to compile"
            )));
        }
        // A module that no rule matches will never change, unless its rules are random.
        let lives = applied || has_chance(run.word.modules[run.next]);
        Ok(self.begin(Cow::Owned(word), if lives { key.rewrites } else { 0 }, Some(key)))
    }

    /// Continues `run` to its end, or to a module whose effect is not cached, whose key it returns.
    fn resume(&mut self, run: &mut Run<'_, P>) -> Result<Option<Key>, Stop> {
        while let Some(&module) = run.word.modules.get(run.next) {
            let symbol = self.system.symbol(module);
            if run.rewrites > 0 && !symbol.rules.is_empty() {
                let key = Key {
                    symbol: module.symbol,
                    arguments: run.word.arguments(module).iter().copied().map(rounded).collect(),
                    variant: module.variant,
                    rewrites: run.rewrites - 1,
                    entry: run.state.pose.entry(),
                };
                match self.recall(key) {
                    Ok(effect) => self.follow(run, &effect, symbol.command.is_none())?,
                    Err(needed) => return Ok(Some(needed)),
                }
            } else if let Some(command) = &symbol.command {
                self.obey(run, command, module)?;
            }
            run.next += 1;
        }
        Ok(None)
    }

    /// The effect of a rewritten module, or else the key that must be worked out first. The angle
    /// between the two headings matters only if both are followed.
    fn recall(&self, key: Key) -> Result<Rc<Effect<P>>, Key> {
        let known = |key: Key| self.effects.get(&key).cloned().ok_or(key);
        let entry = Entry { reversed: key.entry.reversed, ..Entry::default() };
        let aligned = known(Key { entry, ..key.clone() })?;
        if aligned.follows == [true; 2] { known(key) } else { Ok(aligned) }
    }

    fn follow(
        &mut self,
        run: &mut Run<'_, P>,
        effect: &Effect<P>,
        is_bud: bool,
    ) -> Result<(), Stop> {
        let along = if effect.follows == [false, true] { Heading::Second } else { Heading::Main };
        let map = run.state.pose.follow(&mut self.kit, along, &effect.end.pose)?;
        // A bud is a module with no command. If it grows a branching motif, it starts a new branch.
        run.state.forked |= is_bud && effect.branches && run.key.is_some();
        run.branches |= effect.branches;
        run.follows = [0, 1].map(|which| run.follows[which] || effect.follows[which]);
        if let Some(part) = &effect.part {
            self.fork(run);
            let attributes = run.state.attributes.then(&part.attributes, &map);
            run.row.push(
                Part { motif: part.motif, map: map * part.map, attributes },
                &mut self.motifs,
            );
        }
        let (attributes, width) =
            (run.state.attributes.then(&effect.end.attributes, &map), run.state.attributes.width);
        run.state.attributes =
            if self.thinning.fork < 1.0 { Attributes { width, ..attributes } } else { attributes };
        Ok(())
    }

    /// Thins the line if what is drawn next starts a branch.
    fn fork(&self, run: &mut Run<'_, P>) {
        run.branches |= !run.saved.is_empty();
        if std::mem::take(&mut run.state.forked) {
            run.state.attributes.width.value *= self.thinning.fork;
        }
    }

    fn obey(
        &mut self,
        run: &mut Run<'_, P>,
        command: &Command,
        module: Module,
    ) -> Result<(), Stop> {
        let State { pose, attributes, spread, tube, .. } = &mut run.state;
        let amount = run.word.amount(module);
        match command {
            Command::Step(step) => self.step(run, *step, module)?,
            Command::Turn(turn)
                if *spread != 1.0
                    && turn.axis != Axis::Back
                    && (amount.is_none() || module.is_growing) =>
            {
                pose.turn(
                    turn,
                    Some(*spread * amount.unwrap_or(turn.sense * turn.bare.0.degrees())),
                )?;
            }
            Command::Turn(turn) => pose.turn(turn, amount)?,
            Command::Spread(factor) => {
                *spread = (*spread * amount.unwrap_or(*factor)).clamp(-1e100, 1e100)
            }
            Command::Steer(steer) => {
                let from = pose.position();
                pose.steer(&self.kit, *steer, (run.word.arguments(module), module.variant))?;
                if pose.position() != from {
                    attributes.joint = Joint::Free;
                }
            }
            Command::Girth(girth) => {
                let (width, unit) = (attributes.width, self.width_unit);
                attributes.width = match (*girth, amount) {
                    (Girth::Times(factor), _) => {
                        let value = width.value * amount.unwrap_or(factor).abs();
                        Width { value: value.clamp(1e-100, 1e100), ..width }
                    }
                    (Girth::Set(value), None) | (_, Some(value)) => Width::set(value * unit),
                    (Girth::Add(0.0), None) => width,
                    (Girth::Add(increment), None) => Width::set(width.value + increment * unit),
                };
            }
            Command::Organ(organ) => self.organ(run, *organ, amount)?,
            Command::Tube { is_first, is_last } => {
                let end = pose.position();
                let start = std::mem::replace(tube, (!is_last).then_some(end));
                if let Some(start) = start.filter(|&start| !is_first && start != end) {
                    let (map, attributes) = (listed::frame(start, end), attributes.clone());
                    run.row.push(Part { motif: STEP, map, attributes }, &mut self.motifs);
                }
            }
            Command::Level => pose.level(&self.kit),
            Command::Reverse => pose.reverse(),
            Command::Scale(number) => pose.scale(&self.kit, amount.map_or(*number, Number::of))?,
            Command::Width => {
                attributes.width = attributes
                    .width
                    .then(amount.map_or(Width::times(self.thinning.narrow), Width::set));
            }
            Command::Paint(paint) => {
                let index = |index: f64| Paint::Set(index.floor().rem_euclid(256.0) as u8);
                attributes.colours = attributes.colours.painted(amount.map_or(*paint, index));
            }
            Command::Open => {
                run.polygons.push(Vec::new());
                if self.system.notation == Notation::Lparser {
                    run.corner();
                }
            }
            Command::Corner => run.corner(),
            Command::Close => {
                let (corners, attributes) =
                    (run.polygons.pop().unwrap_or_default(), attributes.clone());
                self.fill(run, corners, &attributes)?;
            }
            Command::Push => {
                run.saved.push(run.state.clone());
                run.state.forked = true;
            }
            Command::Pop => run.state = run.saved.pop().unwrap_or_else(|| run.state.clone()),
            // A string is pruned as it is written.
            Command::Cut => {}
        }
        Ok(())
    }

    fn fill(
        &mut self,
        run: &mut Run<'_, P>,
        corners: Vec<DVec3>,
        attributes: &Attributes<<P::Map as Affine>::Vector>,
    ) -> Result<(), Stop> {
        for map in polygon::triangles(corners)? {
            let (map, attributes) = (Affine::lowered(map), attributes.clone());
            run.row.push(Part { motif: TRIANGLE, map, attributes }, &mut self.motifs);
        }
        Ok(())
    }

    fn organ(
        &mut self,
        run: &mut Run<'_, P>,
        organ: Organ,
        amount: Option<f64>,
    ) -> Result<(), Stop> {
        let mut attributes = Attributes { joint: Joint::Free, ..run.state.attributes.clone() };
        if organ == Organ::Flower {
            attributes.colours = Colours::Known(PETALS);
        }
        let is_in_space = <P::Map as Affine>::Vector::IN_SPACE;
        match organs::shape(
            organ,
            amount,
            run.state.pose.frame(),
            attributes.width.value,
            is_in_space,
        ) {
            OrganGeometry::Polygon(corners) => self.fill(run, corners, &attributes)?,
            OrganGeometry::Ball(_, width) if width.log2() > MAX_MAGNITUDE.into() => {
                return Err(outgrown());
            }
            OrganGeometry::Ball(map, width) if width > 1e-90 => {
                attributes.width = Width::set(width);
                run.row.push(
                    Part { motif: STEP, map: Affine::lowered(map), attributes },
                    &mut self.motifs,
                );
            }
            OrganGeometry::Ball(..) => {}
        }
        Ok(())
    }

    fn step(&mut self, run: &mut Run<'_, P>, step: Step, module: Module) -> Result<(), Stop> {
        let notation = self.system.notation;
        let unit = match step.unit {
            Unit::Step => 1.0,
            Unit::HalfStep => 0.5,
            Unit::Fixed(unit) => unit / run.state.pose.frame().y_axis.length().max(1e-100),
        };
        let length = unit * run.word.amount(module).unwrap_or(1.0);
        // In lsys a step inside a polygon adds both its ends as corners, and draws no line.
        let is_edge = notation == Notation::Lsys && step.is_corner && !run.polygons.is_empty();
        if is_edge {
            run.corner();
        }
        let map = run.state.pose.step(&mut self.kit, step.along, length)?;
        run.follows[step.along as usize] = true;
        if step.is_corner {
            run.corner();
        }
        let thinned = if step.drawn { self.thinning.steps.pop() } else { None };
        if step.drawn && !is_edge {
            self.fork(run);
            let State { pose, attributes, tube, .. } = &mut run.state;
            attributes.width = thinned.map_or(attributes.width, |width| Width::set(width.into()));
            let mut own = attributes.clone();
            if self.system.extras.widths == Widths::Steps {
                own.width = Width::set(own.width.value * map.stretch());
            }
            run.row.push(Part { motif: STEP, map, attributes: own }, &mut self.motifs);
            if length != 0.0 {
                attributes.joint = Joint::along(map.turn(Vector::UP));
            }
            *tube = tube.map(|_| pose.position());
        } else {
            run.state.attributes.joint = Joint::Free;
        }
        if step.drawn || matches!(notation, Notation::Cpfg | Notation::Lsys) {
            run.state.pose.bend(&self.kit, run.word.weight(module));
        }
        Ok(())
    }
}

impl<P: Pose> Run<'_, P> {
    fn corner(&mut self) {
        if let Some(polygon) = self.polygons.last_mut() {
            polygon.push(self.state.pose.position().lifted());
        }
    }
}

/// An argument's bits for a cache key, with [`NOISY_BITS`] rounded off. Integers stay exact.
fn rounded(argument: f64) -> u64 {
    let bits = (argument + 0.0).to_bits();
    if argument.fract() == 0.0 && argument.abs() < 2f64.powi(53) {
        bits
    } else {
        (bits + (1 << (NOISY_BITS - 1))) >> NOISY_BITS << NOISY_BITS
    }
}
