//! The limit on a mesh's triangles.

use crate::{Error, Result};

/// The most triangles in a mesh: 280 MB of glTF, and about as much as other programs open.
pub const MAX_TRIANGLES: f64 = 1e7;

/// Refuses a mesh of about `count` triangles, if that is too many.
pub fn check_triangles(count: f64, remedy: &str) -> Result<()> {
    if count <= MAX_TRIANGLES {
        Ok(())
    } else {
        Err(too_large(&format!("about {count:.1e} triangles"), remedy))
    }
}

pub fn too_large(need: &str, remedy: &str) -> Error {
    Error::invalid(format!(
        "the mesh would have {need}, and the limit is {MAX_TRIANGLES} triangles; {remedy}"
    ))
}
