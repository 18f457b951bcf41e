//! Small pictures of scenes, drawn on another thread as they are asked for.

use std::sync::Arc;
use std::time::Duration;

use egui::{ColorImage, Id, Rect, Ui};

use super::theme::WELL;
use crate::background::Worker;
use crate::error::Result;
use crate::export::progress::Progress;
use crate::export::still;
use crate::gpu::{Gpu, Renderer};
use crate::scene::Scene;

/// What a thumbnail is of. Its scene may take a while to find.
pub trait Subject: Clone + PartialEq + Send + 'static {
    fn scene(&self) -> Result<Scene>;
}

/// A scene with its picture, or why there is none.
type Drawn = Result<(Scene, Arc<ColorImage>)>;

pub struct Thumbnails<S> {
    drawn: Vec<(S, Drawn)>,
    /// It has a renderer of its own, and lasts only while it is needed.
    worker: Option<Worker<S, (Scene, Arc<ColorImage>)>>,
}

impl<S> Default for Thumbnails<S> {
    fn default() -> Self {
        Self { drawn: Vec::new(), worker: None }
    }
}

impl<S: Subject> Thumbnails<S> {
    /// Lets go of the renderer, and keeps the pictures.
    pub fn close(&mut self) {
        self.worker = None;
    }

    pub fn retain(&mut self, keeps: impl Fn(&S) -> bool) {
        self.drawn.retain(|(subject, _)| keeps(subject));
    }

    /// Paints the thumbnail of `subject` in `rect`, or requests it if it is not ready. Returns it
    /// once it is.
    pub fn paint(
        &mut self,
        ui: &Ui,
        rect: Rect,
        subject: &S,
        adapter: Option<&str>,
    ) -> Option<&Drawn> {
        if !self.drawn.iter().any(|(known, _)| known == subject) {
            let adapter = adapter.map(String::from);
            let worker = self.worker.get_or_insert_with(|| {
                let mut renderer = None;
                Worker::new(async move |subject: S| {
                    draw(&mut renderer, adapter.as_deref(), subject.scene()?).await
                })
            });
            let answer = worker.ask(subject, Duration::ZERO);
            ui.ctx().request_repaint_after_secs(if answer.is_some() { 0.0 } else { 0.05 });
            self.drawn.extend(answer);
        }
        let drawn = self.drawn.iter().find(|(known, _)| known == subject).map(|(_, drawn)| drawn);
        ui.painter().rect_filled(rect, 4, WELL);
        if let Some(Ok((_, image))) = drawn {
            let id = Id::unique((rect.min.x as i32, Arc::as_ptr(image) as usize));
            let texture =
                ui.ctx().load_texture_cached("thumbnail", id, image.clone(), Default::default());
            egui::Image::new(&texture).corner_radius(4).paint_at(ui, rect);
        }
        drawn
    }
}

/// The picture of `scene`. One that is over 600 pixels high is drawn whole and then shrunk.
async fn draw(
    renderer: &mut Option<Renderer>,
    adapter: Option<&str>,
    scene: Scene,
) -> Result<(Scene, Arc<ColorImage>)> {
    let renderer = match renderer {
        Some(renderer) => renderer,
        none => none.insert(Renderer::new(&Gpu::new(adapter)?)),
    };
    let pixels =
        still::all_bands(renderer, &scene.drawing()?, Default::default(), &Progress::default())
            .await?
            .concat();
    let [width, height] = scene.size.map(|side| side as usize);
    let whole = ColorImage::from_rgba_unmultiplied([width, height], &pixels);
    let step = if height > 600 { 4.min(width) } else { 1 };
    let size = [width / step, height / step];
    let mean = |index: usize| {
        let corner = (index % size[0] * step, index / size[0] * step);
        let block = (0..step * step)
            .map(|at| egui::Rgba::from(whole[(corner.0 + at % step, corner.1 + at / step)]));
        (block.fold(egui::Rgba::TRANSPARENT, |sum, colour| sum + colour)
            * (1.0 / (step * step) as f32))
            .into()
    };
    Ok((scene, Arc::new(ColorImage::new(size, (0..size[0] * size[1]).map(mean).collect()))))
}
