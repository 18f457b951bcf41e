//! A file of Leech's lsys: named numbers, a line `START :`, and labelled rules.

use super::preprocessor;
use crate::error::{Error, Result};
use crate::families::lsystem::read::block::Block;
use crate::families::lsystem::read::dialects::ARROW;
use crate::families::lsystem::read::items::Item;
use crate::tree::expression::is_name;

fn axiom(line: &str) -> Option<&str> {
    line.trim().strip_prefix("START")?.trim_start().strip_prefix(':')
}

/// The name and the value of a `#define`.
fn definition(line: &str) -> Option<(&str, &str)> {
    line.trim().strip_prefix("#define")?.trim_start().split_once(char::is_whitespace)
}

/// Web pages write `START :` too, so without `maxgen` every line must be one of this program's.
pub fn is_known(lines: &[Item]) -> bool {
    let texts = || lines.iter().map(|item| item.text.trim());
    let is_rule = |line: &str| {
        let labelled = line
            .split_once(':')
            .is_some_and(|(label, _)| is_name(label.trim()) && label.contains(char::is_numeric));
        line.starts_with(ARROW) || labelled && line.contains(ARROW)
    };
    let is_own = |line: &str| {
        line.starts_with("#define")
            || line.starts_with("#ignore")
            || axiom(line).is_some()
            || is_rule(line)
    };
    texts().any(|line| axiom(line).is_some())
        && (texts().filter_map(definition).any(|(name, _)| name == "maxgen") || texts().all(is_own))
}

pub fn read(text: &str) -> Result<Block> {
    let mut block = Block::default();
    let mut angle = Item { line: 1, text: "90".into() };
    let mut icons = None;
    for item in preprocessor::lines(text)? {
        let line = item.text.trim();
        if let Some((name, value)) = definition(line) {
            let value = item.with(value);
            match name {
                "maxgen" => block.settings.push(("depth", value.clone())),
                "delta" => angle = value.clone(),
                "plant" => icons = (value.text != "0").then(|| item.with("icons")),
                _ => {}
            }
            block.numbers.push((name.into(), value));
        } else if let Some(symbols) = line.strip_prefix("#ignore") {
            block.settings.push(("ignore", item.with(symbols)));
        } else if let Some(axiom) = axiom(line) {
            block.settings.push(("axiom", item.with(axiom)));
        } else if line.starts_with("#include") {
            return Err(item.error("lsys's `#include` is not something that ramula has"));
        } else if !line.starts_with('#') {
            block.rules.push(item.with(line));
        }
    }
    block.setting("axiom").ok_or_else(|| Error::invalid("this file of lsys has no `START :`"))?;
    block.rules.extend(icons);
    block.settings.push(("angle", angle));
    Ok(block)
}
