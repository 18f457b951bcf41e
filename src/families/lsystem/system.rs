//! An L-system once it is read: its symbols, each with what it does and the rules that rewrite it.

use std::collections::HashMap;

use glam::DVec3;

use super::command::{Command, Organ, Paint, Steer};
use super::notation::{Extras, Notation, Stage, Statement};
use super::word::{Module, Word};
use crate::error::Error;
use crate::tree::expression::Formula;

/// An axiom and its rules.
#[derive(Clone, Debug, PartialEq)]
pub struct LSystem {
    pub(super) notation: Notation,
    pub(super) extras: Extras,
    pub(super) symbols: Vec<Symbol>,
    pub(super) axiom: Word,
    /// The turtle's first heading, in degrees anticlockwise from +x.
    pub(super) heading: f64,
    pub(super) tropism: DVec3,
    pub(super) seed: u32,
    /// Remarks for the user on how the text was interpreted.
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Symbol {
    pub name: String,
    pub command: Option<Command>,
    /// In the order in which they are tried.
    pub rules: Vec<Production>,
    /// The rules of the stages after growth.
    pub decompositions: Vec<Production>,
    pub homomorphisms: Vec<Production>,
    /// Whether a search for a context passes over it.
    pub is_ignored: bool,
    /// Whether it, or anything that grows from it, is random.
    pub has_chance: bool,
}

/// A rule.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Production {
    /// Its place in the user's list.
    pub index: usize,
    /// The index of the first rule with the same left side.
    pub group: usize,
    /// The number of the predecessor's parameters, which are the first formals.
    pub count: u8,
    pub left: Vec<Pattern>,
    pub right: Vec<Pattern>,
    /// The number of its variables: the parameters, then the locals, then the globals.
    pub formals: usize,
    /// What is run before the condition is tested, and once the rule is chosen.
    pub before: Vec<Statement>,
    pub after: Vec<Statement>,
    pub condition: Option<Formula>,
    pub weight: Option<Formula>,
    pub successor: Vec<Template>,
}

/// A module of a context.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pattern {
    pub symbol: u16,
    pub count: u8,
    /// Where its parameters start among the rule's formals.
    pub first: usize,
}

/// A module of a successor.
#[derive(Clone, Debug, PartialEq)]
pub struct Template {
    pub symbol: u16,
    pub arguments: Vec<Formula>,
}

/// Why a plant was not finished.
#[derive(Debug)]
pub enum Stop {
    /// It exceeds the limit that the message names. A lower depth may fit.
    Limit(String),
    /// It needs a table in space.
    LeavesPlane,
    Fault(Error),
}

/// The symbols so far. A grammar's characters are few enough for each to have a u16.
#[derive(Default)]
pub struct Alphabet {
    pub symbols: Vec<Symbol>,
    indices: HashMap<String, u16>,
}

impl Alphabet {
    pub fn symbol(&mut self, name: &str, command: Option<Command>) -> u16 {
        self.keyed(name, name, command)
    }

    /// As [`Self::symbol`], for a name that stands for several commands, each with its own `key`.
    pub fn keyed(&mut self, key: &str, name: &str, command: Option<Command>) -> u16 {
        *self.indices.entry(key.into()).or_insert_with(|| {
            self.symbols.push(Symbol { name: name.into(), command, ..Symbol::default() });
            (self.symbols.len() - 1) as u16
        })
    }
}

impl Production {
    pub fn has_context(&self) -> bool {
        !self.left.is_empty() || !self.right.is_empty()
    }

    fn formulas(&self) -> impl Iterator<Item = &Formula> {
        let arguments = self.successor.iter().flat_map(|template| &template.arguments);
        self.condition.iter().chain(&self.weight).chain(arguments)
    }
}

impl Symbol {
    pub fn rules_of(&self, stage: Stage) -> &[Production] {
        [&self.rules, &self.decompositions, &self.homomorphisms][stage as usize]
    }

    pub fn add(&mut self, stage: Stage, rule: Production) {
        [&mut self.rules, &mut self.decompositions, &mut self.homomorphisms][stage as usize]
            .push(rule);
    }

    fn all_rules(&self) -> impl Iterator<Item = &Production> {
        self.rules.iter().chain(&self.decompositions).chain(&self.homomorphisms)
    }

    /// Whether its own rules or its command are random.
    fn uses_randomness(&self) -> bool {
        let is_random = |rule: &Production| {
            rule.formulas().any(|formula| formula.draws > 0)
                || rule.before.iter().chain(&rule.after).any(Statement::uses_randomness)
        };
        let is_choice = |rule: &Production| rule.group != rule.index || rule.weight.is_some();
        self.command == Some(Command::Steer(Steer::Wobble))
            || self.all_rules().any(|rule| is_random(rule) || is_choice(rule))
    }
}

impl LSystem {
    pub(super) fn is_fractint(&self) -> bool {
        self.notation == Notation::Fractint
    }

    pub(super) fn has_stage(&self, stage: Stage) -> bool {
        self.symbols.iter().any(|symbol| !symbol.rules_of(stage).is_empty())
    }

    /// Whether it has decomposition or homomorphism rules, which rule out a fractional depth.
    pub(super) fn has_later_stages(&self) -> bool {
        self.has_stage(Stage::Decomposition) || self.has_stage(Stage::Homomorphism)
    }

    pub(super) fn symbol(&self, module: Module) -> &Symbol {
        &self.symbols[usize::from(module.symbol)]
    }

    pub(super) fn command(&self, symbol: u16) -> Option<&Command> {
        self.symbols[usize::from(symbol)].command.as_ref()
    }

    pub(super) fn rules(&self) -> impl Iterator<Item = &Production> {
        self.symbols.iter().flat_map(Symbol::all_rules)
    }

    pub(super) fn has(&self, test: impl Fn(&Command) -> bool) -> bool {
        self.symbols.iter().filter_map(|symbol| symbol.command.as_ref()).any(test)
    }

    /// Each written module's command, with its first argument if it has one: NaN where that varies.
    pub(super) fn commands(&self) -> impl Iterator<Item = (&Command, Option<f64>)> {
        let axiom = self.axiom.modules.iter().map(|&m| (m.symbol, self.axiom.amount(m)));
        let amount = |formula: &Formula| formula.constant().unwrap_or(f64::NAN);
        let templates = self.rules().flat_map(|rule| &rule.successor);
        let written =
            axiom.chain(templates.map(move |t| (t.symbol, t.arguments.first().map(amount))));
        written.filter_map(|(symbol, amount)| Some((self.command(symbol)?, amount)))
    }

    /// Whether it is plain from the rules that the plant needs a table in space.
    pub(super) fn leaves_plane(&self) -> bool {
        self.tropism.z != 0.0
            || self.commands().any(|(command, amount)| match command {
                Command::Turn(turn) => {
                    !amount.is_some_and(f64::is_nan) && turn.leaves_plane(amount)
                }
                Command::Steer(steer) => matches!(steer, Steer::Dip | Steer::Wobble),
                other => {
                    matches!(other, Command::Level | Command::Open | Command::Organ(Organ::Leaf))
                }
            })
    }

    /// As [`Self::leaves_plane`], but a pitch or roll by a variable angle counts too.
    pub(super) fn may_leave_plane(&self) -> bool {
        let tilts = |(command, amount): (&Command, _)| matches!(command, Command::Turn(turn) if turn.leaves_plane(amount));
        self.leaves_plane() || self.commands().any(tilts)
    }

    /// Whether the exact turtle can draw it: it is planar, and no command has an argument.
    pub(super) fn is_exact(&self) -> bool {
        !self.leaves_plane() && self.commands().all(|(_, amount)| amount.is_none())
    }

    /// Whether a seed changes what its rules do.
    pub fn has_chance(&self) -> bool {
        self.symbols.iter().any(|symbol| symbol.has_chance)
            || self.extras.blocks.iter().flatten().any(Statement::uses_randomness)
    }

    pub fn has_contexts(&self) -> bool {
        self.rules().any(Production::has_context)
    }

    /// Whether some turn has no argument, and so takes the L-system's angle.
    pub fn has_bare_turns(&self) -> bool {
        self.commands()
            .any(|(command, amount)| matches!(command, Command::Turn(_)) && amount.is_none())
    }

    /// Whether what a module draws depends on nothing around it, so that its copies can be shared.
    pub(super) fn is_shareable(&self) -> bool {
        let axiom = self.axiom.modules.iter().map(|module| module.symbol);
        let is_closed = |rule: &Production| {
            self.holds_its_polygons(rule.successor.iter().map(|template| template.symbol))
        };
        self.tropism == DVec3::ZERO
            && self.notation != Notation::Lparser
            && self.extras.globals.is_empty()
            && !self.has_later_stages()
            && !self.has(Command::needs_string)
            && self.holds_its_polygons(axiom)
            && self.rules().all(|rule| !rule.has_context() && is_closed(rule))
    }

    /// Whether each polygon in `word` both opens and closes there, and holds no symbol with rules.
    fn holds_its_polygons(&self, mut word: impl Iterator<Item = u16>) -> bool {
        let open = word.try_fold(0usize, |open, symbol| match self.command(symbol) {
            Some(Command::Open) => Some(open + 1),
            Some(Command::Close) => open.checked_sub(1),
            Some(Command::Corner) => (open > 0).then_some(open),
            _ => (open == 0 || self.symbols[usize::from(symbol)].rules.is_empty()).then_some(open),
        });
        open == Some(0)
    }

    /// For each symbol, whether it is one of `targets` or can derive one.
    fn leading_to(
        &self,
        targets: impl IntoIterator<Item = usize>,
        parents: &[Vec<usize>],
    ) -> Vec<bool> {
        let mut found = vec![false; self.symbols.len()];
        let mut waiting = Vec::from_iter(targets);
        while let Some(symbol) = waiting.pop() {
            if !std::mem::replace(&mut found[symbol], true) {
                waiting.extend(&parents[symbol]);
            }
        }
        found
    }

    /// For each symbol, those whose rules write it.
    fn parents(&self) -> Vec<Vec<usize>> {
        let mut parents = vec![Vec::new(); self.symbols.len()];
        for (index, symbol) in self.symbols.iter().enumerate() {
            for template in symbol.all_rules().flat_map(|rule| &rule.successor) {
                parents[usize::from(template.symbol)].push(index);
            }
        }
        parents
    }

    pub(super) fn mark_chance(&mut self) {
        let random = (0..self.symbols.len()).filter(|&index| self.symbols[index].uses_randomness());
        let found = self.leading_to(random, &self.parents());
        self.symbols.iter_mut().zip(found).for_each(|(symbol, found)| symbol.has_chance = found);
    }

    /// Whether a bare `'` advances the colour again with each rewrite. The colour then shows a
    /// part's age, and not which organ it is.
    pub fn colours_by_age(&self) -> bool {
        let parents = self.parents();
        let counts_on = |index: usize, rule: &Production| {
            let mut is_painted = false;
            let mut saved = Vec::new();
            let mut painted = Vec::new();
            for template in &rule.successor {
                match self.command(template.symbol) {
                    Some(Command::Paint(Paint::Add(_))) => {
                        is_painted = template.arguments.is_empty()
                    }
                    Some(Command::Push) => saved.push(is_painted),
                    Some(Command::Pop) => is_painted = saved.pop().unwrap_or_default(),
                    _ if is_painted => painted.push(usize::from(template.symbol)),
                    _ => {}
                }
            }
            !painted.is_empty() && {
                let leads_back = self.leading_to([index], &parents);
                painted.iter().any(|&symbol| leads_back[symbol])
            }
        };
        let mut symbols = self.symbols.iter().enumerate();
        symbols.any(|(index, symbol)| symbol.rules.iter().any(|rule| counts_on(index, rule)))
    }
}
