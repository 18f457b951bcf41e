//! Plays one film for a given time, as fast as the GPU can draw it.
//!
//! The film advances with the clock, so it looks the same at any frame rate. A thread plans its next step,
//! and until then the last one is drawn again. Enough frames are in flight that the GPU never runs dry while
//! the host plans, or while a browser is late to report.

use std::collections::VecDeque;
use std::time::Duration;

use web_time::Instant;

use super::scenes::{STEPS, frame};
use crate::background::Worker;
use crate::bench::stopwatch::{Clock, Stopwatch};
use crate::error::Result;
use crate::formats::storage::IN_BROWSER;
use crate::gpu::{Prepared, Renderer};
use crate::scene::film::Film;

/// The GPU time that is kept in flight, beside what the host's delays call for.
const BACKLOG: Duration = Duration::from_millis(30);
/// The most frames in flight. Metal loses its device when 4,096 command buffers are open, and a lit frame has
/// about 100. A browser keeps its own limit.
const MAX_IN_FLIGHT: usize = if IN_BROWSER { 512 } else { 24 };
/// In a browser the planner has no thread, so it rests this many times as long as it has worked.
const PLANNER_REST: u32 = 3;

pub struct Player {
    planner: Worker<u32, Prepared>,
    /// The step that is being drawn.
    picture: Prepared,
    /// When the planner may next be asked, and how long the host was held up the last time.
    next_plan: Instant,
    planning: Duration,
    /// The mean time of a frame in the last play.
    pub frame_time: Duration,
}

/// What was measured in one play.
pub struct Played {
    /// The time of each frame.
    pub times: Vec<Duration>,
    pub clock: Clock,
    /// The time in which the host was at work on the frames, and not waiting for the GPU.
    pub host: Duration,
}

/// What the frames are drawn with.
pub struct Stage<'a> {
    pub stopwatch: &'a mut Stopwatch,
    pub renderer: &'a mut Renderer,
    pub target: &'a wgpu::Texture,
}

impl Player {
    /// Draws the middle frame of `film`, which builds its pipelines. Also returns the branches in that frame.
    pub async fn new(film: Film, stage: &mut Stage<'_>) -> Result<(Self, u64)> {
        let picture = frame(&film, STEPS / 2)?;
        let began = Instant::now();
        stage.renderer.set_counting_tree(true);
        stage.renderer.draw_prepared(&picture, stage.target)?;
        stage.renderer.set_counting_tree(false);
        // The counts come back with a mapping, which a browser reports later than the work's end.
        let tally = stage.renderer.take_tally();
        let counts = loop {
            stage.stopwatch.gpu.done().await?;
            if let Some(counts) = tally.counts() {
                break counts;
            }
        };
        let planner = Worker::new(async move |step| frame(&film, step));
        let player = Self {
            planner,
            picture,
            next_plan: began,
            planning: Duration::ZERO,
            frame_time: began.elapsed(),
        };
        Ok((player, counts.branches))
    }

    /// Plays the whole film so that it ends at about `deadline`, in at least one frame. `on_frame` is told the
    /// number of frames that are done, each time that one is.
    pub async fn play(
        &mut self,
        stage: &mut Stage<'_>,
        deadline: Instant,
        mut on_frame: impl AsyncFnMut(usize) -> Result<()>,
    ) -> Result<Played> {
        let (gpu, latency) = (stage.stopwatch.gpu.clone(), stage.stopwatch.latency);
        let time_left = deadline.saturating_duration_since(Instant::now());
        let length = time_left.max(self.frame_time);
        // Each frame shows the film at the middle of its own time on the GPU.
        let step_at = |time: Duration| {
            ((time.div_duration_f64(length) * f64::from(STEPS)) as u32).min(STEPS - 1)
        };
        self.planner.receive(Duration::MAX);
        self.plan(step_at(self.frame_time / 2), Duration::MAX)?;

        let (began, driver_time) = (Instant::now(), gpu.driver_time());
        drop(stage.stopwatch.stamp());
        let mut in_flight = VecDeque::new();
        let mut ends = vec![began];
        let mut host = Duration::ZERO;
        loop {
            let queued = self.frame_time * in_flight.len() as u32;
            // On a busy GPU the next frame starts this long after the first.
            let start = began.elapsed().max(ends[ends.len() - 1] - began + queued);
            let is_first = ends.len() == 1 && in_flight.is_empty();
            let is_wanted = is_first || start + self.frame_time / 2 < time_left;
            let backlog = BACKLOG + 2 * (latency + self.planning);
            let has_room =
                in_flight.len() < 2 || queued < backlog && in_flight.len() < MAX_IN_FLIGHT;
            if is_wanted && has_room {
                let started = Instant::now();
                if !is_first && started >= self.next_plan {
                    // Behind a slow frame there is time to wait for the very step.
                    let timeout =
                        if self.frame_time > BACKLOG { queued / 2 } else { Duration::ZERO };
                    self.plan(step_at(start + self.frame_time / 2), timeout)?;
                }
                // Only in a browser does planning keep the host from submitting.
                let started = if IN_BROWSER { started } else { Instant::now() };
                stage.renderer.draw_prepared(&self.picture, stage.target)?;
                host += started.elapsed();
                in_flight.push_back(stage.stopwatch.stamp());
            } else if let Some(oldest) = in_flight.pop_front() {
                oldest.await?;
                ends.push(Instant::now());
                self.frame_time = began.elapsed() / (ends.len() - 1) as u32;
                on_frame(ends.len() - 1).await?;
            } else {
                break;
            }
        }
        if gpu.is_software() {
            // Such a driver may draw while it is handed the commands.
            host = host.saturating_sub(gpu.driver_time() - driver_time);
        }

        let wall = ends[ends.len() - 1] - began;
        let stamped = stage.stopwatch.read().await?;
        Ok(match stamped.filter(|times| Clock::agrees(times.iter().sum(), wall)) {
            Some(times) => Played { times, clock: Clock::Timestamps, host },
            None => {
                let blur =
                    (2 * (latency + self.planning)).div_duration_f64(self.frame_time) as usize;
                Played { times: averaged(&ends, blur + 1), clock: Clock::Wall, host }
            }
        })
    }

    /// Asks the planner for `step`, waits for it up to `timeout`, and takes the newest picture that is ready.
    fn plan(&mut self, step: u32, timeout: Duration) -> Result<()> {
        let began = Instant::now();
        if let Some((_, picture)) = self.planner.ask(&step, timeout) {
            self.picture = picture?;
            if IN_BROWSER {
                self.planning = began.elapsed();
                self.next_plan = Instant::now() + self.planning * PLANNER_REST;
            }
        }
        Ok(())
    }
}

/// The times of frames whose `ends` were reported, after the start of the first. Reports may come in bursts, so
/// each group of `together` frames shares its time equally.
fn averaged(ends: &[Instant], together: usize) -> Vec<Duration> {
    let frames = ends.len() - 1;
    let time = |frame: usize| {
        let first = frame - frame % together;
        let last = (first + together).min(frames);
        (ends[last] - ends[first]) / (last - first) as u32
    };
    (0..frames).map(time).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn frames_that_are_reported_every_100_ms_keep_their_own_time() {
        let (began, frame) = (Instant::now(), Duration::from_millis(4));
        let reported = |count: u32| began + Duration::from_millis(100) * (4 * count).div_ceil(100);
        let ends: Vec<Instant> = (0..=500).map(reported).collect();
        assert_eq!(averaged(&ends, 1)[0], Duration::from_millis(100));
        assert_eq!(averaged(&ends, 50), [frame; 500]);
    }
}
