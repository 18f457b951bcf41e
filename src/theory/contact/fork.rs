//! The contact ratio of a straight tree in space.
//!
//! Where the twist is a multiple of 180° / (number of children), a mirror plane separates
//! neighbouring children, and they touch when the tips of one reach it. That needs only the tips'
//! extent in one direction.

use std::sync::{Mutex, PoisonError};

use glam::DVec3;

use super::System;
use crate::error::Result;
use crate::families::{Binary, Fork};
use crate::tree::affine::roll_left;
use crate::tree::farthest::Beam;

/// The angle, the children and the twist.
type Key = (f64, usize, f64);

/// A cache of recent ratios, newest first. An unchanged tree asks for the same one in every frame.
static SOLVED: Mutex<Vec<(Key, f64)>> = Mutex::new(Vec::new());
const CACHE_SIZE: usize = 8;

/// The contact ratio for the angles, shift, children and twist of `fork`.
pub fn ratio_in_space(fork: &Fork) -> Result<f64> {
    if has_mirror(fork) {
        auto_ratio(fork)
    } else {
        Ok(System::of_fork(fork).first_contact()?.ratio)
    }
}

/// Whether a mirror plane separates neighbouring children.
pub fn has_mirror(&Fork { binary, children, twist }: &Fork) -> bool {
    let steps = twist.rem_euclid(360.0) / (180.0 / children as f64);
    (steps - steps.round()).abs() < 1e-9
        && super::common_angle(binary.theta).is_some()
        && binary.shift == 1.0
}

/// The contact ratio if `fork` [`has_mirror`], and otherwise an estimate of it.
///
/// Between two twists that have a mirror plane, it interpolates their ratios by smoothstep, so a
/// sweep of the twist has no jump.
pub fn auto_ratio(fork: &Fork) -> Result<f64> {
    let Fork { binary: Binary { theta, shift, .. }, children, twist } = *fork;
    let step = 180.0 / children as f64;
    let at = |steps: f64| {
        if children == 2 && steps % 2.0 == 0.0 {
            super::ratio_for(theta, shift)
        } else {
            ratio_with_mirror(super::folded(theta[0].midpoint(theta[1])), children, steps * step)
        }
    };
    let steps = twist.rem_euclid(360.0) / step;
    if (steps - steps.round()).abs() < 1e-9 {
        return at(steps.round());
    }
    let part = steps.fract();
    let from = at(steps.floor())?;
    let to = at(steps.ceil())?;
    Ok(from + (to - from) * part * part * (3.0 - 2.0 * part))
}

fn ratio_with_mirror(theta: f64, children: usize, twist: f64) -> Result<f64> {
    // At 0° and 180° the tree is a line, and the ratio is a limit.
    let key = (theta.clamp(1e-3, 180.0 - 1e-3), children, twist);
    let solved = || SOLVED.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(&(_, ratio)) = solved().iter().find(|entry| entry.0 == key) {
        return Ok(ratio);
    }
    let ratio = solve(key.0, children, twist)?;
    let mut solved = solved();
    solved.truncate(CACHE_SIZE - 1);
    solved.insert(0, (key, ratio));
    Ok(ratio)
}

/// The ratio at which the first child's tips just reach the mirror plane, by false position with
/// the Illinois rule.
fn solve(theta: f64, children: usize, twist: f64) -> Result<f64> {
    // The first child leans to −x. The plane holds the trunk, half way round to the next child.
    let normal = roll_left(180.0 / children as f64) * DVec3::Z;
    let reach = |ratio: f64| {
        let mut rules =
            Fork { binary: Binary::symmetric(theta, ratio), children, twist }.rules(2.0);
        rules.root = rules.kinds[0].children[0].map;
        let tolerance = 1e-9 * theta.to_radians().sin();
        let beam = Beam { width: 48, tolerance, has_wood: false };
        rules.farthest(&rules.discs(), normal, beam).map(|tip| tip.dot(normal) / ratio)
    };
    // A ratio of 0.8 is usually past contact, since even two children have dimension 3 at about
    // 0.79. If not, the bracket is moved up.
    let mut ends = [(0.1, reach(0.1)?), (0.8, reach(0.8)?)];
    while ends[1].1 < 0.0 && ends[1].0 < 0.98 {
        let higher = f64::midpoint(ends[1].0, 1.0);
        ends = [ends[1], (higher, reach(higher)?)];
    }
    for _ in 0..60 {
        let [(a, at_a), (b, at_b)] = ends;
        let next = b - at_b * (b - a) / (at_b - at_a);
        if at_a * at_b >= 0.0 || (next - b).abs() < 1e-10 {
            break;
        }
        let at_next = reach(next)?;
        ends = [if at_next * at_b < 0.0 { (b, at_b) } else { (a, 0.5 * at_a) }, (next, at_next)];
    }
    Ok(ends[1].0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ratio(children: usize, theta: f64, twist: f64) -> (f64, bool) {
        let fork = Fork { binary: Binary::symmetric(theta, 0.5), children, twist };
        (auto_ratio(&fork).unwrap(), has_mirror(&fork))
    }

    #[test]
    fn the_ratios_agree_with_closed_forms_and_an_independent_search() {
        let golden = (5f64.sqrt() - 1.0) / 2.0;
        let tetrahedral = (-1f64 / 3.0).acos().to_degrees();
        for (children, theta, twist, expected) in [
            (2, 60.0, 180.0, golden),
            (2, 90.0, 90.0, 0.5f64.cbrt()),
            (2, 45.0, 90.0, 0.718_731_1),
            (2, 120.0, -90.0, 0.698_749_9),
            (3, 60.0, 0.0, 0.570_687_8),
            (3, tetrahedral, 180.0, golden),
            (4, 90.0, 0.0, 0.5),
            (6, tetrahedral, 0.0, 2f64.sqrt() - 1.0),
        ] {
            let (found, is_exact) = ratio(children, theta, twist);
            assert!(is_exact && (found - expected).abs() < 2e-7, "{children} at {theta}°: {found}");
        }
    }

    #[test]
    fn in_the_plane_the_search_agrees_with_the_formulas_at_every_angle() {
        for theta in (1..180).step_by(4).map(f64::from) {
            let found = solve(theta, 2, 0.0).unwrap();
            let exact = super::super::contact_ratio(theta);
            assert!((found - exact).abs() < 1e-7, "{theta}°: {found}, not {exact}");
        }
    }

    #[test]
    fn the_estimate_joins_the_exact_ratios() {
        for twist in [0.0, 90.0] {
            let ((exact, _), (near, is_exact)) =
                (ratio(2, 50.0, twist), ratio(2, 50.0, twist + 0.01));
            assert!(!is_exact && (near - exact).abs() < 1e-6);
        }
    }
}
