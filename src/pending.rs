//! Parts of the command line that are not connected yet.

use crate::{Error, Result};

fn missing<T>() -> Result<T> {
    Err(Error::System("not available yet".into()))
}

pub mod cut {
    use super::*;
    pub fn write(_: &crate::scene::Scene, _: Option<&str>, _: crate::formats::atomic::AtomicFile) -> Result<Vec<String>> { missing() }
}

pub mod viewer {
    use super::*;
    pub struct Options { pub adapter: Option<String>, pub sweep: bool, pub source: Option<String>, pub entry: Option<String> }
    pub enum Outcome { Closed, NoDisplay(String) }
    pub fn run(_: crate::scene::Scene, _: Options) -> Result<Outcome> { Ok(Outcome::NoDisplay("the window is not built yet".into())) }
}
