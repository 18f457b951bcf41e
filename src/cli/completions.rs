//! `ramula completions`: a script that completes commands and flags.

use clap::CommandFactory;

use crate::Result;

#[derive(clap::Args)]
pub struct Args {
    /// The shell to write the script for
    shell: clap_complete::Shell,
}

pub fn run(args: Args) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut super::Cli::command(), "ramula", &mut script);
    super::print(String::from_utf8_lossy(&script))
}
