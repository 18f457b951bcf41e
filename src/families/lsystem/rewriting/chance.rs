//! Randomness by hashing. A module's **variant** is its random state: a hash of its parent's
//! variant and its index in the successor. So a plant depends on its seed alone, and a deeper plant
//! continues the shallower one.

use crate::tree::random::split_mix;

/// A plant that is too large to write out has 2^`FOLDED_BITS` variants in each rewrite.
const FOLDED_BITS: u32 = 7;

/// The variant of child `index` of a module with `variant`.
pub fn below(variant: u32, index: u32) -> u32 {
    let mut state = u64::from(variant) << 32 | u64::from(index);
    (split_mix(&mut state) >> 32) as u32
}

/// A variant as a number between 0 and 1.
pub fn fraction(variant: u32) -> f64 {
    (f64::from(variant) + 0.5) / 2f64.powi(32)
}

/// Reduces `variant` to one of 2^[`FOLDED_BITS`] values, which differ from one `salt` to the next.
/// The leading bits are kept, so the values are spread evenly and each rule keeps its probability.
pub fn folded(variant: u32, salt: u32) -> u32 {
    let kept = variant & !(u32::MAX >> FOLDED_BITS);
    kept | below(kept, salt) >> FOLDED_BITS
}
