//! The records of a tree in space.

use glam::{DAffine3, DVec3, UVec2, Vec2, Vec3};

use super::layout::{Float4, Matrix4, Variables, records};
use super::plane;
use super::tree::hues;
use crate::tree;

records! {
    /// One branch in picture space. What it shares with [`plane::Node`] means the same.
    Node {
        origin: Vec3,
        weight: f32,
        x_axis: Vec3,
        width: f32,
        y_axis: Vec3,
        cohort: u32,
        z_axis: Vec3,
        parent: u32,
        /// A tip's normal comes from its **outward vector**, to which each subtree that holds it
        /// adds a vector away from that subtree's heart. For a tip at an offset d from `origin`,
        /// the ancestors' sum is `outward` + `gradient`·d.
        outward: Vec3,
        gradient: f32,
        /// The state variables of a reactive field.
        state: Variables,
        edge: u32,
        heading: f32,
        hues: Vec2,
    }

    Edge {
        origin: Vec3,
        width: f32,
        x_axis: Vec3,
        share: f32,
        y_axis: Vec3,
        cohort: u32,
        z_axis: Vec3,
        letter: u32,
        hues: Vec2,
        padding: UVec2,
    }

    /// A point of a point set, in two texels. With the lit pen, a tip's `weight` is instead the
    /// number of following tips that reuse its shade.
    Point {
        position: Vec3,
        weight: f32,
        /// What the subtrees within the point set add to its outward vector.
        outward: Vec3,
        colour: f32,
    }

    Knot {
        position: Vec3,
        gap: f32,
        velocity: Vec3,
        padding: f32,
    }

    /// A cone with round ends. With [`super::FLAT`] in its colour it is a triangle, and otherwise `corner`
    /// repeats its end.
    Tube {
        start: Vec3,
        first_width: f32,
        end: Vec3,
        last_width: f32,
        corner: Vec3,
        colour: u32,
    }

    /// The projection from picture space to the viewport, and the lighting. Colours are linear.
    Volume {
        /// From picture space to light space: the unit cube that encloses the volume and faces the
        /// sun.
        to_light: Matrix4,
        /// Unit vectors: towards the sun in picture space, and upwards in light space.
        sun: Float4,
        up: Float4,
        /// The floor's normal with its opacity in w, and its centre with its radius in w.
        floor_normal: Float4,
        floor: Float4,
        /// The RGB factor on light from the back of the volume, with the strength of the viewer's
        /// lamp in w.
        distance: Float4,
        /// The colours of buried tips and of open ones, of a hairline and of the trunk.
        inner: Float4,
        outer: Float4,
        twig: Float4,
        trunk: Float4,
        /// The pixel that the eye is in front of.
        eye: Vec2,
        /// This pass's subpixel offset, in pixels.
        jitter: Vec2,
        /// The least and the greatest z that are drawn.
        depths: Vec2,
        /// The z of the back of the volume, and the pixels from there to its front.
        far: f32,
        diameter: f32,
        /// One over the eye's distance.
        nearness: f32,
        /// The side of the shadow map, in pixels.
        sun_side: u32,
        /// Multiplies all light.
        gain: f32,
        /// The width from which a branch has the trunk's colour.
        trunk_width: f32,
        /// The depth in pixels behind the near plane over which branches taper to nothing, or 0.
        taper: f32,
        /// The strength, from 0 to 1, of the haze that washes out shading at the back of the
        /// volume.
        haze: f32,
        padding: UVec2,
    }
}

fn axes(map: &DAffine3) -> [Vec3; 4] {
    [map.x_axis, map.y_axis, map.z_axis, map.translation].map(|column| column.as_vec3())
}

impl Node {
    pub fn seed(node: &tree::Node<DAffine3>, cohort: u32, weight: f64) -> Self {
        let [x_axis, y_axis, z_axis, origin] = axes(&node.map);
        let weight = weight as f32;
        let width = node.width as f32;
        Self {
            origin,
            x_axis,
            y_axis,
            z_axis,
            weight,
            width,
            cohort,
            hues: hues(&node.hues),
            ..Self::default()
        }
    }

    /// The same with the heading and the state variables of `pose`.
    pub fn inheriting(self, pose: Option<tree::generator::SpacePose>) -> Self {
        use tree::generator::Inherits;
        pose.map_or(self, |pose| Self {
            heading: pose.heading() as f32,
            state: pose.state.map(|value| value as f32),
            ..self
        })
    }
}

impl From<plane::Node> for Node {
    fn from(node: plane::Node) -> Self {
        let plane::Node { weight, width, cohort, parent, edge, heading, hues, .. } = node;
        let [origin, x_axis, y_axis] =
            [node.origin, node.x_axis, node.y_axis].map(|v| v.extend(0.0));
        Self {
            origin,
            x_axis,
            y_axis,
            weight,
            width,
            cohort,
            parent,
            edge,
            heading,
            hues,
            ..Self::default()
        }
    }
}

impl From<Node> for plane::Node {
    fn from(node: Node) -> Self {
        let Node { weight, width, cohort, parent, edge, heading, hues, .. } = node;
        let [origin, x_axis, y_axis] = [node.origin, node.x_axis, node.y_axis].map(Vec3::truncate);
        Self { origin, x_axis, y_axis, weight, width, cohort, parent, edge, heading, hues }
    }
}

impl Edge {
    pub fn new<M: tree::Affine>(child: &tree::Child<M>, cohort: usize, own: &tree::Hues) -> Self {
        let [x_axis, y_axis, z_axis, origin] = axes(&child.map.lifted());
        let (width, share) = (child.width as f32, child.share as f32);
        Self {
            origin,
            x_axis,
            y_axis,
            z_axis,
            width,
            share,
            cohort: cohort as u32,
            letter: child.letter.into(),
            hues: hues(own),
            padding: UVec2::ZERO,
        }
    }
}

impl Tube {
    pub fn new(ends: [DVec3; 2], widths: [f64; 2], colour: u32) -> Self {
        let [start, end] = ends.map(|end| end.as_vec3());
        let [first_width, last_width] = widths.map(|w| w as f32);
        Self { start, first_width, end, last_width, corner: end, colour }
    }
}
