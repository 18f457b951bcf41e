//! The dialogs that open a file, save the scene and export a picture.

use std::path::{Path, PathBuf};

use egui::{TextEdit, Ui};

use super::browser::Browser;
use super::form::field;
use super::widgets::chip;
use crate::error::{Error, Result};
use crate::export::picture::{Format, Options};
use crate::formats::png::BitDepth;
use crate::scene::parameters::number_in;
use crate::viewer::state::State;
use crate::viewer::state::export::Job;

const OPENED: &[&str] =
    &["toml", "png", "apng", "l", "ls", "ifs", "csv", "tsv", "svg", "map", "gpl"];

/// Each format that can be exported, with its extension first.
const FORMATS: [(&str, &[&str]); 3] = [
    ("PNG", &["png", "svg", "pdf"]),
    ("SVG", &["svg", "png", "pdf"]),
    ("PDF", &["pdf", "png", "svg"]),
];

/// Sizes in pixels, and the pixels per inch at which those for paper fill it.
const SIZES: [(&str, &str, &str); 5] = [
    ("1080p", "1920x1080", ""),
    ("4K", "3840x2160", ""),
    ("8K", "7680x4320", ""),
    ("A4", "3508x2480", "300"),
    ("A1", "9933x7016", "300"),
];

pub struct FileDialog {
    pub browser: Browser,
    purpose: Purpose,
}

enum Purpose {
    Open,
    Save,
    Export(Settings),
}

struct Settings {
    size: String,
    dpi: String,
    sixteen_bits: bool,
    /// The canvas's size.
    window: String,
}

impl FileDialog {
    pub fn open(folder: &Path) -> Self {
        Self { browser: Browser::new(folder, String::new(), OPENED), purpose: Purpose::Open }
    }

    pub fn save(folder: &Path, state: &State) -> Self {
        let name = format!("{}.toml", state.document.source.stem());
        Self { browser: Browser::new(folder, name, &["toml"]), purpose: Purpose::Save }
    }

    pub fn export(folder: &Path, state: &State, [width, height]: [u32; 2]) -> Self {
        let name = format!("{}.png", state.document.source.stem());
        let size = state.document.scene.get("size").unwrap_or_default();
        let settings = Settings {
            size,
            dpi: String::new(),
            sixteen_bits: false,
            window: format!("{width}x{height}"),
        };
        Self {
            browser: Browser::new(folder, name, FORMATS[0].1),
            purpose: Purpose::Export(settings),
        }
    }

    /// The dialog's title, and what its button says.
    pub fn words(&self) -> (&'static str, &'static str) {
        match self.purpose {
            Purpose::Open => ("Open a file", "Open"),
            Purpose::Save => ("Save the scene", "Save"),
            Purpose::Export(_) => ("Export a picture", "Export"),
        }
    }

    pub fn show(&mut self, ui: &mut Ui, state: &mut State) {
        if let Purpose::Export(settings) = &mut self.purpose {
            settings.show(ui, &mut self.browser);
        }
        let writing = !matches!(self.purpose, Purpose::Open);
        let Some(path) = self.browser.show(ui, self.words().1, writing) else { return };
        let done = match &self.purpose {
            Purpose::Open => state.open(&path, None),
            Purpose::Save => state
                .document
                .save(&path)
                .map(|()| state.news = Some(Ok(format!("Saved {}", path.display())))),
            Purpose::Export(settings) => {
                settings.job(state, path).map(|job| state.exports.push(job))
            }
        };
        match done {
            Ok(()) => ui.close(),
            Err(error) => self.browser.refusal = Some(error.to_string()),
        }
    }
}

impl Settings {
    fn show(&mut self, ui: &mut Ui, browser: &mut Browser) {
        let named =
            Path::new(&browser.name).extension().map(|e| e.to_string_lossy().to_lowercase());
        if let Some((_, extensions)) =
            FORMATS.iter().find(|(_, extensions)| named.as_deref() == Some(extensions[0]))
        {
            browser.extensions = extensions;
        }
        egui::Grid::new("settings").spacing([16.0, 8.0]).show(ui, |ui| {
            ui.label("Format");
            ui.horizontal(|ui| {
                for (text, extensions) in FORMATS {
                    if chip(ui, text, browser.extensions == extensions).clicked() {
                        browser.extensions = extensions;
                        browser.name = Path::new(&browser.name)
                            .with_extension(extensions[0])
                            .to_string_lossy()
                            .into();
                    }
                }
                if browser.extensions == FORMATS[0].1 {
                    ui.add_space(12.0);
                    self.sixteen_bits ^= chip(ui, "16 bits", self.sixteen_bits).clicked();
                }
            });
            ui.end_row();

            let label = ui.label("Size");
            ui.horizontal(|ui| {
                ui.add(field(TextEdit::singleline(&mut self.size)).desired_width(112.0))
                    .labelled_by(label.id);
                for (text, size, dpi) in
                    [("window", self.window.as_str(), "")].into_iter().chain(SIZES)
                {
                    if chip(ui, text, self.size == size).clicked() {
                        (self.size, self.dpi) = (size.into(), dpi.into());
                    }
                }
            });
            ui.end_row();

            let label = ui.label("Print at");
            ui.horizontal(|ui| {
                ui.add(
                    field(TextEdit::singleline(&mut self.dpi))
                        .desired_width(112.0)
                        .hint_text("any"),
                )
                .labelled_by(label.id);
                ui.weak("pixels per inch");
            });
            ui.end_row();
        });
        ui.add_space(8.0);
    }

    fn job(&self, state: &State, path: PathBuf) -> Result<Job> {
        let mut scene = state.document.scene.clone();
        scene.set("size", &self.size)?;
        let bits = if self.sixteen_bits { BitDepth::Sixteen } else { BitDepth::Eight };
        let mut options = Options { bits, ..Options::default() };
        if !self.dpi.trim().is_empty() {
            let dpi = number_in(&self.dpi, 1.0..=1e5)
                .map_err(|e| Error::invalid(format!("pixels per inch: {e}")))?;
            options.vector.dpi = Some(dpi);
        }
        Ok(Job {
            scene,
            format: Format::of(&path).unwrap_or(Format::Png),
            path,
            replace: true,
            options,
        })
    }
}
