//! Chance as a hash. Each module's variant follows from its parent's and its place in the successor,
//! so a plant depends on its seed alone, and a deeper plant is a shallower one grown on.

use crate::tree::random::split_mix;

/// The variants in each rewrite of a plant that is too large to write out are 2 to this power.
const FOLDED_BITS: u32 = 7;

/// The variant at `index` below `variant`.
pub fn below(variant: u32, index: u32) -> u32 {
    let mut state = u64::from(variant) << 32 | u64::from(index);
    (split_mix(&mut state) >> 32) as u32
}

/// A variant as a number between 0 and 1.
pub fn fraction(variant: u32) -> f64 {
    (f64::from(variant) + 0.5) / 2f64.powi(32)
}

/// One of a few variants, which differ from one `salt` to the next. The leading bits stay, so the
/// few are spread evenly, and each rule keeps its share of them.
pub fn folded(variant: u32, salt: u32) -> u32 {
    let kept = variant & !(u32::MAX >> FOLDED_BITS);
    kept | below(kept, salt) >> FOLDED_BITS
}
