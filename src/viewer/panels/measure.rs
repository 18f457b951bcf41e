//! The left panel: the theory's plots with the tree's place in them, and the numbers of `analyze`.

use std::collections::HashMap;
use std::time::Duration;

use egui::{Label, RichText, Ui};

use super::maps::{Map, Maps};
use super::plots::{self, LivePlot};
use super::theme::{BRIGHT, FAINT};
use super::widgets::{capitalised, chip, complaint, section};
use crate::background::Worker;
use crate::error::Result;
use crate::export::plot::map::{self, Angles};
use crate::export::plot::{Plot, figures};
use crate::gpu::Gpu;
use crate::scene::{Branching, Scene};
use crate::theory::contact::folded;
use crate::viewer::state::State;

/// The pixels of a map. More would be sharper, and keep a slow adapter busy for longer.
const MAP_SIZE: [u32; 2] = [480, 336];

/// How long a frame waits for the analysis. A symmetric tree's takes much less.
const ANALYSIS_WAIT: Duration = Duration::from_millis(4);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
enum Plotted {
    #[default]
    Contact,
    Dimensions,
    Mix,
    Map,
    SupplementaryMap,
    Asymmetric(Map),
}

impl Plotted {
    const ALL: [(Self, &str); 8] = [
        (Self::Contact, "ratio"),
        (Self::Dimensions, "dimensions"),
        (Self::Mix, "mix"),
        (Self::Map, "map"),
        (Self::SupplementaryMap, "dragon map"),
        (Self::Asymmetric(Map::Tips), "two angles"),
        (Self::Asymmetric(Map::AnyPart), "any part"),
        (Self::Asymmetric(Map::Shift), "shift"),
    ];

    /// The family of trees that it is a map of.
    fn angles(self) -> Option<Angles> {
        match self {
            Self::Map => Some(Angles::Symmetric),
            Self::SupplementaryMap => Some(Angles::Supplementary),
            _ => None,
        }
    }

    async fn plot(self, (children, twist): Branchings, adapter: Option<&str>) -> Result<Plot> {
        match (self, self.angles()) {
            (_, Some(angles)) => map::plot(&Gpu::new(adapter)?, angles, MAP_SIZE).await,
            (Self::Dimensions, _) => Ok(figures::dimensions()),
            (Self::Mix, _) => Ok(figures::mix(&Default::default(), 2.0)),
            _ => figures::contact_of(children, twist as f64, false),
        }
    }
}

/// The children, and the twist in whole degrees, of the trees whose contact ratio is plotted.
type Branchings = (usize, i64);

type Rows = Vec<(&'static str, String)>;

pub struct Measure {
    /// The plot that the user chose. Until then it is the one that the tree lies on.
    chosen: Option<Plotted>,
    maps: Maps,
    plots: HashMap<(Plotted, Branchings), Result<LivePlot>>,
    plotter: Worker<((Plotted, Branchings), Option<String>), LivePlot>,
    rows: Result<Rows>,
    analyst: Worker<Scene, Rows>,
}

impl Default for Measure {
    fn default() -> Self {
        Self {
            chosen: None,
            maps: Maps::default(),
            plots: HashMap::new(),
            plotter: Worker::new(
                async |((figure, trees), adapter): ((Plotted, Branchings), Option<String>)| {
                    figure.plot(trees, adapter.as_deref()).await.map(LivePlot::from)
                },
            ),
            rows: Ok(Vec::new()),
            analyst: Worker::new(async |scene: Scene| Ok(scene.analysis()?.rows())),
        }
    }
}

impl Measure {
    pub fn show(&mut self, ui: &mut Ui, state: &mut State) {
        section(ui, "Plots", true, |ui| self.plot(ui, state));
        section(ui, "Numbers", true, |ui| self.numbers(ui, state));
    }

    fn plot(&mut self, ui: &mut Ui, state: &mut State) {
        let tree = &state.document.scene.tree;
        let own_map = Map::of(&tree.branching).filter(|_| tree.family.get().branches_by_angle());
        let figure = self.chosen.or(own_map.map(Plotted::Asymmetric)).unwrap_or_default();
        ui.horizontal_wrapped(|ui| {
            for (other, text) in Plotted::ALL {
                if chip(ui, text, other == figure).clicked() {
                    self.chosen = Some(other);
                }
            }
        });
        if let Plotted::Asymmetric(map) = figure {
            match self.maps.show(ui, state, map) {
                // A press on the diagonal makes the tree symmetric, and must not take the map away.
                Ok(true) => self.chosen = Some(figure),
                Ok(false) => {}
                Err(error) => state.news = Some(Err(error)),
            }
            return;
        }
        let Branching { children, twist, .. } = state.document.scene.tree.branching;
        let trees =
            if figure == Plotted::Contact { (children, twist.round() as i64) } else { (2, 0) };
        let key = (figure, trees);
        if !self.plots.contains_key(&key) {
            let answer = self.plotter.ask(&(key, state.adapter.clone()), 10 * ANALYSIS_WAIT);
            // A plot takes a second frame to make room for its labels.
            if answer.is_some() {
                ui.ctx().request_repaint();
            }
            self.plots.extend(answer.map(|((key, _), plot)| (key, plot)));
        }
        let plot = match self.plots.get(&key) {
            Some(Ok(plot)) => plot,
            Some(Err(error)) => return complaint(ui, &error.to_string()),
            None => return plots::placeholder(ui, "Working it out…"),
        };

        let tree = &state.document.scene.tree;
        let angles = figure.angles();
        let [left, right] = angles.unwrap_or_default().turns(tree.branching.theta[0]);
        let in_family =
            tree.family.get().branches_by_angle() && (right - tree.branching.theta[1]).abs() < 1e-9;
        let theta = (in_family && figure != Plotted::Mix).then(|| folded(left));
        let ratio =
            state.document.number("ratio", state.model()).filter(|_| figure != Plotted::Dimensions);
        let pressed = plot.show(ui, theta, ratio).filter(|_| figure != Plotted::Mix);
        if let Some([theta, ratio]) = pressed
            && let Err(error) = go_to(state, angles, theta, ratio)
        {
            state.news = Some(Err(error));
        }
    }

    fn numbers(&mut self, ui: &mut Ui, state: &State) {
        let scene = Scene { tree: state.document.scene.tree.clone(), ..Scene::default() };
        if let Some((_, rows)) = self.analyst.ask(&scene, ANALYSIS_WAIT) {
            self.rows = rows;
        }
        if self.analyst.is_busy() {
            // These are the numbers of an earlier tree.
            ui.multiply_opacity(if state.playback.playing { 1.0 } else { 0.5 });
            ui.ctx().request_repaint_after_secs(0.1);
        }
        let rows = match &self.rows {
            Ok(rows) => rows,
            Err(error) => return complaint(ui, &error.to_string()),
        };
        for (name, value) in rows {
            ui.horizontal_top(|ui| {
                let (rect, _) =
                    ui.allocate_exact_size(egui::vec2(122.0, 14.0), egui::Sense::hover());
                let font = egui::FontId::proportional(13.0);
                let name = if name.len() > 1 { capitalised(name) } else { name.to_string() };
                ui.painter().text(rect.min, egui::Align2::LEFT_TOP, name, font, FAINT);
                ui.add(
                    Label::new(RichText::new(value).size(13.0).color(BRIGHT))
                        .wrap()
                        .selectable(true),
                );
            });
        }
    }
}

/// Shows the tree at a point of a plot. Only a map, which has `angles`, sets the ratio.
fn go_to(state: &mut State, angles: Option<Angles>, theta: f64, ratio: f64) -> Result<()> {
    let family = &state.document.scene.tree.family;
    if !family.get().branches_by_angle() || (angles.is_some() && family.has_settings()) {
        state.replace(Scene::default().into());
    }
    let [left, right] = angles.unwrap_or_default().turns((2.0 * theta).round() / 2.0);
    state.set("theta", &left.to_string())?;
    state.set("theta-right", &right.to_string())?;
    angles.map_or(Ok(()), |_| state.set("ratio", &super::widgets::figures(ratio)))
}
