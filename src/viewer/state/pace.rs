//! Dynamic resolution: the scale at which a moving picture stays responsive.
//!
//! A frame's GPU time is proportional to its pixels, so the time at one scale predicts the others.
//! The times exclude the host's work and the latency of the GPU's reports. But if reports arrive in
//! batches, most frames seem to take no time, and one in each batch takes all of it.

/// The fractions of the full width and height that a moving picture may have.
const SCALES: [f32; 5] = [1.0, 0.75, 0.5, 0.35, 0.25];

/// The GPU time that a moving picture may take, in milliseconds: 60 frames a second on hardware. A
/// software driver would reach that rate only with a blurred picture, so it aims at 20.
const HARDWARE_BUDGET: f32 = 16.0;
const SOFTWARE_BUDGET: f32 = 50.0;

/// Hysteresis: the scale rises only if the predicted time is within this fraction of the budget.
const HEADROOM: f32 = 0.7;

/// The scale falls after this many slow frames in a row. One or two may only have compiled a
/// shader.
const STREAK: usize = 3;

/// The scale rises according to the mean time of this many frames.
const HISTORY: usize = 6;

pub struct Pace {
    budget: f32,
    scale: f32,
    /// What the last few pictures would have taken at full size, in milliseconds. Latest last.
    costs: [f32; HISTORY],
}

impl Default for Pace {
    fn default() -> Self {
        Self { budget: SOFTWARE_BUDGET, scale: 1.0, costs: [0.0; HISTORY] }
    }
}

impl Pace {
    /// The part of the full width and height at which to draw while things move.
    pub fn scale(&self) -> f32 {
        self.scale
    }

    /// Sets the frame rate that it aims at by the kind of adapter.
    pub fn suit(&mut self, is_software: bool) {
        self.budget = if is_software { SOFTWARE_BUDGET } else { HARDWARE_BUDGET };
    }

    /// Records that the GPU took `milliseconds` for a picture at `scale`.
    pub fn observe(&mut self, scale: f32, milliseconds: f32) {
        self.costs.rotate_left(1);
        self.costs[HISTORY - 1] = milliseconds / (scale * scale);
        let least = self.costs[HISTORY - STREAK..].iter().copied().fold(f32::INFINITY, f32::min);
        let mean = self.costs.iter().sum::<f32>() / HISTORY as f32;
        let affordable = |&scale: &f32| {
            if scale > self.scale {
                mean.max(least) * scale * scale <= HEADROOM * self.budget
            } else {
                least * scale * scale <= self.budget
            }
        };
        self.scale = SCALES.into_iter().find(affordable).unwrap_or(SCALES[SCALES.len() - 1]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The scales chosen for frames that cost a tenth of the budget, and `full` more at full size.
    fn scales(pace: &mut Pace, full: f32) -> Vec<f32> {
        let frame = |_| {
            pace.observe(pace.scale(), 0.1 * pace.budget + full * pace.scale().powi(2));
            pace.scale()
        };
        (0..20).map(frame).collect()
    }

    #[test]
    fn it_settles_within_the_budget_and_recovers() {
        let mut pace = Pace::default();
        for (full, expected) in [(150.0, 0.5), (5000.0, 0.25), (10.0, 1.0)] {
            assert_eq!(scales(&mut pace, full)[16..], [expected; 4], "{full} ms");
        }
    }

    #[test]
    fn on_hardware_it_aims_at_60_frames_a_second() {
        let mut pace = Pace::default();
        pace.suit(false);
        for (full, expected) in [(10.0, 1.0), (40.0, 0.5), (3.0, 1.0)] {
            assert_eq!(scales(&mut pace, full)[16..], [expected; 4], "{full} ms");
        }
    }

    #[test]
    fn one_slow_frame_changes_nothing() {
        let mut pace = Pace::default();
        pace.observe(1.0, 900.0);
        assert_eq!(scales(&mut pace, 10.0), [1.0; 20]);
    }

    /// The scales chosen for pictures that take `full` ms at full size, one after another but at
    /// most 60 a second, when the GPU is heard from only every 100 ms.
    fn scales_in_batches(full: f32) -> Vec<f32> {
        let (mut pace, mut now) = (Pace::default(), 0.0);
        let heard = |time: f32| (time / 100.0).ceil() * 100.0;
        let frame = |_| {
            let cost = full * pace.scale().powi(2);
            pace.observe(pace.scale(), heard(now + cost) - heard(now));
            now += cost.max(16.7);
            pace.scale()
        };
        (0..300).map(frame).collect()
    }

    #[test]
    fn reports_in_batches_lower_only_what_is_slow() {
        for full in [1.0, 10.0, 30.0, 45.0] {
            assert_eq!(scales_in_batches(full), [1.0; 300], "{full} ms");
        }
        assert!(scales_in_batches(400.0)[10..].iter().all(|&scale| scale <= 0.5));
    }
}
