//! The contact ratio of the symmetric tree, from the formulas of Mandelbrot and Frame.

/// The least N with N·θ ≥ 90°: how many right turns bring a branch down to the horizontal.
///
/// It has no bound as θ nears 0°, where it saturates.
pub fn turns_to_horizontal(theta: f64) -> usize {
    // θ = 90°/N must give N even when the division rounds up.
    (90.0 / theta - 1e-12).ceil() as usize
}

/// The angle between 0° and 180° that gives the same symmetric tree as `theta`.
pub fn folded(theta: f64) -> f64 {
    let theta = theta.abs() % 360.0;
    theta.min(360.0 - theta)
}

/// The ratio at which the two halves of the symmetric tree with angle `theta` (degrees) first touch.
pub fn contact_ratio(theta: f64) -> f64 {
    let theta = folded(theta);
    let cos = theta.to_radians().cos();
    if theta > 135.0 {
        -0.5 / cos
    } else if theta >= 90.0 {
        // The paper's equation 3, rearranged because that form is 0/0 at 135°.
        1.0 / ((2.0 - 3.0 * cos * cos).sqrt() - cos)
    } else if theta < 1e-7 {
        // The ratio is ½ + θ²/4 in radians, which rounds to ½.
        0.5
    } else {
        let (mut apart, mut crossed) = (0.5, 0.75);
        for _ in 0..f64::MANTISSA_DIGITS {
            let ratio = f64::midpoint(apart, crossed);
            *(if innermost_tip_x(theta, ratio) < 0.0 { &mut apart } else { &mut crossed }) = ratio;
        }
        apart
    }
}

/// The x of the tip LR^(N+1)(LR), the rightmost of the left half: the paper's equation 2.
fn innermost_tip_x(theta: f64, r: f64) -> f64 {
    // Terms past this are below f64's precision, however large N is.
    const TERMS: usize = 200;
    let n = turns_to_horizontal(theta).min(TERMS) as i32;
    let term = |k: i32| r.powi(k + 2) * (f64::from(k) * theta).to_radians().sin();
    (-1..n - 1).map(term).sum::<f64>() + (term(n - 1) + term(n)) / (1.0 - r * r)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_the_closed_forms() {
        let golden = (5f64.sqrt() - 1.0) / 2.0;
        let (half, third) = (0.5f64.sqrt(), (1.0f64 / 3.0).sqrt());
        for (theta, ratio) in
            [(0.0, 0.5), (60.0, golden), (90.0, half), (135.0, half), (150.0, third), (180.0, 0.5)]
        {
            assert!((contact_ratio(theta) - ratio).abs() < 1e-14, "θ = {theta}");
        }
    }

    #[test]
    fn matches_the_reference_values() {
        for (theta, ratio) in [
            (1.0, 0.5000761640219539),
            (20.0, 0.5276349735481111),
            (30.0, 0.5534355917477728),
            (45.0, 0.5934653559719874),
            (80.0, 0.6692835162901704),
            (105.0, 0.6249604295174529),
            (137.0, 0.6836637305492976),
        ] {
            assert!((contact_ratio(theta) - ratio).abs() < 1e-12, "θ = {theta}");
        }
    }
}
