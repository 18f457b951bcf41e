//! `ramula bench`: plays the demo, scores the GPU, and times fixed workloads.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser};

use crate::bench::demo::Monitor;
use crate::bench::report::{self, Named, Report};
use crate::bench::workloads::WORKLOADS;
use crate::export::plot::Plot;
use crate::export::progress::Progress;
use crate::scene::Scene;
use crate::scene::parameters::number_in;
use crate::{Error, Result, bench, formats, gpu, viewer};

#[derive(clap::Args)]
pub struct Args {
    /// Play five scenes, in a window if there is a display, and report their frame rates
    #[arg(long, conflicts_with_all = ["only", "no_run"])]
    demo: bool,
    /// How long the demo plays; past 30 it goes round again, as a stress test
    #[arg(
        long,
        value_name = "SECONDS",
        default_value = "30",
        requires = "demo",
        allow_negative_numbers = true
    )]
    #[arg(value_parser = |text: &str| number_in(text, 1.0..=MAX_SECONDS))]
    duration: f64,
    /// The size that the demo and the workloads draw, whatever the window's is
    #[arg(long, value_name = "WxH", default_value = "1920x1080", value_parser = frame_size)]
    size: [u32; 2],
    /// Run only the loads that give the GPU its score, after any demo
    #[arg(long, conflicts_with = "only")]
    score: bool,
    /// Print JSON, to keep or to compare with later
    #[arg(long)]
    json: bool,
    /// Set results saved with --json beside this one
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with = "json")]
    compare: Vec<PathBuf>,
    /// Compare the saved results with each other, and time nothing
    #[arg(long, requires = "compare", conflicts_with = "only")]
    no_run: bool,
    /// Draw the demos or the scores as bars, or the laps of a stress test, in a .svg, .png or .pdf file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Run only these workloads, and no score
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = names())]
    only: Vec<String>,
    /// How many times each workload and each load is timed
    #[arg(long, value_name = "N", default_value_t = bench::ROUNDS, value_parser = clap::value_parser!(u16).range(1..))]
    rounds: u16,
}

/// A day.
const MAX_SECONDS: f64 = 86_400.0;

/// A frame's size, which must be small enough to be drawn at once.
fn frame_size(text: &str) -> Result<[u32; 2]> {
    let mut scene = Scene::default();
    scene.set("size", text)?;
    gpu::check_frame(scene.size.into(), u32::MAX).map(|()| scene.size)
}

fn names() -> PossibleValuesParser {
    WORKLOADS.iter().map(|workload| PossibleValue::new(workload.name).help(workload.about)).into()
}

pub fn run(args: Args, adapter: Option<&str>) -> Result<()> {
    if let Some(path) = &args.plot {
        if formats::atomic::is_standard_output(path) {
            return Err(Error::invalid(
                "the results go to standard output, so --plot needs a file",
            ));
        }
        // Only the file's name needs checking, since the chart chooses its own size.
        Plot::check(path, [720, 540])?;
    }
    let mut results = args.compare.iter().map(|path| read(path)).collect::<Result<Vec<_>>>()?;
    let mut faults = Vec::new();
    if !args.no_run {
        let report = measure(&args, adapter)?;
        super::print(if args.json {
            serde_json::to_string_pretty(&report).map_err(|e| Error::System(e.to_string()))?
        } else {
            report.tables(&results)
        })?;
        let loads = report.score.loads.iter();
        faults.extend(
            loads.filter_map(|load| Some(format!("{}: {}", load.name, load.fault.as_ref()?))),
        );
        results.insert(0, Named { name: "this run".into(), report });
    }
    if !args.compare.is_empty() && args.only.is_empty() {
        let gap = if args.no_run { "" } else { "\n" };
        super::print(format!("{gap}{}", report::ranking(&results)))?;
    }
    if !faults.is_empty() {
        let faults = faults.join("\n  ");
        return Err(Error::System(format!(
            "the GPU's results are wrong, so it has no score:\n  {faults}"
        )));
    }
    args.plot.map_or(Ok(()), |path| report::plot(&results, &path))
}

fn measure(args: &Args, adapter: Option<&str>) -> Result<Report> {
    if cfg!(debug_assertions) {
        super::warn("this is a debug build, which is slow on the host; build with --release");
    }
    let request = bench::Request {
        adapter: adapter.map(String::from),
        size: args.size,
        demo: args.demo.then(|| Duration::from_secs_f64(args.duration)),
        score: (args.score || !args.demo && args.only.is_empty()).then_some(args.rounds.into()),
    };
    if args.demo
        && let Some(report) = viewer::benchmark(request.clone())?
    {
        return Ok(report);
    }
    let progress = Progress::on_terminal("bench");
    if args.demo {
        return pollster::block_on(request.run(&Monitor::off_screen(progress)));
    }
    let is_chosen = |name: &str| args.only.is_empty() || args.only.iter().any(|only| only == name);
    let workloads: Vec<_> =
        WORKLOADS.iter().filter(|workload| !args.score && is_chosen(workload.name)).collect();
    bench::time_workloads(&request, &workloads, args.rounds.into(), &progress)
}

fn read(path: &Path) -> Result<Named> {
    let report = serde_json::from_str(&formats::text::read(path)?).map_err(|error| {
        Error::file(path, format!("not a result of `ramula bench --json`: {error}"))
    })?;
    Ok(Named { name: path.display().to_string(), report })
}
