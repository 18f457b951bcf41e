//! The lines of cpfg and lsys: rules, which are tried in order, and the directives among them.
//!
//! ```text
//! cpfg   left < predecessor > right : {before} condition {after} --> successor : weight
//! lsys   label : left < predecessor > right : condition -> (weight) successor
//! ```

use glam::DVec3;

use super::modules::Reader;
use super::statements::{Code, add_assigned, braced};
use crate::error::{Error, Result};
use crate::families::lsystem::notation::{Notation, Stage, Widths};
use crate::families::lsystem::read::numbers;
use crate::families::lsystem::read::split::cut;
use crate::families::lsystem::read::text::{Brackets, Typed, UNCLOSED, bracketed};
use crate::families::lsystem::system::{Pattern, Production, Template};
use crate::families::lsystem::word::MAX_ARGUMENTS;
use crate::tree::expression::{Formula, is_name, split_list};

/// What every arrow ends in.
pub const ARROW: &str = "->";
/// The labels of the blocks of statements, in the order of their moments.
const BLOCKS: [&str; 4] = ["start", "starteach", "endeach", "end"];
/// The labels of the other lines that are not rules.
const KEYWORDS: [&str; 10] = [
    "decomposition",
    "homomorphism",
    "maximum depth",
    "consider",
    "initial line width",
    "line width increment",
    "initial color",
    "color increment",
    "tropism direction",
    "icons",
];
/// The most times that the rules of a later stage apply to their own results.
const MAX_RECURSION: f64 = 1e6;

/// The label and the value of a line, if it is a directive and not a rule.
pub fn keyword(line: &str) -> Option<(&'static str, &str)> {
    let (key, value) = line.split_once(':').unwrap_or((line, ""));
    let key = key.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase();
    Some((BLOCKS.into_iter().chain(KEYWORDS).find(|known| *known == key)?, value.trim()))
}

/// Reads the lines, and returns the axiom.
pub fn read(
    reader: &mut Reader<'_>,
    axiom: &str,
    lines: &[String],
    ignore: &str,
) -> std::result::Result<Vec<Template>, (Option<usize>, Error)> {
    let sources: Vec<Typed<'_>> = lines.iter().map(|line| Typed::verbatim(line)).collect();
    if reader.notation == Notation::Cpfg {
        let extras = &mut reader.extras;
        (extras.widths, extras.first_width, extras.first_colour) = (Widths::Pixels, Some(1.0), 1);
    }
    reader.scales_bare_steps =
        axiom.contains("@md") || lines.iter().any(|line| line.contains("@md"));
    let (mut globals, mut considered) = (Vec::new(), None);
    for (index, source) in sources.iter().enumerate() {
        match keyword(&source.plain) {
            Some((key, block)) if BLOCKS.contains(&key) => add_assigned(block, &mut globals),
            Some(("consider", list)) => considered = Some(list),
            Some((key, value)) => {
                setting(reader, key, value).map_err(|error| (Some(index), error))?
            }
            None => {}
        }
    }
    reader.extras.globals = vec![0.0; globals.len()];
    let source = Typed::verbatim(axiom);
    let code = Code { source: &source, variables: &globals };
    let axiom = word(reader, &code, &source.plain).map_err(|error| (None, error))?;

    let mut lines = Lines { reader, globals: &globals, stage: Stage::Growth, last: None };
    for (index, source) in sources.iter().enumerate() {
        lines.read(source, index).map_err(|error| (Some(index), error))?;
    }
    let mut listed = Vec::new();
    let mut list = considered.unwrap_or(ignore).trim_start();
    while !list.is_empty() {
        let (name, rest) = list.split_at(reader.name(list).len());
        listed.push(name);
        list = rest.trim_start();
    }
    for symbol in &mut reader.alphabet.symbols {
        symbol.is_ignored = listed.contains(&symbol.name.as_str()) != considered.is_some();
    }
    Ok(axiom)
}

/// Applies a setting that affects what modules do. Its position among the rules does not matter.
fn setting(reader: &mut Reader<'_>, key: &str, text: &str) -> Result<()> {
    let (number, unit) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    let value = || numbers::value(number, &[]);
    match key {
        "initial line width" => {
            reader.extras.first_width = Some(value()?);
            reader.extras.widths =
                if unit.trim().starts_with('s') { Widths::World } else { Widths::Pixels };
        }
        "line width increment" => reader.width_increment = value()?,
        "initial color" => reader.extras.first_colour = value()?.rem_euclid(256.0) as u8,
        "color increment" => reader.colour_increment = value()?.rem_euclid(256.0) as u8,
        "tropism direction" => {
            let parts = split_list(text).map(|part| numbers::value(part, &[]));
            let parts = parts.collect::<Result<Vec<_>>>()?.try_into();
            reader.direction =
                Some(DVec3::from_array(parts.map_err(|_| Error::invalid("expected X,Y,Z"))?));
        }
        "icons" => {
            reader.has_icons = true;
            (reader.extras.widths, reader.extras.first_width) = (Widths::Pixels, Some(1.0));
        }
        _ => {}
    }
    Ok(())
}

/// The state from one line to the next.
struct Lines<'r, 'a> {
    reader: &'r mut Reader<'a>,
    globals: &'r [&'r str],
    stage: Stage,
    /// The last rule that had a left side, its index, and that left side.
    last: Option<(&'r Typed<'r>, usize, &'r str)>,
}

impl<'r> Lines<'r, '_> {
    fn read(&mut self, source: &'r Typed<'r>, index: usize) -> Result<()> {
        match keyword(&source.plain) {
            Some(("decomposition", _)) => self.stage = Stage::Decomposition,
            Some(("homomorphism", _)) => self.stage = Stage::Homomorphism,
            Some(("maximum depth", text)) => {
                let depth = Code { source, variables: &[] }.formula(self.reader, text)?.constant();
                let depth = depth.filter(|depth| (0.0..=MAX_RECURSION).contains(depth));
                let wrong =
                    || source.error(text, format!("a maximum depth is from 0 to {MAX_RECURSION}"));
                self.reader.extras.recursions[self.stage as usize] =
                    depth.ok_or_else(wrong)? as u32;
            }
            Some((key, text)) => {
                if let Some(moment) = BLOCKS.iter().position(|known| *known == key) {
                    let block =
                        Code { source, variables: self.globals }.block(self.reader, text, 0)?;
                    self.reader.extras.blocks[moment].extend(block);
                }
            }
            None => return self.rule(source, index),
        }
        Ok(())
    }

    fn rule(&mut self, source: &'r Typed<'r>, index: usize) -> Result<()> {
        let (reader, text) = (&mut *self.reader, source.plain.as_str());
        let is_lsys = reader.notation == Notation::Lsys;
        let arrows = if is_lsys { &[ARROW][..] } else { &["-->", "-o>", ARROW] };
        let (head, tail) = arrows.iter().find_map(|arrow| text.split_once(arrow)).ok_or_else(|| {
            let program = reader.notation.name();
            source.error(text, format!("this is no line of {program} that ramula has, and no rule, as it has no `{}`", arrows[0]))
        })?;
        // A line that starts with its arrow is another choice for the last rule.
        let (head_source, first, head) = match self.last {
            Some(last) if head.trim().is_empty() => last,
            _ => *self.last.insert((source, index, unlabelled(head, is_lsys))),
        };
        let (pattern, guard) = cut(head, ':').unwrap_or((head.trim(), ""));
        let (left, rest) = cut(pattern, '<').unwrap_or(("", pattern));
        let (predecessor, right) = cut(rest, '>').unwrap_or((rest, ""));
        let (before, guard) = braced(guard).unwrap_or(("", guard));
        let (condition, after) = guard.split_at(guard.find('{').unwrap_or(guard.len()));
        let (successor, weight) = match bracketed(tail.trim()) {
            Some((weight, successor)) if is_lsys => (successor, weight),
            _ => cut(tail, ':').unwrap_or((tail, "")),
        };
        let [left, right, condition, successor] = [left, right, condition, successor]
            .map(|part| if part.trim() == "*" { "" } else { part.trim() });

        let mut variables = Vec::new();
        let mut patterns = |text| patterns(reader, head_source, text, &mut variables);
        let (own, left, right) = (patterns(predecessor)?, patterns(left)?, patterns(right)?);
        let own = match own[..] {
            [own] if !predecessor.starts_with(['[', ']', '%']) => own,
            _ => {
                let program = reader.notation.name();
                let message = format!(
                    "ramula rewrites one module at a time, and no bracket or cut, but this rule of {program} has `{predecessor}`"
                );
                return Err(head_source.error(predecessor, message));
            }
        };
        let mut assigned = Vec::new();
        [before, after].into_iter().for_each(|block| add_assigned(block, &mut assigned));
        assigned.retain(|name| !variables.contains(name) && !self.globals.contains(name));
        variables.extend(assigned.iter().chain(self.globals));

        let [head_code, code] =
            [head_source, source].map(|source| Code { source, variables: &variables });
        let optional = |reader: &Reader<'_>, code: &Code<'_>, text: &str| {
            (!text.is_empty()).then(|| code.formula(reader, text)).transpose()
        };
        let rule = Production {
            index,
            group: if weight.is_empty() { index } else { first },
            count: own.count,
            left,
            right,
            formals: variables.len(),
            before: head_code.block(reader, before, 0)?,
            condition: optional(reader, &head_code, condition)?,
            after: head_code.block(reader, after, 0)?,
            successor: word(reader, &code, successor)?,
            weight: optional(reader, &code, weight)?,
        };
        reader.alphabet.symbols[usize::from(own.symbol)].add(self.stage, rule);
        Ok(())
    }
}

/// A left side without its label. In lsys any name can be a label; in cpfg only `p1:`, `p2:`, etc.
fn unlabelled(head: &str, is_lsys: bool) -> &str {
    let is_label = |label: &str| match label.strip_prefix(['p', 'P']) {
        Some(digits) if digits.parse::<u32>().is_ok() => true,
        _ => is_lsys && is_name(label),
    };
    head.split_once(':').filter(|(label, _)| is_label(label.trim())).map_or(head, |(_, rest)| rest)
}

/// The module that `text` starts with: its symbol, its name, its arguments, and the text after it.
fn module<'t>(
    reader: &mut Reader<'_>,
    source: &Typed<'_>,
    text: &'t str,
) -> Result<(u16, &'t str, Vec<&'t str>, &'t str)> {
    let (name, mut rest) = text.split_at(reader.name(text).len());
    let (mut arguments, is_skipped) = (Vec::new(), reader.skips(name));
    if "()<>:".contains(name) {
        return Err(source.error(text, format!("`{name}` cannot stand here")));
    } else if rest.trim_start().starts_with('(') {
        let unclosed = || source.error(&text[name.len()..], "this `(` is never closed");
        let (inner, after) = bracketed(rest.trim_start()).ok_or_else(unclosed)?;
        arguments.extend(split_list(inner).filter(|_| !is_skipped && !inner.trim().is_empty()));
        rest = after;
    }
    if arguments.len() > MAX_ARGUMENTS {
        return Err(source.error(text, format!("a module has at most {MAX_ARGUMENTS} arguments")));
    }
    let symbol =
        reader.symbol(name, arguments.len()).map_err(|message| source.error(text, message))?;
    Ok((symbol, name, arguments, rest.trim_start()))
}

/// The modules of a predecessor or a context. Their parameters are added to `formals`.
fn patterns<'t>(
    reader: &mut Reader<'_>,
    source: &Typed<'_>,
    mut text: &'t str,
    formals: &mut Vec<&'t str>,
) -> Result<Vec<Pattern>> {
    let mut patterns = Vec::new();
    while !text.is_empty() {
        let (symbol, name, parameters, rest) = module(reader, source, text)?;
        if let Some(wrong) = parameters.iter().find(|parameter| !is_name(parameter)) {
            return Err(source.error(wrong, "a parameter is a name"));
        }
        // cpfg writes `=]` where a context skips the rest of a branch, as ours always does.
        if name != "=" || !rest.starts_with(']') {
            patterns.push(Pattern { symbol, count: parameters.len() as u8, first: formals.len() });
            formals.extend(parameters);
        }
        text = rest;
    }
    Ok(patterns)
}

/// The modules of an axiom or a successor.
fn word(reader: &mut Reader<'_>, code: &Code<'_>, mut text: &str) -> Result<Vec<Template>> {
    let source = code.source;
    let (mut word, mut brackets) = (Vec::new(), Brackets::default());
    while let Some(sign) = text.chars().next() {
        let (symbol, name, arguments, rest) = module(reader, source, text)?;
        brackets.pass(sign, text).map_err(|message| source.error(text, message))?;
        let arguments: Vec<Formula> =
            arguments.iter().map(|part| code.formula(reader, part)).collect::<Result<_>>()?;
        if let ("@Ts", [number, elasticity], false) =
            (name, &arguments[..], reader.scope.is_lenient)
            && elasticity.constant() != Some(0.0)
            && (number.constant() != Some(1.0) || reader.direction.is_none())
        {
            let message = "ramula has cpfg's `@Ts` only for the first tropism of the view, and only if that has no angle";
            return Err(source.error(text, message));
        }
        word.push(Template { symbol, arguments });
        text = rest;
    }
    brackets.open.pop().map_or(Ok(word), |place| Err(source.error(place, UNCLOSED)))
}
