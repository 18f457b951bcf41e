//! A block of text as people copy it from the book or a web page: rules among their settings.

use super::items::{Item, LABELS, is_rule, items, labelled, opened, unquoted};
use super::numbers::words;
use super::split::{AXIOM_LABELS, Parts, at_arrow, is_rule_label};
use super::text::{outside, plain};
use crate::error::{Error, Result, suggestion, with_caret};
use crate::families::lsystem::notation::Notation;
use crate::tree::expression::{is_name, number};

/// The labels of lines that only describe the rules.
const DESCRIPTIONS: [&str; 4] = ["variables", "constants", "alphabet", "endlsystem"];
/// The section headings of cpfg and L-Py, whose rules do not apply in ordinary rewrites.
const SECTIONS: [&str; 3] = ["homomorphism", "interpretation", "decomposition"];

#[derive(Debug, Default)]
pub struct Block {
    pub notation: Notation,
    pub rules: Vec<Item>,
    /// The values of parameters, by their names.
    pub settings: Vec<(&'static str, Item)>,
    /// The values of named numbers.
    pub numbers: Vec<(String, Item)>,
    /// What was skipped or guessed.
    pub notes: Vec<String>,
}

impl Block {
    /// Reads a block. `is_whole` says that the text is a complete L-system, as a file is.
    pub fn read(text: &str, is_whole: bool) -> Result<Self> {
        let items = items(text)?;
        let mut block = Self::default();
        let mut strays = Vec::new();
        // The brackets that a skipped setting has left open.
        let mut open = 0;
        for (index, item) in items.iter().enumerate() {
            if open > 0 {
                open += opened(&item.text);
                continue;
            }
            let notes = block.notes.len();
            let others =
                || items[..index].iter().chain(&items[index + 1..]).map(|item| item.text.as_str());
            if !block.take(item, others)? {
                if block.rules.is_empty() {
                    strays.push(item);
                } else {
                    block.continue_rule(item)?;
                }
            } else if block.notes.len() > notes && item.text.contains('{') {
                open = opened(&item.text);
                if open > 0
                    && open
                        + items[index + 1..].iter().map(|item| opened(&item.text)).sum::<isize>()
                        > 0
                {
                    open = 0;
                }
            }
        }
        // The book often prints the axiom with no label, on the line above the rules. In a text of
        // only rules, such a line is more likely a half-typed rule.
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
        if block.setting("angle").is_none()
            && let Some((_, delta)) = block.numbers.iter().find(|number| number.0 == "delta")
        {
            block.settings.push(("angle", delta.clone()));
        }
        for item in strays {
            if item.text.contains(['[', '+', '>']) && !is_prose(&item.text) {
                return Err(stray(item));
            }
            block.skip(item, "is neither a rule nor a setting")?;
        }
        block.recognise_fractint(&items)?;
        Ok(block)
    }

    pub fn setting(&self, name: &str) -> Option<&Item> {
        self.settings.iter().find(|setting| setting.0 == name).map(|setting| &setting.1)
    }

    /// The first name in `text` that is a parameter on the left side of a rule, and not a named number.
    pub fn parameter_in<'t>(&self, text: &'t str) -> Option<&'t str> {
        let is_parameter = |name: &str| {
            let heads = self
                .rules
                .iter()
                .filter_map(|rule| Parts::of(&rule.text)?.predecessor.split_once('('));
            heads.flat_map(|(_, parameters)| words(parameters)).any(|parameter| parameter == name)
        };
        words(text).find(|&word| {
            is_name(word)
                && is_parameter(word)
                && self.numbers.iter().all(|number| number.0 != word)
        })
    }

    /// Skips `item` with a note. A setting that holds a number may decide the shape, and is refused.
    pub(super) fn skip(&mut self, item: &Item, reason: &str) -> Result<()> {
        let shown: String = item.text.chars().filter(|c| !c.is_control()).take(60).collect();
        if let Some(key) = key_of_number(&item.text) {
            let labels = LABELS.iter().flat_map(|(_, labels)| labels.iter().copied());
            let hint = suggestion(&key.to_lowercase(), labels);
            return Err(item.error(format!(
                "`{shown}` {reason}, and may decide the shape{hint}\nThe turn is `angle = 90`, and the rewrites are `n = 4`. Put `# ` before the line to leave it out."
            )));
        }
        self.notes.push(format!("line {}: `{shown}` {reason}, and is skipped", item.line));
        Ok(())
    }

    /// Takes a text with the lines `Angle n`, `Axiom s` and `F=…` for a Fractint entry without its braces,
    /// where n counts the parts of a whole turn.
    fn recognise_fractint(&mut self, items: &[Item]) -> Result<()> {
        /// Up to this n a turn of n degrees is most unlikely. Fractint takes n up to 50.
        const MAX_CERTAIN: u8 = 12;
        let is_bare = |name| {
            let is_its = |item: &Item| {
                labelled(&item.text).is_some_and(|(key, _)| key.eq_ignore_ascii_case(name))
            };
            items.iter().any(|item| is_its(item) && !item.text.contains([':', '=']))
        };
        let is_fractints = |rule: &Item| {
            let mut signs = rule.text.chars().filter(|c| !c.is_whitespace());
            signs.nth(1) == Some('=') && signs.next() != Some('>') && !rule.text.contains('(')
        };
        if !(is_bare("angle") && is_bare("axiom") && self.rules.iter().all(is_fractints)) {
            return Ok(());
        }
        let Some((_, angle)) = self.settings.iter_mut().find(|setting| setting.0 == "angle") else {
            return Ok(());
        };
        match angle.text.split(';').next().unwrap_or_default().trim().parse::<u8>() {
            Ok(parts @ 3..=MAX_CERTAIN) => {
                angle.text = format!("360/{parts}");
                self.notation = Notation::Fractint;
                // In Fractint a semicolon always starts a comment.
                for item in self.rules.iter_mut().chain(self.settings.iter_mut().map(|setting| &mut setting.1)) {
                    *item = item.with(item.text.split(';').next().unwrap_or_default());
                }
                Ok(())
            }
            Ok(parts @ 3..=50) => Err(angle.error(format!(
                "`Angle {parts}` may mean {parts}°, or 360°/{parts} as in Fractint; write `angle = {parts}` for the one, or put `Name {{` and `}}` around the text for the other"
            ))),
            _ => Ok(()),
        }
    }

    /// Records `item` as a rule or a setting, and returns whether it was recognised. `others` gives
    /// the texts of all the other items.
    fn take<'a, I: Iterator<Item = &'a str>>(
        &mut self,
        item: &Item,
        others: impl Fn() -> I,
    ) -> Result<bool> {
        let text = item.text.as_str();
        let (key, value) = labelled(text).unwrap_or((text, ""));
        let lower = key.trim_start_matches('#').trim().to_lowercase();
        // A letter or name that occurs in a successor is a symbol, and not a label.
        let is_written = || {
            let bare = |text: &str| outside(text).map(|(_, c)| c).collect::<String>();
            let successor = |text| Parts::of(text).map_or(text, |parts| parts.successor);
            others().any(|other| bare(successor(other)).contains(key))
        };
        let is_unlike_rule =
            || !(value.contains(['[', '+']) || value.contains('F') && !is_prose(value));
        // If there is an axiom, a rule for a name that occurs nowhere else could never apply.
        let has_axiom = || {
            others()
                .filter_map(labelled)
                .any(|(key, _)| AXIOM_LABELS.contains(&key.to_lowercase().as_str()))
                && others().any(|other| at_arrow(other).is_some())
        };
        let is_named = |name: &str| self.numbers.iter().any(|known| known.0 == name);
        let setting = LABELS.iter().find(|(_, labels)| labels.contains(&lower.as_str()));
        let setting = setting.map(|found| found.0).filter(|_| match lower.as_str() {
            "n" => number(value).is_ok() || is_named(value),
            "w" => key == "w" && text.contains(':') || !value.contains(key) && !is_written(),
            _ => true,
        });
        if let Some(name) = setting {
            // The rules may use a setting's label as a number.
            let is_used = |other: &str| {
                let parts =
                    Parts::of(other).unwrap_or(Parts { successor: other, ..Parts::default() });
                let has = |text: &str| words(text).any(|word| word == key);
                ![parts.left, parts.predecessor, parts.right].into_iter().any(has)
                    && (has(parts.condition) || parts.successor.split('(').skip(1).any(has))
            };
            if ["angle", "depth"].contains(&name) && is_name(key) && others().any(is_used) {
                self.numbers.push((key.into(), item.with(value.trim_end_matches(['.', '°']))));
            }
            if let Some(first) = self.setting(name).filter(|_| name != "ignore") {
                let value = unquoted(value);
                if first.text == value
                    || number(value)
                        .is_ok_and(|own| number(&first.text).is_ok_and(|its| own == its))
                {
                    return Ok(true);
                }
                return Err(
                    item.error(format!("the {name} was already given on line {}", first.line))
                );
            }
            self.settings.push((name, item.with(unquoted(value))));
        } else if lower == "define" {
            let (name, value) = value.split_once([' ', '\t', '=']).unwrap_or((value, ""));
            self.numbers.push((name.into(), item.with(value.trim_start().trim_start_matches('='))));
        } else if SECTIONS.contains(&lower.as_str()) {
            return Err(item.error(format!(
                "`{key}` starts a section of L-Py, or of a file of cpfg that lacks its line `Lsystem: 1`"
            )));
        } else if text.starts_with('#') {
            self.skip(item, "is for another program")?;
        } else if DESCRIPTIONS.contains(&lower.as_str()) {
        } else if is_name(key)
            && number(value).is_ok()
            && others().any(|o| o.contains('(') && words(o).any(|w| w == key))
        {
            self.numbers.push((key.into(), item.with(value)));
        } else if !value.is_empty()
            && (key.len() > 2
                || number(value.trim_end_matches('°')).is_ok() && value.contains(char::is_numeric))
            && key.starts_with(char::is_alphabetic)
            && key.chars().all(|c| c.is_alphanumeric() || " _.-".contains(c))
            && (is_data(value)
                || is_unlike_rule()
                || has_axiom() && !is_rule(value) && is_prose(key))
            && !is_written()
        {
            self.skip(item, "is not a setting of ramula's")?;
        } else if is_rule_label(key) && value.contains('>') {
            return Err(item.error(
                "`>` is used as the arrow here, but it starts a right context; write `->`",
            ));
        } else if is_rule(text) {
            self.rules.push(item.clone());
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Appends a line that is not a rule to the previous rule, if it looks like a continuation.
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
            self.skip(item, "is neither a rule nor a setting")?;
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

/// The label of a setting whose value starts with a number, as in `length factor: 0.5` or `theta 90`. A title
/// such as `Figure 3` has none.
fn key_of_number(text: &str) -> Option<&str> {
    let bare = || {
        text.split_once(char::is_whitespace).filter(|(key, value)| {
            !key.starts_with(char::is_uppercase) && !value.trim().contains(' ')
        })
    };
    let (key, value) = labelled(text).or_else(bare)?;
    let first = value.split([' ', ',', '"']).find(|word| !word.is_empty())?;
    let digits = first.trim_end_matches(|c: char| c.is_alphabetic() || "°%.".contains(c));
    number(digits).is_ok().then_some(key.trim_matches(['"', '#']))
}

/// Whether a value is a list or a table, as in JSON.
fn is_data(value: &str) -> bool {
    value.starts_with(['{', '[']) && outside(value).any(|(_, c)| ",:".contains(c))
}

/// Whether a text has a word of lowercase letters, as a title or a sentence does.
fn is_prose(text: &str) -> bool {
    let bare: String = outside(text).map(|(_, c)| c).collect();
    words(&bare).any(|word| word.chars().filter(|&c| c.is_lowercase() && c != 'f').count() >= 3)
}
