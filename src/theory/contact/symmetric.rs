//! The contact ratio of the symmetric tree, from the formulas of Mandelbrot and Frame.

use std::f64::consts::FRAC_1_SQRT_2;

use crate::families::Binary;
use crate::theory::tips;
use crate::tree::Address;
use crate::tree::address::MAX_LETTERS;
use crate::tree::affine::rotation;

/// The least N with N·θ ≥ 90°: how many right turns bring a branch down to the horizontal.
///
/// It grows without bound as θ nears 0°, and saturates at `usize::MAX`.
pub fn turns_to_horizontal(theta: f64) -> usize {
    // θ = 90°/N must give N even when the division rounds up.
    (90.0 / theta - 1e-12).ceil() as usize
}

/// The angle between 0° and 180° that gives the same symmetric tree as `theta`.
pub fn folded(theta: f64) -> f64 {
    let theta = theta.abs() % 360.0;
    let theta = theta.min(360.0 - theta);
    // The canopy jumps at 90° and 135°, which `3*pi/4` or a sweep can miss by a rounding error.
    [90.0, 135.0].into_iter().find(|critical| (theta - critical).abs() < 1e-11).unwrap_or(theta)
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
        bisect(0.5, 0.75, |ratio| innermost_tip_x(theta, ratio) < 0.0)
    }
}

/// The two addresses of the tip at which the halves touch, unless the tree is a line segment or
/// they are too long to write.
pub fn double_point(theta: f64) -> Option<[Address; 2]> {
    let theta = folded(theta);
    let (first, second) = match theta {
        180.0 => return None,
        ..90.0 => {
            let turns = Some(turns_to_horizontal(theta)).filter(|&n| n < MAX_LETTERS - 2)?;
            (format!("L{}", "R".repeat(turns + 1)), "LR")
        }
        ..=135.0 => ("LLL".into(), "RL"),
        _ => ("LL".into(), "RL"),
    };
    Some([Address::new(&first, second), Address::new(&mirrored(&first), &mirrored(second))])
}

/// Every address of the tip at `address` in the self-contacting tree, itself first.
///
/// The halves of a subtree meet only on its axis. So from any letter at which the rest of an address leads to
/// the axis, its mirror image leads to the same tip. At 90° and 135° several letters can be such.
pub fn addresses_of(theta: f64, address: &Address) -> Vec<Address> {
    /// Only this many of an address's last letters are tried, since each takes a walk to the tip.
    const MAX_TRIED: usize = 400;
    /// Eight triangles meet at a point at 135°, and no tip has more addresses.
    const MAX_ADDRESSES: usize = 8;
    let mut all = vec![address.clone()];
    let Some([double, _]) = double_point(theta) else { return all };
    // Below 90° every tip of the left half that lies on the axis begins as the double point does. The rest
    // is compared at its own scale, as that beginning can be too long for f64.
    let stem = &double.prefix[..if theta < 90.0 { double.prefix.len() } else { 1 }];
    let turn = rotation(theta * (2.0 - stem.len() as f64));
    let rules = Binary::symmetric(theta, contact_ratio(theta)).rules(2.0);
    let x = |tip: &Address| Some((turn * tips::point(&rules, &tip.after(stem.len())).ok()?).x);
    let is_on_axis = |tip: &Address| {
        tip.letters().take(stem.len()).eq(stem.iter().copied())
            && x(tip).zip(x(&double)).is_some_and(|(own, axis)| (own - axis).abs() < 1e-13)
    };
    let mirror = |Address { prefix, cycle }: &Address| {
        let [prefix, cycle] = [prefix, cycle].map(|word| mirrored(&String::from_utf8_lossy(word)));
        Address::new(&prefix, &cycle)
    };
    let mut done = 0;
    while let Some(tip) = all.get(done).cloned() {
        let letters = tip.prefix.len() + tip.cycle.len();
        for shared in letters.saturating_sub(MAX_TRIED)..letters {
            let rest = tip.after(shared);
            let Address { prefix, cycle } = mirror(&rest);
            let twin =
                Address { prefix: tip.letters().take(shared).chain(prefix).collect(), cycle };
            let is_twin =
                |known: &Address| tips::shortest(known.clone()) == tips::shortest(twin.clone());
            let is_new = all.len() < MAX_ADDRESSES && !all.iter().any(is_twin);
            if is_new && (is_on_axis(&rest) || is_on_axis(&mirror(&rest))) {
                all.push(twin);
            }
        }
        done += 1;
    }
    all
}

/// The word with L and R exchanged.
pub fn mirrored(word: &str) -> String {
    word.chars().map(|letter| if letter == 'L' { 'R' } else { 'L' }).collect()
}

/// The angles from 0° to 180° whose contact ratio is `ratio`: two, three or four of them.
pub fn angles_in_contact(ratio: f64) -> Vec<f64> {
    /// Ratios this close to a turning point of the graph are taken to lie on it.
    const ROUNDING: f64 = 1e-12;
    let valley = (-(6f64.sqrt().recip())).acos().to_degrees();
    let turning_points = [
        (0.0, 0.5),
        (90.0, FRAC_1_SQRT_2),
        (valley, 0.375f64.sqrt()),
        (135.0, FRAC_1_SQRT_2),
        (180.0, 0.5),
    ];
    let on = |(theta, at): (f64, f64)| ((at - ratio).abs() < ROUNDING).then_some(theta);
    let between = |from: (f64, f64), to: (f64, f64)| {
        let side = from.1 < ratio;
        (side != (to.1 < ratio))
            .then(|| bisect(from.0, to.0, |theta| (contact_ratio(theta) < ratio) == side))
    };
    let mut angles: Vec<f64> = (turning_points.windows(2))
        .filter_map(|ends| on(ends[0]).or(on(ends[1])).or_else(|| between(ends[0], ends[1])))
        .collect();
    angles.dedup();
    angles
}

/// The last number from `low` to `high` for which `holds`, to the precision of f64.
pub fn bisect(mut low: f64, mut high: f64, holds: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = low.midpoint(high);
        if holds(middle) {
            low = middle;
        } else {
            high = middle;
        }
    }
    low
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
    fn a_tip_has_as_many_addresses_as_subtrees_meet_there() {
        for (theta, tip, count) in [
            // Four rectangles meet at the centre of the one that the tips fill.
            (90.0, "LR^3(LR)", 4),
            (135.0, "L^3(RL)", 4),
            (90.0, "L^3(RL)", 2),
            (90.0, "LL(LRRL)", 1),
            (80.0, "LR^3(LR)", 2),
            (80.0, "LR^2(LR)", 1),
            (1.0, "RLR^91(LR)", 2),
            (1.0, "LR^60(LR)", 1),
            (45.0, "LR^3(RL)", 2),
            (150.0, "RRLL(RL)", 2),
        ] {
            let all = addresses_of(theta, &Address::parse(tip, "LR").unwrap());
            let rules = Binary::symmetric(theta, contact_ratio(theta)).rules(2.0);
            let point = |tip| tips::point(&rules, tip).unwrap();
            assert!(all.iter().all(|tip| point(tip).distance(point(&all[0])) < 1e-12));
            assert_eq!(all.len(), count, "{tip} at {theta}°: {all:?}");
        }
    }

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

    #[test]
    fn a_ratio_is_in_contact_at_two_three_or_four_angles() {
        let counts = [(0.4, 0), (0.5, 2), (0.6, 2), (0.375f64.sqrt(), 3), (0.65, 4), (0.8, 0)];
        for (ratio, count) in counts {
            let angles = angles_in_contact(ratio);
            assert_eq!(angles.len(), count, "r = {ratio}: {angles:?}");
            assert!(angles.iter().all(|&theta| (contact_ratio(theta) - ratio).abs() < 1e-12));
        }
        assert_eq!(angles_in_contact(0.5f64.sqrt()), [90.0, 135.0]);
    }
}
