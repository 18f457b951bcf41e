//! `ramula plot`.

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args, _adapter: Option<&str>) -> crate::Result<()> {
    Err(crate::Error::System("not available yet".into()))
}
