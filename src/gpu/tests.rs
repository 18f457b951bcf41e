//! How the engine divides its work, which must not change the picture.

use std::sync::Arc;

use glam::{DVec2, UVec2};
use wgpu::TextureFormat;

use super::frame::MAX_LISTED;
use super::passes::Passes;
use super::plan::{Method, PatchCache, Plan, Purpose};
use super::records::Totals;
use super::renderer::HARDWARE_THREADS;
use super::viewport::Viewport;
use super::{Counts, Gpu, Renderer, read_texture};
use crate::scene::Scene;
use crate::testing::assert_refused;
use crate::view::Drawing;

/// A live frame, and whether it asked for another pass.
fn frame(gpu: &Gpu, renderer: &mut Renderer, drawing: &Drawing) -> (Vec<u8>, bool) {
    let target = renderer.target(drawing.size);
    let is_unfinished = renderer.draw(drawing, &target, 0).unwrap();
    (read_texture(gpu, &target, UVec2::ZERO, drawing.size.into()).unwrap(), is_unfinished)
}

fn drawing(scene: &str) -> Drawing {
    Scene::from_toml(scene).unwrap().drawing().unwrap()
}

fn mean_difference(a: &[u8], b: &[u8]) -> f64 {
    a.iter().zip(b).map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>() / a.len() as f64
}

#[test]
fn on_hardware_a_frame_has_many_threads_and_the_same_picture() {
    let gpu = Gpu::new(None).unwrap();
    let mut renderer = Renderer::new(&gpu);
    // Stamps leave little to the threads, and the rest to the rasteriser.
    for (scene, least) in [("children = 3\nlook = 'x-ray'", 50_000), ("theta = 80", 1000)] {
        let drawing = drawing(&format!("{scene}\nsize = '1920x1080'"));
        let [narrow, wide] = [1, HARDWARE_THREADS].map(|threads| {
            renderer.threads = threads;
            frame(&gpu, &mut renderer, &drawing).0
        });
        let threads = renderer.counts().threads;
        assert!(threads >= least, "{scene}: {threads}");
        assert!(mean_difference(&narrow, &wide) < 0.01);
    }
}

#[test]
fn strokes_that_do_not_fit_their_list_are_drawn_in_rounds_to_the_same_picture() {
    let gpu = Gpu::new(None).unwrap();
    let mut renderer = Renderer::new(&gpu);
    let written = "axiom = 'A'\nrules = 'A -> F[+A]F[-A]A; F -> F+F-'\nangle = 21\ndepth = 7\ntropism = '0,-0.1,0'\nwidth = 2";
    for (scene, has_patches) in [
        ("smooth = 1\nkappa = 'theta + 0.3 * y'\ndepth = 11\nwidth = 2".into(), false),
        ("children = 3\ndepth = 7\nwidth = 1".into(), false),
        (written.to_owned(), true),
        (format!("{written}\nlook = 'lit'"), true),
    ] {
        let drawing = drawing(&format!("size = '400x300'\n{scene}"));
        let [(at_once, all), (in_fewer, _), (in_rounds, listed)] =
            [MAX_LISTED, 1000, 500].map(|max_listed| {
                renderer.max_listed = max_listed;
                (frame(&gpu, &mut renderer, &drawing).0, renderer.counts().quads)
            });
        let totals = renderer.arena.counters.read::<Totals>(&gpu, 1).unwrap()[0];
        assert_eq!(
            renderer.passes.as_ref().unwrap().plan.batch.pieces.is_some(),
            has_patches,
            "{scene}"
        );
        assert!(totals.earlier_segments > 400, "{scene}: {totals:?}");
        assert_eq!(listed, all, "{scene}");
        assert!(mean_difference(&in_fewer, &in_rounds) < 0.01, "{scene}");
        // Rounds share a patch among fewer threads, and each thread dithers its thin branches for itself.
        assert!(mean_difference(&at_once, &in_rounds) < 0.15, "{scene}");
    }
}

#[test]
fn a_picture_that_loses_strokes_is_an_error() {
    let gpu = Gpu::new(None).unwrap();
    let drawing = drawing("children = 3\ndepth = 4\nwidth = 0.3\nsize = '96x64'");
    let viewport = Viewport::whole(drawing.size);
    let mut plan = Plan::new(&drawing, viewport, Purpose::Live, &mut PatchCache::default());
    plan.batch.segments = 1;
    let mut renderer = Renderer::new(&gpu);
    renderer.passes = Some(Passes::new(&drawing, plan));
    let target = renderer.target(drawing.size);
    assert_refused(renderer.draw(&drawing, &target, 1).and_then(|_| gpu.wait()), "no room");
}

#[test]
fn the_first_frame_of_a_self_similar_tree_is_the_finished_one() {
    let gpu = Gpu::new(None).unwrap();
    let mut renderer = Renderer::new(&gpu);
    for scene in ["ratio = 0.76", "ratio = 0.99", "ratio = 0.9\ncenter = '0,2'\nview-height = 0.01"]
    {
        let drawing = drawing(&format!("size = '320x200'\n{scene}"));
        assert!(!frame(&gpu, &mut renderer, &drawing).1, "{scene}");
    }
}

#[test]
fn a_frame_that_does_not_count_leaves_the_counts_alone() {
    let gpu = Gpu::new(None).unwrap();
    let mut renderer = Renderer::new(&gpu);
    let drawing = drawing("size = '320x200'");
    renderer.set_counting(false);
    let plain = frame(&gpu, &mut renderer, &drawing).0;
    let totals = renderer.arena.counters.read::<Totals>(&gpu, 1).unwrap()[0];
    assert_eq!([totals.additions, totals.threads], [0; 2]);
    assert_eq!(renderer.counts(), Counts::default());
    renderer.set_counting(true);
    assert!(frame(&gpu, &mut renderer, &drawing).0 == plain);
    assert!(renderer.counts().tips > 1000);
}

#[test]
fn a_tree_with_a_kind_for_each_branch_is_kept_and_looks_like_the_tree_that_it_lists() {
    // The binary tree of depth 11 at 60° and 0.6, as nodes and parents.
    let mut nodes = vec![DVec2::ZERO, DVec2::Y];
    let mut parents = vec![-1i64, 0];
    for index in 2..1 << 12 {
        let (end, start) = (nodes[index / 2], nodes[index / 4]);
        let turn = DVec2::from_angle([60f64, -60.0][index % 2].to_radians());
        nodes.push(end + 0.6 * turn.rotate(end - start));
        parents.push(index as i64 / 2);
    }
    let nodes: Vec<_> = nodes.iter().map(DVec2::to_array).collect();
    let view = "size = '400x300'\ncenter = '0,1.1'\nview-height = 3\nwidth = 0.04\n\
                layers = 'branches'\nbackground = 'black'\nwood = 'white'";
    let listed = drawing(&format!("{view}\n[explicit]\nnodes = {nodes:?}\nparents = {parents:?}"));

    let mut written = PatchCache::default();
    let [first, panned] = [0.0, 50.0].map(|x| {
        let viewport = Viewport { origin: DVec2::X * x, scale: 1.0, size: listed.size.into() };
        Plan::new(&listed, viewport, Purpose::Live, &mut written).batch
    });
    assert!(Arc::ptr_eq(&first.pieces.unwrap(), &panned.pieces.unwrap()));
    assert!(first.cohorts.is_empty() && first.seeds.count < 200);

    let gpu = Gpu::new(None).unwrap();
    let [found, expected] = [listed, drawing(&format!("{view}\nratio = 0.6\ndepth = 11"))]
        .map(|drawing| frame(&gpu, &mut Renderer::new(&gpu), &drawing).0);
    let ink = mean_difference(&expected, &[0, 0, 0, 255].repeat(400 * 300));
    let error = mean_difference(&found, &expected);
    assert!(error < 0.15 * ink, "{error} of {ink}");
}

#[test]
fn a_tile_of_a_tree_in_light_is_that_part_of_the_whole_picture() {
    let mut renderer = Renderer::new(&Gpu::new(None).unwrap());
    // In perspective a tile chooses its own cohorts, so its grain differs. A seam would be a bias.
    for (scene, tolerance) in [
        ("children = 3\nfov = 40", 2.0),
        ("twist = 70\nsmooth = 1\ndepth = 7\nview-height = 1", 0.3),
    ] {
        let drawing = drawing(&format!("{scene}\nsize = '300x200'"));
        let whole = renderer.rgba(&drawing).unwrap();
        let tile = super::Tile { origin: [130, 40], size: [90, 70] };
        let pixels = pollster::block_on(renderer.pixels(&drawing, tile, Default::default()));
        let part = pollster::block_on(pixels.unwrap()).unwrap();
        let rows = whole.chunks(4 * 300).skip(40).take(70);
        let expected: Vec<u8> = rows.flat_map(|row| &row[4 * 130..4 * 220]).copied().collect();
        assert!(expected.chunks(4).filter(|pixel| pixel[1] > 60).count() > 100);
        let mean = |bytes: &[u8]| mean_difference(bytes, &vec![0; bytes.len()]);
        let (difference, bias) = (mean_difference(&part, &expected), mean(&part) - mean(&expected));
        assert!(difference < tolerance && bias.abs() < 0.5, "{scene}: {difference}, {bias}");
    }
}

#[test]
fn skipping_covered_slabs_leaves_the_picture_as_it_is() {
    let gpu = Gpu::new(None).unwrap();
    let drawing = drawing("children = 4\nratio = 0.68\nsize = '320x240'");
    let viewport = Viewport::whole(drawing.size);
    let [(skipping, fewer), (whole, all)] = [true, false].map(|skips| {
        let mut renderer = Renderer::new(&gpu);
        let mut plan = Plan::new(&drawing, viewport, Purpose::Live, &mut PatchCache::default());
        assert!(matches!(plan.method, Method::Enumerated { slabs: 2.. }));
        if !skips {
            plan.method = Method::Enumerated { slabs: 1 };
        }
        // A later pass keeps the plan that it finds.
        renderer.passes = Some(Passes::new(&drawing, plan));
        let target = renderer.target(drawing.size);
        renderer.draw(&drawing, &target, 1).unwrap();
        (read_texture(&gpu, &target, UVec2::ZERO, viewport.size).unwrap(), renderer.counts().tips)
    });
    assert!(fewer < all * 3 / 4, "{fewer} of {all} tips");
    let difference = mean_difference(&skipping, &whole);
    assert!(difference < 0.2, "{difference}");
}

#[test]
fn a_later_pass_never_draws_another_pictures_tree() {
    let gpu = Gpu::new(None).unwrap();
    let mut renderer = Renderer::new(&gpu);
    let scenes = ["children = 3\nsize = '96x64'", "children = 5\ntheta = 20\nsize = '96x64'"];
    let first = frame(&gpu, &mut renderer, &drawing(scenes[0])).0;
    frame(&gpu, &mut renderer, &drawing(scenes[1]));
    let target = renderer.target([96, 64]);
    assert!(renderer.draw(&drawing(scenes[0]), &target, 1).unwrap());
    assert!(read_texture(&gpu, &target, UVec2::ZERO, UVec2::new(96, 64)).unwrap() == first);
    // A new drawing of the same scene is the same picture, so its passes come to an end.
    assert!((2..9).any(|pass| !renderer.draw(&drawing(scenes[0]), &target, pass).unwrap()));
}

#[test]
fn an_srgb_target_gets_the_same_bytes() {
    let gpu = Gpu::new(None).unwrap();
    let mut renderer = Renderer::new(&gpu);
    for scene in ["background = '#405060'", "children = 3\nbackground = 'transparent'"] {
        let drawing = drawing(&format!("{scene}\nsize = '96x64'"));
        let [plain, encoded] =
            [TextureFormat::Rgba8Unorm, TextureFormat::Rgba8UnormSrgb].map(|format| {
                let target = super::texture::texture(&gpu, "target", drawing.size.into(), format);
                renderer.draw(&drawing, &target, 0).unwrap();
                read_texture(&gpu, &target, UVec2::ZERO, drawing.size.into()).unwrap()
            });
        assert!(plain.iter().zip(&encoded).all(|(a, b)| a.abs_diff(*b) <= 1), "{scene}");
    }
}

#[test]
fn a_sheared_ifs_takes_few_passes_of_few_nodes() {
    let maps = "[[0.7, 0.6, 0.3, -0.7, -0.4, 0.6, 0.3], [0.5, -0.3, 0.9, 0.8, 0.7, 0, 0.25],
                 [-0.4, 0.5, 0.6, 0.5, 0, -0.9, 0.2], [0.6, 0.4, 0.4, 0.7, -0.5, -0.6, 0.25]]";
    let mut renderer = Renderer::new(&Gpu::new(None).unwrap());
    renderer.rgba(&drawing(&format!("size = '320x240'\n[ifs]\nmaps = {maps}"))).unwrap();
    let passes = renderer.passes.unwrap();
    assert!(passes.plan.batch.sample_weight > 0.0);
    assert!(passes.done * passes.plan.batch.nodes() < 3_000_000, "{} passes", passes.done);
}
