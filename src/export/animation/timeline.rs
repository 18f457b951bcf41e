//! When each frame happens: its position from 0, at the first value, to 1 at the last.

/// The frames of an animation.
#[derive(Clone, Copy, Debug)]
pub struct Timeline {
    /// The frames from the first value to the last, both included. At least 1.
    pub frames: u32,
    /// Frames per second.
    pub fps: f64,
    /// Whether the frames between the ends follow again in reverse, which makes a seamless loop.
    pub ping_pong: bool,
    /// Whether the last of the `frames` is left out, because it is the first one again.
    pub(super) omits_last: bool,
}

impl Timeline {
    pub fn new(frames: u32, fps: f64, ping_pong: bool) -> Self {
        Self { frames, fps, ping_pong, omits_last: false }
    }

    /// A frame every 1/`fps` seconds, from the start of a film of length `seconds` to its end,
    /// inclusive.
    pub fn of_film(seconds: f64, fps: f64, ping_pong: bool) -> Self {
        Self::new((seconds * fps - 1e-9).ceil() as u32 + 1, fps, ping_pong)
    }

    /// The seconds from the first frame to the last frame of the forward pass.
    pub fn seconds(&self) -> f64 {
        f64::from(self.frames.max(2) - 1) / self.fps
    }

    /// The number of frames, including the reverse pass of a ping-pong.
    pub fn total(&self) -> u32 {
        if self.ping_pong {
            self.frames + self.frames.saturating_sub(2)
        } else {
            (self.frames - u32::from(self.omits_last)).max(1)
        }
    }

    pub(super) fn position(&self, number: u32) -> f64 {
        let last = self.frames - 1;
        let step = last.saturating_sub(last.abs_diff(number));
        f64::from(step) / f64::from(last.max(1))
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

    fn positions(frames: u32, ping_pong: bool) -> Vec<f64> {
        let timeline = Timeline::new(frames, 30.0, ping_pong);
        (0..timeline.total()).map(|number| timeline.position(number)).collect()
    }

    #[test]
    fn the_way_back_repeats_neither_end() {
        assert_eq!(positions(1, true), [0.0]);
        assert_eq!(positions(2, true), [0.0, 1.0]);
        assert_eq!(positions(5, true), [0.0, 0.25, 0.5, 0.75, 1.0, 0.75, 0.5, 0.25]);
    }
}
