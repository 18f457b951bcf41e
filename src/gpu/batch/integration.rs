//! What the GPU is told about a tree's fields.

use std::sync::Arc;

use glam::{DAffine3, DVec2};

use crate::gpu::records::{self, ReactiveKind, Task};
use crate::tree::generator::{Curve, Equation, Field, Geometry};
use crate::tree::{Rules, Vector};

/// What the GPU is to integrate for one batch.
#[derive(Debug, Default)]
pub struct Integration {
    pub fields: Arc<[Field]>,
    /// The kinds whose knots are wanted.
    pub tasks: Vec<Task>,
    /// One for each kind, if every branch is integrated on its own.
    pub reactive_kinds: Vec<ReactiveKind>,
    /// The map from the nodes' pixels to the world.
    pub to_world: DAffine3,
}

impl Integration {
    /// Has the GPU integrate the knots of `curve`, if it solves a field. Returns whether it will.
    pub fn add_task<V: Vector>(&mut self, curve: &Curve<V>, first_knot: u32) -> bool {
        /// Past this gain the speed itself leaves the range of f32.
        const MAX_GAIN: f64 = 1e25;
        let fits = |equation: &&Equation| (MAX_GAIN.recip()..MAX_GAIN).contains(&equation.gain);
        let Some(equation) = curve.equation().filter(fits) else { return false };
        let spans = curve.knots().len() as u32 - 1;
        self.fields = equation.fields.clone();
        self.tasks.push(Task { equation: equation.into(), first_knot, spans });
        true
    }

    /// Has every branch of `rules` integrated on its own, if its field is reactive.
    /// `trunk` carries the trunk's frame to the nodes' pixels.
    pub fn add_reactive_kinds<M: Geometry>(&mut self, rules: &Rules<M>, trunk: M) {
        let Some(first) = rules.kinds[0].reactive() else { return };
        let mut reactive_kinds = vec![ReactiveKind::default(); rules.kinds.len()];
        for (index, kind) in rules.kinds.iter().enumerate() {
            let Some(field) = kind.reactive() else { continue };
            reactive_kinds[index].equation = (&field.equation).into();
            reactive_kinds[index].reach = field.reach as f32;
            for (child, sprout) in kind.children.iter().zip(&field.events) {
                reactive_kinds[child.kind].start = sprout.at as f32;
                reactive_kinds[child.kind].roll =
                    DVec2::from_angle(sprout.roll.to_radians()).as_vec2();
            }
        }
        let fields = first.equation.fields.clone();
        let to_world = (rules.root * trunk.inverse()).lifted();
        *self = Self { fields, tasks: Vec::new(), reactive_kinds, to_world };
    }
}

impl From<&Equation> for records::Equation {
    fn from(equation: &Equation) -> Self {
        Self {
            field: equation.index as u32,
            phase: equation.phase as f32,
            gain: equation.gain as f32,
            steps: equation.steps as u32,
        }
    }
}
