//! Renders a picture: `cargo run --release --example render`.

use ramula::Scene;

fn main() -> ramula::Result<()> {
    let mut scene = Scene::default();
    scene.set_number("theta", 40.0)?;
    scene.set("palette", "blossom")?;
    scene.set_size([3840, 2160])?;
    for note in ramula::save(&scene, "blossom.png")? {
        eprintln!("{note}");
    }
    Ok(())
}
