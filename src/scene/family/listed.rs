//! Trees whose branches are listed one by one: the `[explicit]` table, with nodes and parents or a table's rows.

use std::sync::Arc;

use glam::{DVec2, DVec3};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::grow::{Grow, Settings};
use crate::error::{Error, Result};
use crate::families::listed::{self, Branch, Edge};
use crate::scene::model::{Body, Embodied};
use crate::scene::parameters::Setting;
use crate::scene::{Branching, Depth, Layer, Layers, Model};
use crate::tree::generator::Generates;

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
    nodes: Vec<Point>,
    /// Each node's parent, counted from 0, or −1 for a root.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    parents: Vec<i64>,
    /// The width of the branch that leads to each node.
    widths: Option<Vec<f64>>,
    /// In place of nodes, the rows of a table.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    branches: Vec<Row>,
}

/// A node, written without its z where that is 0.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<f64>", into = "Vec<f64>")]
struct Point(DVec3);

impl TryFrom<Vec<f64>> for Point {
    type Error = String;

    fn try_from(numbers: Vec<f64>) -> std::result::Result<Self, String> {
        match numbers[..] {
            [x, y] => Ok(Self(DVec3::new(x, y, 0.0))),
            [x, y, z] => Ok(Self(DVec3::new(x, y, z))),
            _ => Err(format!("a node is `[x, y]` or `[x, y, z]`, not {numbers:?}")),
        }
    }
}

impl From<Point> for Vec<f64> {
    fn from(Point(point): Point) -> Self {
        point.to_array()[..if point.z == 0.0 { 2 } else { 3 }].into()
    }
}

/// Address, x0, y0, x1, y1 and width, then z0 and z1 unless both are 0.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Row(
    String,
    f64,
    f64,
    f64,
    f64,
    f64,
    #[serde(default, skip_serializing_if = "Option::is_none")] Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")] Option<f64>,
);

impl From<Vec<Branch<DVec3>>> for Listed {
    fn from(rows: Vec<Branch<DVec3>>) -> Self {
        let row = |Branch { address, start, end, width, .. }: Branch<DVec3>| {
            let z = |z: f64| (start.z != 0.0 || end.z != 0.0).then_some(z);
            Row(address, start.x, start.y, end.x, end.y, width, z(start.z), z(end.z))
        };
        Self(Arc::new(Lists { branches: rows.into_iter().map(row).collect(), ..Lists::default() }))
    }
}

impl Listed {
    /// The tree with a branch to each node from its parent, and perhaps that branch's width.
    pub fn of_nodes(
        nodes: impl Iterator<Item = (DVec3, Option<usize>)>,
        widths: Option<Vec<f64>>,
    ) -> Self {
        let node =
            |(point, parent): (_, Option<_>)| (Point(point), parent.map_or(-1, |p| p as i64));
        let (nodes, parents) = nodes.map(node).unzip();
        Self(Arc::new(Lists { nodes, parents, widths, branches: Vec::new() }))
    }
}

impl Lists {
    fn edges(&self) -> Result<Vec<Edge<DVec3>>> {
        match (self.nodes.is_empty(), self.branches.is_empty()) {
            (false, false) => Err(Error::invalid("give `nodes` or `branches`, not both")),
            (false, true) => self.edges_between_nodes(),
            (true, _) => self.edges_of_rows(),
        }
    }

    fn edges_of_rows(&self) -> Result<Vec<Edge<DVec3>>> {
        let branch = |&Row(ref address, x0, y0, x1, y1, width, z0, z1): &Row| {
            if !address.bytes().all(|letter| letter.is_ascii_uppercase()) {
                return Err(Error::invalid(format!(
                    "the address `{address}` is not made of capitals"
                )));
            }
            if z0.is_some() != z1.is_some() {
                return Err(Error::invalid(format!("the branch `{address}` has a z0 but no z1")));
            }
            let start = DVec3::new(x0, y0, z0.unwrap_or(0.0));
            let end = DVec3::new(x1, y1, z1.unwrap_or(0.0));
            Ok(Branch { address: address.clone(), depth: 0, start, end, headings: [0.0; 2], width })
        };
        Ok(listed::edges(&self.branches.iter().map(branch).collect::<Result<Vec<_>>>()?))
    }

    /// An edge leads to each node that has a parent.
    fn edges_between_nodes(&self) -> Result<Vec<Edge<DVec3>>> {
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
                start: self.nodes[parent].0,
                end: self.nodes[node].0,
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
        let edges = self.0.edges()?;
        match edges.iter().map(Edge::planar).collect() {
            Some(planar) => compiled::<DVec2>(planar, branching),
            None => compiled(edges, branching),
        }
    }
}

fn compiled<V: Generates<Map: Embodied>>(
    mut edges: Vec<Edge<V>>,
    branching: &Branching,
) -> Result<Model> {
    if let Depth::Finite(depth) = branching.depth {
        edges = listed::pruned(&edges, depth)?;
    }
    let (rules, width) = listed::rules(&edges, branching.alpha)?;
    let mut model = Model::new(branching.smoothed(rules), Depth::Auto)?;
    // The search for the outermost points can miss a long twig of an irregular tree.
    let found = match &model.body {
        Body::Plane(_) => Vec::new(),
        Body::Space(space) => space.outermost.clone(),
    };
    let nodes = edges.iter().flat_map(|edge| [edge.start.lifted(), edge.end.lifted()]);
    model.frame_in_space(nodes.chain(found));
    model.width = width.unwrap_or(model.width);
    model.layers = Layers::of(&[Layer::Branches]);
    Ok(model)
}
