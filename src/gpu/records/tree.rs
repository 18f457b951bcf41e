//! The records that describe a tree to the grow, cut and finish stages, in any geometry.

use glam::{Vec2, Vec3};

use super::layout::records;
use crate::tree::Vector;

records! {
    /// The nodes of one kind and level that are about one size, and what to do with each.
    Cohort {
        /// The centre of the kind's bounding disc, which has `radius`.
        center: Vec2,
        /// The ends of a straight stroke.
        start: Vec2,
        end: Vec2,
        radius: f32,
        taper: f32,
        first_edge: u32,
        edges: u32,
        /// How many segments its stroke is cut into: 0 if it has none.
        segments: u32,
        colour: u32,
        /// The knots of a curved stroke.
        first_knot: u32,
        knots: u32,
        tips: PointRange,
        twigs: PointRange,
        /// The channel that its tips go to.
        channel: u32,
        /// One over the side in pixels of the square that a tip is spread on.
        sharpness: f32,
        /// How many branches its twigs stand for.
        branches: u32,
        /// Its index in the rule table.
        kind: u32,
        level: u32,
        /// The rest is for a tree in space.
        center_z: f32,
        start_z: f32,
        end_z: f32,
        /// How much a tip's outward vector grows per unit of distance from this subtree's heart:
        /// see [`super::HEART`].
        bulge: f32,
        /// The diameter of the bud at the end of its branch, as a multiple of the branch's last
        /// width, or 0.
        bud: f32,
        /// For independent samples: the spread of the kind's tips in grains, at a scale of 1, and the cohort of
        /// a sample that ends here.
        grains: f32,
        sample_cohort: u32,
    }

    /// A part of a flattened tree, in the frame of its patch. It is two texels of a float texture,
    /// so its code is an integer held in a float.
    Piece {
        start: Vec3,
        /// Its width at the start, as a fraction of the trunk's.
        width: f32,
        /// What this holds depends on its shape: see [`super::LINE`] and the rest.
        end: Vec3,
        /// From the lowest bits up: 3 bits of shape, 8 of colour, and 13 of taper.
        code: f32,
    }

    /// The points that finish a node.
    PointRange {
        first: u32,
        count: u32,
    }

    /// What a kind of smooth branch solves: see [`crate::tree::generator::Equation`].
    Equation {
        field: u32,
        phase: f32,
        gain: f32,
        steps: u32,
    }

    /// A kind whose knots are to be integrated.
    Task {
        equation: Equation,
        first_knot: u32,
        spans: u32,
    }

    /// A kind whose branches all differ.
    ReactiveKind {
        equation: Equation,
        /// Where it starts along its parent's branch, from 0 to 1.
        start: f32,
        /// How far from its start all that grows from it can lie.
        reach: f32,
        /// In space, the cosine and sine of the roll that it starts with.
        roll: Vec2,
    }

    /// A straight stroke with round ends, in pixels.
    Segment {
        start: Vec2,
        end: Vec2,
        widths: Vec2,
        colour: u32,
        hue: f32,
    }
}

/// A vector's x and y, and its z, as cohorts hold them.
pub fn split(vector: impl Vector) -> (Vec2, f32) {
    let vector = vector.lifted().as_vec3();
    (vector.truncate(), vector.z)
}

pub fn hues(hues: &crate::tree::Hues) -> Vec2 {
    Vec2::new(hues.first, hues.span)
}
