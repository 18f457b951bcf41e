//! Random bits that repeat on every machine: SplitMix64 without its last shift, so use the high ones.
//! Saved plants depend on these very bits.

/// Advances `state`, and returns the next bits.
pub fn split_mix(state: &mut u64) -> u64 {
    *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let once = (*state ^ (*state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    (once ^ (once >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb)
}
