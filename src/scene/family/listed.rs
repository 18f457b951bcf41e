//! Trees whose branches are listed one by one: the `[explicit]` table, with nodes and parents or a table's rows.

use std::sync::Arc;

use glam::{DVec2, DVec3};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::grow::{Grow, Settings};
use crate::error::{Error, Result};
use crate::families::listed::{self, Branch, Edge};
use crate::scene::model::Embodied;
use crate::scene::parameters::Setting;
use crate::scene::{Branching, Depth, Layer, Layers, Model, Parameter};
use crate::tree::generator::Generates;

/// The lists are shared, because the window copies and compares its scene in every frame.
#[derive(Clone, Debug, Default)]
pub struct Listed {
    up: Up,
    lists: Arc<Lists>,
}

/// The axis of the lists that points up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Up {
    X,
    #[default]
    Y,
    Z,
    #[serde(rename = "-x")]
    MinusX,
    #[serde(rename = "-y")]
    MinusY,
    #[serde(rename = "-z")]
    MinusZ,
}

impl Up {
    const NAMED: [(&str, Self); 6] = [
        ("x", Self::X),
        ("y", Self::Y),
        ("z", Self::Z),
        ("-x", Self::MinusX),
        ("-y", Self::MinusY),
        ("-z", Self::MinusZ),
    ];

    /// The point after the turn that takes this axis to y. None is a mirror image.
    fn upright(self, DVec3 { x, y, z }: DVec3) -> DVec3 {
        let turned = [[-y, x, z], [x, y, z], [x, z, -y], [y, -x, z], [x, -y, -z], [x, -z, y]];
        DVec3::from(turned[self as usize]) + 0.0
    }
}

impl PartialEq for Listed {
    fn eq(&self, other: &Self) -> bool {
        self.up == other.up && (Arc::ptr_eq(&self.lists, &other.lists) || self.lists == other.lists)
    }
}

impl Serialize for Listed {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Table<'a> {
            up: Option<Up>,
            #[serde(flatten)]
            lists: &'a Lists,
        }
        Table { up: Some(self.up).filter(|&up| up != Up::Y), lists: &self.lists }
            .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Listed {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        let mut lists = Lists::deserialize(deserializer)?;
        Ok(Self { up: std::mem::take(&mut lists.up), lists: Arc::new(lists) })
    }
}

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct Lists {
    /// It is only read here, and then moves to [`Listed`], where it can change without the lists.
    #[serde(skip_serializing)]
    up: Up,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    nodes: Vec<Point>,
    /// Each node's parent, counted from 0, or −1 for a root.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    parents: Vec<i64>,
    /// The width of the branch that leads to each node.
    widths: Option<Vec<f64>>,
    /// Where each of those branches starts, if not at its parent. A root then has a branch too.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    starts: Vec<Point>,
    /// Each ball's x, y, z and diameter.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    balls: Vec<[f64; 4]>,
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
        let lists = Lists { branches: rows.into_iter().map(row).collect(), ..Lists::default() };
        Self { up: Up::Y, lists: Arc::new(lists) }
    }
}

/// A tree with a branch to each node.
pub struct Nodes<I> {
    /// Each with the index of its parent.
    pub nodes: I,
    pub widths: Option<Vec<f64>>,
    /// Where each branch starts, unless that is at its parent.
    pub starts: Vec<DVec3>,
    /// Each with its diameter.
    pub balls: Vec<(DVec3, f64)>,
    pub up: Up,
}

impl<I: Iterator<Item = (DVec3, Option<usize>)>> From<Nodes<I>> for Listed {
    fn from(Nodes { nodes, widths, starts, balls, up }: Nodes<I>) -> Self {
        let node =
            |(point, parent): (_, Option<_>)| (Point(point), parent.map_or(-1, |p| p as i64));
        let (nodes, parents) = nodes.map(node).unzip();
        let starts = starts.into_iter().map(Point).collect();
        let balls = balls.into_iter().map(|(at, width)| at.extend(width).into()).collect();
        Self {
            up,
            lists: Arc::new(Lists { nodes, parents, widths, starts, balls, ..Lists::default() }),
        }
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
        let starts = if self.starts.is_empty() { count } else { self.starts.len() };
        for (name, length) in
            [("parents", self.parents.len()), ("widths", widths), ("starts", starts)]
        {
            if length != count {
                return Err(Error::invalid(format!("there are {count} nodes but {length} {name}")));
            }
        }
        let has_edge = |node: usize| self.parents[node] != -1 || !self.starts.is_empty();
        let bare: Vec<usize> = (0..count).filter(|&node| !has_edge(node)).collect();
        let mut edges = Vec::with_capacity(count + self.balls.len());
        for node in (0..count).filter(|&node| has_edge(node)) {
            let written = self.parents[node];
            let parent = usize::try_from(written).ok().filter(|&parent| parent < count);
            if parent.is_none() && written != -1 {
                let known = format!("nodes count from 0 to {}, and a root has -1", count - 1);
                return Err(Error::invalid(format!(
                    "node {node} has the parent {written}, but {known}"
                )));
            }
            edges.push(Edge {
                start: self.starts.get(node).unwrap_or(&self.nodes[parent.unwrap_or(node)]).0,
                end: self.nodes[node].0,
                parent: parent.and_then(|parent| Some(parent - bare.binary_search(&parent).err()?)),
                width: self.widths.as_ref().map(|widths| widths[node]),
                letter: None,
            });
        }
        Ok(edges)
    }
}

impl Settings for Listed {
    const SETTINGS: &'static [Setting<Self>] = &[Setting {
        parameter: Parameter {
            name: "up",
            value: "AXIS",
            help: "The axis of a skeleton or a table that points up: x, y, z, -x, -y or -z [default: z for a scanned tree, and otherwise y]",
            ..Parameter::FAMILY
        },
        read: |s| Some(Up::NAMED[s.up as usize].0.into()),
        write: |s, text| {
            let named = Up::NAMED
                .iter()
                .find(|(name, _)| name.eq_ignore_ascii_case(text.trim_start_matches('+')));
            let wrong = || Error::invalid(format!("expected x, y, z, -x, -y or -z, not `{text}`"));
            named.map(|named| s.up = named.1).ok_or_else(wrong)
        },
    }];
}

impl Grow for Listed {
    fn noun(&self) -> &'static str {
        "a listed tree"
    }

    fn model(&self, branching: &Branching) -> Result<Model> {
        let mut edges = self.lists.edges()?;
        for edge in &mut edges {
            (edge.start, edge.end) = (self.up.upright(edge.start), self.up.upright(edge.end));
        }
        if !self.lists.balls.is_empty() && edges.iter().any(|edge| edge.width.is_none()) {
            return Err(Error::invalid("a tree with `balls` needs the widths of its branches"));
        }
        let ball =
            |&[x, y, z, width]: &[f64; 4]| Edge::ball(self.up.upright(DVec3::new(x, y, z)), width);
        edges.extend(self.lists.balls.iter().map(ball));
        if edges.iter().all(|edge| edge.planar().is_some()) {
            compiled::<DVec2>(
                edges.into_iter().filter_map(|edge| edge.planar()).collect(),
                branching,
            )
        } else {
            compiled(edges, branching)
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
    model.width = width.unwrap_or(model.width);
    // The search for the outermost points can miss a long twig of an irregular tree.
    let nodes = edges.iter().flat_map(|edge| {
        [edge.start, edge.end].map(|at| (at.lifted(), 0.5 * width.and(edge.width).unwrap_or(0.0)))
    });
    model.frame_balls(nodes);
    model.layers = Layers::of(&[Layer::Branches]);
    Ok(model)
}
