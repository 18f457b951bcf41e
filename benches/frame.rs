//! A 1080p frame of the θ = 80° tree: by the engine, and by recursion with tiny-skia on one thread.

use std::hint::black_box;
use std::time::Instant;

use glam::Vec2;
use ramula::{Gpu, Renderer, Scene};
use tiny_skia::{Color, Paint, PathBuilder, Pixmap, Stroke, Transform};

const THETA: f32 = 80.0;
/// The contact ratio at that angle.
const RATIO: f32 = 0.669_283_5;
const DEPTH: u32 = 20;

/// From the scene to its pixels in the host's memory, as the peer leaves them.
fn engine() -> ramula::Result<()> {
    let mut renderer = Renderer::new(&Gpu::new(None)?);
    for (name, depth) in
        [("engine, depth 20", DEPTH.to_string()), ("engine, infinite depth", "inf".into())]
    {
        let mut scene = Scene::default();
        scene.set("theta", &THETA.to_string())?;
        scene.set("layers", "branches,density")?;
        scene.set("depth", &depth)?;
        renderer.rgba(&scene.drawing()?)?;
        report(name, || scene.drawing().and_then(|drawing| renderer.rgba(&drawing)));
    }
    Ok(())
}

fn add_branches(path: &mut PathBuilder, start: Vec2, along: Vec2, turns: [Vec2; 2], depth: u32) {
    let end = start + along;
    path.move_to(start.x, start.y);
    path.line_to(end.x, end.y);
    for turn in turns.into_iter().filter(|_| depth > 0) {
        add_branches(path, end, turn.rotate(along), turns, depth - 1);
    }
}

fn hairlines() -> Option<Pixmap> {
    let mut path = PathBuilder::new();
    let turns = [THETA, -THETA].map(|turn| Vec2::from_angle(turn.to_radians()) * RATIO);
    add_branches(&mut path, Vec2::new(960.0, 1024.0), Vec2::new(0.0, -479.0), turns, DEPTH);
    let (mut pixmap, mut paint) = (Pixmap::new(1920, 1080)?, Paint::default());
    paint.set_color(Color::WHITE);
    let hairline = Stroke { width: 0.0, ..Stroke::default() };
    pixmap.stroke_path(&path.finish()?, &paint, &hairline, Transform::identity(), None);
    Some(pixmap)
}

/// Prints the median time of nine runs of `work`.
fn report<T>(name: &str, mut work: impl FnMut() -> T) {
    let mut times = [(); 9].map(|()| {
        let start = Instant::now();
        black_box(work());
        start.elapsed()
    });
    times.sort();
    println!("{name}: {:.1?}", times[4]);
}

fn main() -> ramula::Result<()> {
    engine()?;
    report("recursion and tiny-skia, depth 20", hairlines);
    Ok(())
}
