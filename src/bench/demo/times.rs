//! The times of a scene's frames, in little memory however long it runs.

use std::collections::BTreeMap;
use std::time::Duration;

/// The low bits of an f32 that a bin ignores. That leaves 128 bins for each doubling of the time.
const IGNORED_BITS: u32 = 16;

/// A histogram. Each bin has the number of its frames, and their total in seconds.
#[derive(Default)]
pub struct FrameTimes(BTreeMap<u32, (u64, f64)>);

impl FrameTimes {
    pub fn add(&mut self, time: Duration) {
        let (count, seconds) =
            self.0.entry(time.as_secs_f32().to_bits() >> IGNORED_BITS).or_default();
        *count += 1;
        *seconds += time.as_secs_f64();
    }

    pub fn frames(&self) -> u64 {
        self.0.values().map(|(count, _)| count).sum()
    }

    /// The frames a second of the slowest `frames` of them.
    pub fn rate_of_slowest(&self, frames: u64) -> f64 {
        let (mut left, mut total) = (frames, 0.0);
        for &(count, seconds) in self.0.values().rev() {
            let taken = left.min(count);
            total += seconds * taken as f64 / count as f64;
            left -= taken;
        }
        frames as f64 / total
    }

    /// The **1% low**: the rate of the slowest hundredth of the frames, or of the slowest one.
    pub fn low_rate(&self) -> f64 {
        self.rate_of_slowest((self.frames() / 100).max(1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_low_is_the_rate_of_the_slowest_hundredth() {
        let mut times = FrameTimes::default();
        let mut add = |count, milliseconds| {
            (0..count).for_each(|_| times.add(Duration::from_millis(milliseconds)))
        };
        add(296, 10);
        add(3, 30);
        add(1, 150);
        assert_eq!(times.frames(), 300);
        assert!((times.rate_of_slowest(300) - 300.0 / 3.2).abs() < 1e-9);
        assert!((times.low_rate() - 3.0 / 0.21).abs() < 1e-9);
    }
}
