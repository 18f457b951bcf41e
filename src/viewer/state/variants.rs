//! Variants: trees near the one on screen, and new ones at random.
//!
//! Many are dull: a few specks, a sliver, or a blot. So each candidate is measured, and rejected if
//! it is dull.

use std::collections::HashSet;

use crate::error::{Error, Result};
use crate::scene::model::either;
use crate::scene::parameters::to_text;
use crate::scene::{Camera, Family, Parameter, Ratio, Scene};
use crate::tree::expression;
use crate::tree::random::split_mix;

/// The most candidates that are tried for each variant.
const TRIES: u32 = 24;
/// The range of the tips' fractal dimension that is accepted, in the plane and in space.
const DIMENSIONS: [[f64; 2]; 2] = [[1.25, 2.15], [1.6, 2.7]];
/// The most that a tree's box may be wider than high, or higher than wide.
const MAX_ASPECT: f64 = 2.6;
/// A variant whose subtrees lie this many times as deep on each other as its original's is a blot.
const MAX_OVERLAP: f64 = 1.5;
/// The numbers that size or style a tree, and do not shape it.
const UNVARIED: [&str; 7] = ["depth", "alpha", "smooth", "trunk", "frame", "heading", "shift"];

struct Random(u64);

impl Random {
    fn between(&mut self, least: f64, most: f64) -> f64 {
        least + (most - least) * (split_mix(&mut self.0) >> 11) as f64 / (1u64 << 53) as f64
    }

    fn chance(&mut self, odds: f64) -> bool {
        self.between(0.0, 1.0) < odds
    }
}

/// A random variant of the tree of `scene`, made by perturbing the parameters in `numbers`. With
/// `is_far` it differs much more. The same `seed` gives the same variant.
pub fn variant(scene: &Scene, numbers: &[String], is_far: bool, seed: u64) -> Result<Scene> {
    let mut random = Random(seed);
    let mut start = Scene { keyframes: Vec::new(), marked: Vec::new(), ..scene.clone() };
    start.camera.fit();
    // A tree that is dull itself has dull neighbours, so later tries go farther.
    let tries = (0..TRIES).map(|tried| {
        if is_far && is_straight(scene) {
            straight(&start, &mut random)
        } else {
            let steps = if is_far { 2.5 } else { 1.0 } + f64::from(tried) / 8.0;
            perturbed(&start, numbers, steps, &mut random)
        }
    });
    let mut found = tries.flatten().filter(|new| new.tree != scene.tree).peekable();
    found.peek().ok_or_else(|| Error::invalid("this tree has no numbers to vary"))?;
    // The branches of a tree with angles are judged by its dimension.
    let usual_overlap =
        (!scene.tree.family.get().branches_by_angle()).then(|| overlap(scene)).flatten();
    let mut least_blotted: Option<(f64, Scene)> = None;
    for new in found.filter(is_worth_seeing) {
        let excess = usual_overlap.map_or(1.0, |usual| overlap(&new).unwrap_or(usual) / usual);
        if least_blotted.as_ref().is_none_or(|(least, _)| excess < *least) {
            least_blotted = Some((excess, new));
        }
        if excess <= MAX_OVERLAP {
            break;
        }
    }
    let new = least_blotted.map(|(_, new)| new);
    let mut new = new.ok_or_else(|| Error::invalid("no tree near this one is worth a look"))?;

    // The side from which one tree was seen, and its layers, may hide another.
    let [was_solid, is_solid] =
        [scene, &new].map(|scene| scene.model().is_ok_and(|model| model.is_solid()));
    if !is_solid || !was_solid {
        new.camera = Camera::default();
    }
    if is_solid != was_solid || is_far && is_straight(scene) {
        (new.layers, new.iteration, new.style.look) = (None, None, None);
        new.style.has_ground &= is_solid;
    }
    Ok(new)
}

/// How many small subtrees of a planar tree fall in each cell of a grid that holds any.
fn overlap(scene: &Scene) -> Option<f64> {
    const CELLS: f64 = 32.0;
    const MAX_SUBTREES: usize = 50_000;
    let model = scene.model().ok()?;
    let rules = &model.plane()?.rules;
    let cell = model.bounds.size().max_element() / CELLS;
    let (mut subtrees, mut cells) = (0, HashSet::new());
    let walked = rules.walk(rules.trunk(), |node, _| {
        let disc = rules.discs()[node.kind].mapped(&node.map);
        let is_small = disc.radius < cell || rules.kinds[node.kind].children.is_empty();
        if is_small {
            subtrees += 1;
            cells.insert((disc.center / cell).floor().as_ivec2());
        }
        !is_small && subtrees < MAX_SUBTREES
    });
    walked.ok().map(|_| subtrees as f64 / cells.len().max(1) as f64)
}

/// `scene` with each of `numbers` moved at random by up to `steps` times its own step size.
fn perturbed(scene: &Scene, numbers: &[String], steps: f64, random: &mut Random) -> Result<Scene> {
    let mut scene = scene.clone();
    for name in numbers.iter().filter(|name| !UNVARIED.contains(&name.as_str())) {
        let Some(value) = scene.get(name).and_then(|text| expression::number(&text).ok()) else {
            continue;
        };
        let range = Parameter::find(name)
            .filter(|_| scene.named(name).is_none())
            .and_then(|p| p.range.clone());
        let step = range.map_or(0.15 * value.abs(), |range| {
            (0.09 * (range.end() - range.start())).min(0.3 * value.abs())
        });
        scene.set(name, &short(value + step * random.between(-steps, steps)))?;
    }
    if let Family::Ifs(ifs) = &mut scene.tree.family {
        for map in &mut ifs.maps {
            let linear = if map.len() < 12 { 4 } else { 9 };
            let size = map.iter().take(linear).fold(0.0, |most, entry| entry.abs().max(most));
            for entry in map.iter_mut().take(linear) {
                // A map that scales by nearly 1 shapes much of the attractor, so its entries move
                // little.
                let step = 0.3 * size * (1.0 - size).abs();
                *entry = (1e3 * (*entry + step * random.between(-steps, steps))).round() / 1e3;
            }
        }
    }
    let branching = &scene.tree.branching;
    if is_straight(&scene) && branching.children == 2 {
        // Most also get one change of another sort, or else they would differ only in their angle.
        let turn = random.between(12.0, 30.0) * steps * if random.chance(0.5) { 1.0 } else { -1.0 };
        let changes = match random.between(0.0, 6.0) as u8 {
            0 => vec![("shift", random.between(0.45, 0.85))],
            1 => vec![("theta-left", branching.theta[0] + turn)],
            2 => vec![("theta-right", branching.theta[1] + turn)],
            3 => vec![("smooth", 1.0 - branching.smooth.round())],
            4 => ["ratio-left", "ratio-right"].into_iter().zip(uneven_ratios(random)).collect(),
            _ => Vec::new(),
        };
        changes.into_iter().try_for_each(|(name, value)| scene.set(name, &short(value)))?;
    }
    if scene.accepts("seed") && !scene.ignores("seed") {
        scene.set("seed", &random.between(0.0, 1e4).round().to_string())?;
    }
    if let Some(outline) = scene.accepts("stem").then(|| scene.model().ok()?.outline).flatten() {
        let box_ = outline.shape.bounds();
        let point =
            [0, 1].map(|axis| random.between(box_.min[axis], box_.max[axis]) * outline.axes[axis]);
        scene.set("stem", &point.map(to_text).join(","))?;
    }
    Ok(scene)
}

fn is_straight(scene: &Scene) -> bool {
    !scene.tree.family.has_settings() && scene.tree.family.get().branches_by_angle()
}

/// A random straight tree, in the style of `scene`.
fn straight(scene: &Scene, random: &mut Random) -> Result<Scene> {
    let mut scene = Scene { tree: Default::default(), ..scene.clone() };
    let branching = &mut scene.tree.branching;
    let theta = random.between(25.0, 150.0).round();
    branching.theta = [theta; 2];
    if random.chance(0.3) {
        branching.children = random.between(2.0, 5.0) as usize;
        branching.twist = random.between(20.0, 160.0).round();
        branching.theta = [random.between(30.0, 80.0).round(); 2];
    } else if random.chance(0.75) {
        branching.theta[1] = random.between(10.0, 150.0).round();
        if random.chance(0.6) {
            branching.ratio = uneven_ratios(random)
                .map(short)
                .map(|text| Ratio::Given { value: text.parse().unwrap_or(0.6), text });
        }
    }
    branching.smooth = f64::from(random.chance(0.4));
    Ok(scene)
}

/// Two ratios that give the tips a dimension a little under 2.
fn uneven_ratios(random: &mut Random) -> [f64; 2] {
    let (larger, dimension) = (random.between(0.68, 0.86), random.between(1.5, 1.95));
    let smaller = (1.0 - larger.powf(dimension)).powf(dimension.recip());
    if random.chance(0.5) { [larger, smaller] } else { [smaller, larger] }
}

fn short(value: f64) -> String {
    to_text(format!("{value:.2e}").parse().unwrap_or(value))
}

fn is_worth_seeing(scene: &Scene) -> bool {
    let Ok(model) = scene.model() else { return false };
    let size = model.bounds.size();
    let [least, most] = DIMENSIONS[usize::from(model.is_solid())];
    let dimension = either!(&model.body, own => own.limit.as_ref().map(|limit| limit.dimension()));
    let is_framed =
        model.outline.is_some() || size.max_element() <= MAX_ASPECT * size.min_element();
    is_framed
        && dimension
            .filter(|_| scene.tree.family.get().branches_by_angle())
            .is_none_or(|d| (least..=most).contains(&d))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::presets::Preset;
    use crate::viewer::state::playback::Playback;

    #[test]
    fn every_family_with_numbers_has_variants_and_they_differ() {
        for name in
            ["default", "frond", "golden", "plant-c", "stochastic-weed", "half-round", "fern"]
        {
            let scene = Preset::find(name).unwrap().scene().unwrap();
            let numbers = Playback::default().numbers(&scene);
            let [a, b, far] = [(false, 1), (false, 3), (true, 4)]
                .map(|(is_far, seed)| variant(&scene, &numbers, is_far, seed).unwrap().tree);
            assert!(a != b && a != far, "{name}: {a:?} {b:?} {far:?}");
        }
        let listed =
            Scene::from_toml("[explicit]\nnodes = [[0, 0], [0, 1]]\nparents = [-1, 0]").unwrap();
        assert!(variant(&listed, &[], false, 1).unwrap_err().to_string().contains("no numbers"));
    }
}
