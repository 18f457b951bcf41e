//! Trees whose branches are listed one by one: the `[explicit]` table, with nodes and parents or a table's rows.

use std::sync::Arc;

use glam::DVec2;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::grow::{Grow, Settings};
use crate::error::{Error, Result};
use crate::scene::parameters::Setting;
use crate::scene::{Branching, Depth, Layer, Layers, Model};
use crate::tree::listed::{self, Branch, Edge};

/// The lists are shared, because the window copies and compares its scene in every frame.
#[derive(Clone, Debug, Default)]
pub struct Listed(Arc<Lists>);

impl PartialEq for Listed {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0 == other.0
    }
}

impl Serialize for Listed {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        self.0.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Listed {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        Lists::deserialize(deserializer).map(|lists| Self(Arc::new(lists)))
    }
}

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct Lists {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    nodes: Vec<[f64; 2]>,
    /// Each node's parent, counted from 0, or −1 for a root.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    parents: Vec<i64>,
    /// The width of the branch that leads to each node.
    widths: Option<Vec<f64>>,
    /// In place of nodes, the rows of a table: address, x0, y0, x1, y1 and width.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    branches: Vec<(String, f64, f64, f64, f64, f64)>,
}

impl From<Vec<Branch>> for Listed {
    fn from(rows: Vec<Branch>) -> Self {
        let row = |b: Branch| (b.address, b.start.x, b.start.y, b.end.x, b.end.y, b.width);
        Self(Arc::new(Lists { branches: rows.into_iter().map(row).collect(), ..Lists::default() }))
    }
}

impl Lists {
    fn edges(&self) -> Result<Vec<Edge>> {
        match (self.nodes.is_empty(), self.branches.is_empty()) {
            (false, false) => Err(Error::invalid("give `nodes` or `branches`, not both")),
            (false, true) => self.edges_between_nodes(),
            (true, _) => self.edges_of_rows(),
        }
    }

    fn edges_of_rows(&self) -> Result<Vec<Edge>> {
        let branch = |(address, x0, y0, x1, y1, width): &(String, f64, f64, f64, f64, f64)| {
            if !address.bytes().all(|letter| letter.is_ascii_uppercase()) {
                return Err(Error::invalid(format!(
                    "the address `{address}` is not made of capitals"
                )));
            }
            let (address, start, end) =
                (address.clone(), DVec2::new(*x0, *y0), DVec2::new(*x1, *y1));
            Ok(Branch { address, depth: 0, start, end, headings: [0.0; 2], width: *width })
        };
        Ok(listed::edges(&self.branches.iter().map(branch).collect::<Result<Vec<_>>>()?))
    }

    /// An edge leads to each node that has a parent.
    fn edges_between_nodes(&self) -> Result<Vec<Edge>> {
        let count = self.nodes.len();
        let widths = self.widths.as_ref().map_or(count, Vec::len);
        for (name, length) in [("parents", self.parents.len()), ("widths", widths)] {
            if length != count {
                return Err(Error::invalid(format!("there are {count} nodes but {length} {name}")));
            }
        }
        let ends: Vec<usize> = (0..count).filter(|&node| self.parents[node] != -1).collect();
        let edge = |&node: &usize| {
            let written = self.parents[node];
            let parent = usize::try_from(written).ok().filter(|&parent| parent < count);
            let parent = parent.ok_or_else(|| {
                let known = format!("nodes count from 0 to {}, and a root has -1", count - 1);
                Error::invalid(format!("node {node} has the parent {written}, but {known}"))
            })?;
            Ok(Edge {
                start: self.nodes[parent].into(),
                end: self.nodes[node].into(),
                parent: ends.binary_search(&parent).ok(),
                width: self.widths.as_ref().map(|widths| widths[node]),
                letter: None,
            })
        };
        ends.iter().map(edge).collect()
    }
}

impl Settings for Listed {
    const SETTINGS: &'static [Setting<Self>] = &[];
}

impl Grow for Listed {
    fn noun(&self) -> &'static str {
        "a listed tree"
    }

    fn model(&self, branching: &Branching) -> Result<Model> {
        let mut edges = self.0.edges()?;
        if let Depth::Finite(depth) = branching.depth {
            edges = listed::pruned(&edges, depth)?;
        }
        let (rules, width) = listed::rules(&edges, branching.alpha)?;
        let mut model = Model::new(branching.smoothed(rules), Depth::Auto)?;
        model.width = width.unwrap_or(model.width);
        model.layers = Layers::of(&[Layer::Branches]);
        Ok(model)
    }
}
