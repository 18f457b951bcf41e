//! Which records a geometry has. The host builds the 3D records, and for the plane drops the fields
//! that only space needs.

use bytemuck::Pod;
use glam::{DAffine2, DAffine3, Vec3};

use super::{plane, space};
use crate::tree::Geometry;

/// The maps of a table that the GPU can grow.
pub trait Recorded: Geometry {
    type Node: Pod + From<space::Node> + Into<space::Node>;

    fn edge(edge: space::Edge) -> impl Pod;
    fn point(point: space::Point) -> impl Pod;
    fn knot(position: Vec3, velocity: Vec3) -> impl Pod;
}

impl Recorded for DAffine2 {
    type Node = plane::Node;

    fn edge(edge: space::Edge) -> impl Pod {
        let space::Edge { width, share, cohort, letter, hues, .. } = edge;
        let [origin, x_axis, y_axis] = [edge.origin, edge.x_axis, edge.y_axis].map(Vec3::truncate);
        plane::Edge { origin, x_axis, y_axis, width, share, cohort, letter, hues }
    }

    fn point(space::Point { position, weight, colour, .. }: space::Point) -> impl Pod {
        plane::Point { position: position.truncate(), weight, colour }
    }

    fn knot(position: Vec3, velocity: Vec3) -> impl Pod {
        plane::Knot { position: position.truncate(), velocity: velocity.truncate() }
    }
}

impl Recorded for DAffine3 {
    type Node = space::Node;

    fn edge(edge: space::Edge) -> impl Pod {
        edge
    }

    fn point(point: space::Point) -> impl Pod {
        point
    }

    fn knot(position: Vec3, velocity: Vec3) -> impl Pod {
        space::Knot { position, velocity, ..Default::default() }
    }
}
