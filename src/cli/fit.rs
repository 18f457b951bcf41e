//! `ramula fit`.

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args) -> crate::Result<()> {
    Err(crate::Error::System("not available yet".into()))
}
