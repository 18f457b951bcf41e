//! The command line: one file for each subcommand.
//!
//! Results go to standard output, and all else to standard error. The exit status is 0 when done,
//! 2 for bad arguments and 1 for any other failure.

mod adapters;
mod analyze;
mod bench;
mod completions;
mod export;
mod fit;
mod list;
mod plot;
mod ranges;
mod render;
mod scene;
mod signals;
mod sweep;
mod tip;
mod view;

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::{Parser, ValueEnum};

use crate::formats::atomic;
use crate::{Error, Result};

const EXAMPLES: &str = "\
Examples:
  ramula                                    watch θ sweep from 0° to 180°
  ramula render --theta 80 -o tree.png      a picture, at the contact ratio
  ramula view tree.png                      open it again as a scene
  ramula sweep --from 20 --to 160 -o a.mp4  an animation
  ramula analyze --theta 120                contact ratio and dimensions";

/// A real-time GPU renderer and laboratory for fractal trees.
#[derive(Parser)]
#[command(name = "ramula", version, after_help = EXAMPLES, args_override_self = true)]
#[command(max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    /// Draw on the adapter whose name contains this; see `ramula adapters`
    #[arg(long, global = true, value_name = "NAME", help_heading = "Device")]
    adapter: Option<String>,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Explore a scene in the window
    View(view::Args),
    /// Draw a picture of any size: PNG, SVG, PDF, or the tips' density as NPY
    Render(render::Args),
    /// Animate a parameter, the growth or the zoom: MP4, WebM, GIF, APNG or frames
    Sweep(sweep::Args),
    /// Write a tree's branches as CSV, its scene as TOML, its maps as IFS, or a glTF or STL mesh
    Export(export::Args),
    /// Report a tree's contact ratio, dimensions and bounds, or tabulate them over a range
    Analyze(analyze::Args),
    /// Locate the tip or branch end that has an address
    Tip(tip::Args),
    /// Plot the contact ratio, the dimensions and other results
    Plot(plot::Args),
    /// Estimate the diameter law's exponent from measured branches
    Fit(fit::Args),
    /// List the presets, or the entries of a .l or .ifs file
    List(list::Args),
    /// Time fixed workloads on this machine
    Bench(bench::Args),
    /// List the graphics adapters
    Adapters,
    /// Print a shell's completion script
    Completions(completions::Args),
}

/// Runs the program on the process's arguments.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    #[cfg(target_os = "linux")]
    quieten_wayland();
    signals::clean_up_on_signals();
    match run(cli) {
        Ok(()) => ExitCode::SUCCESS,
        // The reader closed the pipe on purpose, as in `ramula export -o - | head`.
        Err(Error::Io { source, .. }) if source.kind() == io::ErrorKind::BrokenPipe => {
            ExitCode::SUCCESS
        }
        Err(error) => {
            tell(format_args!("error: {error}"));
            ExitCode::from(if matches!(error, Error::Invalid(_)) { 2 } else { 1 })
        }
    }
}

/// Mesa's drivers look for a Wayland display as they load. In a container or a batch job, which has
/// no `XDG_RUNTIME_DIR`, that prints a false error. A process cannot safely change its own
/// environment, so it starts again with the variable set; if it cannot, it goes on as it is.
#[cfg(target_os = "linux")]
fn quieten_wayland() {
    use std::os::unix::process::CommandExt;
    const VARIABLE: &str = "XDG_RUNTIME_DIR";
    if let (None, Ok(program)) = (std::env::var_os(VARIABLE), std::env::current_exe()) {
        let mut again = std::process::Command::new(program);
        let _ = again.args(std::env::args_os().skip(1)).env(VARIABLE, "/nonexistent").exec();
    }
}

fn run(cli: Cli) -> Result<()> {
    let adapter = cli.adapter.as_deref();
    match cli.command {
        None => view::run_bare(adapter),
        Some(Command::View(args)) => view::run(args, adapter),
        Some(Command::Render(args)) => render::run(args, adapter),
        Some(Command::Sweep(args)) => sweep::run(args, adapter),
        Some(Command::Export(args)) => export::run(args, adapter),
        Some(Command::Analyze(args)) => analyze::run(args),
        Some(Command::Tip(args)) => tip::run(args),
        Some(Command::Plot(args)) => plot::run(args, adapter),
        Some(Command::Fit(args)) => fit::run(args),
        Some(Command::List(args)) => list::run(args),
        Some(Command::Bench(args)) => bench::run(args, adapter),
        Some(Command::Adapters) => adapters::run(),
        Some(Command::Completions(args)) => completions::run(args),
    }
}

/// Writes a result and a newline to standard output. Unlike `println!`, it survives a closed pipe.
fn print(text: impl Display) -> Result<()> {
    writeln!(io::stdout(), "{text}").map_err(Error::writing(Path::new("standard output")))
}

/// Writes a line to standard error. If that fails there is nowhere left to say so.
fn tell(text: impl Display) {
    let _ = writeln!(io::stderr(), "{text}");
}

fn warn(text: impl Display) {
    tell(format_args!("warning: {text}"));
}

/// Prints names and their descriptions in two aligned columns.
fn print_columns(rows: &[(String, String)]) -> Result<()> {
    let width = rows.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
    rows.iter().try_for_each(|(name, about)| print(format!("{name:width$}  {about}").trim_end()))
}

/// The format that the ending of `path` names, or `piped` for standard output.
fn format_of<F: ValueEnum>(path: &Path, piped: F) -> Result<F> {
    if atomic::is_standard_output(path) {
        return Ok(piped);
    }
    F::from_str(&path.extension().unwrap_or_default().to_string_lossy(), true).map_err(|_| {
        let known = F::value_variants().iter().filter_map(F::to_possible_value);
        let endings: Vec<_> = known.map(|format| format!(".{}", format.get_name())).collect();
        Error::invalid(format!(
            "cannot tell the format of {}: end it in one of {}, or give --format",
            path.display(),
            endings.join(" ")
        ))
    })
}

/// Refuses to write binary data to a terminal.
fn refuse_terminal(output: &Path) -> Result<()> {
    if atomic::is_standard_output(output) && io::stdout().is_terminal() {
        return Err(Error::invalid("the output is binary; pipe it to a program, or name a file"));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn no_two_flags_of_a_command_share_a_name() {
        super::Cli::command().debug_assert();
    }
}
