//! A run of the benchmark, which takes the whole window: the demo's picture, with its frame rate.

use std::sync::Arc;
use std::time::Duration;

use egui::{
    Align2, Area, Color32, ColorImage, Id, Key, ProgressBar, Rect, RichText, Sense, TextureHandle,
    Ui, pos2, vec2,
};

use super::theme::{self, ACCENT, BRIGHT};
use super::widgets::quiet;
use crate::background::Worker;
use crate::bench::Request;
use crate::bench::demo::{Monitor, Picture, Shown};
use crate::bench::report::Report;
use crate::error::Result;
use crate::viewer::state::State;

/// How soon the window looks again while the run has nothing to show.
const WAIT: Duration = Duration::from_millis(100);

pub struct Run {
    worker: Worker<(), Report>,
    monitor: Monitor,
    size: [u32; 2],
    /// Where the picture lies, in pixels.
    pub canvas: Rect,
    /// The last pixels that came from another device, and their copy on this one.
    copied: Option<(Arc<[u8]>, TextureHandle)>,
}

impl Run {
    /// It starts in the first frame, when the window has a device to lend.
    pub fn new(request: Request) -> Self {
        let (monitor, size) = (Monitor::on_screen(), request.size);
        let watched = monitor.clone();
        let worker = Worker::new(async move |()| request.run(&watched).await);
        Self { worker, monitor, size, canvas: Rect::NOTHING, copied: None }
    }

    /// Whether the user has stopped it.
    pub fn is_stopped(&self) -> bool {
        self.monitor.progress.is_cancelled()
    }

    /// Shows one frame, and returns the result once there is one.
    pub fn show(&mut self, ui: &mut Ui, state: &mut State) -> Option<Result<Report>> {
        if let Some((_, result)) = self.worker.ask(&(), Duration::ZERO) {
            return Some(result);
        }
        // The picture keeps its shape, in the middle of the window.
        let (window, size) =
            (ui.ctx().content_rect(), vec2(self.size[0] as f32, self.size[1] as f32));
        let place =
            Rect::from_center_size(window.center(), size * (window.size() / size).min_elem());
        let pixels = place * ui.ctx().pixels_per_point();
        self.canvas = Rect::from_min_max(pixels.min.round(), pixels.max.round());

        let shown = self.monitor.shown();
        match shown.as_ref().map(|shown| &shown.picture) {
            Some(Picture::Texture(texture)) => state.demo = Some(texture.clone()),
            Some(Picture::Pixels(size, bytes)) => self.paint_pixels(ui, place, *size, bytes),
            None => {}
        }
        let area =
            Area::new(Id::unique("frame rate")).anchor(Align2::LEFT_TOP, [16.0; 2]).fade_in(false);
        area.show(ui.ctx(), |ui| theme::card(14).show(ui, |ui| self.readout(ui, shown.as_ref())));
        if ui.input(|input| input.key_pressed(Key::Escape)) {
            self.monitor.progress.cancel();
        }
        let interval = shown.filter(|_| !self.is_stopped()).map_or(WAIT, |shown| shown.interval);
        // egui takes a frame's usual time off the delay.
        ui.ctx().request_repaint_after(
            interval + Duration::from_secs_f32(ui.input(|input| input.predicted_dt)),
        );
        None
    }

    fn paint_pixels(&mut self, ui: &Ui, place: Rect, size: [u32; 2], bytes: &Arc<[u8]>) {
        self.copied.take_if(|(known, _)| !Arc::ptr_eq(known, bytes));
        let (_, texture) = self.copied.get_or_insert_with(|| {
            let image = ColorImage::from_rgba_premultiplied(size.map(|side| side as usize), bytes);
            (bytes.clone(), ui.ctx().load_texture("demo", image, Default::default()))
        });
        ui.painter().image(
            texture.id(),
            place,
            Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)),
            Color32::WHITE,
        );
    }

    fn readout(&self, ui: &mut Ui, shown: Option<&Shown>) {
        const WIDTH: f32 = 230.0;
        ui.set_width(WIDTH);
        if let Some(fps) = shown.and_then(|shown| shown.fps) {
            let places = usize::from(fps < 100.0);
            ui.label(RichText::new(format!("{fps:.places$} fps")).size(30.0).color(BRIGHT));
        }
        ui.label(if self.is_stopped() {
            "Stopping"
        } else {
            shown.map_or("Starting", |shown| shown.title)
        });
        ui.add(ProgressBar::new(self.monitor.progress.fraction()).desired_height(4.0));
        if let Some(shown) = shown.filter(|shown| !shown.laps.is_empty() && shown.lap[1] > 1) {
            plot_laps(ui, WIDTH, shown);
        }
        ui.horizontal(|ui| {
            let lap = shown.map(|shown| shown.lap).filter(|lap| lap[1] > 1);
            let lap = lap.map_or(String::new(), |[lap, laps]| format!(", lap {lap} of {laps}"));
            ui.weak(format!("{}×{}{lap}", self.size[0], self.size[1]));
            if ui.add(quiet("Stop", false)).on_hover_text("Esc").clicked() {
                self.monitor.progress.cancel();
            }
        });
    }
}

/// A bar for each lap that is done, as high as its frame rate.
fn plot_laps(ui: &mut Ui, width: f32, Shown { laps, lap: [_, count], .. }: &Shown) {
    let (area, _) = ui.allocate_exact_size(vec2(width, 36.0), Sense::hover());
    let (best, pitch) = (laps.iter().copied().fold(0.0, f64::max), width / *count as f32);
    for (index, fps) in laps.iter().enumerate() {
        let corner = area.left_bottom() + vec2(pitch * index as f32, 0.0);
        let bar = Rect::from_two_pos(
            corner,
            corner + vec2(0.85 * pitch, -area.height() * (fps / best) as f32),
        );
        ui.painter().rect_filled(bar, 0.0, ACCENT);
    }
}

/// The run must let go of the window's device before the display is closed.
impl Drop for Run {
    fn drop(&mut self) {
        self.monitor.progress.cancel();
        self.worker.join();
    }
}
