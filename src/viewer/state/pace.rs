//! The resolution at which a moving picture stays responsive.
//!
//! A frame costs about what its pixels cost, so the time of one size predicts that of the others.

/// The parts of the full width and height that a moving picture may have.
const SCALES: [f32; 5] = [1.0, 0.75, 0.5, 0.35, 0.25];

/// The milliseconds that a moving picture may take. More would be sharper, and less smoother.
const BUDGET: f32 = 50.0;

/// A larger size must promise to use only this part of the budget, so that sizes do not alternate.
const HEADROOM: f32 = 0.7;

pub struct Pace {
    scale: f32,
    /// What the last few pictures would have taken at full size, in milliseconds.
    costs: [f32; 3],
}

impl Default for Pace {
    fn default() -> Self {
        Self { scale: 1.0, costs: [0.0; 3] }
    }
}

impl Pace {
    /// The part of the full width and height at which to draw while things move.
    pub fn scale(&self) -> f32 {
        self.scale
    }

    /// Notes that a picture at `scale` took so long.
    pub fn observe(&mut self, scale: f32, milliseconds: f32) {
        self.costs.rotate_left(1);
        self.costs[2] = milliseconds / (scale * scale);
        // The median passes over a single frame that compiled a shader.
        let mut sorted = self.costs;
        sorted.sort_by(f32::total_cmp);
        let affordable = |&scale: &f32| {
            let budget = if scale > self.scale { HEADROOM * BUDGET } else { BUDGET };
            sorted[1] * scale * scale <= budget
        };
        self.scale = SCALES.into_iter().find(affordable).unwrap_or(SCALES[SCALES.len() - 1]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The scales chosen for frames that cost 5 ms, and `full` more at full size.
    fn scales(pace: &mut Pace, full: f32) -> Vec<f32> {
        let frame = |_| {
            pace.observe(pace.scale(), 5.0 + full * pace.scale().powi(2));
            pace.scale()
        };
        (0..12).map(frame).collect()
    }

    #[test]
    fn it_settles_within_the_budget_and_recovers() {
        let mut pace = Pace::default();
        for (full, expected) in [(150.0, 0.5), (5000.0, 0.25), (10.0, 1.0)] {
            assert_eq!(scales(&mut pace, full)[8..], [expected; 4], "{full} ms");
        }
    }

    #[test]
    fn one_slow_frame_changes_nothing() {
        let mut pace = Pace::default();
        pace.observe(1.0, 900.0);
        assert_eq!(scales(&mut pace, 10.0), [1.0; 12]);
    }
}
