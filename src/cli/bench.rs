//! `ramula bench`: times fixed workloads.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, PossibleValuesParser};

use crate::bench::report::Report;
use crate::bench::workloads::WORKLOADS;
use crate::export::progress::Progress;
use crate::{Error, Result, bench, formats};

#[derive(clap::Args)]
pub struct Args {
    /// Print JSON, to keep or to compare with later
    #[arg(long)]
    json: bool,
    /// Set a result saved with --json beside this one
    #[arg(long, value_name = "FILE", conflicts_with = "json")]
    compare: Option<PathBuf>,
    /// Run only these workloads
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = names())]
    only: Vec<String>,
    /// How many times each workload takes its turn
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..))]
    rounds: u16,
}

fn names() -> PossibleValuesParser {
    WORKLOADS.iter().map(|workload| PossibleValue::new(workload.name).help(workload.about)).into()
}

pub fn run(args: Args, adapter: Option<&str>) -> Result<()> {
    let saved = args.compare.as_deref().map(read).transpose()?;
    if cfg!(debug_assertions) {
        super::warn("this is a debug build, which is slow on the host; build with --release");
    }
    let is_chosen = |name: &str| args.only.is_empty() || args.only.iter().any(|only| only == name);
    let workloads: Vec<_> = WORKLOADS.iter().filter(|workload| is_chosen(workload.name)).collect();
    let report =
        bench::run(adapter, &workloads, args.rounds.into(), &Progress::on_terminal("bench"))?;
    if args.json {
        let json = serde_json::to_string_pretty(&report);
        return super::print(json.map_err(|error| Error::System(error.to_string()))?);
    }
    super::print(report.tables(saved.as_ref()))
}

fn read(path: &Path) -> Result<Report> {
    serde_json::from_str(&formats::text::read(path)?).map_err(|error| {
        Error::file(path, format!("not a result of `ramula bench --json`: {error}"))
    })
}
