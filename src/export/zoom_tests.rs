//! Every zoom is a picture: a hundred seeded zooms on random tips, in all the families.
//!
//! `cargo test random_zooms -- --nocapture` prints the flags of each, for a contact sheet.

use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::gpu::{Gpu, Renderer};
use crate::scene::presets::{PRESETS, Preset};
use crate::scene::{Layer, Model, Scene};
use crate::tree::{Address, Child};

const ZOOMS: usize = 100;

/// Red wood and blue tips on black, so that each has a channel to itself.
const INKS: [(&str, &str); 5] = [
    ("color-by", "density"),
    ("size", "192x120"),
    ("background", "black"),
    ("wood", "red"),
    ("palette", "#000001,#0000ff"),
];

/// A binary tree: at contact, smooth, sparse or overlapping, uneven, or finite.
fn random_tree(random: &mut TestRng, sort: usize) -> Vec<(&'static str, String)> {
    let mut number =
        |range| format!("{:.2}", random.random_range::<f64, std::ops::Range<_>>(range));
    let mut flags = vec![("theta", number(15.0..165.0))];
    flags.extend(match sort % 6 {
        0 => vec![],
        1 => vec![("smooth", "1".into())],
        2 => vec![("ratio", number(0.4..0.75))],
        3 => vec![("ratio", number(0.72..0.9))],
        4 => vec![("ratio-left", number(0.6..0.92)), ("ratio-right", number(0.2..0.5))],
        _ => vec![("ratio", number(0.7..1.1)), ("depth", "12".into())],
    });
    flags
}

/// A tip whose first hundred forks are taken at random.
fn random_tip(random: &mut TestRng, model: &Model) -> Address {
    let mut kind = &model.planar().rules.kinds[0];
    let mut prefix = Vec::new();
    while !kind.children.is_empty() && prefix.len() < 100 {
        let child = kind.children[random.random_range(0..kind.children.len())];
        prefix.extend(Some(child.letter).filter(|&letter| letter != Child::SAME_BRANCH));
        kind = &model.planar().rules.kinds[child.kind];
    }
    model.tip_from(&Address { prefix, cycle: Vec::new() })
}

/// The flags of a zoom on a random tip, from 3× to as deep as the tree goes, or to 10¹²×.
fn random_camera(
    random: &mut TestRng,
    scene: &Scene,
    model: &Model,
) -> [(&'static str, String); 2] {
    let tip = random_tip(random, model);
    let fitted = scene.drawing().unwrap();
    let deepest = if model.planar().rules.is_reactive() { 1e3f64 } else { 1e12 };
    let first = fitted.view.ln_height() - 3f64.ln();
    let last = fitted.ln_last_height(model, &tip).max(fitted.view.ln_height() - deepest.ln());
    let height = (first + (last - first).min(0.0) * random.random::<f64>()).exp();
    [("center", tip.to_string()), ("view-height", format!("{height:.1e}"))]
}

#[test]
fn random_zooms_show_their_tips_and_little_wood() {
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[1; 32]);
    let mut renderer = Renderer::new(&Gpu::new(None).unwrap());
    let mut failures = Vec::new();
    // `tests/it/colour.rs` has the zooms in space.
    let is_planar = |preset: &&Preset| !preset.scene().unwrap().model().unwrap().is_solid();
    let mut presets = PRESETS.iter().filter(is_planar);
    for index in 0..ZOOMS {
        let (name, mut scene, mut flags) = match presets.next() {
            Some(preset) => (preset.name, preset.scene().unwrap(), Vec::new()),
            None => ("", Scene::default(), random_tree(&mut random, index)),
        };
        flags.iter().for_each(|(name, text)| scene.set(name, text).unwrap());
        let model = scene.tree.model().unwrap();
        flags.extend(random_camera(&mut random, &scene, &model));
        let inks = INKS.map(|(name, text)| (name, text.into()));
        flags.iter().chain(&inks).for_each(|(name, text)| scene.set(name, text).unwrap());
        let layers = scene.layers.unwrap_or(model.layers);
        let [has_wood, has_tips] = [Layer::Branches, Layer::Density].map(|layer| layers.has(layer));
        let shown = if has_wood { "branches,density" } else { "density" };
        scene.set("layers", if has_wood && !has_tips { "branches" } else { shown }).unwrap();

        let pixels = renderer.rgba(&scene.drawing().unwrap()).unwrap();
        let mean = |measure: &dyn Fn([u8; 4]) -> f64| {
            pixels.as_chunks().0.iter().copied().map(measure).sum::<f64>()
                / (pixels.len() / 4) as f64
        };
        let wood = mean(&|[red, ..]| (f64::from(red) / 255.0).powf(2.2));
        let tips = mean(&|[_, _, blue, _]| f64::from(blue > 50));
        let glare = mean(&|[_, _, blue, _]| f64::from(blue > 250));
        let flags = flags
            .iter()
            .fold(name.to_owned(), |all, (name, text)| format!("{all} --{name}='{text}'"));
        let line = format!("{flags} # wood {wood:.3}, tips {tips:.3}, glare {glare:.3}");
        println!("{line}");
        // The tips of a finite tree are the ends of its twigs. Those of a sparse one are dust.
        let seen = if has_tips && model.depth.is_none() { tips } else { wood + tips };
        let is_visible = seen > 0.0005;
        // Where there are no tips, the twigs are the foliage.
        if wood > if has_tips { 0.35 } else { 0.4 } || glare > 0.35 || !is_visible {
            failures.push(line);
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
