//! A rule table with its derived data, each computed on first use.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use glam::DAffine2;

use super::disc::Disc;
use super::generator::Geometry;
use super::hull::Hull;
use super::measure::Measure;
use super::rules::Rules;

/// Immutable [`Rules`], with cached results that all its owners share.
#[derive(Debug)]
pub struct Table<M: Geometry = DAffine2> {
    rules: Rules<M>,
    is_finite: bool,
    discs: OnceLock<Vec<Disc<M::Vector>>>,
    measures: OnceLock<Vec<Measure<M>>>,
    dimension: OnceLock<f64>,
    hulls: OnceLock<Vec<Hull>>,
    tail_lengths: OnceLock<Vec<f64>>,
}

impl<M: Geometry> Deref for Table<M> {
    type Target = Rules<M>;

    fn deref(&self) -> &Rules<M> {
        &self.rules
    }
}

impl<M: Geometry> Table<M> {
    pub fn new(rules: Rules<M>) -> Arc<Self> {
        let (discs, measures, dimension, hulls, tail_lengths) = Default::default();
        let is_finite = rules.is_finite();
        Arc::new(Self { rules, is_finite, discs, measures, dimension, hulls, tail_lengths })
    }

    pub fn is_finite(&self) -> bool {
        self.is_finite
    }

    pub fn discs(&self) -> &[Disc<M::Vector>] {
        self.discs.get_or_init(|| self.rules.discs())
    }

    pub fn measures(&self) -> &[Measure<M>] {
        self.measures.get_or_init(|| self.rules.measures(self.discs()))
    }

    pub fn dimension(&self) -> f64 {
        *self.dimension.get_or_init(|| self.rules.dimension(self.measures()))
    }

    pub fn tail_lengths(&self) -> &[f64] {
        self.tail_lengths.get_or_init(|| self.rules.tail_lengths(self.discs()))
    }
}

impl Table {
    pub fn hulls(&self) -> &[Hull] {
        self.hulls.get_or_init(|| self.rules.hulls(self.discs()))
    }
}
