//! The analysis of many trees: one for each value of a number, or for each pair of values of two.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::Value;

use super::progress::Progress;
use crate::error::{Error, Result, suggestion};
use crate::scene::parameters::to_text;
use crate::scene::{Family, Scene};
use crate::theory::analysis::Detail;
use crate::theory::contact::{self, FirstContact};

/// The most trees in a table, which take about an hour on two cores.
const MAX_TREES: usize = 1_000_000;

/// The keys of an analysis that hold one value.
const KEYS: [&str; 20] = [
    "theta_left",
    "theta_right",
    "ratio",
    "ratio_left",
    "ratio_right",
    "contact_ratio",
    "branch_contact_ratio",
    "children",
    "twist",
    "class",
    "branches_cross",
    "tip_dimension",
    "tip_dimension_is_formal",
    "canopy_dimension",
    "canopy_equation",
    "shortest_path_dimension",
    "shortest_path_equation",
    "tilt",
    "recovered_ratio",
    "recovered_theta",
];
/// Those that only a tree in space has.
#[cfg(cli)]
const KEYS_IN_SPACE: [&str; 2] = ["children", "twist"];

/// A parameter in equal steps, with both ends included.
#[derive(Clone, Debug, PartialEq)]
pub struct Steps {
    pub name: String,
    pub ends: [f64; 2],
    pub count: usize,
}

impl Steps {
    /// Rounded to 12 digits, so that a step of 0.1 gives 0.3 and not 0.30000000000000004.
    fn value(&self, index: usize) -> f64 {
        let [from, to] = self.ends;
        let last = (self.count - 1).max(1) as f64;
        let value = (from * (last - index as f64) + to * index as f64) / last;
        format!("{value:.11e}").parse().unwrap_or(value)
    }
}

/// The trees of a table, in the order of its rows. The last of the `axes` changes from row to row.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    scene: Scene,
    pub axes: Vec<Steps>,
}

impl Grid {
    pub fn new(scene: &Scene, axes: Vec<Steps>) -> Result<Self> {
        let trees = axes.iter().fold(1usize, |trees, axis| trees.saturating_mul(axis.count));
        if axes.len() > 2 {
            return Err(Error::invalid("a table has one --param, or two"));
        } else if trees > MAX_TREES {
            return Err(Error::invalid(format!(
                "a table has at most {MAX_TREES} trees, not {trees}; give fewer --steps"
            )));
        }
        Ok(Self { scene: Scene { tree: scene.tree.clone(), ..Scene::default() }, axes })
    }

    pub fn tree_count(&self) -> usize {
        self.axes.iter().map(|axis| axis.count).product()
    }

    /// The value of each axis in a `row`.
    fn values(&self, row: usize) -> Vec<f64> {
        let mut stride = self.tree_count();
        let value = |axis: &Steps| {
            stride /= axis.count;
            axis.value(row / stride % axis.count)
        };
        self.axes.iter().map(value).collect()
    }

    fn scene(&self, row: usize) -> Result<Scene> {
        let mut scene = self.scene.clone();
        for (axis, value) in self.axes.iter().zip(self.values(row)) {
            scene.set(&axis.name, &to_text(value))?;
        }
        Ok(scene)
    }

    /// The analysis of a `row`, as a JSON object.
    fn analysis(&self, row: usize) -> Result<Value> {
        let analysis = self.scene(row)?.analysis_in(Detail::Values)?;
        serde_json::to_value(analysis).map_err(|error| Error::System(error.to_string()))
    }

    /// One value of that. A straight tree's contact ratios need none of the rest.
    fn cell(&self, row: usize, key: &str) -> Result<Value> {
        let tree = self.scene(row)?.tree;
        let is_straight = matches!(tree.family, Family::Binary(_)) && tree.branching.smooth == 0.0;
        let fork = tree.branching.fork_of([0.0; 2]);
        Ok(match key {
            "contact_ratio" if is_straight && fork.children == 2 => {
                contact::ratio_of(&fork)?.into()
            }
            "branch_contact_ratio" if is_straight && fork.children == 2 => {
                FirstContact::of_tips(&fork, None).of_any_part()?.ratio()?.into()
            }
            _ => self.analysis(row)?[key].take(),
        })
    }

    /// The values of `key` in these `rows`. A tree that fails has none, and `progress` is told why.
    pub fn column(&self, key: &str, rows: Range<usize>, progress: &Progress) -> Result<Vec<Value>> {
        if !KEYS.contains(&key) {
            return Err(Error::invalid(format!(
                "no column is called `{key}`{}\n--value takes {}",
                suggestion(key, KEYS),
                KEYS.join(", ")
            )));
        }
        on_every_core(rows, progress, |row| {
            self.cell(row, key).unwrap_or_else(|error| {
                progress.note(&[format!("a tree is left out: {error}")]);
                Value::Null
            })
        })
    }

    /// The whole table. Its columns are the axes, the [`KEYS`], and `error`, which says why a tree failed.
    #[cfg(cli)]
    pub fn csv(&self, progress: &Progress) -> Result<Vec<u8>> {
        let axes: Vec<String> = self.axes.iter().map(|axis| axis.name.replace('-', "_")).collect();
        let is_axis = |key: &str| axes.iter().any(|axis| axis == key);
        let is_in_space =
            self.scene.tree.branching.leaves_plane() || KEYS_IN_SPACE.into_iter().any(is_axis);
        let has_column =
            |key: &&str| !is_axis(key) && (is_in_space || !KEYS_IN_SPACE.contains(key));
        let keys: Vec<&str> = KEYS.into_iter().filter(has_column).collect();
        let line = |row: usize| {
            let (analysis, error) = match self.analysis(row) {
                Ok(analysis) => (analysis, String::new()),
                Err(error) => (Value::Null, error.to_string()),
            };
            let cell = |key: &&str| match &analysis[key] {
                Value::Null => String::new(),
                Value::String(text) => text.clone(),
                other => other.to_string(),
            };
            let values = self.values(row).into_iter().map(to_text);
            csv_line(values.chain(keys.iter().map(cell)).chain([error]))
        };
        let names = keys.iter().chain(&["error"]).map(|name| name.to_string());
        let mut table = csv_line(axes.iter().cloned().chain(names))?;
        for line in on_every_core(0..self.tree_count(), progress, line)? {
            table.extend(line?);
        }
        Ok(table)
    }
}

#[cfg(cli)]
fn csv_line(cells: impl Iterator<Item = String>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let written = csv::Writer::from_writer(&mut bytes).write_record(cells);
    written.map(|()| bytes).map_err(|error| Error::System(error.to_string()))
}

/// What `work` makes of each of the `rows`, in order. Each thread takes the next row that is free, since some
/// take a hundred times as long as others.
fn on_every_core<T: Send>(
    rows: Range<usize>,
    progress: &Progress,
    work: impl Fn(usize) -> T + Sync,
) -> Result<Vec<T>> {
    progress.start(rows.len() as u64);
    let next = AtomicUsize::new(rows.start);
    let take_rows = || -> Result<Vec<(usize, T)>> {
        let free = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let finish = |row| {
            let result = work(row);
            progress.advance(1).map(|()| (row, result))
        };
        free.take_while(|&row| row < rows.end).map(finish).collect()
    };
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let mut done = std::thread::scope(|scope| -> Result<_> {
        let helpers: Vec<_> = (1..cores.min(rows.len())).map(|_| scope.spawn(take_rows)).collect();
        let mut done = take_rows()?;
        for helper in helpers {
            done.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
        }
        Ok(done)
    })?;
    done.sort_by_key(|(row, _)| *row);
    Ok(done.into_iter().map(|(_, result)| result).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_columns_are_the_keys_that_hold_one_value() {
        let mut found = Vec::new();
        for text in ["theta = 60", "children = 3", "kappa = 'theta'"] {
            let analysis = Scene::from_toml(text).unwrap().analysis().unwrap();
            let Value::Object(values) = serde_json::to_value(analysis).unwrap() else { panic!() };
            let is_one =
                |value: &Value| value.is_number() || value.is_string() || value.is_boolean();
            found.extend(values.into_iter().filter(|entry| is_one(&entry.1)).map(|entry| entry.0));
        }
        found.sort();
        found.dedup();
        let mut keys = KEYS;
        keys.sort();
        assert_eq!(found, keys);
    }
}
