//! The maps of the contact ratios of asymmetric trees, on which a click goes to that tree.

use std::ops::Range;
use std::time::Duration;

use egui::Ui;
use serde_json::Value;

use super::plots::{self, LivePlot};
use super::widgets::complaint;
use crate::background::Worker;
use crate::error::Result;
use crate::export::plot::grid;
use crate::export::progress::Progress;
use crate::export::table::{Grid, Steps};
use crate::formats::storage::IN_BROWSER;
use crate::scene::{Branching, Scene};
use crate::viewer::state::State;

/// The cells along a side: one for every third degree.
const CELLS: usize = 60;
/// The trees that are searched at a time. In a browser the panels wait for them.
const BATCH: usize = if IN_BROWSER { CELLS } else { 5 * CELLS };
/// The most finished maps that are kept.
const MAX_KEPT: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Map {
    /// The contact ratio over the two angles.
    Tips,
    /// The first contact of any part over the two angles.
    AnyPart,
    /// The same over one angle and the shift.
    Shift,
}

impl Map {
    /// The map that an asymmetric planar tree lies on.
    pub fn of(branching: &Branching) -> Option<Self> {
        if branching.leaves_plane() {
            None
        } else if branching.theta[0] != branching.theta[1] {
            Some(Self::Tips)
        } else {
            (branching.shift != 1.0).then_some(Self::Shift)
        }
    }

    /// Its column of the table, and the ratio that this stands for.
    fn ratio(self) -> [&'static str; 2] {
        match self {
            Self::Tips => ["contact_ratio", "contact"],
            _ => ["branch_contact_ratio", "branch-contact"],
        }
    }

    /// The names of its axes, each with its greatest value and the step to which a click is rounded.
    fn axes(self) -> [(&'static str, f64, f64); 2] {
        match self {
            Self::Shift => [("theta", 180.0, 0.5), ("shift", 1.0, 0.01)],
            _ => [("theta-left", 180.0, 0.5), ("theta-right", 180.0, 0.5)],
        }
    }

    /// Its trees, with the shift of `branching` where that matters.
    fn grid(self, branching: &Branching) -> Result<Grid> {
        let mut scene = Scene::default();
        if self == Self::AnyPart {
            scene.tree.branching.shift = branching.shift;
        }
        let steps = |(name, last, _): (&str, f64, f64)| {
            let half_cell = 0.5 * last / CELLS as f64;
            Steps { name: name.into(), ends: [half_cell, last - half_cell], count: CELLS }
        };
        Grid::new(&scene, self.axes().map(steps).into())
    }

    fn go_to(self, state: &mut State, point: [f64; 2]) -> Result<()> {
        let tree = &state.document.scene.tree;
        if tree.family.has_settings() || tree.branching.leaves_plane() {
            state.replace(Scene::default().into());
        }
        for ((name, last, step), value) in self.axes().into_iter().zip(point) {
            let value = ((value / step).round() * step).clamp(step, last - step);
            state.set(name, &super::widgets::figures(value))?;
        }
        if self != Self::Tips {
            state.set("smooth", "0")?;
        }
        state.set("ratio", self.ratio()[1])
    }
}

/// A map and its trees.
type Key = (Map, Grid);

pub struct Maps {
    finished: Vec<(Key, Result<LivePlot>)>,
    /// The map that is being worked out, with its cells so far.
    started: Option<(Key, Vec<Value>)>,
    searcher: Worker<(Key, Range<usize>), Vec<Value>>,
}

impl Default for Maps {
    fn default() -> Self {
        let search = async |((map, grid), rows): (Key, Range<usize>)| {
            grid.column(map.ratio()[0], rows, &Progress::default())
        };
        Self { finished: Vec::new(), started: None, searcher: Worker::new(search) }
    }
}

impl Maps {
    /// Draws `map`, or how far it has come. Returns whether a click has changed the tree.
    pub fn show(&mut self, ui: &mut Ui, state: &mut State, map: Map) -> Result<bool> {
        let tree = &state.document.scene.tree;
        let key = (map, map.grid(&tree.branching)?);
        let Some((_, plot)) = self.finished.iter().find(|(known, _)| *known == key) else {
            let done = self.go_on(key)?;
            plots::placeholder(ui, &format!("Working it out… {:.0}%", 100.0 * done));
            return Ok(false);
        };
        let plot = match plot {
            Ok(plot) => plot,
            Err(error) => {
                complaint(ui, &error.to_string());
                return Ok(false);
            }
        };
        let Branching { theta: [left, right], shift, .. } = tree.branching;
        let is_on_map =
            tree.family.get().branches_by_angle() && (map != Map::Shift || left == right);
        let up = if map == Map::Shift { shift } else { right };
        let pressed = plot.show(ui, is_on_map.then_some(left), Some(up));
        pressed.map_or(Ok(false), |point| map.go_to(state, point).map(|()| true))
    }

    /// Takes the next batch of a map. Returns the fraction that is done.
    fn go_on(&mut self, key: Key) -> Result<f64> {
        self.started.take_if(|(started, _)| *started != key);
        let (_, cells) = self.started.get_or_insert_with(|| (key.clone(), Vec::new()));
        let (map, grid) = &key;
        let next = |done: usize| (key.clone(), done..(done + BATCH).min(grid.tree_count()));
        if let Some((asked, batch)) = self.searcher.ask(&next(cells.len()), Duration::ZERO)
            && asked == next(cells.len())
        {
            cells.extend(batch?);
        }
        let done = cells.len() as f64 / grid.tree_count() as f64;
        if cells.len() == grid.tree_count() {
            let plot = grid::plot(grid, map.ratio()[0], cells).map(LivePlot::from);
            self.started = None;
            self.finished.insert(0, (key, plot));
            self.finished.truncate(MAX_KEPT);
        }
        Ok(done)
    }
}
