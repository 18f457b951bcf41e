//! The string itself, for the plants whose parts cannot be shared.

use super::rewriter::Rewriter;
use crate::families::lsystem::command::Command;
use crate::families::lsystem::system::{LSystem, Stop};
use crate::families::lsystem::word::Word;

/// The most steps and corners in a plant whose parts do not repeat, which take about 4 GB in space.
pub const MAX_STEPS: usize = 12_000_000;

/// The most modules in a string, and the most arguments: 960 MB.
const MAX_MODULES: usize = 48_000_000;
/// The most modules that are looked at or written over all the rewrites, which take a few seconds.
const MAX_WORK: usize = 400_000_000;

/// The most steps and the most modules in the string of `system`. A plant whose only obstacle to
/// sharing is chance has lower limits, since past them it is shared, which costs far less.
fn limits(system: &LSystem) -> [usize; 2] {
    match system.has_chance() && system.is_shareable() {
        true => [if system.may_leave_plane() { 1_000_000 } else { 2_000_000 }, MAX_MODULES / 4],
        false => [MAX_STEPS, MAX_MODULES],
    }
}

/// A string, rewritten again and again.
pub struct Derivation<'a> {
    system: &'a LSystem,
    rewriter: Rewriter<'a>,
    pub word: Word,
    pub rewrites: u32,
}

impl<'a> Derivation<'a> {
    pub fn new(system: &'a LSystem) -> Self {
        let mut word = system.axiom.clone();
        prune(system, &mut word);
        Self { system, rewriter: Rewriter::new(system), word, rewrites: 0 }
    }

    /// Rewrites every module once, `growth` of the way. A failure leaves the string as it was.
    pub fn advance(&mut self, growth: f64) -> Result<(), Stop> {
        let Self { system, rewriter, word, .. } = self;
        let [most_steps, most_modules] = limits(system);
        let mut next = Word::default();
        if system.has_contexts() {
            rewriter.context.prepare(word);
        }
        for (index, &module) in word.modules.iter().enumerate() {
            if system.symbol(module).rules.is_empty() {
                next.push(module, word.arguments(module));
            } else {
                rewriter.rewrite((word, index), (self.rewrites + 1, growth), &mut next)?;
            }
            if next.modules.len().max(next.arguments.len()) > most_modules {
                return Err(limit(format!("{most_modules} modules or arguments")));
            } else if rewriter.work() + index > MAX_WORK {
                return Err(limit(format!("{MAX_WORK} operations")));
            }
        }
        rewriter.context.work += word.modules.len();
        prune(system, &mut next);

        if next.modules.len() > most_steps / 2 && steps(system, &next) > most_steps {
            return Err(limit(format!("{most_steps} steps")));
        }
        (self.word, self.rewrites) = (next, self.rewrites + 1);
        Ok(())
    }
}

fn limit(what: String) -> Stop {
    Stop::Limit(format!("the L-system's string passes the limit of {what}"))
}

/// The steps that a word draws, and the corners of its polygons.
pub fn steps(system: &LSystem, word: &Word) -> usize {
    let mut open = 0usize;
    let mut count = 0;
    for module in &word.modules {
        match system.command(module.symbol) {
            Some(Command::Open) => open += 1,
            Some(Command::Close) => open = open.saturating_sub(1),
            Some(Command::Corner) => count += 1,
            Some(Command::Step(step)) => {
                count += usize::from(step.drawn) + usize::from(step.is_corner && open > 0);
            }
            _ => {}
        }
    }
    count
}

/// Removes each `%`, and the rest of its branch.
fn prune(system: &LSystem, word: &mut Word) {
    if !system.has(|command| *command == Command::Cut) {
        return;
    }
    // The brackets that have opened since the cut.
    let mut cut = None::<usize>;
    word.modules.retain(|module| {
        cut = match (system.command(module.symbol), cut) {
            (Some(Command::Cut), None) => Some(0),
            (Some(Command::Push), Some(open)) => Some(open + 1),
            (Some(Command::Pop), Some(open)) => open.checked_sub(1),
            _ => cut,
        };
        cut.is_none()
    });
}
