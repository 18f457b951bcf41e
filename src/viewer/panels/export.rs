//! The settings of an export: a picture of the scene, a video of the timeline, or a mesh.

use std::ops::Range;
use std::path::Path;

use egui::{TextEdit, Ui};

use super::form::{self, field};
use super::widgets::{chip, figures};
use crate::error::{Error, Result};
use crate::export::animation::{Easing, Timeline};
use crate::export::cut::millimetres;
use crate::export::mesh::{self, Foot, Print};
use crate::export::picture::{Format, Options};
use crate::formats::png::BitDepth;
use crate::formats::storage::IN_BROWSER;
use crate::scene::parameters::number_in;
use crate::viewer::state::export::{Job, Work};
use crate::viewer::state::{State, has_extension};

/// The formats of pictures, then those of videos and of meshes.
pub const ENDINGS: [&str; 8] = ["png", "svg", "pdf", "mp4", "webm", "gif", "glb", "stl"];
const NAMES: [&str; 8] = ["PNG", "SVG", "PDF", "MP4", "WebM", "GIF", "glTF", "STL"];
const PICTURES: Range<usize> = 0..3;
const VIDEOS: Range<usize> = 3..6;
const MESHES: Range<usize> = 6..8;

/// Sizes in pixels, and the pixels per inch at which those for paper fill it.
const PICTURE_SIZES: &[(&str, &str, &str)] = &[
    ("1080p", "1920x1080", ""),
    ("4K", "3840x2160", ""),
    ("8K", "7680x4320", ""),
    ("A4", "3508x2480", "300"),
    ("A1", "9933x7016", "300"),
];
const VIDEO_SIZES: &[(&str, &str, &str)] = &[
    ("360p", "640x360", ""),
    ("720p", "1280x720", ""),
    ("1080p", "1920x1080", ""),
    ("4K", "3840x2160", ""),
];

pub struct Settings {
    /// The chosen format.
    pub ending: &'static str,
    size: String,
    dpi: String,
    sixteen_bits: bool,
    seconds: String,
    fps: String,
    ping_pong: bool,
    detail: String,
    height: String,
    min_width: String,
    has_foot: bool,
    /// The canvas's size.
    window: String,
}

impl Settings {
    pub fn new(state: &State, [width, height]: [u32; 2]) -> Self {
        Self {
            ending: ENDINGS[0],
            size: state.document.scene.get("size").unwrap_or_default(),
            dpi: String::new(),
            sixteen_bits: false,
            seconds: "6".into(),
            fps: "30".into(),
            ping_pong: false,
            detail: String::new(),
            height: Print::default().height.to_string(),
            min_width: Print::default().min_width.to_string(),
            has_foot: false,
            window: format!("{width}x{height}"),
        }
    }

    /// The format and the ending of the file's `name` follow each other.
    pub fn show(&mut self, ui: &mut Ui, state: &State, name: &mut String) {
        let named = ENDINGS.into_iter().find(|ending| has_extension(name.as_ref(), &[ending]));
        self.ending = named.unwrap_or(self.ending);
        let is_video = ENDINGS[VIDEOS].contains(&self.ending);
        let grid = egui::Grid::new("settings").spacing([16.0, 8.0]).min_col_width(64.0);
        grid.max_col_width(ui.available_width() - 80.0).show(ui, |ui| {
            for (title, range) in [("Picture", PICTURES), ("Video", VIDEOS), ("Mesh", MESHES)] {
                if IN_BROWSER && range == VIDEOS {
                    continue;
                }
                ui.label(title);
                ui.horizontal_wrapped(|ui| {
                    for index in range {
                        if chip(ui, NAMES[index], self.ending == ENDINGS[index]).clicked() {
                            self.ending = ENDINGS[index];
                            *name = Path::new(name)
                                .with_extension(self.ending)
                                .to_string_lossy()
                                .into();
                        }
                    }
                    ui.add_space(12.0);
                    if title == "Picture" && self.ending == "png" {
                        self.sixteen_bits ^= chip(ui, "16 bits", self.sixteen_bits).clicked();
                    } else if title == "Video" && is_video {
                        let (name, [from, to]) = state.timeline();
                        let (from, to) = (figures(from), figures(to));
                        ui.weak(format!("{} from {from} to {to}", form::label(&name)));
                    }
                });
                ui.end_row();
            }
            if ENDINGS[MESHES].contains(&self.ending) {
                return self.show_mesh(ui);
            }
            row(ui, "Size", &mut self.size, |ui, size| {
                let sizes = if is_video { VIDEO_SIZES } else { PICTURE_SIZES };
                for &(text, pixels, dpi) in [("window", &*self.window, "")].iter().chain(sizes) {
                    if chip(ui, text, size == pixels).clicked() {
                        (*size, self.dpi) = (pixels.into(), dpi.into());
                    }
                }
            });
            if is_video {
                row(ui, "Length", &mut self.seconds, |ui, _| {
                    ui.weak("seconds");
                    ui.add_space(12.0);
                    self.ping_pong ^= chip(ui, "and back again", self.ping_pong).clicked();
                });
                row(ui, "Rate", &mut self.fps, |ui, _| drop(ui.weak("frames a second")));
            } else {
                row(ui, "Print at", &mut self.dpi, |ui, _| {
                    drop(ui.weak("pixels per inch, if wanted"))
                });
            }
        });
        ui.add_space(8.0);
    }

    fn show_mesh(&mut self, ui: &mut Ui) {
        let is_print = self.ending == "stl";
        if is_print {
            row(ui, "Height", &mut self.height, |ui, _| {
                ui.weak("mm");
                ui.add_space(12.0);
                self.has_foot ^= chip(ui, "on a foot", self.has_foot).clicked();
            });
            row(ui, "Struts", &mut self.min_width, |ui, _| drop(ui.weak("mm wide at least")));
        }
        row(ui, "Detail", &mut self.detail, |ui, _| {
            let unit = if is_print { "mm" } else { "world units" };
            ui.weak(format!("the smallest subtree in {unit}, if wanted"));
        });
    }

    fn mesh_options(&self, format: mesh::Format) -> Result<mesh::Options> {
        let named = |name: &'static str| move |error| Error::invalid(format!("{name}: {error}"));
        let mut options = mesh::Options::default();
        if !self.detail.trim().is_empty() {
            options.detail = Some(number_in(&self.detail, 1e-30..=1e30).map_err(named("detail"))?);
        }
        if format == mesh::Format::Stl {
            options.print = Print {
                height: millimetres(&self.height, Print::SHORTEST).map_err(named("height"))?,
                min_width: millimetres(&self.min_width, Print::SHORTEST)
                    .map_err(named("struts"))?,
                foot: if self.has_foot { Foot::Fitted } else { Foot::None },
            };
        }
        Ok(options)
    }

    /// The job that writes `path`, in the format that its ending names.
    pub fn job(&self, state: &State, path: &Path) -> Result<Job> {
        let number = |name: &str, text: &str, range| {
            number_in(text, range).map_err(|error| Error::invalid(format!("{name}: {error}")))
        };
        if let Some(format) = mesh::Format::of(path) {
            let scene = state.document.scene.clone();
            let work = Work::Mesh(format, self.mesh_options(format)?);
            return Ok(Job { scene, path: path.into(), replace: true, work });
        }
        let (mut scene, work) = if let Some(format) = Format::of(path) {
            let bits = if self.sixteen_bits { BitDepth::Sixteen } else { BitDepth::Eight };
            let mut options = Options { bits, ..Options::default() };
            if !self.dpi.trim().is_empty() {
                options.vector.dpi = Some(number("pixels per inch", &self.dpi, 1.0..=1e5)?);
            }
            (state.document.scene.clone(), Work::Picture(format, options))
        } else {
            let fps = number("rate", &self.fps, 0.01..=600.0)?;
            let frames = (fps * number("length", &self.seconds, 0.01..=3600.0)?).round() as u32;
            let frames = frames.max(2);
            let ping_pong = self.ping_pong;
            let timeline = Timeline { frames, fps, easing: Easing::Linear, ping_pong };
            let (name, ends) = state.timeline();
            (state.at_rest().scene, Work::Video { name, ends, timeline })
        };
        scene.set("size", &self.size)?;
        Ok(Job { scene, path: path.into(), replace: true, work })
    }
}

/// A row of the grid: a label, a field for `text`, and whatever stands `beside` it.
fn row(ui: &mut Ui, label: &str, text: &mut String, beside: impl FnOnce(&mut Ui, &mut String)) {
    let label = ui.label(label);
    ui.horizontal_wrapped(|ui| {
        ui.add(field(TextEdit::singleline(text)).desired_width(112.0)).labelled_by(label.id);
        beside(ui, text);
    });
    ui.end_row();
}
