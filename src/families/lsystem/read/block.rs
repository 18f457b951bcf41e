//! A block of text as people copy it from the book or a web page: rules among their settings.

use super::items::{Item, LABELS, is_rule, items, labelled, unquoted};
use super::numbers::words;
use super::split::{Parts, at_arrow};
use super::text::{outside, plain};
use crate::error::{Error, Result, with_caret};
use crate::tree::expression::{is_name, number};

/// The labels of lines that only describe the rules.
const DESCRIPTIONS: [&str; 4] = ["variables", "constants", "alphabet", "endlsystem"];
/// What heads the rules of cpfg and L-Py that are applied in another way.
const SECTIONS: [&str; 3] = ["homomorphism", "interpretation", "decomposition"];

#[derive(Debug, Default)]
pub struct Block {
    pub rules: Vec<Item>,
    /// The values of parameters, by their names.
    pub settings: Vec<(&'static str, Item)>,
    /// The values of named numbers.
    pub numbers: Vec<(String, Item)>,
    /// What was skipped or guessed.
    pub notes: Vec<String>,
}

impl Block {
    /// A text that `is_whole` holds a whole L-system, as a file does.
    pub fn read(text: &str, is_whole: bool) -> Result<Self> {
        let items = items(text)?;
        let mut block = Self::default();
        let mut strays = Vec::new();
        for (index, item) in items.iter().enumerate() {
            let others =
                || items[..index].iter().chain(&items[index + 1..]).map(|item| item.text.as_str());
            if !block.take(item, others)? {
                match block.rules.is_empty() {
                    true => strays.push(item),
                    false => block.continue_rule(item)?,
                }
            }
        }
        // The book prints many an axiom bare, on the line above the rules. Among rules alone, such
        // a line is more likely one that is half typed.
        if block.setting("axiom").is_none()
            && let Some(item) = strays.pop_if(|item| !is_prose(&item.text))
        {
            if block.rules.is_empty() || !is_whole && block.settings.is_empty() {
                return Err(item.error(with_caret(
                    "there is no arrow; a rule is written `F -> F[+F]F`",
                    &item.text,
                    0,
                )));
            }
            block.settings.push(("axiom", item.clone()));
        }
        for item in strays {
            if item.text.contains(['[', '+', '>']) && !is_prose(&item.text) {
                return Err(stray(item));
            }
            block.skip(item, "is neither a rule nor a setting");
        }
        Ok(block)
    }

    pub fn setting(&self, name: &str) -> Option<&Item> {
        self.settings.iter().find(|setting| setting.0 == name).map(|setting| &setting.1)
    }

    fn skip(&mut self, item: &Item, reason: &str) {
        let shown: String = item.text.chars().filter(|c| !c.is_control()).take(60).collect();
        self.notes.push(format!("line {}: `{shown}` {reason}, and is skipped", item.line));
    }

    /// Files an item as a rule or a setting, if it is one. `others` are the texts of all the rest.
    fn take<'a, I: Iterator<Item = &'a str>>(
        &mut self,
        item: &Item,
        others: impl Fn() -> I,
    ) -> Result<bool> {
        let text = item.text.as_str();
        let (key, value) = labelled(text).unwrap_or((text, ""));
        let lower = key.trim_start_matches('#').trim().to_lowercase();
        // A letter or name that the rules write is no label.
        let is_written = || {
            let bare = |text: &str| outside(text).map(|(_, c)| c).collect::<String>();
            let successor = |text| Parts::of(text).map_or(text, |parts| parts.successor);
            others().any(|other| bare(successor(other)).contains(key))
        };
        let is_named = |name: &str| self.numbers.iter().any(|known| known.0 == name);
        let setting = LABELS.iter().find(|(_, labels)| labels.contains(&lower.as_str()));
        let setting = setting.map(|found| found.0).filter(|_| match lower.as_str() {
            "n" => number(value).is_ok() || is_named(value),
            "w" => key == "w" && text.contains(':') || !value.contains(key) && !is_written(),
            _ => true,
        });
        if let Some(name) = setting {
            if let Some(first) = self.setting(name).filter(|_| name != "ignore") {
                return Err(
                    item.error(format!("the {name} was already given on line {}", first.line))
                );
            } else if name == "angle" && !text.contains([':', '=', '°']) {
                let note = "the angle is read in degrees; in a Fractint entry it would count parts of a turn";
                self.notes.push(format!("line {}: {note}", item.line));
            }
            self.settings.push((name, item.with(unquoted(value))));
        } else if lower == "define" {
            let (name, value) = value.split_once([' ', '\t', '=']).unwrap_or((value, ""));
            self.numbers.push((name.into(), item.with(value.trim_start().trim_start_matches('='))));
        } else if SECTIONS.contains(&lower.as_str()) {
            return Err(item.error(format!(
                "`{key}` starts a section of cpfg or L-Py, which ramula does not have"
            )));
        } else if text.starts_with('#') {
            self.skip(item, "is for another program");
        } else if DESCRIPTIONS.contains(&lower.as_str()) {
        } else if is_name(key)
            && number(value).is_ok()
            && others().any(|o| o.contains('(') && words(o).any(|w| w == key))
        {
            self.numbers.push((key.into(), item.with(value)));
        } else if !value.is_empty()
            && key.len() > 2
            && key.chars().all(|c| c.is_alphabetic() || " _".contains(c))
            && !(value.contains(['[', '+']) || value.contains('F') && !is_prose(value))
            && !is_written()
        {
            self.skip(item, "is not a setting of ramula's");
        } else if is_rule(text) {
            self.rules.push(item.clone());
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Takes a line that is no rule for the rest of the one before, where it can be that.
    fn continue_rule(&mut self, item: &Item) -> Result<()> {
        let Some(rule) = self.rules.last_mut() else { return Ok(()) };
        let is_unfinished = rule.text.matches(['[', '(', '{']).count()
            > rule.text.matches([']', ')', '}']).count()
            || at_arrow(&rule.text).is_some_and(|(_, tail)| tail.is_empty());
        let starts_with_sign = item.text.starts_with(|c| "[]+-&^/\\|!'{".contains(plain(c)));
        if is_unfinished
            || starts_with_sign
                && item.text.contains(char::is_alphabetic)
                && !item.text.contains('>')
        {
            rule.text = format!("{} {}", rule.text, item.text);
            self.notes.push(format!(
                "line {} is read as the rest of the rule on line {}",
                item.line, rule.line
            ));
        } else if is_prose(&item.text) && !item.text.contains(['[', '>']) {
            self.skip(item, "is neither a rule nor a setting");
        } else {
            return Err(stray(item));
        }
        Ok(())
    }
}

fn stray(item: &Item) -> Error {
    let message = "this is no setting, and has no arrow as the rule `F -> F[+F]F` has; put `#` before a comment";
    item.error(with_caret(message, &item.text, 0))
}

/// Whether a text has a word of small letters, as a title or a sentence does.
fn is_prose(text: &str) -> bool {
    let bare: String = outside(text).map(|(_, c)| c).collect();
    words(&bare).any(|word| word.chars().filter(|&c| c.is_lowercase() && c != 'f').count() >= 3)
}
