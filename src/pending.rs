//! Parts of the command line that are not connected yet.

use crate::{Error, Result};

fn missing<T>() -> Result<T> {
    Err(Error::System("not available yet".into()))
}

pub mod open {
    use super::*;
    use crate::scene::{Scene, presets::Preset};
    use std::path::Path;
    pub struct Listing { pub name: String, pub selector: String, pub description: String, pub problem: Option<String> }
    pub fn scene(path: &Path, _: Option<&str>) -> Result<Scene> {
        match path.to_str().and_then(Preset::find) {
            Some(preset) => preset.scene(),
            None if path.extension().is_some_and(|e| e == "png") => Scene::from_toml(&crate::formats::png::read_scene(path)?),
            None => Scene::from_toml(&crate::formats::text::read(path)?),
        }
    }
    pub fn list(_: &Path) -> Result<Vec<Listing>> { missing() }
    pub fn palette(text: &str) -> Result<String> { Ok(text.into()) }
}

pub mod ifs_writer {
    use super::*;
    #[derive(Clone, Copy, Default, clap::ValueEnum)]
    pub enum System { #[default] Tips }
    pub fn text(_: &crate::scene::Scene, _: System) -> Result<String> { missing() }
}

pub mod cut {
    use super::*;
    pub fn write(_: &crate::scene::Scene, _: Option<&str>, _: crate::formats::atomic::AtomicFile) -> Result<Vec<String>> { missing() }
}

pub mod vector {
    use super::*;
    pub type Paper = String;
    pub enum Format { Svg, Pdf }
    #[derive(Default)]
    pub struct Options { pub paper: Option<Paper>, pub detail: Option<f64>, pub plotter: bool, pub pen: Option<f64>, pub dpi: Option<f64> }
    pub fn write(_: &crate::scene::Scene, _: &Options, _: Format, _: crate::formats::atomic::AtomicFile, _: &crate::export::progress::Progress) -> Result<Vec<String>> { missing() }
}

pub mod viewer {
    use super::*;
    pub struct Options { pub adapter: Option<String>, pub sweep: bool, pub source: Option<String>, pub entry: Option<String> }
    pub enum Outcome { Closed, NoDisplay(String) }
    pub fn run(_: crate::scene::Scene, _: Options) -> Result<Outcome> { Ok(Outcome::NoDisplay("the window is not built yet".into())) }
}
