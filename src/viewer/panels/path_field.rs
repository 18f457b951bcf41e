//! A field for a file's path, where the system has no dialog to offer.

use std::path::{Path, PathBuf};

use egui::{Key, RichText, TextEdit, Ui};

use super::form::{field, select_all};
use super::theme::{ACCENT, FAINT};
use super::widgets::{complaint, elided, last_row, primary};
use crate::formats::extension::has_extension;

pub struct PathField {
    /// The folder that a relative name is resolved in.
    pub folder: PathBuf,
    pub name: String,
    /// Why the last choice failed.
    pub refusal: Option<String>,
    /// The file that the user has been warned about replacing.
    pub warned: Option<PathBuf>,
    /// Whether the field has yet to take the keyboard focus.
    fresh: bool,
}

impl PathField {
    pub fn new(folder: &Path, name: String) -> Self {
        let folder = std::path::absolute(folder).unwrap_or(folder.into());
        Self { folder, name, refusal: None, warned: None, fresh: true }
    }

    /// Returns the file that the user chose. One to be written has `endings` to choose from.
    pub fn show(&mut self, ui: &mut Ui, verb: &str, endings: Option<&[&str]>) -> Option<PathBuf> {
        let folder = format!("In {}", elided(&self.folder.to_string_lossy(), 60));
        ui.add(egui::Label::new(RichText::new(folder).color(FAINT)).truncate());
        let edit = field(TextEdit::singleline(&mut self.name)).hint_text("a name, or a whole path");
        let response = ui.add(edit).accessible_name("File name");
        if !ui.is_sizing_pass() && std::mem::take(&mut self.fresh) {
            response.request_focus();
            select_all(&response, &self.name);
        }
        let mut chosen = response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        self.refusal.take_if(|_| response.changed());
        if let Some(refusal) = &self.refusal {
            complaint(ui, refusal);
        }

        let typed = self.typed();
        let path = endings.map_or(typed.clone(), |endings| completed(&typed, endings));
        let warned = self.warned.as_ref() == Some(&path);
        last_row(ui, |ui| {
            let button = ui.add(primary(if warned { "Replace" } else { verb }));
            chosen |= button.accessible_name(format!("{verb} this file")).clicked();
            if warned {
                ui.colored_label(ACCENT, "That file is already there.");
            }
        });
        self.fresh |= chosen;
        if !chosen || self.name.trim().is_empty() {
            return None;
        }
        if typed.is_dir() {
            *self = Self::new(&typed, String::new());
            return None;
        }
        self.warned = (endings.is_some() && !warned && path.exists()).then(|| path.clone());
        self.warned.is_none().then_some(path)
    }

    /// The path in the field. It may start from the folder, the root or `~`, and may have the
    /// quotes that a file manager copies with it.
    fn typed(&self) -> PathBuf {
        let name = Path::new(self.name.trim().trim_matches('"'));
        match (name.strip_prefix("~"), std::env::home_dir()) {
            (Ok(rest), Some(home)) => home.join(rest),
            _ => self.folder.join(name),
        }
    }
}

/// `path` with the first of `endings` added, unless it has one of them.
pub fn completed(path: &Path, endings: &[&str]) -> PathBuf {
    if has_extension(path, endings) { path.into() } else { path.with_added_extension(endings[0]) }
}
