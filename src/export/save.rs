//! The library's way to a file.

use std::path::Path;

use super::progress::Progress;
use super::{mesh, picture};
use crate::formats::atomic::AtomicFile;
use crate::scene::Scene;
use crate::{Error, Result};

/// Writes `scene` to a file whose ending names its format: `.png`, `.svg`, `.pdf` or `.npy` for a
/// picture, and `.glb` or `.stl` for a mesh.
///
/// Returns what the user should be told, such as a layer that did not apply.
pub fn save(scene: &Scene, path: impl AsRef<Path>) -> Result<Vec<String>> {
    let path = path.as_ref();
    let progress = Progress::default();
    if let Some(format) = picture::Format::of(path) {
        picture::write(
            scene,
            format,
            Default::default(),
            AtomicFile::create(path)?,
            None,
            &progress,
        )?;
    } else if let Some(format) = mesh::Format::of(path) {
        mesh::write(scene, format, Default::default(), AtomicFile::create(path)?, &progress)?;
    } else {
        let endings = ".png, .svg, .pdf or .npy, or in .glb or .stl";
        return Err(Error::invalid(format!("{} must end in {endings}", path.display())));
    }
    Ok(progress.notes())
}
