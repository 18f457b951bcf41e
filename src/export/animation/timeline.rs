//! When each frame happens: its position from 0, at the first value, to 1 at the last.

use std::f64::consts::{FRAC_PI_2, PI};

/// How the speed varies along the way.
#[derive(Clone, Copy, Debug, Default, clap::ValueEnum)]
pub enum Easing {
    #[default]
    Linear,
    #[value(alias = "ease-in")]
    In,
    #[value(alias = "ease-out")]
    Out,
    #[value(aliases = ["ease-in-out", "smooth"])]
    InOut,
}

impl Easing {
    fn apply(self, t: f64) -> f64 {
        match self {
            _ if t == 1.0 => t,
            Self::Linear => t,
            Self::In => 1.0 - (FRAC_PI_2 * t).cos(),
            Self::Out => (FRAC_PI_2 * t).sin(),
            Self::InOut => (1.0 - (PI * t).cos()) / 2.0,
        }
    }
}

/// The frames of an animation.
#[derive(Clone, Copy, Debug)]
pub struct Timeline {
    /// The frames from the first value to the last, both included. At least 1.
    pub frames: u32,
    /// Frames per second.
    pub fps: f64,
    pub easing: Easing,
    /// Whether the frames between the ends follow again in reverse, which makes a seamless loop.
    pub ping_pong: bool,
}

impl Timeline {
    /// The number of frames, with the way back.
    pub fn total(&self) -> u32 {
        self.frames + if self.ping_pong { self.frames.saturating_sub(2) } else { 0 }
    }

    pub(super) fn position(&self, number: u32) -> f64 {
        let last = self.frames - 1;
        let step = last.saturating_sub(last.abs_diff(number));
        self.easing.apply(f64::from(step) / f64::from(last.max(1)))
    }

    /// At most `count` frames, evenly spread from the first value to the last.
    pub(super) fn spread(&self, count: u32) -> impl Iterator<Item = u32> {
        let last = u64::from(self.frames - 1);
        let gaps = u64::from(count.min(self.frames) - 1);
        (0..=gaps).map(move |index| (index * last / gaps.max(1)) as u32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn positions(frames: u32, easing: Easing, ping_pong: bool) -> Vec<f64> {
        let timeline = Timeline { frames, fps: 30.0, easing, ping_pong };
        (0..timeline.total()).map(|number| timeline.position(number)).collect()
    }

    #[test]
    fn the_way_back_repeats_neither_end() {
        assert_eq!(positions(1, Easing::Linear, true), [0.0]);
        assert_eq!(positions(2, Easing::Linear, true), [0.0, 1.0]);
        assert_eq!(
            positions(5, Easing::Linear, true),
            [0.0, 0.25, 0.5, 0.75, 1.0, 0.75, 0.5, 0.25]
        );
    }

    #[test]
    fn every_easing_rises_from_exactly_0_to_exactly_1() {
        for easing in [Easing::In, Easing::Out, Easing::InOut] {
            let positions = positions(9, easing, false);
            assert_eq!((positions[0], positions[8]), (0.0, 1.0));
            assert!(positions.is_sorted_by(|a, b| a < b));
        }
        assert!((positions(4, Easing::InOut, false)[1] - 0.25).abs() < 1e-15);
    }
}
