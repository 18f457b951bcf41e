//! A cpfg file: the text between `Lsystem:` and `endlsystem`, after macro expansion.

use super::folder::Folder;
use super::{preprocessor, view};
use crate::error::{Error, Result};
use crate::families::lsystem::read::block::Block;
use crate::families::lsystem::read::dialects::{ARROW, keyword};
use crate::families::lsystem::read::items::Item;

/// The labels of the lines that are settings of a scene.
const SETTINGS: [(&str, &str); 4] =
    [("axiom", "axiom"), ("derivation length", "depth"), ("ignore", "ignore"), ("seed", "seed")];

/// Whether a line could only be cpfg's. `Lsystem:` is not enough, as web pages use it too.
pub fn is_own(line: &str) -> bool {
    let line = line.to_lowercase();
    line.contains("-->") || line.starts_with("endlsystem") || line.starts_with("derivation length")
}

fn has_arrow(text: &str) -> bool {
    text.contains(ARROW) || text.contains("-o>")
}

/// The label of a line that starts with a word of several letters and `:` or `=`, and the rest.
fn labelled(text: &str) -> Option<(String, &str)> {
    let (key, value) = text.split_once([':', '=']).unwrap_or((text, ""));
    let key = key.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase();
    let is_word = key.len() > 2 && key.chars().all(|c| c.is_ascii_alphabetic() || " _".contains(c));
    let is_known = keyword(text).is_some() || key == "endlsystem";
    (is_known || is_word && text.contains([':', '=']) && !has_arrow(text)).then_some((key, value))
}

/// Joins each rule, axiom or block with its continuation lines.
fn statements(lines: &[Item]) -> Vec<Item> {
    let mut joined: Vec<Item> = Vec::new();
    let (mut label, mut open, mut is_whole) = (None::<String>, 0, true);
    for (index, item) in lines.iter().enumerate() {
        let text = item.text.trim();
        let leads_to_arrow =
            lines.get(index + 1).is_some_and(|next| next.text.trim().starts_with("-->"));
        let own = labelled(text).map(|(key, _)| key).filter(|_| !leads_to_arrow);
        let is_rest =
            item.text.starts_with(char::is_whitespace) && !has_arrow(text) && !leads_to_arrow;
        let goes_on = match label.as_deref() {
            None if !is_whole => open > 0 || own.is_none(),
            None | Some("axiom") => is_rest && own.is_none(),
            Some(_) => open > 0 || text.starts_with('{'),
        };
        match joined.last_mut() {
            Some(last) if goes_on => last.text.extend([" ", text]),
            _ => {
                (label, open, is_whole) = (own, 0, false);
                joined.push(item.with(text));
            }
        }
        open += text.matches('{').count() as isize - text.matches('}').count() as isize;
        is_whole |= has_arrow(text);
    }
    joined
}

pub fn read(text: &str, folder: &dyn Folder) -> Result<Block> {
    let (lines, numbers) = preprocessor::expand(text, folder, true)?;
    let mut block = Block { numbers, ..Block::default() };
    let (mut is_begun, mut is_ended) = (false, false);
    for item in statements(&lines) {
        match labelled(&item.text) {
            Some((key, _)) if key == "lsystem" && is_begun => {
                return Err(item.error("cpfg's sub-L-systems are not something that ramula has"));
            }
            Some((key, _)) if key == "lsystem" => is_begun = true,
            Some((key, _)) if key == "endlsystem" => is_ended = true,
            _ if is_ended => {}
            Some((key, _)) if key == "define" => {
                return Err(item.error(
                    "cpfg's `Define` makes arrays, which are not something that ramula has",
                ));
            }
            Some((key, value)) if keyword(&item.text).is_none() => {
                match SETTINGS.iter().find(|setting| setting.0 == key) {
                    Some((_, name)) => block.settings.push((name, item.with(value))),
                    None if ["delta", "angle"].contains(&key.as_str()) => {
                        block.settings.push(("angle", item.with(value)))
                    }
                    None => block.skip(&item, "is not a setting of cpfg's")?,
                }
            }
            _ => block.rules.push(item),
        }
    }
    let axiom = block
        .setting("axiom")
        .ok_or_else(|| Error::invalid("this file of cpfg has no `Axiom:`"))?
        .clone();
    if block.setting("angle").is_none() {
        block.settings.insert(0, ("angle", axiom.with("45")));
    }
    match folder.view()? {
        Some((name, text)) => {
            view::read(&text, folder, &axiom, &mut block).map_err(|error| Error::invalid(format!("{name}: {error}")))?;
        }
        None => block.notes.push("no .v file of cpfg lies beside it, so it has that program's defaults, such as an angle of 45°".into()),
    }
    Ok(block)
}
