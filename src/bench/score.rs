//! The score: the geometric mean of the loads' rates, in millions of items a second.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::loads::{Job, LOADS, Load, Reading, Runner, SIDE};
use super::statistics::{geometric_mean, quantile, spread};
use super::stopwatch::{Clock, Stopwatch};
use crate::error::Result;
use crate::export::progress::Progress;

/// Scores can be compared only within one version. Raise it when a load, its shader or the formula
/// changes the score that a GPU gets.
pub const VERSION: u32 = 2;

/// The target GPU time of one round. The host adds about a millisecond to a round, whatever its
/// length.
const ROUND: Duration = Duration::from_millis(800);
/// A round is at least this many times as long as an empty wait, which then adds under 5% to it.
const LATENCIES_PER_ROUND: u32 = 21;
/// The most work in one submission, unless a single repetition is more. Windows resets a GPU after 2 s.
const SUBMISSION: Duration = Duration::from_millis(100);
/// The most repetitions that calibration tries. A GPU that seems to do more within [`SUBMISSION`]
/// is not really running them.
const MAX_REPEATS: u32 = 4096;

/// The result of the loads. A report without them has the default.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Score {
    /// `None` unless every load gave the right result.
    pub score: Option<f64>,
    /// Half the range of the rounds' own scores, divided by the score.
    pub score_spread: Option<f64>,
    pub score_version: Option<u32>,
    pub clock: Option<Clock>,
    pub loads: Vec<Rate>,
}

/// One load's figures.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Rate {
    pub name: String,
    /// What its items are.
    pub unit: String,
    /// In one repetition, on any adapter.
    pub items: u64,
    /// The median over the rounds.
    pub items_per_second: f64,
    pub spread: Option<f64>,
    /// The threads that work in one dispatch.
    pub widest_dispatch: u64,
    /// The repetitions in each round.
    pub repeats: u32,
    /// The median fraction of a round in which the host was recording commands. Near 1 the GPU had
    /// to wait for them, and the rate is too low.
    pub host_share: f64,
    pub verified: bool,
    /// What was wrong with its result.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fault: Option<String>,
}

/// The steps that [`measure`] takes.
pub fn steps(rounds: usize) -> u64 {
    (LOADS.len() * (rounds + 1)) as u64
}

/// Runs each load for `rounds` rounds. They run one after another, so that only one is in memory.
pub async fn measure(
    stopwatch: &mut Stopwatch,
    rounds: usize,
    progress: &Progress,
) -> Result<Score> {
    let mut runs = Vec::new();
    for load in LOADS {
        runs.push(run(stopwatch, load, &load.job(SIDE)?, rounds, progress).await?);
    }
    Ok(Score::of(runs))
}

/// Runs one load. Returns its [`Rate`], without the fields that depend on the choice of clock, and
/// a reading for each round.
async fn run(
    stopwatch: &mut Stopwatch,
    load: Load,
    job: &Job,
    rounds: usize,
    progress: &Progress,
) -> Result<(Rate, Vec<Reading>)> {
    let mut runner = Runner::new(&stopwatch.gpu, load, job)?;
    // The first run builds the pipelines.
    runner.run(stopwatch, 1, 1).await?;
    let (submissions, repeats) = calibrate(stopwatch.latency, async |repeats| {
        Ok(runner.run(stopwatch, 1, repeats).await?.wall)
    })
    .await?;
    progress.advance(1)?;
    let mut readings = Vec::new();
    for _ in 0..rounds {
        progress.advance(1)?;
        readings.push(runner.run(stopwatch, submissions, repeats).await?);
    }
    let fault = runner.verify().await.err().map(|fault| fault.to_string());
    let rate = Rate {
        name: load.name.into(),
        unit: load.unit.into(),
        items: job.items,
        widest_dispatch: job.threads,
        repeats: submissions * repeats,
        verified: fault.is_none(),
        fault,
        ..Rate::default()
    };
    Ok((rate, readings))
}

/// Chooses the submissions per round and the repetitions per submission. `time(n)` measures n
/// repetitions, and includes a wait's `latency`.
async fn calibrate(
    latency: Duration,
    mut time: impl AsyncFnMut(u32) -> Result<Duration>,
) -> Result<(u32, u32)> {
    let round = ROUND.max(latency * LATENCIES_PER_ROUND);
    let mut repeats = 1;
    loop {
        let taken = time(repeats).await?.saturating_sub(latency);
        if taken >= SUBMISSION / 2 || repeats >= MAX_REPEATS {
            let submissions = round.div_duration_f64(taken.max(SUBMISSION / 2)).round();
            return Ok(((submissions as u32).max(1), repeats));
        }
        repeats *= 2;
    }
}

impl Clock {
    /// The timestamps, if they agree with the wall clock in every round.
    fn trusted<'a>(mut readings: impl Iterator<Item = &'a Reading>) -> Self {
        let agrees = |reading: &Reading| {
            reading.stamped.is_some_and(|stamped| Self::agrees(stamped, reading.wall))
        };
        if readings.all(agrees) { Self::Timestamps } else { Self::Wall }
    }

    fn read(self, reading: &Reading) -> Duration {
        reading.stamped.filter(|_| self == Self::Timestamps).unwrap_or(reading.wall)
    }
}

impl Score {
    fn of(runs: Vec<(Rate, Vec<Reading>)>) -> Self {
        let clock = Clock::trusted(runs.iter().flat_map(|(_, readings)| readings));
        let (mut loads, mut rates) = (Vec::new(), Vec::new());
        for (load, readings) in runs {
            let items = load.items as f64 * f64::from(load.repeats);
            let each: Vec<f64> =
                readings.iter().map(|reading| items / clock.read(reading).as_secs_f64()).collect();
            let share = |reading: &Reading| reading.recording.div_duration_f64(reading.whole);
            let host_share = quantile(readings.iter().map(share).collect(), 0.5);
            let items_per_second = quantile(each.clone(), 0.5);
            let spread = spread(&each, items_per_second);
            loads.push(Rate { items_per_second, spread, host_share, ..load });
            rates.push(each);
        }
        let rounds = rates.first().map_or(0, Vec::len);
        let of_round = |round| formula(rates.iter().map(|each| each[round]));
        let scores: Vec<f64> = (0..rounds).map(of_round).collect();
        let score = (loads.iter().all(|load| load.verified))
            .then(|| formula(loads.iter().map(|load| load.items_per_second)));
        let score_spread = score.and_then(|score| spread(&scores, score));
        Self { score, score_spread, score_version: Some(VERSION), clock: Some(clock), loads }
    }
}

fn formula(rates: impl ExactSizeIterator<Item = f64>) -> f64 {
    geometric_mean(rates) / 1e6
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A load of `millions` items, whose rounds took `seconds` by its timestamps, and 5% and 25%
    /// more by the two wall clocks. The host recorded for a quarter of those seconds.
    fn timed(millions: u64, seconds: [f64; 3]) -> (Rate, Vec<Reading>) {
        let reading = |seconds: f64| {
            let [stamped, wall, whole, recording] =
                [1.0, 1.05, 1.25, 0.25].map(|k| Duration::from_secs_f64(k * seconds));
            Reading { whole, recording, wall, stamped: Some(stamped) }
        };
        let rate =
            Rate { items: 500_000 * millions, repeats: 2, verified: true, ..Rate::default() };
        (rate, seconds.map(reading).into())
    }

    fn is_near(value: Option<f64>, expected: f64) -> bool {
        value.is_some_and(|value| (value - expected).abs() < 1e-6)
    }

    #[test]
    fn the_score_is_the_geometric_mean_of_the_median_rates() {
        // The rates are 2, 2, 2 and 8, 32, 2, so the rounds score 4, 8 and 2.
        let score = Score::of(vec![timed(2, [1.0; 3]), timed(8, [1.0, 0.25, 4.0])]);
        assert!(is_near(score.score, 4.0) && is_near(score.score_spread, 0.75), "{score:?}");
        assert!(is_near(Some(score.loads[1].host_share), 0.2));
        assert_eq!(score.clock, Some(Clock::Timestamps));
    }

    #[test]
    fn one_bad_timestamp_puts_every_load_on_the_wall_clock() {
        for stamped in [None, Some(Duration::ZERO), Some(Duration::from_secs(40))] {
            let mut runs = vec![timed(2, [1.0; 3]), timed(8, [1.0; 3])];
            runs[1].1[2].stamped = stamped;
            let score = Score::of(runs);
            assert!(score.clock == Some(Clock::Wall) && is_near(score.score, 4.0 / 1.05));
        }
    }

    #[test]
    fn a_wrong_result_gets_no_score() {
        let mut runs = vec![timed(2, [1.0; 3]), timed(8, [1.0; 3])];
        runs[0].0.verified = false;
        assert_eq!(Score::of(runs).score, None);
    }

    #[test]
    fn a_clock_that_reports_every_100_ms_gives_a_gpu_its_true_rate() {
        let tick = Duration::from_millis(100);
        let reported = |time: Duration| tick * (time.div_duration_f64(tick).ceil() as u32).max(1);
        for each in [30, 400, 7_000, 90_000, 400_000].map(Duration::from_micros) {
            let calibration = calibrate(tick, async |repeats| Ok(reported(each * repeats)));
            let (submissions, repeats) = pollster::block_on(calibration).unwrap();
            let round = each * repeats * submissions;
            assert!(Clock::agrees(round, reported(round)), "{each:?}");
            assert!(
                round.div_duration_f64(reported(round)) > 0.95
                    && each * repeats <= (2 * tick).max(each)
            );
        }
    }

    #[test]
    fn a_run_of_many_waits_makes_one_query_set_and_destroys_it() {
        let gpu = crate::gpu::Gpu::new(None).unwrap();
        let mut stopwatch = pollster::block_on(Stopwatch::new(&gpu)).unwrap();
        let job = LOADS[0].job(128).unwrap();
        let mut runner = Runner::new(&gpu, LOADS[0], &job).unwrap();
        for _ in 0..50 {
            pollster::block_on(runner.run(&mut stopwatch, 1, 1)).unwrap();
        }
        drop(stopwatch);
        let has_timestamps = gpu.device.features().contains(wgpu::Features::TIMESTAMP_QUERY);
        assert_eq!(crate::bench::stopwatch::limit::SETS.get(), [has_timestamps.into(), 0]);
    }

    #[test]
    fn a_round_takes_about_as_long_on_any_gpu_and_its_submissions_are_short() {
        for each in [30, 400, 7_000, 90_000, 400_000].map(Duration::from_micros) {
            let (submissions, repeats) =
                pollster::block_on(calibrate(Duration::ZERO, async |repeats| Ok(each * repeats)))
                    .unwrap();
            let round = (each * repeats * submissions).div_duration_f64(ROUND);
            assert!((0.75..1.25).contains(&round) && each * repeats <= SUBMISSION.max(each));
        }
    }
}
