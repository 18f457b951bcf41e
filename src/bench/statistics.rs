//! Means, percentiles and spreads.

/// The quantile of `values` at `part`, from 0 to 1, with linear interpolation.
pub fn quantile(mut values: Vec<f64>, part: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    let place = part * values.len().saturating_sub(1) as f64;
    let at = |index: f64| values.get(index as usize).copied().unwrap_or(f64::NAN);
    at(place.floor()) + (at(place.ceil()) - at(place.floor())) * place.fract()
}

pub fn geometric_mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.map(f64::ln).sum::<f64>() / count).exp()
}

/// Half the range of `values`, divided by `middle`. A single value has no spread.
pub fn spread(values: &[f64], middle: f64) -> Option<f64> {
    let [least, most] = [0.0, 1.0].map(|part| quantile(values.to_vec(), part));
    (values.len() > 1).then(|| 0.5 * (most - least) / middle)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_interpolate() {
        assert_eq!(quantile(vec![4.0, 1.0, 3.0, 2.0], 0.5), 2.5);
        assert_eq!(quantile((0..=100).map(f64::from).collect(), 0.95), 95.0);
    }
}
