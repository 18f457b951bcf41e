//! Choosing a file to open, save or export: in the system's dialog, or else in a field.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, TryRecvError};

use egui::{Key, Ui};

use super::export::{self, Settings};
use super::path_field::{PathField, completed};
use super::widgets::{last_row, primary, quiet};
use crate::error::Result;
use crate::formats::storage::IN_BROWSER;
use crate::formats::{open, palette};
use crate::viewer::state::State;

/// What the system's dialog is to ask for.
pub struct Request {
    #[cfg_attr(not(cli), expect(dead_code))]
    pub title: &'static str,
    #[cfg_attr(not(cli), expect(dead_code))]
    pub folder: PathBuf,
    /// The name that is offered for a file to write. A file to read has none.
    pub name: Option<String>,
    /// Each kind of file, with its endings.
    pub kinds: Vec<(String, Vec<&'static str>)>,
}

/// Opens the system's file dialog. The answer is `None` if it was cancelled, or if the system has
/// no dialog.
pub type Chooser = Box<dyn Fn(Request, &egui::Context) -> Receiver<Option<PathBuf>>>;

pub struct FileDialog {
    purpose: Purpose,
    step: Step,
    field: PathField,
}

enum Purpose {
    Open,
    Save,
    Export(Box<Settings>),
}

enum Step {
    /// Nothing has been asked yet. An export stays here while its settings are made.
    Start,
    Asking {
        answer: Receiver<Option<PathBuf>>,
        /// Whether the window has lost the keyboard, which shows that a dialog did appear.
        appeared: bool,
    },
    Typing,
}

impl FileDialog {
    pub fn open(folder: &Path) -> Self {
        Self::new(Purpose::Open, folder, String::new())
    }

    pub fn save(folder: &Path, state: &State) -> Self {
        Self::new(Purpose::Save, folder, format!("{}.toml", state.document.source.stem()))
    }

    pub fn export(
        folder: &Path,
        state: &State,
        last: Option<Box<Settings>>,
        canvas: [u32; 2],
    ) -> Self {
        let mut settings = last.unwrap_or_else(|| Settings::new(state).into());
        settings.window = format!("{}x{}", canvas[0], canvas[1]);
        let name = format!("{}.{}", state.document.source.stem(), settings.ending);
        Self::new(Purpose::Export(settings), folder, name)
    }

    /// The settings of an export, for the next one.
    pub fn into_settings(self) -> Option<Box<Settings>> {
        let Purpose::Export(mut settings) = self.purpose else { return None };
        settings.preview = Default::default();
        Some(settings)
    }

    fn new(purpose: Purpose, folder: &Path, name: String) -> Self {
        Self { purpose, step: Step::Start, field: PathField::new(folder, name) }
    }

    /// The dialog's title, and what its button says.
    pub fn words(&self) -> (&'static str, &'static str) {
        match self.purpose {
            Purpose::Open => ("Open a file", "Open"),
            Purpose::Save => ("Save the scene", "Save"),
            Purpose::Export(_) => ("Export the tree", "Export"),
        }
    }

    /// Returns the file that was opened or written, once there is one.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        state: &mut State,
        chooser: Option<&Chooser>,
    ) -> Option<PathBuf> {
        if let Purpose::Export(settings) = &mut self.purpose {
            let is_free = !matches!(self.step, Step::Asking { .. });
            ui.add_enabled_ui(is_free, |ui| settings.show(ui, state, &mut self.field.name));
        }
        if matches!(self.step, Step::Start) && (chooser.is_none() || self.is_ready(ui, state)) {
            let ask = |chooser: &Chooser| chooser(self.request(), ui.ctx());
            let asking = |answer| Step::Asking { answer, appeared: false };
            self.step = chooser.map(ask).map_or(Step::Typing, asking);
        }
        let path = match self.step {
            Step::Start => None,
            Step::Asking { .. } => self.wait(ui),
            Step::Typing => self.field.show(ui, self.words().1, self.endings().as_deref()),
        }?;
        match self.act(state, &path) {
            Ok(()) => ui.close(),
            Err(error) if matches!(self.step, Step::Typing) => {
                self.field.refusal = Some(error.to_string());
                return None;
            }
            Err(error) => {
                state.news = Some(Err(error));
                ui.close();
            }
        }
        Some(path)
    }

    /// Whether it is time to ask for the file. An export waits for its button.
    fn is_ready(&mut self, ui: &mut Ui, state: &State) -> bool {
        let Purpose::Export(settings) = &self.purpose else { return true };
        let mistake = settings.job(state, self.field.name.as_ref()).err();
        let mut ready = ui.input(|input| input.key_pressed(Key::Enter));
        if let Some(mistake) = &mistake {
            super::widgets::complaint(ui, &mistake.to_string());
        }
        last_row(ui, |ui| ready |= ui.add_enabled(mistake.is_none(), primary("Export…")).clicked());
        ready && mistake.is_none()
    }

    /// The endings that a file to write may have, the chosen one first.
    fn endings(&self) -> Option<Vec<&'static str>> {
        match &self.purpose {
            Purpose::Open => None,
            Purpose::Save => Some(vec!["toml"]),
            Purpose::Export(settings) => Some([&[settings.ending][..], &export::ENDINGS].concat()),
        }
    }

    fn request(&self) -> Request {
        let readable = [&open::EXTENSIONS[..], &palette::EXTENSIONS].concat();
        let kinds = match self.endings() {
            Some(endings) => vec![(endings[0].to_uppercase(), vec![endings[0]])],
            None => vec![("Scenes and palettes".into(), readable), ("All files".into(), vec!["*"])],
        };
        let name = self.endings().map(|_| self.field.name.clone());
        Request { title: self.words().0, folder: self.field.folder.clone(), name, kinds }
    }

    /// Waits for the system's dialog, and returns the file that was chosen in it.
    fn wait(&mut self, ui: &mut Ui) -> Option<PathBuf> {
        let Step::Asking { answer, appeared } = &mut self.step else { return None };
        *appeared |= !ui.input(|input| input.focused);
        let mut typing = false;
        last_row(ui, |ui| {
            typing = !IN_BROWSER && ui.add(quiet("Type a path instead", false)).clicked();
            ui.weak("Choose the file in the system's dialog.");
        });
        match answer.try_recv() {
            Err(TryRecvError::Empty) if !typing => return None,
            Ok(None) if *appeared || IN_BROWSER => ui.close(),
            Ok(Some(chosen)) => {
                let path = self.endings().map_or(chosen.clone(), |all| completed(&chosen, &all));
                if path == chosen || !path.exists() {
                    return Some(path);
                }
                // The added extension names an existing file, which the system's dialog did not ask
                // about replacing.
                self.field.name = path.to_string_lossy().into();
                (self.field.warned, self.step) = (Some(path), Step::Typing);
            }
            _ => self.step = Step::Typing,
        }
        ui.ctx().request_repaint();
        None
    }

    fn act(&self, state: &mut State, path: &Path) -> Result<()> {
        match &self.purpose {
            Purpose::Open => state.open(path, None),
            Purpose::Save => state.save(path),
            Purpose::Export(settings) => {
                settings.job(state, path).map(|job| state.exports.push(job))
            }
        }
    }
}
