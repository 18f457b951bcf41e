//! Weights for maps that were given none, such that no part of the attractor is too faint to see.
//!
//! The custom is to weight each map by the area or volume that it covers. That suits an attractor
//! that is nearly solid, but starves a small map of a thin one, and a map that flattens the plane,
//! as a stem's does. Such systems take Moran's weights: each map's greatest stretch to the power D,
//! where D makes them sum to 1. For similarities those spread the tips evenly.

use crate::tree::Vector;
use crate::tree::generator::Geometry;

/// The least weight, as a fraction of the total, so that even a constant map is drawn.
const MIN_SHARE: f64 = 0.01;
/// Areas are used while they give every map at least this part of its Moran weight.
const MIN_FAIRNESS: f64 = 0.5;
/// Moran's equation has no root unless every map shrinks, so a greater stretch counts as this.
const MAX_STRETCH: f64 = 0.95;

pub fn even<M: Geometry>(maps: &[M]) -> Vec<f64> {
    let areas = shares(maps.iter().map(|map| map.determinant().abs()).collect());
    let moran = shares(moran(maps));
    let fair = areas.iter().zip(&moran).all(|(area, moran)| *area >= MIN_FAIRNESS * moran);
    if fair { areas } else { moran }
}

/// `weights` as parts of their total, each at least [`MIN_SHARE`].
fn shares(weights: Vec<f64>) -> Vec<f64> {
    let total = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    weights.iter().map(|weight| (weight / total).max(MIN_SHARE)).collect()
}

fn moran<M: Geometry>(maps: &[M]) -> Vec<f64> {
    let stretches: Vec<_> = maps.iter().map(|map| map.stretch().min(MAX_STRETCH)).collect();
    let powers = |dimension: f64| stretches.iter().map(move |stretch| stretch.powf(dimension));
    // Past the dimension of their space the maps overlap, and a higher power starves small ones.
    let (mut low, mut high) = (0.0, if M::Vector::IN_SPACE { 3.0 } else { 2.0 });
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = f64::midpoint(low, high);
        if powers(middle).sum::<f64>() > 1.0 {
            low = middle;
        } else {
            high = middle;
        }
    }
    powers(high).collect()
}

#[cfg(test)]
mod tests {
    use glam::DAffine2;

    use super::*;

    fn assert_weights(scales: &[[f64; 2]], expected: &[f64]) {
        let maps: Vec<_> = scales.iter().map(|&scale| DAffine2::from_scale(scale.into())).collect();
        let found = even(&maps);
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12), "{found:?}");
    }

    #[test]
    fn maps_of_like_size_go_by_area() {
        assert_weights(&[[0.4; 2], [0.3; 2]], &[0.64, 0.36]);
    }

    #[test]
    fn a_segment_is_lit_evenly_however_it_is_divided() {
        assert_weights(&[[0.9; 2], [0.1; 2]], &[0.9, 0.1]);
        assert_weights(&[[0.7, 0.7], [0.3, 0.0]], &[0.7, 0.3]);
    }
}
