//! `ramula fit`: the exponent of the diameter law, from measured branches.

use std::io;
use std::path::{Path, PathBuf};

use serde_json::json;

use crate::export::plot::{Axis, COLOURS, Mark, Plot, Series};
use crate::formats::measurements::{self, Measurements};
use crate::formats::text;
use crate::scene::parameters::number_in;
use crate::theory::fit::{Diameters, Fit};
use crate::{Error, Result};

const CHOSEN_BY: &str = "the least Kolmogorov–Smirnov distance";

#[derive(clap::Args)]
pub struct Args {
    /// A list of numbers, a CSV or TSV table, a skeleton or a scanned tree, or an SVG with a stroke across each
    /// branch; - is standard input
    file: PathBuf,
    /// The ratio between the edges of a bin
    #[arg(long, default_value = "2", allow_hyphen_values = true)]
    #[arg(value_parser = |text: &str| number_in(text, 1.001..=1e6))]
    lambda: f64,
    /// The cut-off: smaller values are not fitted [default: the one that fits best]
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    #[arg(value_parser = |text: &str| number_in(text, 1e-300..=1e300))]
    min: Option<f64>,
    /// The table's column, by heading or by number from 1; in an SVG, the id of a group or layer
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
    /// Draw the log–log staircase and the fitted line, as SVG or PNG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let piped = args.file == Path::new("-");
    let name = if piped { Path::new("standard input") } else { &args.file };
    let text = if piped { text::read_from(io::stdin(), name) } else { text::read(name) }?;
    let found = measurements::parse(&text, name, args.column.as_deref())?;
    let diameters = Diameters::new(found.values.clone());
    let fit = match args.min {
        Some(min) => diameters.fit(args.lambda, min),
        None => diameters.best_fit(args.lambda),
    };
    let fit = fit.map_err(|error| {
        let left_out: String =
            left_out(&found).map(|line| format!("\n  left out: {line}")).collect();
        Error::file(name, format!("{error}{left_out}"))
    })?;
    if let Some(path) = &args.plot {
        if path.canonicalize().is_ok_and(|path| Some(path) == args.file.canonicalize().ok()) {
            return Err(Error::invalid(
                "the plot would replace the measurements; give it another name",
            ));
        }
        staircase(&diameters, &fit).save(path, [960, 720])?;
    }
    let table = Sensitivity::around(&fit, &diameters);
    let chosen = args.min.is_none();
    if args.json {
        left_out(&found).for_each(|line| super::warn(format_args!("left out {line}")));
        super::print(format_args!("{:#}", to_json(&fit, chosen, &found, &table)))
    } else {
        super::print(format_args!("{}\n\n{}", report(&fit, chosen, &found), table.to_text()))
    }
}

fn left_out(found: &Measurements) -> impl Iterator<Item = String> {
    (found.left_out.iter())
        .map(|entry| format!("{} {} (first at {})", entry.count, entry.reason, entry.first))
}

fn report(fit: &Fit, chosen: bool, found: &Measurements) -> String {
    let read = found.values.len();
    let how = if chosen { format!("chosen by {CHOSEN_BY}") } else { "as given".into() };
    let mut lines = vec![
        format!("α         {:.4} ± {:.4} (standard error)", fit.alpha, fit.std_error),
        format!("λ         {}", fit.lambda as f32),
        format!("cut-off   {}, {how}", fit.min as f32),
        format!("n         {} of {read} values, from {}", fit.n, found.source),
        format!(
            "distance  {:.4} (Kolmogorov–Smirnov, over {} bins)",
            fit.distance(),
            fit.tails.len()
        ),
    ];
    let below = (read > fit.n).then(|| format!("{} below the cut-off", read - fit.n));
    lines.extend(below.into_iter().chain(left_out(found)).map(|line| format!("left out  {line}")));
    lines.join("\n")
}

fn to_json(
    fit: &Fit,
    chosen: bool,
    found: &Measurements,
    table: &Sensitivity,
) -> serde_json::Value {
    let left_out = (found.left_out.iter())
        .map(|entry| json!({ "reason": entry.reason, "count": entry.count, "first": entry.first }));
    let others = table.rows.iter().flat_map(|(_, fits)| fits.iter().flatten()).map(|fit| {
        json!({ "lambda": fit.lambda, "min": fit.min, "alpha": fit.alpha, "std_error": fit.std_error, "n": fit.n })
    });
    json!({
        "alpha": fit.alpha,
        "std_error": fit.std_error,
        "n": fit.n,
        "lambda": fit.lambda,
        "min": fit.min,
        "min_chosen_by": chosen.then_some(CHOSEN_BY),
        "distance": fit.distance(),
        "source": found.source,
        "below_min": found.values.len() - fit.n,
        "left_out": left_out.collect::<Vec<_>>(),
        "sensitivity": others.collect::<Vec<_>>(),
    })
}

/// How α moves with λ and the cut-off.
struct Sensitivity {
    lambdas: Vec<f64>,
    /// Each cut-off, with the fit for each λ where there is one.
    rows: Vec<(f64, Vec<Option<Fit>>)>,
}

impl Sensitivity {
    fn around(fit: &Fit, diameters: &Diameters) -> Self {
        let mut lambdas = vec![fit.lambda, std::f64::consts::SQRT_2, 2.0, 2.5, 3.0];
        lambdas.sort_by(f64::total_cmp);
        lambdas.dedup();
        let row = |step: i32| {
            let min = fit.min * (0.5 * f64::from(step)).exp2();
            (min, lambdas.iter().map(|&lambda| diameters.fit(lambda, min).ok()).collect::<Vec<_>>())
        };
        // A cut-off below every value adds nothing but an empty part to the first bin.
        let least = diameters.values()[0].min(fit.min) * 0.999;
        let useful = |(min, fits): &(f64, Vec<Option<Fit>>)| {
            *min >= least && fits.iter().any(Option::is_some)
        };
        Self { rows: (-2..=4).map(row).filter(useful).collect(), lambdas }
    }

    fn to_text(&self) -> String {
        let headings =
            self.lambdas.iter().map(|lambda| format!("{:>14}", format!("λ = {lambda:.3}")));
        let mut text = format!("{:>12}{:>8}{}", "cut-off", "n", headings.collect::<String>());
        for (min, fits) in &self.rows {
            let n = fits.iter().flatten().next().map_or(0, |fit| fit.n);
            text += &format!("\n{:>12}{n:>8}", *min as f32);
            for fit in fits {
                let cell =
                    fit.as_ref().map(|fit| format!("{:.2} ± {:.2}", fit.alpha, fit.std_error));
                text += &format!("{:>14}", cell.as_deref().unwrap_or("–"));
            }
        }
        text
    }
}

/// The log–log plot of the number of branches at or above each diameter: as measured, binned and
/// fitted.
fn staircase(diameters: &Diameters, fit: &Fit) -> Plot {
    const FLOOR: f64 = 0.7;
    // Each count holds up to its diameter, where the line drops to the next.
    let stairs = |from: f64, steps: Vec<(f64, usize)>| {
        let mut points = vec![[from, steps[0].1 as f64]];
        for (index, &(x, count)) in steps.iter().enumerate() {
            points.extend([
                [x, count as f64],
                [x, steps.get(index + 1).map_or(FLOOR, |next| next.1 as f64)],
            ]);
        }
        points
    };
    let values = diameters.values();
    let range = [values[0].min(fit.min) / 1.2, values[values.len() - 1] * 1.2];
    let binned = fit.tails.iter().map(|&(k, count)| (fit.edge(k), count)).collect();
    let last = range[1].min(fit.min * (fit.n as f64 / FLOOR).powf(fit.alpha.recip()));
    let line = [fit.min, last].map(|x| [x, fit.n as f64 * (x / fit.min).powf(-fit.alpha)]);
    let law = format!("α = {:.2} ± {:.2}", fit.alpha, fit.std_error);
    Plot {
        title: format!(
            "Diameters: {} from {} up, λ = {}",
            fit.n, fit.min as f32, fit.lambda as f32
        ),
        x: Axis::log("diameter", range),
        y: Axis::log("branches at least as wide", [FLOOR, 1.5 * values.len() as f64]),
        series: vec![
            Series::new(
                "measured",
                Mark::Line,
                COLOURS[0],
                stairs(range[0], diameters.staircase()),
            ),
            Series::new(
                "binned",
                Mark::Dashed,
                COLOURS[2],
                stairs(fit.min / fit.lambda.min(1.2), binned),
            ),
            Series::new(&law, Mark::Line, COLOURS[1], line.to_vec()),
        ],
        backdrop: None,
    }
}
