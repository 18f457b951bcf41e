//! The source's own shape.

use std::path::Path;

use crate::support::files_under;

/// Each folder of `src` may use only those before it.
const ORDER: [&str; 9] =
    ["tree", "theory", "scene", "formats", "gpu", "export", "bench", "viewer", "cli"];

#[test]
fn imports_point_one_way() {
    for (index, folder) in ORDER.iter().enumerate() {
        let files = files_under(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(folder));
        assert!(!files.is_empty());
        for file in files {
            let text = std::fs::read_to_string(&file).unwrap();
            let later = ORDER[index + 1..].iter().map(|later| format!("crate::{later}"));
            let device =
                (!["gpu", "bench", "viewer"].contains(folder)).then(|| "use wgpu".to_owned());
            for path in later.chain(device) {
                assert!(!text.contains(&path), "{} has `{path}`", file.display());
            }
        }
    }
}
