//! The contact ratio: the least ratio at which the tips of a binary tree's two halves meet.
//!
//! Equal angles have formulas, and the rest are solved for. The shift never matters: the tips of
//! a shifted tree are a similar copy of the unshifted tree's, address for address.

mod fork;
mod solver;
mod symmetric;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use web_time::Instant;

pub use fork::ratio_in_space;
pub use symmetric::{
    angles_in_contact, bisect, contact_ratio, folded, mirrored, turns_to_horizontal,
};

use crate::error::{Error, Result};
use crate::families::Binary;
use crate::tree::Address;
use solver::{Contact, Effort};

/// The latest solutions, oldest first. A still tree asks for the same one in every frame.
static SOLVED: Mutex<Vec<([f64; 2], Effort, Contact)>> = Mutex::new(Vec::new());
const REMEMBERED: usize = 32;

/// The contact ratio for the turns `theta`, in degrees to the left and to the right.
pub fn ratio_for(theta: [f64; 2], shift: f64) -> Result<f64> {
    check(theta, shift)?;
    Ok(common_angle(theta).map_or_else(|| solved(theta, Effort::Full).ratio, contact_ratio))
}

/// The contact ratio and `true`, or else an estimate from below and `false`.
///
/// The estimate takes a few milliseconds. Meanwhile another thread solves, so ask again.
pub fn ratio_without_waiting(theta: [f64; 2], shift: f64) -> Result<(f64, bool)> {
    static SOLVING: AtomicBool = AtomicBool::new(false);
    check(theta, shift)?;
    if common_angle(theta).is_some() || remembered(theta, Effort::Full).is_some() {
        return Ok((ratio_for(theta, shift)?, true));
    }
    if !SOLVING.swap(true, Ordering::AcqRel) {
        let solve = move || {
            solved(theta, Effort::Full);
            SOLVING.store(false, Ordering::Release);
        };
        if std::thread::Builder::new().spawn(solve).is_err() {
            if has_rested(theta) { solve() } else { SOLVING.store(false, Ordering::Release) }
        }
    }
    Ok((solved(theta, Effort::Estimate).ratio, false))
}

/// Whether `theta` has been asked for a while. Without threads, only such angles are solved for, or a
/// slider could not be dragged.
fn has_rested(theta: [f64; 2]) -> bool {
    const REST: Duration = Duration::from_millis(500);
    static ASKED: Mutex<Option<([f64; 2], Instant)>> = Mutex::new(None);
    let mut asked = ASKED.lock().unwrap_or_else(PoisonError::into_inner);
    asked.take_if(|(last, _)| *last != theta);
    asked.get_or_insert((theta, Instant::now())).1.elapsed() > REST
}

/// Whether both ratios of `binary` are its contact ratio, to nine places. This never solves:
/// a tree with unequal angles counts only once [`ratio_for`] has given its ratio.
pub fn holds(binary: &Binary) -> bool {
    let contact = (common_angle(binary.theta).map(contact_ratio))
        .or_else(|| Some(remembered(binary.theta, Effort::Full)?.ratio));
    contact.is_some_and(|contact| binary.ratio.iter().all(|ratio| (ratio - contact).abs() < 1e-9))
}

/// The addresses of a tip of each half, which coincide at the contact ratio.
///
/// For unequal angles they are as close as the solver came: about 10⁻⁹ of the tree's size.
pub fn double_point(theta: [f64; 2]) -> Option<[Address; 2]> {
    match common_angle(theta) {
        Some(theta) => symmetric::double_point(theta),
        None => Some(solved(theta, Effort::Full).tips),
    }
}

/// The angle of the symmetric tree, from 0° to 180°, if the two turns mirror each other.
pub fn common_angle([left, right]: [f64; 2]) -> Option<f64> {
    (folded(left - right) < 1e-11).then(|| folded(left))
}

fn check([left, right]: [f64; 2], shift: f64) -> Result<()> {
    match [left, right, shift].iter().all(|value| value.is_finite()) {
        true => Ok(()),
        false => Err(Error::invalid(format!(
            "the angles {left}° and {right}° with shift {shift} have no contact ratio"
        ))),
    }
}

fn remembered(theta: [f64; 2], effort: Effort) -> Option<Contact> {
    let solved = SOLVED.lock().unwrap_or_else(PoisonError::into_inner);
    solved.iter().find(|entry| (entry.0, entry.1) == (theta, effort)).map(|entry| entry.2.clone())
}

fn solved(theta: [f64; 2], effort: Effort) -> Contact {
    remembered(theta, effort).unwrap_or_else(|| {
        let contact = solver::solve(theta, effort);
        let mut solved = SOLVED.lock().unwrap_or_else(PoisonError::into_inner);
        if solved.len() == REMEMBERED {
            solved.remove(0);
        }
        solved.push((theta, effort, contact.clone()));
        contact
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::theory::tips;

    #[test]
    fn each_claimed_double_point_coincides_at_any_shift() {
        let equal = [0.1, 1.0, 20.0, 30.0, 45.0, 80.0, 90.0, 105.0, 135.0, 137.0, 179.0, -60.0];
        let unequal = [[45.0, 135.0], [20.0, 70.0], [100.0, 10.0], [150.0, 170.0]];
        for theta in equal.map(|theta| [theta; 2]).into_iter().chain(unequal) {
            for shift in [1.0, 0.75, 0.25] {
                let ratio = [ratio_for(theta, shift).unwrap(); 2];
                let rules = Binary { theta, ratio, shift, trunk: 1.0 }.rules(2.0);
                let addresses = double_point(theta).unwrap();
                assert_eq!(addresses.each_ref().map(|address| address.prefix[0]), *b"LR");
                let [a, b] = addresses.map(|address| tips::point(&rules, &address).unwrap());
                let tolerance = if theta[0] == theta[1] { 1e-13 } else { 1e-8 };
                assert!(a.distance(b) < tolerance, "{theta:?}, s = {shift}: {a} and {b}");
            }
        }
    }

    #[test]
    fn the_estimate_gives_way_to_the_solution() {
        let theta = [61.0, 119.0];
        let (estimate, exact) = ratio_without_waiting(theta, 1.0).unwrap();
        let ratio = ratio_for(theta, 1.0).unwrap();
        assert!(!exact && (0.0..0.02).contains(&(ratio - estimate)), "{estimate} for {ratio}");
        assert_eq!(ratio_without_waiting(theta, 1.0).unwrap(), (ratio, true));
    }

    #[test]
    fn an_angle_that_is_no_number_is_refused() {
        assert!(ratio_for([f64::NAN, 30.0], 1.0).is_err());
    }
}
