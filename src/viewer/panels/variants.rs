//! A grid of the tree on screen and those near it. A click takes one, and the grid then shows those near it.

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
    /// The scenes that the user has come from, the latest last.
    earlier: Vec<Scene>,
    thumbnails: Thumbnails<Variant>,
}

#[derive(Clone, PartialEq)]
struct Variant {
    /// The scene that it varies, at the thumbnail's size.
    scene: Scene,
    numbers: Vec<String>,
    /// `None` for that scene itself.
    seed: Option<u64>,
}

impl Subject for Variant {
    fn scene(&self) -> Result<Scene> {
        let scene = match self.seed {
            Some(seed) => variants::variant(&self.scene, &self.numbers, false, seed)?,
            None => self.scene.still(),
        };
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
        let others = (self.round * COUNT + 1..(self.round + 1) * COUNT).map(Some);
        let seeds: Vec<Option<u64>> = [None].into_iter().chain(others).collect();
        self.thumbnails.retain(|known| known.scene == scene && seeds.contains(&known.seed));
        let mut faults = Vec::new();
        ui.spacing_mut().item_spacing = vec2(GAP, GAP);
        ui.horizontal_wrapped(|ui| {
            for seed in seeds {
                let name =
                    seed.map_or("This tree".into(), |seed| format!("Variant {}", seed % COUNT));
                let response = tile(ui, size, &name, seed.is_none());
                let variant = Variant { scene: scene.clone(), numbers: numbers.clone(), seed };
                match self.thumbnails.paint(ui, response.rect, &variant, state.adapter.as_deref()) {
                    Some(Ok((taken, _))) if response.clicked() && seed.is_some() => {
                        self.earlier.push(state.at_rest().scene);
                        state.take_tree(taken);
                    }
                    Some(Err(error)) => faults.push(error.to_string()),
                    _ => {}
                }
            }
        });
        if faults.len() + 1 >= COUNT as usize {
            complaint(ui, &faults[0]);
        }
        last_row(ui, |ui| {
            if ui.add(primary("Done")).clicked() {
                ui.close();
            }
            if ui.add(quiet("Show others", false)).clicked() {
                self.round += 1;
            }
            if ui.add_enabled(!self.earlier.is_empty(), quiet("Back", false)).clicked()
                && let Some(scene) = self.earlier.pop()
            {
                state.document.scene = scene;
                state.preview.reset_framing();
            }
        });
    }
}
