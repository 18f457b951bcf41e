//! The settings of an export: a picture of the scene, a video of the timeline, or a mesh.

use std::ops::Range;
use std::path::Path;

use egui::{TextEdit, Ui};

use super::form::{self, field};
use super::thumbnails::{Subject, Thumbnails};
use super::widgets::chip;
use crate::error::{Error, Result};
use crate::export::animation::{Framing, Timeline};
use crate::export::cut::millimetres;
use crate::export::mesh::{self, Foot, Print};
use crate::export::picture::{Format, Options};
use crate::formats::extension::has_extension;
use crate::formats::png::BitDepth;
use crate::formats::storage::IN_BROWSER;
use crate::scene::Scene;
use crate::scene::parameters::number_in;
use crate::viewer::state::State;
use crate::viewer::state::export::{Job, Work};
use crate::viewer::state::playback::FILM;
use crate::viewer::state::sweep::DEPTH;

/// The formats of pictures, then those of videos and of meshes.
pub const ENDINGS: [&str; 8] = ["png", "svg", "pdf", "mp4", "webm", "gif", "glb", "stl"];
const NAMES: [&str; 8] = ["PNG", "SVG", "PDF", "MP4", "WebM", "GIF", "glTF", "STL"];
const PICTURES: Range<usize> = 0..3;
const VIDEOS: Range<usize> = 3..6;
const MESHES: Range<usize> = 6..8;

/// Each size's label, its pixels and, for paper sizes, the pixels per inch at which it fills the
/// sheet.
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
    pub window: String,
    pub preview: Thumbnails<Preview>,
}

/// A picture as it will be written, at up to 1080 lines.
#[derive(Clone, PartialEq)]
pub struct Preview(Scene);

impl Subject for Preview {
    fn scene(&self) -> Result<Scene> {
        let mut scene = self.0.clone();
        let [width, height] = scene.size.map(f64::from);
        let scale = (1080.0 / height).min(2160.0 / width).min(1.0);
        scene.style.tip_size = Some(scene.style.tip_width(scene.size[1]) * 1080.0 / height);
        scene.size = [width, height].map(|side| (side * scale).ceil() as u32);
        Ok(scene)
    }
}

impl Settings {
    pub fn new(state: &State) -> Self {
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
            window: String::new(),
            preview: Thumbnails::default(),
        }
    }

    /// Shows the settings, and keeps the chosen format and the extension of the file's `name` in
    /// step.
    pub fn show(&mut self, ui: &mut Ui, state: &State, name: &mut String) {
        let named = ENDINGS.into_iter().find(|ending| has_extension(name.as_ref(), &[ending]));
        self.ending = named.unwrap_or(self.ending);
        let is_video = ENDINGS[VIDEOS].contains(&self.ending);
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.y = 8.0;
            for (title, range) in [("Picture", PICTURES), ("Video", VIDEOS), ("Mesh", MESHES)] {
                labelled(ui, title, |ui, _| {
                    // The other videos need ffmpeg.
                    let is_offered = |index: &usize| {
                        !IN_BROWSER || !VIDEOS.contains(index) || ENDINGS[*index] == "gif"
                    };
                    for index in range.filter(is_offered) {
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
                        let (name, ends) = state.timeline();
                        let [from, to] = ends.map(|end| form::display(&name, Some(end)));
                        ui.weak(format!("{} from {from} to {to}", form::label(&name)));
                    }
                });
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
                if state.timeline().0 != FILM {
                    row(ui, "Length", &mut self.seconds, |ui, _| drop(ui.weak("seconds")));
                }
                row(ui, "Rate", &mut self.fps, |ui, _| {
                    ui.weak("frames a second");
                    ui.add_space(12.0);
                    self.ping_pong ^= chip(ui, "and back again", self.ping_pong).clicked();
                });
            } else {
                row(ui, "Print at", &mut self.dpi, |ui, _| {
                    drop(ui.weak("pixels per inch, if wanted"))
                });
            }
        });
        let mut scene = state.document.scene.clone();
        if !ENDINGS[MESHES].contains(&self.ending)
            && ui.ctx().content_rect().height() > 700.0
            && scene.set("size", &self.size).is_ok()
        {
            let room = egui::vec2(ui.available_width(), 200.0);
            let size = egui::Vec2::from(scene.size.map(|side| side as f32));
            let rect = egui::Rect::from_center_size(
                ui.allocate_space(room).1.center(),
                size * (room / size).min_elem(),
            );
            let preview = Preview(scene);
            self.preview.retain(|known| *known == preview);
            self.preview.paint(ui, rect, &preview, state.adapter.as_deref());
        }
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
            let name = state.timeline().0;
            let timeline = if name == FILM {
                let seconds = state.document.film_length() / state.playback.speed;
                Timeline::of_film(seconds, fps, self.ping_pong)
            } else {
                let frames = (fps * number("length", &self.seconds, 0.01..=3600.0)?).round() as u32;
                Timeline::new(frames.max(2), fps, self.ping_pong)
            };
            // The window frames a growing tree by its full size, and fits any other.
            let framing = if name == DEPTH { Framing::Auto } else { Framing::Follow };
            (
                state.playback.film(&state.document, state.model(), timeline.seconds()),
                Work::Video(timeline, framing),
            )
        };
        scene.set("size", &self.size)?;
        Ok(Job { scene, path: path.into(), replace: true, work })
    }
}

/// A label, and beside it `contents`, which wrap. They are given the label's id.
fn labelled(ui: &mut Ui, label: &str, contents: impl FnOnce(&mut Ui, egui::Id)) {
    const LABEL_WIDTH: f32 = 64.0;
    ui.horizontal_top(|ui| {
        let label = ui.horizontal(|ui| {
            ui.set_min_width(LABEL_WIDTH);
            ui.label(label)
        });
        ui.vertical(|ui| ui.horizontal_wrapped(|ui| contents(ui, label.inner.id)));
    });
}

/// A label, a field for `text`, and whatever stands `beside` it.
fn row(ui: &mut Ui, label: &str, text: &mut String, beside: impl FnOnce(&mut Ui, &mut String)) {
    labelled(ui, label, |ui, label| {
        ui.add(field(TextEdit::singleline(text)).desired_width(96.0)).labelled_by(label);
        beside(ui, text);
    });
}
