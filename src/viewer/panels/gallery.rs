//! The gallery of presets. Thumbnails are drawn on another thread, as they scroll into view.

use std::path::Path;

use egui::{Align2, FontId, Rect, RichText, Ui, Vec2, vec2};

use super::theme::{FAINT, TEXT};
use super::thumbnails::{Subject, Thumbnails};
use super::widgets::{capitalised, tile};
use crate::error::Result;
use crate::scene::presets::{PRESETS, Preset};
use crate::scene::{Layer, Scene};
use crate::viewer::state::State;

/// The size of a thumbnail, in points.
const THUMBNAIL: Vec2 = vec2(168.0, 126.0);
const GAP: f32 = 14.0;
/// The width, in points, that the dialog's frame and the window's margins take.
const MARGINS: f32 = 80.0;

/// The presets that come first.
const HIGHLIGHTS: [&str; 12] = [
    "contact-80",
    "lesson",
    "twisted",
    "dragon-45",
    "fern",
    "endless-zoom",
    "willow",
    "frond",
    "right-triangle",
    "leafy-bush",
    "golden",
    "half-round",
];

/// A preset's index, and its thumbnail's size in pixels.
type PresetThumbnail = (usize, [u32; 2]);

#[derive(Default)]
pub struct Gallery {
    thumbnails: Thumbnails<PresetThumbnail>,
}

impl Gallery {
    /// The width that whole columns take in a window of `width`.
    pub fn width(width: f32) -> f32 {
        let pitch = Self::picture(width).x + GAP;
        ((width - MARGINS) / pitch + 0.01).floor().min(6.0) * pitch
    }

    /// A thumbnail's size in a window of `width`. A phone gets smaller ones, two abreast.
    fn picture(width: f32) -> Vec2 {
        THUMBNAIL * (((width - MARGINS) / 2.0 - GAP) / THUMBNAIL.x).clamp(0.5, 1.0)
    }

    pub fn close(&mut self) {
        self.thumbnails.close();
    }

    pub fn show(&mut self, ui: &mut Ui, state: &mut State) {
        let size =
            [THUMBNAIL.x, THUMBNAIL.y].map(|side| (side * ui.pixels_per_point()).round() as u32);

        ui.spacing_mut().item_spacing = vec2(GAP, 8.0);
        let highlights = HIGHLIGHTS
            .iter()
            .filter_map(|name| PRESETS.iter().position(|preset| preset.name == *name));
        let others = (0..PRESETS.len()).filter(|&index| !HIGHLIGHTS.contains(&PRESETS[index].name));
        let presets: Vec<_> = highlights
            .map(|index| ("highlights", index))
            .chain(others.map(|index| (PRESETS[index].group, index)))
            .collect();
        for group in presets.chunk_by(|a, b| a.0 == b.0) {
            ui.label(
                RichText::new(capitalised(&group[0].0.replace('-', " "))).size(15.0).color(FAINT),
            );
            ui.horizontal_wrapped(|ui| {
                for &(_, index) in group {
                    self.card(ui, state, &PRESETS[index], (index, size));
                }
            });
            ui.add_space(6.0);
        }
    }

    /// One preset's thumbnail and name.
    fn card(
        &mut self,
        ui: &mut Ui,
        state: &mut State,
        preset: &Preset,
        thumbnail: PresetThumbnail,
    ) {
        let current = state.document.source.path.as_deref() == Some(Path::new(preset.name));
        let size = Self::picture(ui.ctx().content_rect().width());
        let response = tile(ui, size + vec2(0.0, 26.0), preset.name, current);
        let (rect, picture) = (response.rect, Rect::from_min_size(response.rect.min, size));
        if !ui.is_rect_visible(rect) {
            return;
        }
        self.thumbnails.paint(ui, picture, &thumbnail, state.adapter.as_deref());
        let place = rect.center_bottom() - vec2(0.0, 13.0);
        let font = FontId::proportional(13.0);
        ui.painter_at(rect).text(place, Align2::CENTER_CENTER, preset.name, font, TEXT);
        if response.on_hover_text(preset.description()).clicked() {
            state.news = state.open(Path::new(preset.name), None).err().map(Err);
            ui.close();
        }
    }
}

impl Subject for PresetThumbnail {
    fn scene(&self) -> Result<Scene> {
        let mut scene = Scene { size: self.1, ..PRESETS[self.0].scene()? };
        // Text cannot be read at this size.
        scene.layers = scene.layers.map(|layers| layers.with(Layer::Labels, false));
        Ok(Scene { caption: String::new(), has_legend: false, marked: Vec::new(), ..scene })
    }
}
