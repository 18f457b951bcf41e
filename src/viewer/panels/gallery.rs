//! The gallery of presets. Thumbnails are drawn on another thread, as they scroll into view.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use egui::{Align2, ColorImage, FontId, Id, Rect, RichText, Ui, Vec2, vec2};

use super::theme::{FAINT, TEXT, WELL};
use super::widgets::{capitalised, tile};
use crate::error::Result;
use crate::export::progress::Progress;
use crate::export::still;
use crate::gpu::{Gpu, Renderer};
use crate::scene::presets::{PRESETS, Preset};
use crate::scene::{Layer, Scene};
use crate::viewer::state::State;
use crate::viewer::state::worker::Worker;

/// The size of a thumbnail, in points.
const THUMBNAIL: Vec2 = vec2(168.0, 126.0);
const GAP: f32 = 14.0;
/// The width that the dialog leaves to its frame and to the window.
const MARGINS: f32 = 80.0;

/// A preset's index, and the pixels of its thumbnail.
type Order = (usize, [u32; 2]);

#[derive(Default)]
pub struct Gallery {
    /// `None` for one that could not be drawn.
    thumbnails: HashMap<Order, Option<Arc<ColorImage>>>,
    /// It has a device of its own, and lasts only while the gallery is open.
    worker: Option<Worker<Order, ColorImage>>,
}

impl Gallery {
    /// The width that whole columns take in a window of `width`.
    pub fn width(width: f32) -> f32 {
        let pitch = Self::picture(width).x + GAP;
        ((width - MARGINS) / pitch + 0.01).floor().min(6.0) * pitch + 8.0
    }

    /// A thumbnail's size in a window of `width`. A phone gets smaller ones, two abreast.
    fn picture(width: f32) -> Vec2 {
        THUMBNAIL * (((width - MARGINS) / 2.0 - GAP) / THUMBNAIL.x).clamp(0.5, 1.0)
    }

    pub fn close(&mut self) {
        self.worker = None;
    }

    pub fn show(&mut self, ui: &mut Ui, state: &mut State) {
        let size =
            [THUMBNAIL.x, THUMBNAIL.y].map(|side| (side * ui.pixels_per_point()).round() as u32);
        let mut missing = None;
        let height = ui.ctx().content_rect().height() - 170.0;
        egui::ScrollArea::vertical()
            .auto_shrink(false)
            .min_scrolled_height(height)
            .max_height(height)
            .content_margin(4)
            .show(ui, |ui| {
                ui.spacing_mut().item_spacing = vec2(GAP, 8.0);
                let presets: Vec<_> = PRESETS.iter().enumerate().collect();
                for group in presets.chunk_by(|a, b| a.1.group == b.1.group) {
                    ui.label(
                        RichText::new(capitalised(&group[0].1.group.replace('-', " ")))
                            .size(15.0)
                            .color(FAINT),
                    );
                    ui.horizontal_wrapped(|ui| {
                        for &(index, preset) in group {
                            let visible = self.card(ui, state, preset, (index, size));
                            let wanted = visible && !self.thumbnails.contains_key(&(index, size));
                            missing = missing.or(wanted.then_some((index, size)));
                        }
                    });
                    ui.add_space(6.0);
                }
            });
        if let Some(order) = missing {
            let adapter = state.adapter.clone();
            let worker = self.worker.get_or_insert_with(|| {
                let mut renderer = None;
                Worker::new(async move |order| {
                    thumbnail(&mut renderer, adapter.as_deref(), order).await
                })
            });
            let answer = worker.ask(&order, Duration::ZERO);
            ui.ctx().request_repaint_after_secs(if answer.is_some() { 0.0 } else { 0.05 });
            self.thumbnails.extend(answer.map(|(order, image)| (order, image.ok().map(Arc::new))));
        }
    }

    /// One preset's thumbnail and name. Tells whether it is in view.
    fn card(&self, ui: &mut Ui, state: &mut State, preset: &Preset, order: Order) -> bool {
        let current = state.document.source.path.as_deref() == Some(Path::new(preset.name));
        let size = Self::picture(ui.ctx().content_rect().width());
        let response = tile(ui, size + vec2(0.0, 26.0), preset.name, current);
        let (rect, picture) = (response.rect, Rect::from_min_size(response.rect.min, size));
        if !ui.is_rect_visible(rect) {
            return false;
        }
        match self.thumbnails.get(&order).cloned().flatten() {
            Some(image) => {
                let texture = ui.ctx().load_texture_cached(
                    preset.name,
                    Id::unique(order),
                    image,
                    Default::default(),
                );
                egui::Image::new(&texture).corner_radius(4).paint_at(ui, picture);
            }
            None => drop(ui.painter().rect_filled(picture, 4, WELL)),
        }
        let place = rect.center_bottom() - vec2(0.0, 13.0);
        let font = FontId::proportional(13.0);
        ui.painter_at(rect).text(place, Align2::CENTER_CENTER, preset.name, font, TEXT);
        if response.on_hover_text(preset.description()).clicked() {
            state.news = state.open(Path::new(preset.name), None).err().map(Err);
            ui.close();
        }
        true
    }
}

async fn thumbnail(
    renderer: &mut Option<Renderer>,
    adapter: Option<&str>,
    (index, size): Order,
) -> Result<ColorImage> {
    let renderer = match renderer {
        Some(renderer) => renderer,
        none => none.insert(Renderer::new(&Gpu::new(adapter)?)),
    };
    let mut scene = Scene { size, ..PRESETS[index].scene()? };
    // Labels cannot be read at this size.
    scene.layers = scene.layers.map(|layers| layers.with(Layer::Labels, false));
    let pixels =
        still::all_bands(renderer, &scene.drawing()?, Default::default(), &Progress::default())
            .await?
            .concat();
    Ok(ColorImage::from_rgba_unmultiplied(size.map(|side| side as usize), &pixels))
}
