//! Variants: trees near the one on screen, and new ones at random.
//!
//! Many are dull: a few specks, a sliver, or a blot. So each is measured, and drawn again if need be.

use crate::error::{Error, Result};
use crate::scene::model::either;
use crate::scene::parameters::to_text;
use crate::scene::{Family, Parameter, Ratio, Scene};
use crate::tree::expression;
use crate::tree::random::split_mix;

/// The trees that are tried for each one that is offered.
const TRIES: u32 = 24;
/// The tips' dimensions that are worth a look, in the plane and in space.
const DIMENSIONS: [[f64; 2]; 2] = [[1.25, 2.15], [1.6, 2.7]];
/// The most that a tree's box may be wider than high, or higher than wide.
const MAX_ASPECT: f64 = 2.6;
/// The numbers that size or style a tree, and do not shape it.
const UNVARIED: [&str; 7] = ["depth", "alpha", "smooth", "trunk", "frame", "heading", "shift"];

struct Dice(u64);

impl Dice {
    fn between(&mut self, least: f64, most: f64) -> f64 {
        least + (most - least) * (split_mix(&mut self.0) >> 11) as f64 / (1u64 << 53) as f64
    }

    fn chance(&mut self, odds: f64) -> bool {
        self.between(0.0, 1.0) < odds
    }
}

/// A tree like that of `scene`, whose `numbers` may change, or one that `is_far` from it.
/// The same `seed` gives the same one.
pub fn variant(scene: &Scene, numbers: &[String], is_far: bool, seed: u64) -> Result<Scene> {
    let mut dice = Dice(seed);
    let mut start = Scene { keyframes: Vec::new(), marked: Vec::new(), ..scene.clone() };
    start.camera.fit();
    // A tree that is dull itself has dull neighbours, so later tries go farther.
    let tries = (0..TRIES).map(|tried| match is_far && is_straight(scene) {
        true => straight(&start, &mut dice),
        false => moved(
            &start,
            numbers,
            if is_far { 2.5 } else { 1.0 } + f64::from(tried) / 8.0,
            &mut dice,
        ),
    });
    let mut found = tries.flatten().filter(|new| new.tree != scene.tree).peekable();
    found.peek().ok_or_else(|| Error::invalid("this tree has no numbers to vary"))?;
    found
        .find(is_worth_seeing)
        .ok_or_else(|| Error::invalid("no tree near this one is worth a look"))
}

/// `scene` with each of its numbers moved by up to so many steps.
fn moved(scene: &Scene, numbers: &[String], steps: f64, dice: &mut Dice) -> Result<Scene> {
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
        scene.set(name, &short(value + step * dice.between(-steps, steps)))?;
    }
    if let Family::Ifs(ifs) = &mut scene.tree.family {
        for map in &mut ifs.maps {
            let linear = if map.len() < 12 { 4 } else { 9 };
            let size = map.iter().take(linear).fold(0.0, |most, entry| entry.abs().max(most));
            for entry in map.iter_mut().take(linear) {
                // An entry near 1 decides much, so it moves little.
                let step = 0.3 * size * (1.0 - size).abs();
                *entry = (1e3 * (*entry + step * dice.between(-steps, steps))).round() / 1e3;
            }
        }
    }
    let branching = &scene.tree.branching;
    if is_straight(&scene) && branching.children == 2 {
        // Most also get one change of another sort, or else they would differ only in their angle.
        let turn = dice.between(12.0, 30.0) * steps * if dice.chance(0.5) { 1.0 } else { -1.0 };
        let changes = match dice.between(0.0, 6.0) as u8 {
            0 => vec![("shift", dice.between(0.45, 0.85))],
            1 => vec![("theta-left", branching.theta[0] + turn)],
            2 => vec![("theta-right", branching.theta[1] + turn)],
            3 => vec![("smooth", 1.0 - branching.smooth.round())],
            4 => ["ratio-left", "ratio-right"].into_iter().zip(uneven_ratios(dice)).collect(),
            _ => Vec::new(),
        };
        changes.into_iter().try_for_each(|(name, value)| scene.set(name, &short(value)))?;
    }
    if scene.accepts("seed") && !scene.ignores("seed") {
        scene.set("seed", &dice.between(0.0, 1e4).round().to_string())?;
    }
    if let Some(outline) = scene.accepts("stem").then(|| scene.model().ok()?.outline).flatten() {
        let box_ = outline.shape.bounds();
        let point =
            [0, 1].map(|axis| dice.between(box_.min[axis], box_.max[axis]) * outline.axes[axis]);
        scene.set("stem", &point.map(to_text).join(","))?;
    }
    Ok(scene)
}

fn is_straight(scene: &Scene) -> bool {
    !scene.tree.family.has_settings() && scene.tree.family.get().branches_by_angle()
}

/// Any straight tree, in the look of `scene`.
fn straight(scene: &Scene, dice: &mut Dice) -> Result<Scene> {
    let mut scene = Scene { tree: Default::default(), ..scene.clone() };
    let branching = &mut scene.tree.branching;
    let theta = dice.between(25.0, 150.0).round();
    branching.theta = [theta; 2];
    if dice.chance(0.3) {
        branching.children = dice.between(2.0, 5.0) as usize;
        branching.twist = dice.between(20.0, 160.0).round();
        branching.theta = [dice.between(30.0, 80.0).round(); 2];
    } else if dice.chance(0.75) {
        branching.theta[1] = dice.between(10.0, 150.0).round();
        if dice.chance(0.6) {
            branching.ratio = uneven_ratios(dice)
                .map(short)
                .map(|text| Ratio::Given { value: text.parse().unwrap_or(0.6), text });
        }
    }
    branching.smooth = f64::from(dice.chance(0.4));
    Ok(scene)
}

/// Two ratios that give the tips a dimension a little under 2.
fn uneven_ratios(dice: &mut Dice) -> [f64; 2] {
    let (larger, dimension) = (dice.between(0.68, 0.86), dice.between(1.5, 1.95));
    let smaller = (1.0 - larger.powf(dimension)).powf(dimension.recip());
    if dice.chance(0.5) { [larger, smaller] } else { [smaller, larger] }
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
