//! Mix maps: they permute the letters within each block of an address, and flip some between L and
//! R.

use crate::error::{Error, Result};

/// The most letters in a block.
const MAX_BLOCK: usize = 10;

/// For each place in a block: which of its letters goes there, and whether that is flipped.
#[derive(Clone, Debug, PartialEq)]
pub struct Mix(Vec<(u32, bool)>);

/// The paper's map m, which flips every second letter.
impl Default for Mix {
    fn default() -> Self {
        Self(vec![(0, false), (1, true)])
    }
}

impl Mix {
    /// Reads a list such as `1,2,-3`, which counts from 1 and has a minus for a flip.
    #[cfg_attr(not(cli), expect(dead_code))]
    pub fn parse(text: &str) -> Result<Self> {
        let place = |text: &str| {
            let number: i32 = text.trim().parse().ok()?;
            Some((number.unsigned_abs().checked_sub(1)?, number < 0))
        };
        let is_whole = |places: &Vec<(u32, bool)>| {
            places.len() <= MAX_BLOCK
                && (0..places.len() as u32).all(|letter| places.iter().any(|p| p.0 == letter))
        };
        let places: Option<Vec<_>> = text.split(',').map(place).collect();
        places.filter(is_whole).map(Self).ok_or_else(|| {
            Error::invalid(format!(
                "expected each number from 1 to at most {MAX_BLOCK} once, such as 2,3,1 or 1,2,-3"
            ))
        })
    }

    /// The letters in a block.
    pub fn block(&self) -> u32 {
        self.0.len() as u32
    }

    fn of_block(&self, bits: u32) -> u32 {
        let bit = |&(letter, flips): &(u32, bool)| {
            (bits >> (self.block() - 1 - letter) & 1) ^ u32::from(flips)
        };
        self.0.iter().fold(0, |sum, place| sum << 1 | bit(place))
    }

    /// The map's values at the two ends of the interval of addresses that start with the bits
    /// `cell`, which are `blocks` blocks long. At the ends, only zeros or only ones follow.
    pub fn ends(&self, cell: u32, blocks: u32) -> [f64; 2] {
        let ones = (1 << self.block()) - 1;
        let prepend = |value: f64, block: u32| {
            (f64::from(self.of_block(cell >> (block * self.block()) & ones)) + value)
                / f64::from(ones + 1)
        };
        [0, ones]
            .map(|tail| (0..blocks).fold(f64::from(self.of_block(tail)) / f64::from(ones), prepend))
    }

    /// The sum of the q-th powers of its jumps, which is finite only for q > 1.
    ///
    /// With n letters in a block, each block has 2ⁿ times the jumps of the last, at 2⁻ⁿ of their height.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub fn variation(&self, q: f64) -> Option<f64> {
        let jump = |cell: u32| (self.ends(cell, 1)[0] - self.ends(cell - 1, 1)[1]).abs();
        let first: f64 =
            (1..1 << self.block()).map(jump).filter(|&j| j > 1e-12).map(|j| j.powf(q)).sum();
        match first {
            0.0 => Some(0.0),
            _ => (q > 1.0).then(|| first / (1.0 - (f64::from(self.block()) * (1.0 - q)).exp2())),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_variation_sums_the_jumps() {
        // The paper: m has 2ⁿ jumps of height (2/3) / 2ⁿ.
        let series: f64 = (0..60).map(|n| 2f64.powi(n) * (2.0 / 3.0 / 2f64.powi(n)).powi(2)).sum();
        assert!((Mix::default().variation(2.0).unwrap() - series).abs() < 1e-14);
        assert_eq!(Mix::default().variation(1.0), None);
        assert_eq!(Mix::parse("1,2").unwrap().variation(1.0), Some(0.0));
    }

    #[test]
    fn the_papers_other_maps_have_orders_two_and_three() {
        for (text, order) in [("1,2,-3", 2), ("2,3,1", 3)] {
            let mix = Mix::parse(text).unwrap();
            assert!((0..8).all(|bits| (0..order).fold(bits, |bits, _| mix.of_block(bits)) == bits));
        }
        // 0.100 000… becomes 0.001 000…
        assert_eq!(Mix::parse("2,3,1").unwrap().ends(0b100, 1)[0], 0.125);
        assert!(["", "1,1", "0", "2", "1,x"].iter().all(|text| Mix::parse(text).is_err()));
    }
}
