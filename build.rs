//! Embeds every `presets/GROUP/NAME.toml`, so that adding a preset is adding a file.

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    // `cfg(cli)` holds where the command line is built: with the `app` feature, and not in a browser.
    println!("cargo::rustc-check-cfg=cfg(cli)");
    let is_wasm = env::var("CARGO_CFG_TARGET_FAMILY").is_ok_and(|family| family == "wasm");
    if env::var_os("CARGO_FEATURE_APP").is_some() && !is_wasm {
        println!("cargo::rustc-cfg=cli");
    }

    println!("cargo::rerun-if-changed=presets");
    let mut files = Vec::new();
    for group in fs::read_dir("presets")? {
        for file in fs::read_dir(group?.path()).into_iter().flatten() {
            files.push(file?.path());
        }
    }
    files.retain(|file| file.extension().is_some_and(|extension| extension == "toml"));
    files.sort();

    let stem = |path: Option<&Path>| {
        path.and_then(Path::file_stem).unwrap_or_default().to_string_lossy().into_owned()
    };
    let entry = |file: &Path| {
        let (group, name) = (stem(file.parent()), stem(Some(file)));
        let path =
            format!("concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/presets/{group}/{name}.toml\")");
        format!("Preset {{ group: {group:?}, name: {name:?}, text: include_str!({path}) }},\n")
    };
    let entries: String = files.iter().map(|file| entry(file)).collect();
    let folder = env::var_os("OUT_DIR").unwrap_or_default();
    fs::write(Path::new(&folder).join("presets.rs"), format!("&[\n{entries}]"))
}
