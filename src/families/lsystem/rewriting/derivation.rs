//! The string itself, for the plants whose parts cannot be shared.

use std::borrow::Cow;

use super::rewriter::{Rewriter, Subject};
use crate::error::Error;
use crate::families::lsystem::command::{Command, Organ};
use crate::families::lsystem::notation::{Moment, Stage};
use crate::families::lsystem::system::{LSystem, Stop};
use crate::families::lsystem::word::Word;

/// The most steps and corners in a plant whose parts do not repeat, which take about 4 GB in space.
pub const MAX_STEPS: usize = 12_000_000;

/// The most modules in a string, and the most arguments: 960 MB.
const MAX_MODULES: usize = 48_000_000;
/// The most modules that are looked at or written over all the rewrites, which take a few seconds.
const MAX_WORK: usize = 400_000_000;

/// The most steps and the most modules in the string of `system`. A random plant that can be shared
/// has lower limits, since past them it falls back on sharing, which costs far less.
fn limits(system: &LSystem) -> [usize; 2] {
    if system.has_chance() && system.is_shareable() {
        [if system.may_leave_plane() { 1_000_000 } else { 2_000_000 }, MAX_MODULES / 4]
    } else {
        [MAX_STEPS, MAX_MODULES]
    }
}

/// A string, rewritten again and again.
pub struct Derivation<'a> {
    system: &'a LSystem,
    rewriter: Rewriter<'a>,
    /// The most steps, and the most modules.
    limits: [usize; 2],
    pub word: Word,
    pub rewrites: u32,
}

impl<'a> Derivation<'a> {
    pub fn new(system: &'a LSystem) -> Result<Self, Stop> {
        let (rewriter, limits) = (Rewriter::new(system), limits(system));
        let mut string = Self { system, rewriter, limits, word: Word::default(), rewrites: 0 };
        string.word = string.finished(system.axiom.clone(), Stage::Decomposition, 0)?;
        Ok(string)
    }

    /// Rewrites every module once. A `growth` below 1 applies only that fraction of the rewrite. A
    /// failure leaves the string as it was.
    pub fn advance(&mut self, growth: f64) -> Result<(), Stop> {
        let number = self.rewrites + 1;
        self.run_block(Moment::StartEach, number)?;
        let Self { system, rewriter, word, limits, .. } = self;
        let mut next = Word::default();
        if system.has_contexts() {
            rewriter.context.prepare(word);
        }
        for (index, &module) in word.modules.iter().enumerate() {
            if system.symbol(module).rules.is_empty() {
                next.push(module, word.arguments(module));
            } else {
                let subject = Subject::at(word, index);
                rewriter.rewrite(Stage::Growth, subject, (number, growth), &mut next)?;
            }
            check(&next, rewriter.work() + index, limits[1])?;
        }
        rewriter.context.work += word.modules.len();
        let next = self.finished(next, Stage::Decomposition, number)?;
        self.run_block(Moment::EndEach, number)?;
        (self.word, self.rewrites) = (next, number);
        Ok(())
    }

    /// The string as the turtle reads it.
    pub fn drawn(&mut self) -> Result<Cow<'_, Word>, Stop> {
        if !self.system.has_stage(Stage::Homomorphism) {
            return Ok(Cow::Borrowed(&self.word));
        }
        let globals = self.rewriter.globals.clone();
        self.run_block(Moment::End, self.rewrites)?;
        let drawn = self.finished(self.word.clone(), Stage::Homomorphism, self.rewrites);
        self.rewriter.globals = globals;
        drawn.map(Cow::Owned)
    }

    fn run_block(&mut self, moment: Moment, number: u32) -> Result<(), Stop> {
        self.rewriter.run_block(moment, number).map_err(|cause| {
            let name = ["Start", "StartEach", "EndEach", "End"][moment as usize];
            Stop::Fault(Error::invalid(format!("`{name}`, in rewrite {number}: {cause}")))
        })
    }

    /// Applies the decomposition or homomorphism rules to `word`, and prunes it at each `%`.
    fn finished(&mut self, mut word: Word, stage: Stage, number: u32) -> Result<Word, Stop> {
        prune(self.system, &mut word);
        if self.system.has_stage(stage) {
            word = self.expanded(&word, stage, number)?;
            prune(self.system, &mut word);
        }
        let most = self.limits[0];
        if word.modules.len() > most / 2 && steps(self.system, &word) > most {
            return Err(limit(format!("{most} steps")));
        }
        Ok(word)
    }

    /// Applies the rules of `stage` to each module, and then to their own results, depth first.
    fn expanded(&mut self, word: &Word, stage: Stage, number: u32) -> Result<Word, Stop> {
        let Self { system, rewriter, limits, .. } = self;
        if system.has_contexts() {
            rewriter.context.prepare(word);
        }
        let [mut out, mut successor, mut waiting] = [(); 3].map(|()| Word::default());
        // For each module that waits, how many more times rules may apply to it.
        let mut recursions_left = Vec::new();
        for (index, &module) in word.modules.iter().enumerate() {
            waiting.push(module, word.arguments(module));
            recursions_left.push(system.extras.recursions[stage as usize]);
            while let Some((module, rest)) = waiting.modules.pop().zip(recursions_left.pop()) {
                let subject =
                    Subject { module, arguments: waiting.arguments(module), place: (word, index) };
                successor.clear();
                if rest == 0 || system.symbol(module).rules_of(stage).is_empty() {
                    out.push(module, subject.arguments);
                } else if !rewriter.rewrite(stage, subject, (number, 1.0), &mut successor)? {
                    successor.modules.drain(..).for_each(|same| out.push(same, subject.arguments));
                }
                waiting.arguments.truncate(waiting.arguments.len() - usize::from(module.count));
                for &module in successor.modules.iter().rev() {
                    waiting.push(module, successor.arguments(module));
                    recursions_left.push(rest - 1);
                }
                check(&out, rewriter.work(), limits[1])?;
                check(&waiting, 0, limits[1])?;
            }
        }
        rewriter.context.work += word.modules.len();
        Ok(out)
    }
}

fn check(word: &Word, work: usize, most_modules: usize) -> Result<(), Stop> {
    if word.modules.len().max(word.arguments.len()) > most_modules {
        Err(limit(format!("{most_modules} modules or arguments")))
    } else if work > MAX_WORK {
        Err(limit(format!("{MAX_WORK} operations")))
    } else {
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
            Some(
                Command::Corner
                | Command::Tube { .. }
                | Command::Organ(Organ::Ball | Organ::Flower),
            ) => count += 1,
            Some(Command::Organ(_)) => count += Organ::CORNERS,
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
    // While modules are being removed, the depth of brackets opened since the `%`.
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
