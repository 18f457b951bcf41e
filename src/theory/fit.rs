//! The exponent of the diameter law, estimated from measured diameters.
//!
//! If d^α = Σ dᵢ^α at every fork, the number of branches at least x wide falls as x^−α, in steps.
//! So the bin k = ⌊ln(x / xₘ) / ln λ⌋ of a diameter above a cut-off xₘ is geometrically distributed,
//! with ratio λ^−α. This is the discrete maximum-likelihood method of Newberry and Savage, which the
//! Sidi Saiyyed report uses:
//!
//! α = ln(1 + n / Σk) / ln λ, with standard error (λ^α − 1) / (√(n λ^α) · ln λ).

use crate::error::{Error, Result};

/// The fewest values that are fitted.
pub const MIN_COUNT: usize = 5;

/// A value within this relative distance below a bin's edge counts as on it. The widths of a
/// regular tree lie exactly on edges, and reach us rounded to about six digits.
const ON_EDGE: f64 = 1e-5;

/// Positive diameters, in rising order.
#[derive(Clone, Debug)]
pub struct Diameters(Vec<f64>);

/// An estimate of α.
#[derive(Clone, Debug, PartialEq)]
pub struct Fit {
    pub alpha: f64,
    pub std_error: f64,
    /// The ratio of each bin's edges.
    pub lambda: f64,
    /// The cut-off, which is the first bin's lower edge.
    pub min: f64,
    /// How many values reach the cut-off.
    pub n: usize,
    /// Each bin that holds a value, and how many values lie in it or above.
    pub tails: Vec<(f64, usize)>,
}

impl Diameters {
    /// Keeps those of `values` that are positive and finite.
    pub fn new(mut values: Vec<f64>) -> Self {
        values.retain(|value| value.is_finite() && *value > 0.0);
        values.sort_by(f64::total_cmp);
        Self(values)
    }

    pub fn values(&self) -> &[f64] {
        &self.0
    }

    /// Each distinct value, with how many values are at least as large.
    pub fn staircase(&self) -> Vec<(f64, usize)> {
        let mut steps: Vec<_> = self.0.iter().copied().zip((1..=self.0.len()).rev()).collect();
        steps.dedup_by(|next, kept| next.0 <= kept.0 * (1.0 + ON_EDGE));
        steps
    }

    /// Fits the values from `min` up, in bins whose edges grow by `lambda`.
    pub fn fit(&self, lambda: f64, min: f64) -> Result<Fit> {
        let bin = |value: f64| ((value.ln() - min.ln() + ON_EDGE) / lambda.ln()).floor();
        let mut above = &self.0[self.0.partition_point(|&value| bin(value) < 0.0)..];
        let (n, all) = (above.len(), self.0.len());
        if n < MIN_COUNT {
            return Err(Error::invalid(if all < MIN_COUNT {
                format!("too few values: there are {all}, and a fit needs {MIN_COUNT}")
            } else {
                format!(
                    "too few values: {n} of {all} reach the cut-off {min}, and a fit needs \
                     {MIN_COUNT}; lower the cut-off"
                )
            }));
        }
        let mut tails = Vec::new();
        let mut sum = 0.0;
        while let Some(k) = above.first().map(|&value| bin(value)) {
            let count = above.partition_point(|&value| bin(value) <= k).max(1);
            tails.push((k, above.len()));
            sum += k * count as f64;
            above = &above[count..];
        }
        if let [(k, _)] = tails[..] {
            let [from, to] = [k, k + 1.0].map(|k| (min * lambda.powf(k)) as f32);
            return Err(Error::invalid(format!(
                "all {n} values fall in a single bin, from {from} to {to}, which gives no estimate; \
                 lower λ or the cut-off, or measure a wider range of branches"
            )));
        }
        let growth = 1.0 + n as f64 / sum;
        let alpha = growth.ln() / lambda.ln();
        let std_error = (growth - 1.0) / ((n as f64 * growth).sqrt() * lambda.ln());
        Ok(Fit { alpha, std_error, lambda, min, n, tails })
    }

    /// The fit whose cut-off, among the values themselves, gives the least [`Fit::distance`].
    ///
    /// A handful of values, or two bins, fit any law well. So a cut-off must keep 50 values or half
    /// of them, and fits with three bins or more come first.
    pub fn best_fit(&self, lambda: f64) -> Result<Fit> {
        /// The most cut-offs tried. If there are more, they are sampled evenly.
        const MAX_TRIED: usize = 2000;
        let least = (self.0.len() / 2).min(50);
        let mut steps = self.staircase();
        steps.retain(|&(_, count)| count >= least);
        let tried = steps.iter().step_by(steps.len().div_ceil(MAX_TRIED).max(1));
        let fits = tried.filter_map(|&(min, _)| self.fit(lambda, min).ok());
        // A distance is at most 1, so this penalty puts fits with under three bins last.
        let rank = |fit: &Fit| fit.distance() + if fit.tails.len() < 3 { 1.0 } else { 0.0 };
        let best = fits.min_by(|a, b| rank(a).total_cmp(&rank(b)));
        best.map_or_else(|| self.fit(lambda, self.0.first().copied().unwrap_or(1.0)), Ok)
    }
}

impl Fit {
    /// The Kolmogorov–Smirnov distance: the greatest difference, over the bins, between the
    /// measured and the fitted share of the values that lie in that bin or above.
    pub fn distance(&self) -> f64 {
        let gap = |k: f64, count: usize| {
            (count as f64 / self.n as f64 - self.lambda.powf(-self.alpha * k)).abs()
        };
        let next = self.tails.iter().skip(1).map(|&(_, count)| count).chain([0]);
        let gaps = self
            .tails
            .iter()
            .zip(next)
            .map(|(&(k, count), next)| gap(k, count).max(gap(k + 1.0, next)));
        gaps.fold(0.0, f64::max)
    }

    /// The lower edge of bin `k`.
    pub fn edge(&self, k: f64) -> f64 {
        self.min * self.lambda.powf(k)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The widths of a symmetric tree, rounded as a file would hold them.
    fn tree(alpha: f64, depth: i32) -> Vec<f64> {
        let width = |k: i32| f64::from((0.3 * (-f64::from(k) / alpha).exp2()) as f32);
        (0..=depth).flat_map(|k| vec![width(k); 1 << k]).collect()
    }

    #[test]
    fn values_on_the_edges_stay_in_their_bins() {
        // Bins 0, 0, 0, 0, 1, 1 and 2, so λ^α = 1 + 7/4. In floating point 0.3 / 0.1 is below 3.
        let fit =
            Diameters::new(vec![0.1, 0.1, 0.2, 0.29, 0.3, 0.3, 0.9, 0.05]).fit(3.0, 0.1).unwrap();
        assert_eq!((fit.n, &fit.tails[..]), (7, &[(0.0, 7), (1.0, 3), (2.0, 1)][..]));
        assert!((3f64.powf(fit.alpha) - 2.75).abs() < 1e-12);
    }

    #[test]
    fn the_estimate_and_its_error_are_the_likelihoods_peak_and_curvature() {
        let values = [1.0, 1.2, 1.4, 1.6, 2.3, 2.4, 3.5, 9.0];
        let bins = [0.0, 0.0, 0.0, 1.0, 2.0, 2.0, 3.0, 5.0];
        let fit = Diameters::new(values.to_vec()).fit(1.5, 1.0).unwrap();
        let ln_likelihood = |alpha: f64| -> f64 {
            let ratio = 1.5f64.powf(-alpha);
            bins.iter().map(|&k| ((1.0 - ratio) * ratio.powf(k)).ln()).sum()
        };
        let [below, at, above] = [-1e-3, 0.0, 1e-3].map(|step| ln_likelihood(fit.alpha + step));
        assert!(below < at && above < at);
        let curvature = (2.0 * at - below - above) / 1e-6;
        assert!((fit.std_error - curvature.powf(-0.5)).abs() < 1e-5);
    }

    #[test]
    fn a_regular_tree_gives_its_exponent_back() {
        for alpha in [1.0, 2.0, 3.0] {
            let fit = Diameters::new(tree(alpha, 14)).best_fit(2.0).unwrap();
            assert!((fit.alpha - alpha).abs() < 0.005, "{fit:?}");
        }
    }

    #[test]
    fn the_chosen_cut_off_leaves_out_twigs_that_were_measured_only_in_part() {
        let mut values = tree(2.0, 10);
        let finest = values[values.len() - 1];
        values.extend((1..=300).map(|index| finest * f64::from(index) / 400.0));
        let fit = Diameters::new(values).best_fit(2.0).unwrap();
        assert!(fit.n < 2047 + 30 && (fit.alpha - 2.0).abs() < fit.std_error, "{fit:?}");
    }

    #[test]
    fn too_few_values_or_one_bin_give_no_number() {
        let message =
            |values: &[f64]| Diameters::new(values.to_vec()).best_fit(2.0).unwrap_err().to_string();
        assert!(message(&[]).contains("too few"));
        assert!(message(&[1.0, 2.0, 4.0]).contains("there are 3"));
        assert!(message(&[3.0, 3.1, 3.2, 3.3, 3.4, 5.9]).contains("single bin"));
        assert!(Diameters::new(vec![8.0; 9]).fit(2.0, 1.0).is_err());
    }
}
