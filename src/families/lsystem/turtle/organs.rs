//! The balls, discs and leaves that other programs' modules draw.

use std::f64::consts::{PI, TAU};

use glam::{DAffine3, DMat3, DVec2, DVec3};

use crate::families::listed::BALL_LENGTH;
use crate::families::lsystem::command::Organ;

/// The diameter of a flower and the length of a leaf in lsys, in steps.
const FLOWER: f64 = 0.3;
const LEAF: f64 = 0.5;

pub enum OrganGeometry {
    /// The map of a step of almost no length, whose round ends make a ball, and its diameter.
    Ball(DAffine3, f64),
    Polygon(Vec<DVec3>),
}

/// What `organ` draws with this argument, for a turtle with this `frame` and a line of this `width`.
pub fn shape(
    organ: Organ,
    amount: Option<f64>,
    frame: DAffine3,
    width: f64,
    is_in_space: bool,
) -> OrganGeometry {
    let step = frame.y_axis.length();
    let size = match organ {
        Organ::Ball | Organ::Disc => amount.map_or(width, |diameter| diameter * step),
        Organ::Flower => FLOWER * amount.unwrap_or(1.0) * step,
        Organ::Leaf => LEAF * amount.unwrap_or(1.0) * step,
    };
    let polygon = |corner: fn(f64) -> DVec2| {
        let corners = (0..Organ::CORNERS).map(|index| corner(index as f64 / Organ::CORNERS as f64));
        OrganGeometry::Polygon(
            corners.map(|at| frame.transform_point3(at.extend(0.0) * size / step)).collect(),
        )
    };
    match organ {
        Organ::Leaf => {
            polygon(|part| DVec2::new(0.2 * (TAU * part).sin(), (PI * part).sin().powi(2)))
        }
        Organ::Disc if is_in_space => polygon(|part| 0.5 * DVec2::from_angle(TAU * part)),
        _ => {
            let length = BALL_LENGTH * size.abs();
            let start = frame.translation - 0.5 * length * DVec3::Y;
            OrganGeometry::Ball(
                DAffine3::from_mat3_translation(DMat3::IDENTITY * length, start),
                size.abs(),
            )
        }
    }
}
