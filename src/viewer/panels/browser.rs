//! A file chooser inside the window: a folder's list, and a field for a name or a whole path.

use std::path::{Path, PathBuf};

use egui::{Key, RichText, TextEdit, Ui};

use super::form::{field, select_all};
use super::theme::{self, ACCENT, FAINT};
use super::widgets::{complaint, elided, primary, quiet};
use crate::viewer::state::has_extension;

const ROW: f32 = 24.0;

pub struct Browser {
    folder: PathBuf,
    pub name: String,
    /// The kinds of file that are listed. A name to write gets the first, if it has none of them.
    pub extensions: &'static [&'static str],
    /// The names in the folder, each with whether it is a folder, or why they cannot be read.
    listing: Result<Vec<(bool, String)>, String>,
    /// Why the last choice failed.
    pub refusal: Option<String>,
    /// The file that the user has been warned about replacing.
    warned: Option<PathBuf>,
    /// Whether the field is still to be given the keyboard.
    fresh: bool,
}

impl Browser {
    pub fn new(folder: &Path, name: String, extensions: &'static [&'static str]) -> Self {
        let mut browser = Self {
            folder: PathBuf::new(),
            name,
            extensions,
            listing: Ok(Vec::new()),
            refusal: None,
            warned: None,
            fresh: true,
        };
        browser.enter(folder);
        browser
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    fn enter(&mut self, folder: &Path) {
        self.folder = std::path::absolute(folder).unwrap_or(folder.into());
        let entries =
            std::fs::read_dir(folder).map_err(|error| format!("cannot list this folder: {error}"));
        self.listing = entries.map(|entries| {
            let describe = |entry: std::fs::DirEntry| {
                Some((entry.path().is_dir(), entry.file_name().into_string().ok()?))
            };
            let mut names: Vec<_> = entries
                .flatten()
                .filter_map(describe)
                .filter(|(_, name)| !name.starts_with('.'))
                .collect();
            names.sort_by_cached_key(|(is_folder, name)| (!is_folder, name.to_lowercase()));
            names
        });
    }

    /// Returns the file that the user chose to read, or to write if `writing`.
    pub fn show(&mut self, ui: &mut Ui, verb: &str, writing: bool) -> Option<PathBuf> {
        let mut chosen = self.list(ui, writing);
        let response = ui
            .add(field(TextEdit::singleline(&mut self.name)).hint_text("a name, or a whole path"));
        let response = response.accessible_name("File name");
        if !ui.is_sizing_pass() && std::mem::take(&mut self.fresh) {
            response.request_focus();
            select_all(&response, &self.name);
        }
        chosen |= response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        self.refusal.take_if(|_| response.changed());
        if let Some(refusal) = &self.refusal {
            complaint(ui, refusal);
        }

        let typed = self.typed();
        let mut path = typed.clone();
        if writing && !has_extension(&path, self.extensions) {
            path.add_extension(self.extensions[0]);
        }
        let warned = self.warned.as_ref() == Some(&path);
        ui.add_space(4.0);
        egui::Sides::new().height(28.0).show(
            ui,
            |ui| warned.then(|| ui.colored_label(ACCENT, "That file is already there.")),
            |ui| {
                chosen |= ui
                    .add(primary(if warned { "Replace" } else { verb }))
                    .accessible_name(format!("{verb} this file"))
                    .clicked()
            },
        );
        self.fresh |= chosen;
        if !chosen || self.name.trim().is_empty() {
            return None;
        }
        if typed.is_dir() {
            self.enter(&typed);
            self.name.clear();
            return None;
        }
        self.warned = (writing && !warned && path.exists()).then(|| path.clone());
        self.warned.is_none().then_some(path)
    }

    /// The path in the field. It may start from the folder, the root or `~`.
    fn typed(&self) -> PathBuf {
        let name = Path::new(self.name.trim());
        match (name.strip_prefix("~"), std::env::home_dir()) {
            (Ok(rest), Some(home)) => home.join(rest),
            _ => self.folder.join(name),
        }
    }

    /// Tells whether a file was chosen outright.
    fn list(&mut self, ui: &mut Ui, writing: bool) -> bool {
        let (mut entered, mut chosen) = (None, false);
        ui.horizontal(|ui| {
            if ui.add_enabled(self.folder.parent().is_some(), egui::Button::new("↑ Up")).clicked()
            {
                entered = self.folder.parent().map(PathBuf::from);
            }
            ui.add(
                egui::Label::new(
                    RichText::new(elided(&self.folder.to_string_lossy(), 60)).color(FAINT),
                )
                .truncate(),
            );
        });
        let height = (ui.ctx().content_rect().height() - 480.0).clamp(2.0 * ROW, 10.0 * ROW);
        egui::Frame::new().fill(theme::WELL).corner_radius(6).inner_margin(4).show(ui, |ui| {
            let names = match &self.listing {
                Ok(names) => names,
                Err(message) => return complaint(ui, message),
            };
            let listed = |(is_folder, name): &&(bool, String)| {
                *is_folder || has_extension(Path::new(name), self.extensions)
            };
            let names: Vec<_> = names.iter().filter(listed).collect();
            ui.spacing_mut().item_spacing.y = 0.0;
            let area = egui::ScrollArea::vertical().id_salt(&self.folder).auto_shrink(false);
            area.min_scrolled_height(height).max_height(height).show_rows(
                ui,
                ROW,
                names.len(),
                |ui, rows| {
                    ui.with_layout(egui::Layout::top_down_justified(egui::Align::Min), |ui| {
                        for (is_folder, name) in &names[rows] {
                            let text = if *is_folder { format!("{name}/") } else { name.clone() };
                            let response = ui.add(quiet(&text, *name == self.name).truncate());
                            if response.clicked() && *is_folder {
                                entered = Some(self.folder.join(name));
                            } else if response.clicked() {
                                self.name.clone_from(name);
                                chosen = !writing && response.double_clicked();
                            }
                        }
                    });
                },
            );
        });
        if let Some(folder) = entered {
            self.enter(&folder);
        }
        chosen
    }
}
