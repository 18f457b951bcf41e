//! What takes time to work out about a rule table, and is kept from frame to frame.

use std::sync::{Arc, OnceLock};

use glam::DAffine2;

use super::resident::Resident;
use super::source::Shapes;
use crate::tree::{Affine, Measure, Rules};

/// A rule table with its measures.
#[derive(Debug)]
pub struct Measured<M: Affine = DAffine2> {
    pub rules: Arc<Rules<M>>,
    pub measures: Vec<Measure<M>>,
    pub dimension: f64,
    pub is_finite: bool,
    pub(super) shapes: Shapes,
    resident: OnceLock<Option<Resident>>,
}

impl<M: Affine> Measured<M> {
    /// Measures `rules`, unless `last` already has.
    pub fn of(rules: &Arc<Rules<M>>, last: Option<Arc<Self>>) -> Arc<Self> {
        last.filter(|last| Arc::ptr_eq(&last.rules, rules)).unwrap_or_else(|| {
            let (measures, is_finite) = (rules.measures(), rules.is_finite());
            let (dimension, (shapes, resident)) = (rules.dimension(&measures), Default::default());
            Arc::new(Self {
                rules: rules.clone(),
                measures,
                dimension,
                is_finite,
                shapes,
                resident,
            })
        })
    }

    /// Its kinds for the GPU to keep, if it has one for each branch.
    pub(super) fn resident(&self) -> Option<&Resident> {
        self.resident.get_or_init(|| Resident::new(&self.rules, &self.measures)).as_ref()
    }
}

impl Measured {
    /// Whether it is self-similar, and its subtrees lie ever deeper on each other.
    pub(super) fn overlaps(&self) -> bool {
        self.dimension > 2.0 && self.suits_images() && self.resident().is_none()
    }

    /// Whether density images can draw it. A reactive field's subtrees are not copies. Where the
    /// branches grow so fast that the tips are a dust, every image would need the finest texels.
    pub(super) fn suits_images(&self) -> bool {
        let children = &self.rules.kinds[0].children;
        let is_dust = children.len() > 1
            && children.iter().map(|child| child.ratio().powi(-2)).sum::<f64>() < 1.0;
        !self.rules.is_reactive() && !is_dust
    }
}
