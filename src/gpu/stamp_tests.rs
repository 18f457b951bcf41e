//! Stamps against a plain walk of the tree, whose tips are filtered one by one.

use glam::{DVec2, UVec2};

use super::{Gpu, Renderer, Tile};
use crate::scene::Scene;
use crate::scene::presets::Preset;
use crate::tree::{Next, Walk};
use crate::view::Drawing;

const SIZE: UVec2 = UVec2::new(480, 360);

/// A drawing of the tips alone. Its axis is off the middle, so that both halves are drawn.
fn drawing(mut scene: Scene) -> Drawing {
    scene.size = SIZE.into();
    scene.set("layers", "density").unwrap();
    scene.set("rotate", "0.7").unwrap();
    scene.drawing().unwrap()
}

/// Each pixel's share of the tips, from a frame that must be stamped.
fn stamped(renderer: &mut Renderer, drawing: &Drawing) -> Vec<f64> {
    let target = renderer.target(drawing.size);
    renderer.draw(drawing, &target, 0).unwrap();
    let sums = renderer.tip_sums(drawing.size).unwrap();
    assert!(renderer.counts().stamps > 50);
    let total: f64 = sums.iter().copied().map(f64::from).sum();
    sums.into_iter().map(|sum| f64::from(sum) / total).collect()
}

/// The same from subtrees of a quarter of a pixel, each under a tent filter.
fn walked(drawing: &Drawing) -> Vec<f64> {
    let flat = drawing.flat().unwrap();
    let rules = &flat.tree.rules;
    let mut shares = vec![0.0; SIZE.element_product() as usize];
    let starts = flat.tree.starts.iter().map(|start| (start.node, ()));
    let walked = Walk::new(rules).run(starts, |node| {
        let disc = rules.discs()[node.kind].mapped(&node.map);
        if disc.radius > 0.25 && !rules.kinds[node.kind].children.is_empty() {
            return Next::Enter(());
        }
        let first = (disc.center - 0.5).floor();
        for pixel in [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE].map(|step| first + step) {
            let weight = (1.0 - (pixel + 0.5 - disc.center).abs()).element_product();
            shares[pixel.y as usize * SIZE.x as usize + pixel.x as usize] += node.share * weight;
        }
        Next::Skip
    });
    walked.unwrap();
    shares
}

#[test]
fn each_pixel_has_the_tips_that_a_plain_walk_puts_there() {
    let mut renderer = Renderer::new(&Gpu::new(None).unwrap());
    let written = |text| Scene::from_toml(text).unwrap();
    let preset = |name| Preset::find(name).unwrap().scene().unwrap();
    for (name, scene) in [
        ("even", written("theta = 80")),
        ("smooth", written("theta = 70\nkappa = 'theta'")),
        ("finite", written("theta = 50\nratio = 0.6\ndepth = 9")),
        (
            "uneven",
            written("theta-left = 25\ntheta-right = 70\nratio-left = 0.75\nratio-right = 0.55"),
        ),
        ("sheared", preset("fern")),
    ] {
        let drawing = drawing(scene);
        let (found, expected) = (stamped(&mut renderer, &drawing), walked(&drawing));
        let error: f64 = found.iter().zip(&expected).map(|(a, b)| (a - b).abs()).sum();
        // Blurring lowers the sum of squares, and sharpening raises it.
        let squares = |shares: &[f64]| shares.iter().map(|share| share * share).sum::<f64>();
        let sharpness = squares(&found) / squares(&expected);
        println!("{name}: error {error:.3}, sharpness {sharpness:.3}");
        assert!(error < 0.15 && (0.9..1.1).contains(&sharpness), "{name}: {error}, {sharpness}");
    }
}

#[test]
fn the_trees_that_fill_the_plane_have_no_seams() {
    let mut renderer = Renderer::new(&Gpu::new(None).unwrap());
    for theta in [90, 135] {
        let drawing = drawing(Scene::from_toml(&format!("theta = {theta}")).unwrap());
        let shares = stamped(&mut renderer, &drawing);
        // This lies well within both the rectangle and the triangle, and holds many stamps.
        let rows = shares.chunks(SIZE.x as usize).skip(90).take(70);
        let inside: Vec<f64> = rows.flat_map(|row| &row[170..310]).copied().collect();
        let mean = inside.iter().sum::<f64>() / inside.len() as f64;
        let worst = inside.iter().map(|share| (share / mean - 1.0).abs()).fold(0.0, f64::max);
        println!("θ = {theta}°: the worst pixel is off by {worst:.3}");
        // A seam would be off by a half or more. What is left is the beat of the tips' lattice.
        assert!(mean > 0.0 && worst < 0.07, "θ = {theta}°: {worst}");
    }
}

#[test]
fn a_stamped_tile_is_that_part_of_the_whole_picture() {
    let mut renderer = Renderer::new(&Gpu::new(None).unwrap());
    let scene = "theta = 105\nlayers = 'branches,density,canopy,path'\nsize = '900x600'";
    let drawing = Scene::from_toml(scene).unwrap().drawing().unwrap();
    let whole = renderer.rgba(&drawing).unwrap();
    let tile = Tile { origin: [400, 20], size: [450, 300] };
    let pixels = pollster::block_on(renderer.pixels(&drawing, tile, Default::default()));
    let part = pollster::block_on(pixels.unwrap()).unwrap();
    let rows = whole.chunks(4 * 900).skip(20).take(300);
    let expected = rows.flat_map(|row| &row[4 * 400..4 * 850]);
    let difference: u32 = part.iter().zip(expected).map(|(a, b)| u32::from(a.abs_diff(*b))).sum();
    let mean = f64::from(difference) / part.len() as f64;
    assert!(part.chunks(4).filter(|pixel| pixel[1] > 100).count() > 10_000 && mean < 0.1, "{mean}");
}

#[test]
fn what_half_floats_cannot_draw_is_not_stamped() {
    let mut renderer = Renderer::new(&Gpu::new(None).unwrap());
    for scene in ["ratio = 0.99", "ratio = 0.9\ncenter = '0,2'\nview-height = 0.01"] {
        let drawing =
            Scene::from_toml(&format!("{scene}\nsize = '1280x720'")).unwrap().drawing().unwrap();
        let target = renderer.target(drawing.size);
        renderer.draw(&drawing, &target, 0).unwrap();
        renderer.gpu.wait().unwrap();
        let counts = renderer.counts();
        assert!(counts.stamps == 0 && counts.dispatches > 10, "{scene}");
    }
}
