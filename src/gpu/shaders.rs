//! The shaders of the grow, cut and finish stages.
//!
//! The stages are the same for every tree. Each shader puts them together with a geometry, a pen, and
//! one of three ways to know a node's branch.

use super::batch::Batch;
use super::pipelines::{Shader, Slot};

macro_rules! shader {
    ($name:expr, $slots:expr, $($file:literal)*) => {
        Shader { name: $name, files: &[$(include_str!(concat!("../../shaders/", $file, ".wgsl"))),*], slots: $slots }
    };
}

/// The shaders for one geometry and pen.
pub struct Stages {
    /// For the cohorts of a census.
    pub counted: Shader,
    /// For a tree with a kind for each branch. Its kinds take the cohorts' slot.
    pub resident: Shader,
    /// For a tree whose branches all differ. Its kinds take the knots' slot, and its fields the last.
    pub reactive: Shader,
    /// For integrating the knots of the kinds whose branches are alike.
    pub knots: Shader,
}

macro_rules! stages {
    ($name:literal, [$($slot:ident)*], $records:literal, $field:literal, $reactive:literal, $($file:literal)*) => {{
        use Slot::*;
        const SLOTS: &[Slot] = &[Uniform, MovingUniform, Read, Read, Texture, Read, Write, Write, Write, Write, $($slot,)* Uniform];
        const PLAIN: &[Slot] = SLOTS.split_at(SLOTS.len() - 1).0;
        Stages {
            counted: shader!($name, PLAIN, $records $($file)* "arena" "blocks" "grow" "cut" "placed" "cohorts" "finish"),
            resident: shader!(concat!($name, ", resident"), PLAIN, $records $($file)* "arena" "blocks" "grow" "cut" "placed" "resident"),
            reactive: shader!(concat!($name, ", reactive"), SLOTS,
                $records $($file)* "arena" "blocks" "grow" "cut" "maths" "integrate" $field $reactive "reactive" "cohorts"),
            knots: shader!(concat!($name, ", knots"), &[Uniform, Uniform, Read, Write], $records "maths" "integrate" $field "integrate_knots"),
        }
    }};
}

pub const PLANAR: Stages =
    stages!("plane", [], "plane_records", "plane_field", "plane_reactive", "plane" "splat" "ink");
pub const X_RAY: Stages = stages!("x-ray", [Uniform Read Volume Sampler Texture], "space_records", "space_field", "space_reactive", "space" "stage" "splat" "ink");
pub const LIT: Stages = stages!("lit", [Uniform Read Volume Sampler Texture], "space_records", "space_field", "space_reactive", "space" "stage" "samples" "light" "lit");

pub const STROKE: Shader = shader!("stroke", &[Slot::Uniform], "stroke");
pub const TUBES: Shader = {
    use Slot::*;
    const SLOTS: &[Slot] = &[
        Uniform, Unused, Unused, Unused, Unused, Unused, Unused, Unused, Unused, Drawn, Uniform,
        Read, Volume, Sampler, Texture,
    ];
    shader!("tubes", SLOTS, "stage" "samples" "light" "tubes")
};

impl Stages {
    pub fn of(batch: &Batch) -> &'static Self {
        match &batch.space {
            None => &PLANAR,
            Some(space) if space.is_lit => &LIT,
            Some(_) => &X_RAY,
        }
    }

    /// The shader for all of `batch` but its reactive field.
    pub fn plain(batch: &Batch) -> &'static Shader {
        if batch.resident.is_some() { &Self::of(batch).resident } else { &Self::of(batch).counted }
    }
}
