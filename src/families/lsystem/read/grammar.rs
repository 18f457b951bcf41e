//! An L-system as it is written, in any notation, and how it becomes one that can grow.

use std::collections::HashMap;

use glam::DVec3;

use super::book::Reader;
use super::letters::Letters;
use super::split::{Parts, unlabelled_axiom};
use super::text::{Typed, plain};
use super::{dialects, fractint};
use crate::error::Error;
use crate::families::lsystem::command::{Angle, Command};
use crate::families::lsystem::notation::{Extras, Notation};
use crate::families::lsystem::rewriting::rewriter::Rewriter;
use crate::families::lsystem::system::{Alphabet, LSystem, Production, Template};
use crate::families::lsystem::word::Word;
use crate::tree::expression::Scope;

/// The most characters in an axiom and its rules together.
const MAX_CHARACTERS: usize = 20_000;

/// An L-system as it is written. Fractint's notation does not use the fields after `heading`.
#[derive(Clone, Debug, Default)]
pub struct Grammar<'a> {
    pub notation: Notation,
    /// What `+` turns by, in degrees.
    pub angle: f64,
    /// If it is empty, the first rule's predecessor is the axiom.
    pub axiom: &'a str,
    /// One rule each, such as `F -> F[+F]F`.
    pub rules: &'a [String],
    /// The turtle's first heading, in degrees anticlockwise from +x.
    pub heading: Option<f64>,
    /// The letters that draw a step. Those in `moves` step without drawing.
    pub draw: Option<&'a str>,
    pub moves: Option<&'a str>,
    /// The symbols that a search for a context passes over.
    pub ignore: &'a str,
    pub numbers: Vec<(String, f64)>,
    pub tropism: DVec3,
    pub seed: u32,
}

/// What is wrong with a [`Grammar`].
#[derive(Debug)]
pub(crate) struct Mistake {
    /// The index of the rule at fault, or `None` for the axiom.
    pub rule: Option<usize>,
    pub cause: Error,
}

type Result<T> = std::result::Result<T, Mistake>;

impl From<Mistake> for Error {
    fn from(Mistake { rule, cause }: Mistake) -> Self {
        let place = rule.map_or("the axiom".into(), |index| format!("rule {}", index + 1));
        Self::invalid(format!("{place}: {cause}"))
    }
}

fn at(rule: Option<usize>) -> impl Fn(Error) -> Mistake {
    move |cause| Mistake { rule, cause }
}

/// The alphabet with its rules, the axiom, notes for the user, and the extra settings.
type Read = (Alphabet, Vec<Template>, Vec<String>, Extras);

impl Grammar<'_> {
    pub fn parse(&self) -> Result<LSystem> {
        let (alphabet, axiom, notes, extras) = self.read(false)?;
        let is_fractint = self.notation == Notation::Fractint;
        let mut system = LSystem {
            notation: self.notation,
            extras,
            symbols: alphabet.symbols,
            axiom: Word::default(),
            heading: self.heading.unwrap_or(if is_fractint { 0.0 } else { 90.0 }),
            tropism: if is_fractint { DVec3::ZERO } else { self.tropism },
            seed: self.seed,
            notes,
        };
        system.mark_chance();
        let axiom = Rewriter::new(&system).axiom(&axiom);
        (system.axiom, system.extras.globals) =
            axiom.map_err(|cause| at(None)(Error::invalid(cause)))?;
        Ok(system)
    }

    /// Checks a grammar that may be incomplete. It reports only mistakes that no later setting
    /// could fix.
    pub fn check(&self) -> Result<()> {
        self.read(true).map(drop)
    }

    fn read(&self, is_lenient: bool) -> Result<Read> {
        let rules = self.rules.iter().enumerate().map(|(index, rule)| (Some(index), rule.as_str()));
        let mut room = MAX_CHARACTERS;
        for (place, text) in [(None, self.axiom), (None, self.ignore)].into_iter().chain(rules) {
            let message = || format!("an L-system may have at most {MAX_CHARACTERS} characters");
            room = room
                .checked_sub(text.chars().count())
                .ok_or_else(|| at(place)(Error::invalid(message())))?;
        }
        let read = match self.notation {
            Notation::Book => self.read_book(is_lenient)?,
            Notation::Fractint => self.read_fractint()?,
            notation => {
                let scope = Scope { formals: &[], numbers: &self.numbers, is_lenient };
                let setup =
                    dialects::Setup { notation, angle: self.angle, scope, ignore: self.ignore };
                setup
                    .read(self.axiom, self.rules)
                    .map_err(|(rule, cause)| Mistake { rule, cause })?
            }
        };
        if read.1.is_empty() && !is_lenient {
            Err(at(None)(Error::invalid("it is empty")))
        } else {
            Ok(read)
        }
    }

    fn read_fractint(&self) -> Result<Read> {
        let mut alphabet = Alphabet::default();
        let angle = Angle::from_degrees(self.angle);
        let axiom = fractint::word(self.axiom, angle, &mut alphabet).map_err(at(None))?;
        // Fractint joins a symbol's rules end to end, and even a number may span the join.
        let mut joined: Vec<(char, usize, String)> = Vec::new();
        for (index, rule) in self.rules.iter().enumerate().filter(|(_, r)| !r.trim().is_empty()) {
            let (letter, successor) = fractint::split(rule.trim()).map_err(at(Some(index)))?;
            match joined.iter_mut().find(|known| known.0 == letter) {
                None => joined.push((letter, index, successor.into())),
                Some(known) => known.2.push_str(successor),
            }
        }
        for (letter, index, successor) in joined {
            let mut word =
                |text: &str| fractint::word(text, angle, &mut alphabet).map_err(at(Some(index)));
            let own = word(&letter.to_string())?;
            let successor = word(&successor)?;
            if let [Template { symbol, .. }] = own[..] {
                let rule = Production { index, group: index, successor, ..Production::default() };
                alphabet.symbols[usize::from(symbol)].rules.push(rule);
            }
        }
        Ok((alphabet, axiom, Vec::new(), Extras { first_colour: 15, ..Extras::default() }))
    }

    fn read_book(&self, is_lenient: bool) -> Result<Read> {
        let sources: Vec<Typed<'_>> = self.rules.iter().map(|rule| Typed::new(rule)).collect();
        let rules = split(&sources)?;
        let ignore = self.ignore.chars().map(plain).collect::<String>();
        let axiom_source = Typed::new(self.axiom);
        let mut letters = self.letters(&rules);
        let ignored = letters.list(&ignore);
        letters.mentioned.extend(&ignored);
        let texts = || sources.iter().chain([&axiom_source]).map(|source| source.plain.as_str());
        let mut reader = Reader {
            letters,
            alphabet: Alphabet::default(),
            scope: Scope { formals: &[], numbers: &self.numbers, is_lenient },
            has_polygons: texts().any(|text| text.contains('{')),
            notes: Vec::new(),
        };
        let axiom = unlabelled_axiom(&axiom_source.plain);
        let mut axiom = reader.word(&axiom_source, axiom, &[]).map_err(at(None))?;
        for &Rule { index, group, parts, has_trailing_weight } in &rules {
            let source = &sources[index];
            let at = at(Some(index));
            let (symbol, rule) = reader.rule(source, &parts).map_err(&at)?;
            if has_trailing_weight {
                reader.note("a number in brackets at the end of each rule is read as its weight");
            }
            if axiom.is_empty() && !is_lenient {
                if rule.count > 0 {
                    return Err(at(Error::invalid(
                        "it has parameters, so give an axiom with their values",
                    )));
                }
                reader.note(format!(
                    "there is no axiom, so the L-system starts from `{}`",
                    parts.predecessor
                ));
                axiom.push(Template { symbol, arguments: Vec::new() });
            }
            let own = &mut reader.alphabet.symbols[usize::from(symbol)].rules;
            if own.iter().any(|other| {
                other.group == group && other.weight.is_some() != rule.weight.is_some()
            }) {
                let message = "of the rules with this left side, give all a weight or none";
                return Err(at(source.error(parts.predecessor, message)));
            }
            let place = if rule.has_context() {
                own.partition_point(Production::has_context)
            } else {
                own.len()
            };
            own.insert(place, Production { index, group, ..rule });
        }
        for (sign, other) in [('{', '}'), ('}', '{')] {
            let lone =
                texts().enumerate().find_map(|(index, text)| Some((index, text.find(sign)?)));
            if let Some((index, offset)) =
                lone.filter(|_| !is_lenient && !texts().any(|text| text.contains(other)))
            {
                let source = sources.get(index).unwrap_or(&axiom_source);
                let cause = source
                    .error(&source.plain[offset..], format!("this `{sign}` has no `{other}`"));
                return Err(Mistake { rule: (index < sources.len()).then_some(index), cause });
            }
        }
        for symbol in &mut reader.alphabet.symbols {
            symbol.is_ignored = ignored.contains(&symbol.name.as_str());
        }
        if self.draw.is_none() {
            reader.draw_by_default();
        }
        if texts().any(|text| text.contains('['))
            && !reader.alphabet.symbols.iter().any(|s| matches!(s.command, Some(Command::Turn(_))))
        {
            reader.note(
                "nothing turns, and here a bracket does not; write `[+` and `]-` if it should",
            );
        }
        Ok((reader.alphabet, axiom, reader.notes, Extras::default()))
    }

    fn letters<'a>(&'a self, rules: &[Rule<'a>]) -> Letters<'a> {
        let name = |rule: &Rule<'a>| {
            let name = rule.parts.predecessor.split('(').next().unwrap_or_default().trim();
            let is_word = name.chars().all(|c| c.is_alphanumeric() || c == '_');
            (!name.is_empty() && (is_word || name.chars().count() == 1)).then_some(name)
        };
        let mut names: Vec<&str> = rules.iter().filter_map(name).collect();
        names.sort_by_key(|name| (std::cmp::Reverse(name.len()), *name));
        names.dedup();
        let mut letters =
            Letters { names, angle: Angle::from_degrees(self.angle), ..Letters::default() };
        letters.moves = letters.list(self.moves.unwrap_or("f"));
        let usual =
            || ["F", "G"].into_iter().filter(|name| !letters.moves.contains(name)).collect();
        letters.draw = self.draw.map_or_else(usual, |draw| letters.list(draw));
        let contexts = rules.iter().flat_map(|rule| [rule.parts.left, rule.parts.right]);
        letters.mentioned = contexts.flat_map(|context| letters.list(context)).collect();
        letters
    }
}

/// A rule in the book's notation, cut into its parts.
#[derive(Clone, Copy)]
struct Rule<'a> {
    index: usize,
    /// The index of the first rule with the same left side.
    group: usize,
    parts: Parts<'a>,
    /// Whether a trailing bracketed number, which could be an argument, was read as its weight.
    has_trailing_weight: bool,
}

fn split<'a>(sources: &'a [Typed<'_>]) -> Result<Vec<Rule<'a>>> {
    let mut rules: Vec<Rule<'a>> = Vec::new();
    let mut groups = HashMap::<_, Vec<usize>>::new();
    for (index, source) in sources.iter().enumerate().filter(|(_, s)| !s.plain.trim().is_empty()) {
        let unarrowed =
            || source.error(&source.plain, "there is no arrow; a rule is written `F -> F[+F]F`");
        let parts =
            Parts::of(source.plain.trim()).ok_or_else(unarrowed).map_err(at(Some(index)))?;
        let members = groups.entry(parts.left_side()).or_default();
        let group = members.first().map_or(index, |&first| rules[first].index);
        members.push(rules.len());
        rules.push(Rule { index, group, parts, has_trailing_weight: false });
    }
    for members in groups.values().filter(|members| members.len() > 1) {
        let moved: Option<Vec<_>> =
            members.iter().map(|&m| rules[m].parts.weighted_at_end()).collect();
        for (&member, parts) in members.iter().zip(moved.unwrap_or_default()) {
            rules[member] = Rule { parts, has_trailing_weight: true, ..rules[member] };
        }
    }
    Ok(rules)
}
