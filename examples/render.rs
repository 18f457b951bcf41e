//! Renders a picture: `cargo run --release --example render`.

use ramula::Scene;

fn main() -> ramula::Result<()> {
    let mut scene = Scene::default();
    scene.set("theta", "40")?;
    scene.set("palette", "blossom")?;
    scene.set("size", "3840x2160")?;
    ramula::save(&scene, "blossom.png")
}
