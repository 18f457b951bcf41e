//! Moran's equation: a set made of copies of itself with scales rᵢ has the dimension δ for which
//! Σ rᵢ^δ = 1. Here the scales are powers of r, and come in mirror pairs.

use std::fmt;

use super::koch_copies;
use crate::theory::contact::{bisect, folded};

/// The equation λ^first + … + λ^last = ½, where λ = r^δ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Moran {
    first: usize,
    /// `usize::MAX` for a series without end.
    last: usize,
}

impl Moran {
    /// For the canopy of the self-contacting tree with angle `theta`.
    pub fn canopy(theta: f64) -> Self {
        Self { first: 2, last: koch_copies(folded(theta)).saturating_add(1) }
    }

    /// For the shortest path of the same tree.
    pub fn shortest_path(theta: f64) -> Self {
        match folded(theta) {
            ..=90.0 | 135.0 => Self::canopy(theta),
            ..135.0 => Self { first: 3, last: usize::MAX },
            _ => Self { first: 1, last: 1 },
        }
    }

    /// The λ that solves it.
    pub fn root(&self) -> f64 {
        let (first, end) = (self.first as f64, self.last as f64 + 1.0);
        bisect(0.5, 0.75, |lambda| (lambda.powf(first) - lambda.powf(end)) / (1.0 - lambda) <= 0.5)
    }

    /// The δ that solves it for a tree with this ratio.
    pub fn dimension(&self, ratio: f64) -> f64 {
        self.root().log(ratio)
    }
}

impl fmt::Display for Moran {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let term = |power| if power == 1 { "λ".into() } else { format!("λ^{power}") };
        let Self { first, last } = *self;
        let terms = match last {
            usize::MAX => vec![term(first), term(first + 1), "…".into()],
            _ if last - first > 3 => vec![term(first), term(first + 1), "…".into(), term(last)],
            _ => (first..=last).map(term).collect(),
        };
        write!(f, "{} = 1/2", terms.join(" + "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::theory::contact::contact_ratio;

    #[test]
    fn matches_the_reference_dimensions() {
        for (theta, canopy, path) in [
            (0.0, 1.0, 1.0),
            (1.0, 1.0002197944762021, 1.0002197944762021),
            (20.0, 1.0666897675841032, 1.0666897675841032),
            (30.0, 1.0843234735111635, 1.0843234735111635),
            (40.0, 1.1677357464814178, 1.1677357464814178),
            (45.0, 1.0935328314506048, 1.0935328314506048),
            (80.0, 1.4209517976499406, 1.4209517976499406),
            (90.0, 1.0, 1.0),
            (105.0, 1.2138264007613324, 1.1233483150181474),
            (130.0, 1.3738689768704762, 1.2714613879341814),
            (135.0, 1.0, 1.0),
            (137.0, 0.9113424139883184, 1.8226848279766368),
            (150.0, 0.6309297535714574, 1.2618595071429148),
            (179.0, 0.5001098972381011, 1.0002197944762021),
        ] {
            let ratio = contact_ratio(theta);
            assert!((Moran::canopy(theta).dimension(ratio) - canopy).abs() < 1e-12, "θ = {theta}");
            let found = Moran::shortest_path(theta).dimension(ratio);
            assert!((found - path).abs() < 1e-12, "θ = {theta}");
        }
    }

    #[test]
    fn long_sums_are_abbreviated() {
        assert_eq!(Moran::canopy(40.0).to_string(), "λ^2 + λ^3 + λ^4 = 1/2");
        assert_eq!(Moran::canopy(1.0).to_string(), "λ^2 + λ^3 + … + λ^91 = 1/2");
        assert_eq!(Moran::shortest_path(105.0).to_string(), "λ^3 + λ^4 + … = 1/2");
    }
}
