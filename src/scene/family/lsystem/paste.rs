//! A block of text, taken into an L-system: from `--rules`, the window's editor, or a file.

use super::Lsystem;
use crate::error::{Error, Result};
use crate::families::lsystem::numbers;
use crate::families::lsystem::{Block, Folder, Item, NoFolder, Notation, Program, plain};
use crate::scene::Depth;
use crate::scene::family::grow::Settings;
use crate::scene::parameters::to_text;
use crate::tree::expression::degrees;
use crate::tree::rules::MAX_DEPTH;

impl Lsystem {
    /// The L-system of a text file. Its numbers may still be given by flags.
    pub fn of_text(text: &str, folder: &dyn Folder) -> Result<Self> {
        if let Some(program) = Program::of(text) {
            return Self::of_program(&program.read(text, folder)?);
        }
        let block = Block::read(text, true)?;
        let mut lsystem = Self { notation: block.notation, ..Self::default() };
        if block.rules.is_empty() && block.setting("axiom").is_none() {
            return Err(Error::invalid("it has no axiom, and no rule such as `F -> F[+F]F`"));
        }
        lsystem.take(&block, true).map(|()| lsystem)
    }

    fn of_program(block: &Block) -> Result<Self> {
        let mut lsystem = Self { notation: block.notation, ..Self::default() };
        lsystem.pasted.depth = Some(Depth::Auto);
        lsystem.take(block, true)?;
        // A number that only gave the depth or the angle would have a slider that does nothing.
        lsystem.drop_unmentioned("");
        Ok(lsystem)
    }

    /// Sets the rules, and all else that the text gives. One with an axiom is a whole L-system, and
    /// leaves nothing of the one before.
    pub(super) fn paste(&mut self, text: &str) -> Result<()> {
        if let Some(program) = Program::of(text) {
            *self = Self::of_program(&program.read(text, &NoFolder)?)?;
            return Ok(());
        }
        let block = Block::read(text, false);
        // cpfg's `Start:` is no axiom.
        let is_whole = |block: &Block| {
            block
                .setting("axiom")
                .is_some_and(|axiom| !self.notation.is_in_lines() || !axiom.text.starts_with('{'))
        };
        if let Some(block) = block.as_ref().ok().filter(|block| is_whole(block)) {
            *self = Self { notation: block.notation, ..Self::default() };
            self.pasted.depth = Some(Depth::Auto);
        } else if self.notation != Notation::Book {
            let ends = if self.notation.is_in_lines() { &['\n'][..] } else { &[';', '\n'] };
            self.pasted.lines.clear();
            let rules = text.split(ends).map(str::trim).filter(|rule| !rule.is_empty());
            self.rules = rules.map(String::from).collect();
            return Ok(self.source().check()?);
        }
        self.take(&block?, text.contains('\n'))
    }

    fn take(&mut self, block: &Block, has_lines: bool) -> Result<()> {
        self.rules = block.rules.iter().map(|rule| rule.text.clone()).collect();
        self.pasted.notes.clone_from(&block.notes);
        self.parameters
            .extend(block.numbers.iter().map(|(name, item)| (name.clone(), item.text.clone())));
        let numbers = numbers::values(&self.parameters).map_err(|(name, error)| {
            let item = block.numbers.iter().rfind(|number| number.0 == name);
            let message = match item.and_then(|(_, item)| block.parameter_in(&item.text)) {
                Some(parameter) => format!("{name} is one number, as `#define` is not pasted text, so it cannot use a rule's parameter `{parameter}`; write it out in the rule"),
                None => format!("{name}: {error}"),
            };
            item.map_or(Error::invalid(&message), |(_, item)| item.error(&message))
        })?;
        for (name, item) in block.settings.iter().filter(|setting| setting.0 != "ignore") {
            self.take_setting(name, item, &numbers)
                .map_err(|e| item.error(format!("{name}: {e}")))?;
        }
        let ignored = block.settings.iter().filter(|setting| setting.0 == "ignore");
        let ignored =
            ignored.map(|(_, item)| item.text.clone()).reduce(|all, more| format!("{all} {more}"));
        self.ignore = ignored.or(self.ignore.take());

        let items = [block.setting("axiom")].into_iter().chain(block.rules.iter().map(Some));
        self.pasted.lines =
            items.map(|item| item.filter(|_| has_lines).map(|item| item.line)).collect();
        self.source().check().map_err(|mistake| self.placed(mistake))
    }

    fn take_setting(&mut self, name: &str, item: &Item, numbers: &[(String, f64)]) -> Result<()> {
        let text: String = item.text.chars().map(plain).collect();
        let text = text.trim_end_matches('.').trim_end_matches("degrees").trim();
        let is_named =
            numbers::words(text).any(|word| numbers.iter().any(|number| number.0 == word));
        match name {
            "axiom" => self.axiom.clone_from(&item.text),
            "angle" => {
                self.angle = if is_named { numbers::value(text, numbers) } else { degrees(text) }?
            }
            "depth" => match numbers::value(text, numbers)? {
                depth if (0.0..=MAX_DEPTH.into()).contains(&depth) => {
                    self.pasted.depth = Some(Depth::Finite(depth))
                }
                depth => {
                    return Err(Error::invalid(format!(
                        "{} is no number of rewrites",
                        to_text(depth)
                    )));
                }
            },
            _ => {
                let setting = Self::SETTINGS.iter().find(|setting| setting.parameter.name == name);
                return setting.map_or(Ok(()), |setting| (setting.write)(self, text));
            }
        }
        Ok(())
    }
}
