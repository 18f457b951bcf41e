//! `ramula bench`: times fixed workloads, and scores the GPU.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, PossibleValuesParser};

use crate::bench::report::{self, Named, Report};
use crate::bench::workloads::WORKLOADS;
use crate::export::plot::Plot;
use crate::export::progress::Progress;
use crate::{Error, Result, bench, formats};

#[derive(clap::Args)]
pub struct Args {
    /// Run only the loads that give the GPU its score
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
    /// Draw the scores as a bar chart, in a .svg or .png file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Run only these workloads, and no score
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = names())]
    only: Vec<String>,
    /// How many times each workload and each load is timed
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..))]
    rounds: u16,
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
    args.plot.map_or(Ok(()), |path| report::chart(&results)?.save(&path))
}

fn measure(args: &Args, adapter: Option<&str>) -> Result<Report> {
    if cfg!(debug_assertions) {
        super::warn("this is a debug build, which is slow on the host; build with --release");
    }
    let is_chosen = |name: &str| args.only.is_empty() || args.only.iter().any(|only| only == name);
    let workloads: Vec<_> =
        WORKLOADS.iter().filter(|workload| !args.score && is_chosen(workload.name)).collect();
    let progress = Progress::on_terminal("bench");
    bench::run(adapter, &workloads, args.only.is_empty(), args.rounds.into(), &progress)
}

fn read(path: &Path) -> Result<Named> {
    let report = serde_json::from_str(&formats::text::read(path)?).map_err(|error| {
        Error::file(path, format!("not a result of `ramula bench --json`: {error}"))
    })?;
    Ok(Named { name: path.display().to_string(), report })
}
