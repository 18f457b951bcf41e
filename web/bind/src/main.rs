//! Writes the JavaScript that a WebAssembly module needs: `bind MODULE FOLDER`.

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [module, folder] = <[String; 2]>::try_from(std::env::args().skip(1).collect::<Vec<_>>())
        .map_err(|_| "usage: bind MODULE FOLDER")?;
    Ok(Bindgen::new().input_path(module).web(true)?.typescript(false).remove_name_section(true).generate(folder)?)
}
