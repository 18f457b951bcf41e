//! What is drawn over the tree: canopy, shortest path, double points, scaffold and labels.

use super::{Drawing, Model, Parameter, Scene};
use crate::error::Result;

pub const PARAMETERS: &[Parameter] = &[];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Options {}

/// Adds the curves, marks and notes of the layers that `drawing` shows.
pub fn add(_scene: &Scene, _model: &Model, _drawing: &mut Drawing) -> Result<()> {
    Ok(())
}
