//! L-systems in the scenes that ramula 0.1 saved.
//!
//! That release rounded the depth, and ignored signs that now have a meaning or are refused. Its
//! scenes are recast as they open, so that they draw the same steps. It always wrote `version` and
//! `notation`. A later scene of format 1 that would be recast by mistake has `edition = 2`.

use std::collections::{BTreeMap, BTreeSet};

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::family::lsystem::Lsystem;
use super::{Depth, Family, Tree};
use crate::families::lsystem::{Notation, plain};

/// The key that marks a newer scene, and its value.
const KEY: &str = "edition";
const EDITION: i64 = 2;

/// The signs that 0.1 refused in an axiom or a successor.
const REFUSED: &str = "():.<>&^∧\\/${}~!'%,;=→";

/// Takes the mark out of a file, and says whether 0.1 may have saved it. An error comes
/// with its offset.
pub fn take_mark(file: &mut DeTable<'_>) -> Result<bool, (usize, String)> {
    let has_version = file.contains_key("version");
    let Some(DeValue::Table(own)) = file.get_mut("lsystem").map(Spanned::get_mut) else {
        return Ok(false);
    };
    let Some(mark) = own.remove(KEY) else {
        return Ok(has_version && own.contains_key("notation"));
    };
    match mark.get_ref() {
        DeValue::Integer(edition) if edition.as_str().parse() == Ok(EDITION) => Ok(false),
        _ => Err((mark.span().start, format!("this ramula reads only `{KEY} = {EDITION}`"))),
    }
}

/// The tree that draws today what `tree` drew in 0.1. `None` if it needs no change, or if 0.1 could
/// not have drawn it.
pub fn recast(tree: &Tree) -> Option<Tree> {
    let Family::Lsystem(lsystem) = &tree.family else { return None };
    let Lsystem { notation, angle, axiom, rules, draw, suggested_depth, .. } = lsystem.clone();
    let mut known =
        Lsystem { notation, angle, axiom, rules, draw, suggested_depth, ..Lsystem::default() };
    if known != *lsystem {
        return None;
    } else if notation == Notation::Book {
        recast_text(&mut known)?;
    }
    let mut branching = tree.branching.clone();
    if let Depth::Finite(depth) = &mut branching.depth {
        *depth = depth.round();
    }
    Some(Tree { family: Family::Lsystem(known), branching }).filter(|recast| recast != tree)
}

/// A rule's letter and its successor, as 0.1 split them.
fn split(rule: &str) -> Option<(char, &str)> {
    let (head, successor) =
        ["->", "→", "−>", "="].iter().find_map(|arrow| rule.split_once(arrow))?;
    let is_label =
        |text: &str| text.strip_prefix('p').is_some_and(|n| n.trim().parse::<u32>().is_ok());
    let head =
        head.split_once(':').filter(|(label, _)| is_label(label)).map_or(head, |(_, rest)| rest);
    let mut letters = head.trim_end_matches('-').chars().filter(|c| !c.is_whitespace());
    let letter = letters.next().filter(|&c| !"+-−|[]".contains(c) && letters.next().is_none())?;
    Some((letter, successor))
}

/// Renames the odd signs that had a rule or drew, and drops those that did nothing.
fn recast_text(lsystem: &mut Lsystem) -> Option<()> {
    let rules = lsystem.rules.iter().map(|rule| rule.trim()).filter(|rule| !rule.is_empty());
    let rules: Vec<(char, &str)> = rules.map(split).collect::<Option<_>>()?;
    let words = || rules.iter().map(|rule| rule.1).chain([lsystem.axiom.as_str()]);
    let heads: BTreeSet<char> = rules.iter().map(|rule| rule.0).collect();
    if heads.len() < rules.len()
        || lsystem.axiom.trim().is_empty()
        || words().any(|w| w.contains(|c| REFUSED.contains(c)))
    {
        return None;
    }
    let draw = lsystem.draw.as_deref().unwrap_or("FG");
    let is_command = |c: char| "+-−–|[]".contains(c) || c.is_whitespace();
    let is_letter = |c: char| c.is_alphanumeric() && plain(c) == c;
    let acts = |c: char| heads.contains(&c) || draw.contains(c);
    let is_idle = |c: char| !is_command(c) && !acts(c) && (!is_letter(c) || c.is_ascii_digit());
    let signs = words().flat_map(str::chars).filter(|&c| !is_command(c) && !is_letter(c));
    let odd: BTreeSet<char> = signs.collect();
    if odd.is_empty()
        && !words().any(|word| word.contains(is_idle))
        && heads.iter().all(|&c| is_letter(c))
    {
        return Some(());
    }

    let used: String = words().chain([draw]).collect::<String>() + &String::from_iter(&heads);
    let spare = ('H'..='Z').chain('\u{4E00}'..='\u{9FFF}').filter(|&c| !used.contains(c));
    let names: BTreeMap<char, char> = odd.into_iter().zip(spare).collect();
    let renamed = |c: char| if is_letter(c) { Some(c) } else { names.get(&c).copied() };
    let word = |text: &str| -> String {
        text.chars()
            .filter(|&c| !is_idle(c))
            .filter_map(|c| if is_command(c) { Some(c) } else { renamed(c) })
            .collect()
    };
    let rule = |&(letter, successor): &(char, &str)| {
        Some(format!("{} -> {}", renamed(letter)?, word(successor).trim()))
    };
    let axiom = word(&lsystem.axiom);
    let rules = rules.iter().filter_map(rule).collect();
    let draw = lsystem.draw.as_ref().map(|draw| draw.chars().filter_map(renamed).collect());
    (lsystem.axiom, lsystem.rules, lsystem.draw) = (axiom, rules, draw);
    Some(())
}
