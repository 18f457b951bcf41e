//! The contact ratio: the least ratio at which the tips of two of a tree's children meet.
//!
//! Equal angles in the plane have formulas, and the rest are searched for. In the plane the shift
//! never matters: the tips of a shifted tree are a similar copy of the unshifted tree's, address
//! for address.

mod first;
mod fork;
mod part;
mod pieces;
mod search;
mod simplex;
mod support;
mod symmetric;
mod system;
mod trail;

pub use first::FirstContact;
pub use fork::{auto_ratio, has_mirror, ratio_in_space};
pub use part::Part;
pub use symmetric::{
    angles_in_contact, bisect, contact_ratio, folded, mirrored, turns_to_horizontal,
};
pub use system::System;

use crate::error::{Error, Result};
use crate::families::{Binary, Fork};
use crate::theory::tips;
use crate::tree::{Address, Rules};

/// The contact ratio for the turns `theta`, in degrees to the left and to the right.
pub fn ratio_for(theta: [f64; 2], shift: f64) -> Result<f64> {
    check(theta, shift)?;
    match common_angle(theta) {
        Some(theta) => Ok(contact_ratio(theta)),
        None => Ok(System::planar(theta).first_contact()?.ratio),
    }
}

/// The contact ratio of the trees like `fork`. If both children coincide there is one tip, and no such ratio.
/// Symmetric trees are the exception: their formulas have a limit at 0° and 180°.
pub fn ratio_of(fork: &Fork) -> Result<Option<f64>> {
    let has_none = fork.has_one_tip() && common_angle(fork.binary.theta).is_none();
    (!has_none).then(|| FirstContact::of_tips(fork, None).ratio()).transpose()
}

/// The least ratio of one child of `fork` at which its tips meet the other's. That other, on the `given` side,
/// keeps the ratio that it has.
pub fn ratio_beside(fork: &Fork, given: usize) -> Result<f64> {
    check(fork.binary.theta, fork.binary.shift)?;
    if !(0.01..=0.95).contains(&fork.binary.ratio[given]) {
        return Err(Error::invalid(
            "`contact` on one side needs a ratio from 0.01 to 0.95 on the other",
        ));
    }
    Ok(System::with_given_side(fork, given).first_contact()?.ratio)
}

/// Whether both ratios of `binary` are its contact ratio, to nine places.
pub fn holds(binary: &Binary) -> bool {
    let is_near = |contact: f64| binary.ratio.iter().all(|ratio| (ratio - contact).abs() < 1e-9);
    // Every contact ratio is from 1/2 to 1/√2, so most trees need no search.
    is_near(binary.ratio[0].clamp(0.5, 0.71)) && ratio_for(binary.theta, 1.0).is_ok_and(is_near)
}

/// Two tips that meet in `limit`, whose tips are those of `binary`, unless that is a line segment. At the contact
/// ratio they are the double point. Otherwise see [`at_fork`].
pub fn touching(binary: &Binary, limit: &Rules) -> Option<[Part; 2]> {
    if !holds(binary) {
        return at_fork(binary, limit).map(|tips| tips.map(Part::Tip));
    }
    match common_angle(binary.theta) {
        Some(theta) => symmetric::double_point(theta).map(|tips| tips.map(Part::Tip)),
        None => FirstContact::of_binary(binary).names().ok(),
    }
}

/// Every address of the point that `address` names, itself first, as far as `binary` is at contact and its
/// double point has addresses that repeat.
pub fn addresses_of(binary: &Binary, address: &Address) -> Vec<Address> {
    let mut all = vec![address.clone()];
    if !address.is_tip() || !holds(binary) {
        return all;
    }
    if let Some(theta) = common_angle(binary.theta) {
        return symmetric::addresses_of(theta, address);
    }
    if let Ok([Part::Tip(left), Part::Tip(right)]) = FirstContact::of_binary(binary).names() {
        all.extend(tips::twin(address, &[left, right]));
    }
    all
}

/// If the children of `binary` point in opposite directions, a tip of each that lies on the trunk's end in
/// `limit`, if there is one.
pub fn at_fork(binary: &Binary, limit: &Rules) -> Option<[Address; 2]> {
    let Binary { theta, ratio, shift, .. } = *binary;
    let are_opposite =
        folded(theta[0] + theta[1]) > 180.0 - 1e-9 && ratio[0] == ratio[1] && shift == 1.0;
    if !are_opposite {
        return None;
    }
    let left = tips::at_fork(limit)?;
    let right = Address { prefix: [b"R", &left.prefix[1..]].concat(), ..left.clone() };
    Some([left, right])
}

/// The angle of the symmetric tree, from 0° to 180°, if the two turns mirror each other.
pub fn common_angle([left, right]: [f64; 2]) -> Option<f64> {
    (folded(left - right) < 1e-11).then(|| folded(left))
}

fn check([left, right]: [f64; 2], shift: f64) -> Result<()> {
    if [left, right, shift].iter().all(|value| value.is_finite()) {
        Ok(())
    } else {
        Err(Error::invalid(format!(
            "the angles {left}° and {right}° with shift {shift} have no contact ratio"
        )))
    }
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
                let binary = Binary { theta, ratio, shift, trunk: 1.0 };
                // `touching` shortens an address that has no period to what a person would read.
                let parts = if theta[0] == theta[1] {
                    touching(&binary, &rules).unwrap()
                } else {
                    FirstContact::of_binary(&binary).parts(-25.0).unwrap()
                };
                let addresses = parts.map(|part| part.address().unwrap());
                assert_eq!(addresses.each_ref().map(|address| address.prefix[0]), *b"LR");
                let [a, b] = addresses.map(|address| tips::point(&rules, &address).unwrap());
                let tolerance = if theta[0] == theta[1] { 1e-13 } else { 1e-8 };
                assert!(a.distance(b) < tolerance, "{theta:?}, s = {shift}: {a} and {b}");
            }
        }
    }

    #[test]
    fn an_angle_that_is_no_number_is_refused() {
        assert!(ratio_for([f64::NAN, 30.0], 1.0).is_err());
    }
}
