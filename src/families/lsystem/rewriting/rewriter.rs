//! The rewriting of one module: which rule applies, and what it writes.

use super::context::Context;
use super::{chance, fraction};
use crate::error::Error;
use crate::families::lsystem::notation::{Moment, Notation, Stage, Statement};
use crate::families::lsystem::system::{LSystem, Production, Stop, Template};
use crate::families::lsystem::word::{Module, Word};
use crate::tree::expression::Formula;

/// The most work, as `Rewriter::work` counts it, before a `while` loop is taken to be endless.
const MAX_LOOP_WORK: usize = 20_000_000;

/// Why a formula has no value.
type Cause = &'static str;

/// A module that is rewritten, and the place in the string that gives it its context.
#[derive(Clone, Copy)]
pub struct Subject<'w> {
    pub module: Module,
    pub arguments: &'w [f64],
    pub place: (&'w Word, usize),
}

impl<'w> Subject<'w> {
    pub fn at(word: &'w Word, index: usize) -> Self {
        let module = word.modules[index];
        Self { module, arguments: word.arguments(module), place: (word, index) }
    }
}

pub struct Rewriter<'a> {
    system: &'a LSystem,
    pub context: Context,
    pub globals: Vec<f64>,
    /// The variables of the current rule.
    values: Vec<f64>,
    /// The random state: the current module's variant, and the index of its last random number.
    random: (u32, u32),
    /// The rules to choose from, each with the sum of the weights up to it, and where its
    /// variables start in `bound`.
    choices: Vec<(&'a Production, f64, usize)>,
    bound: Vec<f64>,
    /// A successor that is still to be blended with its predecessor.
    grown: Word,
    work: usize,
}

impl<'a> Rewriter<'a> {
    pub fn new(system: &'a LSystem) -> Self {
        let (context, globals) = (Context::new(system), system.extras.globals.clone());
        let (values, random, choices, bound, grown, work) = Default::default();
        Self { system, context, globals, values, random, choices, bound, grown, work }
    }

    /// About how many modules have been looked at or written.
    pub fn work(&self) -> usize {
        self.work + self.context.work
    }

    /// Evaluates an axiom. Returns its word and the values of the global variables.
    pub fn axiom(mut self, templates: &[Template]) -> Result<(Word, Vec<f64>), Cause> {
        let mut word = Word::default();
        self.run_block(Moment::Start, 0)?;
        self.random = (chance::below(self.system.seed, 0), 0);
        self.write(templates, &mut word).map(|()| (word, self.globals))
    }

    /// Runs the statements for a moment of the rewrite with this `number`.
    pub fn run_block(&mut self, moment: Moment, number: u32) -> Result<(), Cause> {
        let variant = chance::below(self.system.seed, u32::MAX - moment as u32);
        self.random = (chance::below(variant, number), 0);
        self.values.clone_from(&self.globals);
        self.run(&self.system.extras.blocks[moment as usize])
    }

    /// Appends a module's successor in `stage` to `out`, and returns whether a rule applied.
    /// `number` counts the rewrites, and `growth` is the fraction of this one to apply.
    pub fn rewrite(
        &mut self,
        stage: Stage,
        subject: Subject<'_>,
        (number, growth): (u32, f64),
        out: &mut Word,
    ) -> Result<bool, Stop> {
        let system = self.system;
        let Subject { mut module, arguments, .. } = subject;
        let fault = |(rule, cause): (&Production, Cause)| {
            let values: Vec<_> = arguments.iter().map(f64::to_string).collect();
            let name = format!("{}({})", system.symbol(subject.module).name, values.join(", "));
            let rule = rule.index + 1;
            let name = name.trim_end_matches("()");
            Stop::Fault(Error::invalid(format!(
                "rule {rule}, in rewrite {number}: {cause}, for `{name}`"
            )))
        };
        self.random = (module.variant, 0);
        self.work += 1;
        let Some(rule) = self.choose(stage, subject).map_err(fault)? else {
            if system.symbol(module).has_chance {
                module.variant = chance::below(module.variant, 0);
            }
            out.push(module, arguments);
            return Ok(false);
        };
        self.run(&rule.after).map_err(|cause| fault((rule, cause)))?;
        if growth == 1.0 {
            self.write(&rule.successor, out).map_err(|cause| fault((rule, cause)))?;
        } else {
            let mut grown = std::mem::take(&mut self.grown);
            grown.clear();
            self.write(&rule.successor, &mut grown).map_err(|cause| fault((rule, cause)))?;
            fraction::blend(system, (subject.place.0, module), &grown, growth, out);
            self.grown = grown;
        }
        Ok(true)
    }

    /// The rule that applies, with its variables bound.
    fn choose(
        &mut self,
        stage: Stage,
        subject: Subject<'_>,
    ) -> Result<Option<&'a Production>, (&'a Production, Cause)> {
        let symbol = self.system.symbol(subject.module);
        let mut first = None::<&Production>;
        let mut total = 0.0;
        self.choices.clear();
        self.bound.clear();
        for rule in symbol.rules_of(stage) {
            let is_candidate = first.is_none_or(|first| match first.weight {
                Some(_) if self.system.notation != Notation::Lsys => {
                    rule.weight.is_some() && rule.has_context() == first.has_context()
                }
                _ => rule.group == first.group,
            });
            self.work += 1;
            if !is_candidate || !self.binds(rule, subject) {
                continue;
            }
            self.run(&rule.before).map_err(|cause| (rule, cause))?;
            let mut value = |formula: &Option<Formula>| {
                formula.as_ref().map_or(Ok(1.0), |f| self.value(f)).map_err(|cause| (rule, cause))
            };
            if value(&rule.condition)? == 0.0 {
                continue;
            } else if !symbol.has_chance {
                return Ok(Some(rule));
            }
            first = first.or(Some(rule));
            match value(&rule.weight)? {
                weight if weight < 0.0 => return Err((rule, "a negative weight")),
                weight => total += weight,
            }
            self.choices.push((rule, total, self.bound.len()));
            self.bound.extend(&self.values[..rule.formals - self.globals.len()]);
        }
        let pick = chance::fraction(subject.module.variant) * total;
        Ok(self.choices.iter().find(|choice| pick < choice.1).map(|&(rule, _, start)| {
            self.values.clear();
            self.values.extend(&self.bound[start..][..rule.formals - self.globals.len()]);
            self.values.extend(&self.globals);
            rule
        }))
    }

    /// Whether the left side of `rule` matches a module, ignoring its condition. Binds its
    /// variables.
    fn binds(&mut self, rule: &Production, subject: Subject<'_>) -> bool {
        if subject.module.count != rule.count {
            return false;
        }
        self.values.clear();
        if rule.formals > 0 {
            self.values.extend(subject.arguments);
            self.values.resize(rule.formals - self.globals.len(), 0.0);
            self.values.extend(&self.globals);
            self.work += rule.formals / 4;
        }
        let (word, index) = subject.place;
        self.context.left(word, index, &rule.left, &mut self.values)
            && self.context.right(word, index, &rule.right, &mut self.values)
    }

    fn run(&mut self, statements: &[Statement]) -> Result<(), Cause> {
        for statement in statements {
            match statement {
                Statement::Assign(index, formula) => {
                    self.values[*index] = self.value(formula)?;
                    let own = self.values.len() - self.globals.len();
                    if let Some(global) = index.checked_sub(own) {
                        self.globals[global] = self.values[*index];
                    }
                }
                Statement::If(test, then, otherwise) => {
                    let holds = self.value(test)? != 0.0;
                    self.run(if holds { then } else { otherwise })?;
                }
                Statement::While(test, body) => {
                    let most = self.work + MAX_LOOP_WORK;
                    while self.value(test)? != 0.0 {
                        self.run(body)?;
                        if self.work > most {
                            return Err("a loop that does not end");
                        }
                    }
                }
            }
        }
        Ok(())
    }

    fn value(&mut self, formula: &Formula) -> Result<f64, Cause> {
        let formals = self.values.len();
        for _ in 0..formula.draws {
            // Indices count down from `u32::MAX`, to avoid those of the successor's modules.
            self.random.1 = self.random.1.wrapping_sub(1);
            self.values.push(chance::fraction(chance::below(self.random.0, self.random.1)));
        }
        self.work += formula.length;
        let value = formula.value(&self.values);
        self.values.truncate(formals);
        value
    }

    fn write(&mut self, templates: &[Template], out: &mut Word) -> Result<(), Cause> {
        for (index, Template { symbol, arguments }) in templates.iter().enumerate() {
            for formula in arguments {
                out.arguments.push(self.value(formula)?);
            }
            let has_chance = self.system.symbols[usize::from(*symbol)].has_chance;
            let variant = if has_chance { chance::below(self.random.0, index as u32) } else { 0 };
            out.close(*symbol, arguments.len(), variant);
        }
        self.work += templates.len();
        Ok(())
    }
}
