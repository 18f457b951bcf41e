//! The demo: a few films, each drawn as fast as the GPU can for a share of the time. A **lap** is one play of
//! them all. With many laps it is a stress test.

mod monitor;
mod player;
mod scenes;
mod times;

use std::sync::Arc;
use std::time::Duration;

pub use monitor::{Monitor, Picture, Shown};
use player::{Player, Stage};
use scenes::SCENES;
use serde::{Deserialize, Serialize};
use times::FrameTimes;
use web_time::Instant;

use super::statistics::{geometric_mean, spread};
use super::stopwatch::{Clock, Stopwatch};
use crate::error::Result;
use crate::gpu::texture::{download_texture, texture};
use crate::gpu::{Gpu, Owned, Renderer};

/// The longest lap, which is also the usual duration.
pub const LAP: Duration = Duration::from_secs(30);

/// The steps of progress in a whole demo.
pub const STEPS: u64 = 24;

/// The fraction of a scene's first play that only warms up: it meets every pipeline and buffer size of the film.
const WARM_UP: f64 = 0.1;

/// How often the frame rate on screen changes.
const READING: Duration = Duration::from_millis(500);
/// The least time between two frames of a window. A software driver takes some 20 ms for each.
const HARDWARE_INTERVAL: Duration = Duration::from_micros(16_000);
const SOFTWARE_INTERVAL: Duration = Duration::from_millis(500);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Demo {
    /// The geometric mean of its scenes' frames a second.
    pub fps: f64,
    /// That mean for each lap.
    pub laps: Vec<f64>,
    /// Half the range of the laps, divided by `fps`.
    pub spread: Option<f64>,
    /// The fraction by which the last lap was slower than the first.
    pub slowdown: Option<f64>,
    /// The wall clock, if any play of any scene was timed by that.
    pub clock: Option<Clock>,
    pub scenes: Vec<SceneRate>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct SceneRate {
    pub name: String,
    pub frames: u64,
    pub fps: f64,
    /// The rate of the slowest 1% of the frames.
    pub low_fps: f64,
    /// In the middle frame of its film. Density images count none of theirs.
    pub branches_per_frame: u64,
    /// The fraction of the time in which the host was recording commands. Near 1 the GPU had to wait for them.
    pub host_share: f64,
}

/// A scene, and what has been measured of it so far.
struct Run {
    player: Player,
    branches: u64,
    times: FrameTimes,
    host: Duration,
}

/// Plays the demo at `size` for about `duration`.
pub async fn measure(
    stopwatch: &mut Stopwatch,
    size: [u32; 2],
    duration: Duration,
    monitor: &Monitor,
) -> Result<Demo> {
    let gpu = stopwatch.gpu.clone();
    let mut renderer = Renderer::new(&gpu);
    renderer.check_size(size.into())?;
    let target: Arc<Owned<wgpu::Texture>> =
        Arc::new(texture(&gpu, "demo", size.into(), wgpu::TextureFormat::Rgba8Unorm).into());
    let mut stage = Stage { stopwatch, renderer: &mut renderer, target: &target };

    let lap_count = duration.div_duration_f64(LAP).ceil().max(1.0) as usize;
    let share = duration / (lap_count * SCENES.len()) as u32;
    let began = Instant::now();
    let mut steps_done = 0;
    let (mut runs, mut laps, mut clock) = (Vec::new(), Vec::new(), Clock::Timestamps);
    for lap in 0..lap_count {
        let mut rates = Vec::new();
        for (index, scene) in SCENES.iter().enumerate() {
            let mut show = async |fps: Option<f64>| {
                let steps =
                    (STEPS as f64 * began.elapsed().div_duration_f64(duration).min(1.0)) as u64;
                monitor.progress.advance(steps - std::mem::replace(&mut steps_done, steps))?;
                if monitor.is_on_screen() {
                    let (picture, interval) = picture_of(&gpu, &target).await?;
                    monitor.show(Shown {
                        picture,
                        title: scene.title,
                        fps,
                        lap: [lap + 1, lap_count],
                        laps: laps.clone(),
                        interval,
                    });
                }
                Ok(())
            };
            if lap == 0 {
                let (mut player, branches) = Player::new(scene.film(size)?, &mut stage).await?;
                show(None).await?;
                let warm_up = share.mul_f64(WARM_UP) + 6 * stage.stopwatch.latency;
                if player.frame_time < 4 * warm_up {
                    player
                        .play(&mut stage, Instant::now() + warm_up, async |_| {
                            monitor.progress.advance(0)
                        })
                        .await?;
                }
                runs.push(Run {
                    player,
                    branches,
                    times: FrameTimes::default(),
                    host: Duration::ZERO,
                });
            }

            let deadline = began + share * (lap * SCENES.len() + index + 1) as u32;
            let mut last_reading = (Instant::now(), 0);
            let on_frame = async |frames: usize| {
                let (since, earlier) = last_reading;
                if since.elapsed() < READING {
                    return monitor.progress.advance(0);
                }
                last_reading = (Instant::now(), frames);
                show(Some((frames - earlier) as f64 / since.elapsed().as_secs_f64())).await
            };
            let run = &mut runs[index];
            let played = run.player.play(&mut stage, deadline, on_frame).await?;
            rates.push(
                played.times.len() as f64 / played.times.iter().sum::<Duration>().as_secs_f64(),
            );
            played.times.iter().for_each(|&time| run.times.add(time));
            run.host += played.host;
            if played.clock == Clock::Wall {
                clock = Clock::Wall;
            }
        }
        laps.push(geometric_mean(rates.into_iter()));
    }
    monitor.progress.advance(STEPS - steps_done)?;
    let scenes = SCENES.iter().zip(runs).map(|(scene, run)| run.into_rate(scene.name)).collect();
    Ok(Demo::of(scenes, laps, clock))
}

/// What a window can show of `target`, and the least time between its frames.
async fn picture_of(gpu: &Gpu, target: &Arc<Owned<wgpu::Texture>>) -> Result<(Picture, Duration)> {
    if gpu.is_lent() {
        let interval = if gpu.is_software() { SOFTWARE_INTERVAL } else { HARDWARE_INTERVAL };
        return Ok((Picture::Texture(target.clone()), interval));
    }
    let size = [target.width(), target.height()];
    let mut bytes = vec![0; 4 * (size[0] * size[1]) as usize];
    download_texture(gpu, target, glam::UVec2::ZERO, size.into())
        .copy_to(bytes.chunks_mut(4 * size[0] as usize))
        .await?;
    Ok((Picture::Pixels(size, bytes.into()), READING))
}

impl Run {
    fn into_rate(self, name: &str) -> SceneRate {
        let frames = self.times.frames();
        let fps = self.times.rate_of_slowest(frames);
        SceneRate {
            name: name.into(),
            frames,
            fps,
            low_fps: self.times.low_rate(),
            branches_per_frame: self.branches,
            host_share: (self.host.as_secs_f64() * fps / frames as f64).min(1.0),
        }
    }
}

impl Demo {
    fn of(scenes: Vec<SceneRate>, laps: Vec<f64>, clock: Clock) -> Self {
        let fps = geometric_mean(scenes.iter().map(|scene| scene.fps));
        let slowdown =
            if let [first, .., last] = laps[..] { Some(1.0 - last / first) } else { None };
        Self { fps, spread: spread(&laps, fps), slowdown, laps, clock: Some(clock), scenes }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_branch_of_the_wind_is_a_node_that_the_gpu_grows_at_any_size() {
        let gpu = Gpu::new(None).unwrap();
        let (mut renderer, size) = (Renderer::new(&gpu), [400, 225]);
        let target = renderer.target(size);
        let picture = scenes::frame(&SCENES[4].film(size).unwrap(), 100).unwrap();
        renderer.draw_prepared(&picture, &target).unwrap();
        gpu.wait().unwrap();
        // A binary tree of depth 20. Only the few twigs that curl up smaller than a pixel may be copies.
        let counts = renderer.counts();
        assert_eq!(counts.branches, (1 << 21) - 1);
        assert!(counts.nodes + 100 > counts.branches && counts.dispatches > 15, "{counts:?}");
    }

    #[test]
    fn a_stress_test_says_how_much_the_last_lap_slowed() {
        let scenes = [2.0, 8.0].map(|fps| SceneRate { fps, ..SceneRate::default() });
        let demo = Demo::of(scenes.into(), vec![5.0, 3.0, 4.0], Clock::Wall);
        assert!(
            (demo.fps - 4.0).abs()
                + (demo.slowdown.unwrap() - 0.2).abs()
                + (demo.spread.unwrap() - 0.25).abs()
                < 1e-12
        );
    }
}
