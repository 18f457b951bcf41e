//! A grid of trees near the one on screen. A click takes one, and the grid then shows those near it.

use egui::{Ui, vec2};

use super::thumbnails::{Subject, Thumbnails};
use super::widgets::{complaint, last_row, primary, quiet, tile};
use crate::error::Result;
use crate::scene::Scene;
use crate::viewer::state::{State, variants};

const COUNT: u64 = 12;
const GAP: f32 = 8.0;

#[derive(Default)]
pub struct Variants {
    /// How often the user has asked for others.
    round: u64,
    thumbnails: Thumbnails<Variant>,
}

#[derive(Clone, PartialEq)]
struct Variant {
    /// The scene that it varies, at the thumbnail's size.
    scene: Scene,
    numbers: Vec<String>,
    seed: u64,
}

impl Subject for Variant {
    fn scene(&self) -> Result<Scene> {
        let scene = variants::variant(&self.scene, &self.numbers, false, self.seed)?;
        Ok(Scene { caption: String::new(), has_legend: false, ..scene })
    }
}

impl Variants {
    pub fn show(&mut self, ui: &mut Ui, state: &mut State) {
        let columns = if ui.available_width() < 500.0 { 3.0 } else { 4.0 };
        let width = ((ui.available_width() + GAP) / columns - GAP).floor();
        let room = (ui.ctx().content_rect().height() - 200.0) * columns / COUNT as f32 - GAP;
        let size = vec2(width, (0.75 * width).min(room).max(40.0).floor());
        let pixels = [size.x, size.y].map(|side| (side * ui.pixels_per_point()).round() as u32);
        let scene = Scene { size: pixels, ..state.at_rest().scene };
        let numbers = state.playback.numbers(&scene);
        let seeds = self.round * COUNT..(self.round + 1) * COUNT;
        self.thumbnails.retain(|known| known.scene == scene && seeds.contains(&known.seed));
        let mut faults = Vec::new();
        ui.spacing_mut().item_spacing = vec2(GAP, GAP);
        ui.horizontal_wrapped(|ui| {
            for seed in seeds {
                let response = tile(ui, size, &format!("Variant {}", seed % COUNT + 1), false);
                let variant = Variant { scene: scene.clone(), numbers: numbers.clone(), seed };
                match self.thumbnails.paint(ui, response.rect, &variant, state.adapter.as_deref()) {
                    Some(Ok((taken, _))) if response.clicked() => state.take_tree(taken),
                    Some(Err(error)) => faults.push(error.to_string()),
                    _ => {}
                }
            }
        });
        if faults.len() == COUNT as usize {
            complaint(ui, &faults[0]);
        }
        last_row(ui, |ui| {
            if ui.add(primary("Done")).clicked() {
                ui.close();
            }
            if ui.add(quiet("Show others", false)).clicked() {
                self.round += 1;
            }
        });
    }
}
