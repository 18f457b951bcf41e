//! The rewriting of one module: which rule applies, and what it writes.

use super::context::Context;
use super::{chance, fraction};
use crate::error::Error;
use crate::families::lsystem::system::{LSystem, Production, Stop, Template};
use crate::families::lsystem::word::Word;
use crate::tree::expression::Formula;

/// Why a formula has no value.
type Cause = &'static str;

pub struct Rewriter<'a> {
    system: &'a LSystem,
    pub context: Context,
    /// The formals of the rule in hand.
    values: Vec<f64>,
    /// The variant of the module in hand, and the index below it of the last number drawn.
    lots: (u32, u32),
    /// The rules to choose from, each with the sum of the weights up to it.
    choices: Vec<(&'a Production, f64)>,
    /// A successor that is still to be blended with its predecessor.
    grown: Word,
    work: usize,
}

impl<'a> Rewriter<'a> {
    pub fn new(system: &'a LSystem) -> Self {
        Self {
            system,
            context: Context::new(system),
            values: Vec::new(),
            lots: (0, 0),
            choices: Vec::new(),
            grown: Word::default(),
            work: 0,
        }
    }

    /// About how many modules have been looked at or written.
    pub fn work(&self) -> usize {
        self.work + self.context.work
    }

    /// The word of an axiom.
    pub fn axiom(&mut self, templates: &[Template]) -> Result<Word, Cause> {
        let mut word = Word::default();
        self.lots = (chance::below(self.system.seed, 0), 0);
        self.write(templates, &mut word).map(|()| word)
    }

    /// Appends to `out` what the module at `index` becomes in the rewrite with this `number`, which
    /// goes `growth` of the way. Says whether a rule applied.
    pub fn rewrite(
        &mut self,
        (word, index): (&Word, usize),
        (number, growth): (u32, f64),
        out: &mut Word,
    ) -> Result<bool, Stop> {
        let system = self.system;
        let mut module = word.modules[index];
        let fault = |(rule, cause): (&Production, Cause)| {
            let values: Vec<_> = word.arguments(module).iter().map(f64::to_string).collect();
            let name = format!("{}({})", system.symbol(module).name, values.join(", "));
            let rule = rule.index + 1;
            let name = name.trim_end_matches("()");
            Stop::Fault(Error::invalid(format!(
                "rule {rule}, in rewrite {number}: {cause}, for `{name}`"
            )))
        };
        self.lots = (module.variant, 0);
        self.work += 1;
        let Some(rule) = self.choose(word, index).map_err(fault)? else {
            if system.symbol(module).has_chance {
                module.variant = chance::below(module.variant, 0);
            }
            out.push(module, word.arguments(module));
            return Ok(false);
        };
        if growth == 1.0 {
            self.write(&rule.successor, out).map_err(|cause| fault((rule, cause)))?;
        } else {
            let mut grown = std::mem::take(&mut self.grown);
            grown.clear();
            self.write(&rule.successor, &mut grown).map_err(|cause| fault((rule, cause)))?;
            fraction::blend(system, (word, module), &grown, growth, out);
            self.grown = grown;
        }
        Ok(true)
    }

    /// The rule that applies, with its formals bound.
    fn choose(
        &mut self,
        word: &Word,
        index: usize,
    ) -> Result<Option<&'a Production>, (&'a Production, Cause)> {
        let module = word.modules[index];
        let symbol = self.system.symbol(module);
        let mut first = None::<&Production>;
        let mut total = 0.0;
        self.choices.clear();
        for rule in &symbol.rules {
            let is_rival = first.is_none_or(|first| match first.weight {
                Some(_) => rule.weight.is_some() && rule.has_context() == first.has_context(),
                None => rule.group == first.group,
            });
            self.work += 1;
            if !is_rival || !self.binds(rule, word, index) {
                continue;
            }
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
            self.choices.push((rule, total));
        }
        let lot = chance::fraction(module.variant) * total;
        let chosen = self.choices.iter().find(|(_, sum)| lot < *sum).map(|choice| choice.0);
        Ok(chosen.filter(|rule| self.binds(rule, word, index)))
    }

    /// Whether the left side of `rule` fits the module at `index`, but for its condition.
    fn binds(&mut self, rule: &Production, word: &Word, index: usize) -> bool {
        let module = word.modules[index];
        if module.count != rule.count {
            return false;
        }
        self.values.clear();
        if rule.formals > 0 {
            self.values.extend(word.arguments(module));
            self.values.resize(rule.formals, 0.0);
            self.work += rule.formals / 4;
        }
        self.context.left(word, index, &rule.left, &mut self.values)
            && self.context.right(word, index, &rule.right, &mut self.values)
    }

    fn value(&mut self, formula: &Formula) -> Result<f64, Cause> {
        let formals = self.values.len();
        for _ in 0..formula.draws {
            // Draws take indices from the top down, apart from those of the successor's modules.
            self.lots.1 = self.lots.1.wrapping_sub(1);
            self.values.push(chance::fraction(chance::below(self.lots.0, self.lots.1)));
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
            let variant = if has_chance { chance::below(self.lots.0, index as u32) } else { 0 };
            out.close(*symbol, arguments.len(), variant);
        }
        self.work += templates.len();
        Ok(())
    }
}
