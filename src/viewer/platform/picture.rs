//! The engine's picture of the latest snapshot. It is drawn once, refined while that helps, and kept.
//!
//! The engine works on a thread of its own, since measuring and uploading a large tree, or building
//! the shader of a typed field, can take seconds. Until then the last picture stays.
//!
//! A picture is shown as soon as it has been submitted, since the GPU works in order. So the host
//! plans the next one while the GPU draws this one, and receives the time and the counts later.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use super::engine::{Drawn, Engine, Texture};
use super::timer::Span;
use crate::background::Worker;
use crate::error::Result;
use crate::formats::storage::IN_BROWSER;
use crate::gpu::{Counts, Gpu, Tally};
use crate::viewer::state::preview::Snapshot;
use crate::viewer::state::{Report, State};

/// How long a frame of the window waits for the picture. Dynamic resolution keeps a moving picture
/// faster than this, so it stays in step with what the panels paint over it.
const PICTURE_WAIT: Duration = Duration::from_millis(75);

/// How long a frame waits for a picture that is known to be slow, which keeps the panels at 60
/// frames a second. Refinement passes are submitted in batches of twice this GPU time.
const HALF_A_FRAME: Duration = Duration::from_millis(8);

/// The pictures that may always be in flight: one that the GPU is drawing, and one queued behind
/// it.
const MIN_PENDING: usize = 2;
/// The most pictures in flight, within [`BACKLOG`]. A browser may report finished work 100 ms late.
const MAX_PENDING: usize = 12;
/// The most GPU time that may be queued beyond [`MIN_PENDING`] pictures. More would be felt as
/// input lag.
const BACKLOG: Duration = Duration::from_millis(50);

pub struct Picture {
    gpu: Gpu,
    worker: Worker<Step, Drawn>,
    timeout: Duration,
    /// The last picture that the engine could draw.
    pub texture: Option<Texture>,
    /// What the engine was last asked to do, and whether another step would improve on that.
    asked: Option<Step>,
    refines: bool,
    /// What has been submitted and not yet reported as done, oldest first.
    pending: VecDeque<Pending>,
    /// The device's time for the last two steps. One alone may have been held up by a shader or a late report.
    costs: [Duration; 2],
    /// The device's time for one pass of the last step, and the host's for all of that step.
    pass_cost: Duration,
    host_cost: Duration,
}

struct Pending {
    span: Span,
    tallies: Vec<Tally>,
    /// The snapshot's scale, if this is a picture's first step.
    scale: Option<f32>,
    passes: u32,
    awaits_report: bool,
    /// How many steps were in flight once this one was.
    queued: u32,
}

/// Step 0 draws a snapshot, and each later one refines it.
#[derive(Clone)]
struct Step {
    snapshot: Arc<Snapshot>,
    number: u32,
    /// The most passes that a step of refinement takes.
    passes: u32,
    is_counted: bool,
}

impl PartialEq for Step {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.snapshot, &other.snapshot)
            && (self.number, self.is_counted) == (other.number, other.is_counted)
    }
}

impl Picture {
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        let mut engine = Engine::new(gpu, format);
        let worker = Worker::new(async move |step: Step| match step.number {
            0 => engine.draw(&step.snapshot.drawing, step.is_counted),
            _ => engine.refine(&step.snapshot.drawing, step.passes),
        });
        // OpenGL serves one thread at a time, and wgpu panics if another is kept waiting for long.
        let timeout =
            if gpu.info().backend == wgpu::Backend::Gl { Duration::MAX } else { PICTURE_WAIT };
        Self {
            gpu: gpu.clone(),
            worker,
            timeout,
            texture: None,
            asked: None,
            refines: false,
            pending: VecDeque::new(),
            costs: [BACKLOG; 2],
            pass_cost: BACKLOG,
            host_cost: Duration::ZERO,
        }
    }

    /// Starts drawing a new snapshot, or refining the last. Returns whether any such work is under
    /// way.
    pub fn update(&mut self, state: &mut State) -> Result<bool> {
        let was_at_work = self.is_at_work();
        let earlier = self.worker.receive(Duration::ZERO);
        self.accept(earlier, state)?;
        self.retire(state);
        // A frame waits in full only once for each picture, and only if the last came in time.
        let is_slow = self.worker.is_busy() || self.host_cost > self.timeout;
        let timeout = if is_slow { HALF_A_FRAME } else { self.timeout };
        let answer = match self.next_step(state) {
            _ if self.worker.is_busy() => self.worker.receive(timeout),
            Some(step) if self.make_room(&step, state) => {
                self.worker.ask(self.asked.insert(step), timeout)
            }
            _ => None,
        };
        self.accept(answer, state)?;
        Ok(was_at_work || self.is_at_work())
    }

    fn is_at_work(&self) -> bool {
        self.worker.is_busy() || !self.pending.is_empty()
    }

    fn next_step(&self, state: &State) -> Option<Step> {
        let (snapshot, is_counted) = (state.preview.snapshot()?, state.shows_counts);
        let serves = |step: &&Step| {
            Arc::ptr_eq(&step.snapshot, snapshot) && (step.is_counted || !is_counted)
        };
        match self.asked.as_ref().filter(serves) {
            Some(last) => {
                let passes =
                    (2 * HALF_A_FRAME).div_duration_f32(self.pass_cost).clamp(1.0, 64.0) as u32;
                self.refines.then(|| Step { number: last.number + 1, passes, ..last.clone() })
            }
            None => Some(Step { snapshot: snapshot.clone(), number: 0, passes: 1, is_counted }),
        }
    }

    /// Tells whether `step` may be submitted. If not yet, it waits a while, except in a browser.
    fn make_room(&mut self, step: &Step, state: &mut State) -> bool {
        if let Some(oldest) = self.pending.front().filter(|_| !self.has_room(step)) {
            oldest.span.wait(&self.gpu, PICTURE_WAIT);
            self.retire(state);
        }
        self.has_room(step)
    }

    fn has_room(&self, step: &Step) -> bool {
        let Some(oldest) = self.pending.front() else { return true };
        let cost = self.costs[0].min(self.costs[1]).max(oldest.span.so_far());
        if step.number == 0 {
            return takes_another(self.pending.len(), cost);
        }
        // Slow passes must not queue up ahead of the next picture.
        let awaits_report = self.pending.iter().any(|pending| pending.awaits_report);
        !awaits_report
            && cost * self.pending.len() as u32 <= BACKLOG
            && self.pending.len() < MAX_PENDING
    }

    /// Stores the result of a step that the engine has submitted.
    fn accept(&mut self, answer: Option<(Step, Result<Drawn>)>, state: &mut State) -> Result<()> {
        let Some((step, drawn)) = answer else { return Ok(()) };
        let Drawn { texture, report, span, tallies, passes, awaits_report } = drawn?;
        self.host_cost = span.host();
        let scale = (step.number == 0 && texture.is_some()).then_some(step.snapshot.scale);
        let queued = self.pending.len() as u32 + 1;
        self.pending.push_back(Pending { span, tallies, scale, passes, awaits_report, queued });
        self.texture = texture.or(self.texture.take());
        self.refines = report.refining;
        let Report { milliseconds, counts, .. } = state.report;
        state.report = Report { milliseconds, counts, ..report };
        Ok(())
    }

    /// Removes the steps that the GPU has finished, and records their times and counts.
    fn retire(&mut self, state: &mut State) {
        while let Some(oldest) = self.pending.front()
            && let Some((cost, whole)) = oldest.span.on_device().zip(oldest.span.whole())
            && let Some(counts) = oldest.counts()
        {
            let least = oldest.span.least_mean(oldest.queued).filter(|_| IN_BROWSER);
            let [cost, whole] = [cost, whole].map(|time| time.max(least.unwrap_or_default()));
            self.costs = [self.costs[1], cost];
            self.pass_cost = cost / oldest.passes;
            state.report.milliseconds = 1e3 * whole.as_secs_f32();
            if let Some(scale) = oldest.scale {
                state.report.counts = counts;
                state.preview.pace.suit(self.gpu.is_software());
                state.preview.pace.observe(scale, 1e3 * cost.as_secs_f32());
            }
            self.pending.pop_front();
        }
    }
}

impl Pending {
    /// The work over all tiles, once each has been reported.
    fn counts(&self) -> Option<Counts> {
        self.tallies.iter().try_fold(Counts::default(), |sum, tally| {
            let Counts { branches, tips, .. } = tally.counts()?;
            Some(Counts { branches: sum.branches + branches, tips: sum.tips + tips, ..sum })
        })
    }
}

/// Whether another picture may be submitted while `pending` are in flight, each taking `cost` on
/// the GPU.
fn takes_another(pending: usize, cost: Duration) -> bool {
    pending < MIN_PENDING || pending < MAX_PENDING && cost * pending as u32 <= BACKLOG
}

/// The engine's handle to the device must be dropped while the display is still connected.
impl Drop for Picture {
    fn drop(&mut self) {
        self.worker.join();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::Scene;

    #[test]
    fn the_next_picture_is_submitted_before_the_last_is_reported_unless_too_many_wait() {
        let mut state = State::new(Scene::default().into(), None);
        let mut picture = Picture::new(&Gpu::new(None).unwrap(), wgpu::TextureFormat::Rgba8Unorm);
        picture.timeout = Duration::MAX;
        // A slow picture, of which the GPU has said nothing yet.
        let span = Span::unreported();
        picture.pending.push_back(Pending {
            span,
            tallies: Vec::new(),
            scale: None,
            passes: 1,
            awaits_report: true,
            queued: 1,
        });
        picture.costs = [Duration::from_secs(1); 2];
        let mut show = |depth: u32, picture: &mut Picture| {
            let scene = Scene::from_toml(&format!("theta-left = 33\ndepth = {depth}")).unwrap();
            state.preview.update(&scene, [40 + depth, 30], false, 1.0);
            state.preview.catch_up();
            assert!(picture.update(&mut state).unwrap());
            picture.texture.as_ref().unwrap().width()
        };
        assert_eq!([show(2, &mut picture), show(3, &mut picture)], [42, 42]);

        picture.pending.pop_front();
        while picture.update(&mut state).unwrap() {}
        assert_eq!(picture.texture.as_ref().unwrap().width(), 43);
        assert_eq!(state.report.counts.branches, 15);
    }

    #[test]
    fn quick_pictures_go_on_at_60_a_second_while_reports_are_100_ms_late() {
        assert!((0..=7).all(|pending| takes_another(pending, Duration::from_millis(5))));
        assert!(!takes_another(2, Duration::from_millis(40)));
        assert!(!takes_another(60, Duration::ZERO));
    }
}
