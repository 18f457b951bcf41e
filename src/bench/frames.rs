//! Times the workloads, frame by frame.
//!
//! A frame's time runs from the scene to the finished picture on the GPU, by the wall clock. Workloads take
//! turns, round after round, so that a machine whose speed drifts still gives true ratios.

use std::time::{Duration, Instant};

use super::baselines::{Baseline, InstancedTubes};
use super::demo::Monitor;
use super::report::{self, Ratio, Report, Row};
use super::statistics::quantile;
use super::workloads::{self, RATIOS, Time, Work, Workload};
use super::{Request, scenes};
use crate::error::Result;
use crate::export::progress::Progress;
use crate::gpu::{Gpu, Renderer};
use crate::scene::Scene;
use crate::view::Drawing;

/// A scaled workload grows until its frame takes this long, or can grow no more.
const SCALED_FRAME: Duration = Duration::from_millis(40);

/// The least time for which a workload is repeated in each round.
const TURN: Duration = Duration::from_millis(300);

/// Runs `workloads` for `rounds` rounds after a warm-up, and then what `request` asks for.
pub fn time_workloads(
    request: &Request,
    workloads: &[&Workload],
    rounds: usize,
    progress: &Progress,
) -> Result<Report> {
    let start = Instant::now();
    let mut session = request.begin()?;
    let (gpu, size) = (session.gpu.clone(), request.size);
    let mut renderer = Renderer::new(&gpu);
    renderer.check_size(size.into())?;
    let target = renderer.target(size);
    let first = scenes::scene("theta=80", size)?;
    renderer.draw(&first.drawing()?, &target, 0)?;
    gpu.wait()?;
    session.report.first_picture_ms = milliseconds(start.elapsed());
    let baseline = Baseline::new(&gpu, &first.tree.branching.binary()?, size.into());
    let mut bench = Bench { gpu, renderer, baseline, size, tubes: None, azimuth: 30.0 };

    progress.start(((rounds + 1) * workloads.len()) as u64 + request.steps());
    let (mut runs, mut races) = (Vec::new(), Vec::new());
    for workload in workloads {
        if let Work::Race(race) = workload.work {
            races.push(race(&bench.gpu, &mut bench.renderer, size)?);
            progress.advance(rounds as u64)?;
        } else {
            runs.push(bench.warm_up(workload)?);
        }
        progress.advance(1)?;
    }
    for _ in 0..rounds {
        for run in &mut runs {
            bench.round(run)?;
            progress.advance(1)?;
        }
    }

    drop(bench);

    let time =
        |(name, time): (&str, Time)| Some(runs.iter().find(|run| run.row.name == name)?.time(time));
    let ratio = |&(name, [above, below]): &(&str, [_; 2])| {
        Some(Ratio { name: name.into(), value: time(above)? / time(below)? })
    };
    let ratios = RATIOS.iter().filter_map(ratio).collect();
    let floor = time(("floor", Time::Median));
    session.report.workloads = runs.into_iter().map(|run| run.into_row(floor)).collect();
    (session.report.ratios, session.report.races) = (ratios, races);
    pollster::block_on(request.finish(session, &Monitor::off_screen(progress.clone())))
}

struct Bench {
    gpu: Gpu,
    renderer: Renderer,
    baseline: Baseline,
    size: [u32; 2],
    /// Made when its workload first runs.
    tubes: Option<InstancedTubes>,
    /// The camera's current azimuth in the orbit workload, in degrees.
    azimuth: f64,
}

/// A workload and what has been measured of it so far.
struct Run {
    work: Work,
    scenes: Vec<Scene>,
    /// Each frame's times, in milliseconds.
    times: Vec<Vec<f64>>,
    /// Each profiled frame's stages.
    stages: Vec<Vec<(&'static str, Duration)>>,
    row: Row,
}

impl Bench {
    /// Builds the workload's pipelines, and takes its counts and its memory.
    fn warm_up(&mut self, workload: &Workload) -> Result<Run> {
        let (work, mut scenes) = (workload.work, workload.work.scenes(self.size)?);
        let mut row =
            Row { name: workload.name.into(), about: workload.about.into(), ..Row::default() };
        self.renderer.release();
        self.frame(work, scenes.first())?;
        if let (Work::Scaled(_), [scene]) = (work, &mut scenes[..]) {
            while self.frame(work, Some(scene))? < SCALED_FRAME && scene.style.oversample < 8.0 {
                scene.style.oversample *= 2.0;
            }
            row.about = format!("{} ({}×)", row.about, scene.style.oversample);
        }
        let mut counts = Vec::new();
        self.renderer.set_counting(true);
        for scene in &scenes {
            self.frame(work, Some(scene))?;
            counts.push(self.renderer.counts());
        }
        self.renderer.set_counting(false);
        row.work = report::Work::mean(
            &counts,
            self.renderer.bytes(),
            scenes.first().map_or(self.size, |scene| scene.size),
        );
        let times = vec![Vec::new(); scenes.len().max(1)];
        Ok(Run { work, scenes, times, stages: Vec::new(), row })
    }

    fn round(&mut self, run: &mut Run) -> Result<()> {
        let start = Instant::now();
        loop {
            for (index, times) in run.times.iter_mut().enumerate() {
                times.push(milliseconds(self.frame(run.work, run.scenes.get(index))?));
            }
            if start.elapsed() >= TURN {
                break;
            }
        }
        // Profiling waits for each stage, which costs time, so it uses a separate frame.
        if let [scene] = &run.scenes[..] {
            let start = Instant::now();
            let drawing = self.drawing(run.work, scene)?;
            let built = vec![("build", start.elapsed())];
            let target = self.renderer.target(scene.size);
            run.stages.push([built, self.renderer.profile(&drawing, &target)?].concat());
        }
        Ok(())
    }

    fn drawing(&mut self, work: Work, scene: &Scene) -> Result<Drawing> {
        let (Work::Pan(_) | Work::Orbit(_)) = work else {
            // `Scene::model` would cache the tree, and building it is part of this frame's time.
            let model = scene.tree.model()?;
            return scene.drawing_of(&model, model.bounds);
        };
        let mut scene = scene.clone();
        if let Work::Orbit(_) = work {
            self.azimuth += 1.0;
            scene.camera.azimuth = Some(self.azimuth);
        }
        scene.drawing()
    }

    fn frame(&mut self, work: Work, scene: Option<&Scene>) -> Result<Duration> {
        let target = self.renderer.target(scene.map_or(self.size, |scene| scene.size));
        let start = Instant::now();
        match (work, scene) {
            (_, Some(scene)) => {
                let drawing = self.drawing(work, scene)?;
                self.renderer.draw(&drawing, &target, 0)?;
                self.gpu.wait()?;
            }
            (Work::Textbook(depth), _) => self.baseline.textbook(depth)?,
            (Work::Build(settings), _) => drop(scenes::scene(settings, self.size)?.tree.model()?),
            (Work::Tubes(depth), _) => {
                if self.tubes.is_none()
                    && let Some(volume) =
                        scenes::scene(workloads::SOLID, self.size)?.drawing()?.volume()
                {
                    self.tubes = Some(InstancedTubes::new(&self.gpu, volume, depth));
                }
                self.tubes.iter_mut().try_for_each(InstancedTubes::draw)?;
            }
            _ => self.baseline.floor()?,
        }
        Ok(start.elapsed())
    }
}

impl Run {
    fn time(&self, time: Time) -> f64 {
        let medians = self.times.iter().map(|times| quantile(times.clone(), 0.5));
        match time {
            Time::Median => quantile(self.times.concat(), 0.5),
            Time::Mean => medians.sum::<f64>() / self.times.len() as f64,
            Time::Slowest => medians.fold(0.0, f64::max),
        }
    }

    fn into_row(self, floor_ms: Option<f64>) -> Row {
        let stage = |(index, &(name, _)): (usize, &(&str, Duration))| {
            let times = self.stages.iter().filter_map(|laps| laps.get(index));
            (name.to_owned(), quantile(times.map(|lap| milliseconds(lap.1)).collect(), 0.5).into())
        };
        let (median_ms, mean_ms) = (self.time(Time::Median), self.time(Time::Mean));
        let per_second = |count: fn(&report::Work) -> f64| {
            self.row.work.as_ref().map(|work| 1e3 * count(work) / mean_ms)
        };
        Row {
            frames: self.times.concat().len(),
            median_ms,
            p95_ms: quantile(self.times.concat(), 0.95),
            mean_ms,
            floors: floor_ms.map(|floor| median_ms / floor),
            stages_ms: self.stages.first().into_iter().flatten().enumerate().map(stage).collect(),
            branches_per_second: per_second(|work| work.branches),
            tips_per_second: per_second(|work| work.tips),
            ..self.row
        }
    }
}

fn milliseconds(duration: Duration) -> f64 {
    1e3 * duration.as_secs_f64()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_workload_is_a_valid_scene_and_every_ratio_names_two() {
        for workload in workloads::WORKLOADS {
            for scene in workload.work.scenes(scenes::SIZE).unwrap() {
                scene.drawing().unwrap();
            }
        }
        for (name, _) in RATIOS.iter().flat_map(|ratio| ratio.1) {
            assert!(workloads::WORKLOADS.iter().any(|workload| workload.name == name), "{name}");
        }
    }
}
