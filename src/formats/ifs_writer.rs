//! Writes a tree as an iterated function system, in Fractint's `.ifs` format.

use glam::{DAffine2, DAffine3, DMat3, DVec3};

use crate::error::{Error, Result};
use crate::families::Binary;
use crate::scene::model::Body;
use crate::scene::{Scene, SpaceModel};
use crate::theory::curves::{Moran, koch_copies, koch_words};
use crate::theory::{contact, tips};
use crate::tree::farthest::Beam;
use crate::tree::generator::Geometry;
use crate::tree::{Address, Affine, Generator, Rules, Table, Vector};

/// The most maps that Fractint reads.
const MAX_MAPS: usize = 63;
/// The probability of the trunk's maps. More makes the first branches solid, and the tips sparse.
const TRUNK_SHARE: f64 = 0.1;

/// Which set the system draws.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum System {
    /// The tips
    #[default]
    Tips,
    /// The tips and all branches, with maps that flatten the tree onto its trunk
    Tree,
    /// The top of the canopy, from (0, 0) to (1, 0)
    Koch,
}

/// Maps with their probabilities.
type Maps<M = DAffine2> = Vec<(M, f64)>;

const NO_LIMIT: &str = "it has no limit at infinite depth";
const UNLIKE_TIPS: &str = "its tips are not self-similar";
const UNLIKE_BRANCHES: &str = "its branches are not all straight and alike";

/// The text of a file with one entry.
pub fn text(scene: &Scene, system: System) -> Result<String> {
    let family = scene.tree.family.get();
    if let (Some(given), System::Tips) = (family.iterated_system(), system) {
        return Ok(entry("tips", "", given?.maps().collect()));
    }
    if let (Some(given), System::Tips) = (family.iterated_system_in_space(), system) {
        return Ok(entry("tips", "", given?.maps().collect()));
    }
    let model = match scene.model()?.body {
        Body::Plane(plane) => plane,
        Body::Space(space) => return text_in_space(&space, system),
    };
    let limit = bounded(model.limit.as_deref())?;
    let binary = model.binary.as_ref();
    let (name, maps) = match system {
        System::Tips => ("tips", tip_maps(limit, binary)?.ok_or(UNLIKE_TIPS)),
        System::Tree => {
            let bounds = limit.bounds(1e-12);
            ("tree", tree_maps(limit, [bounds.min.y, bounds.max.y]).ok_or(UNLIKE_BRANCHES))
        }
        System::Koch => ("koch", koch_maps(binary)),
    };
    let about = binary.map_or(String::new(), |Binary { theta, ratio, shift, .. }| {
        format!("; angles {theta:?}, ratios {ratio:?}, shift {shift}\n")
    });
    Ok(entry(name, &about, maps.map_err(refusal)?))
}

fn text_in_space(space: &SpaceModel, system: System) -> Result<String> {
    let limit = bounded(space.limit.as_deref())?;
    let (name, maps) = match system {
        System::Tips => ("tips", tips::maps(limit).ok_or(UNLIKE_TIPS)),
        System::Tree => {
            let discs = limit.discs();
            let beam = Beam { width: 64, tolerance: 1e-12, has_wood: true };
            let [low, high] = [DVec3::NEG_Y, DVec3::Y].map(|way| limit.farthest(discs, way, beam));
            ("tree", tree_maps(limit, [low?.y, high?.y]).ok_or(UNLIKE_BRANCHES))
        }
        System::Koch => ("koch", Err("the Koch system needs a planar tree")),
    };
    Ok(entry(name, "", maps.map_err(refusal)?))
}

fn refusal(why: &str) -> Error {
    Error::invalid(format!("this tree has no such IFS: {why}"))
}

fn bounded<M: Geometry>(limit: Option<&Table<M>>) -> Result<&Table<M>> {
    limit.filter(|limit| limit.discs()[0].radius.is_finite()).ok_or_else(|| refusal(NO_LIMIT))
}

fn entry<M: Geometry>(name: &str, about: &str, maps: Maps<M>) -> String {
    let (axes, mark, key) = if M::Vector::IN_SPACE {
        (3, " (3D)", "a 3x3 matrix by rows, a translation and a probability")
    } else {
        (2, "", "a b c d e f p: (x, y) -> (a x + b y + e, c x + d y + f)")
    };
    let row = |(map, probability): (M, f64)| {
        let DAffine3 { matrix3, translation } = map.lifted();
        let rows = (0..axes).map(|row| matrix3.row(row)).chain([translation]);
        let numbers = rows.flat_map(|row| row.to_array().into_iter().take(axes));
        let numbers = numbers.chain([probability]).map(|number| format!(" {:19.15}", number + 0.0));
        numbers.collect::<String>() + "\n"
    };
    let rows: String = maps.into_iter().map(row).collect();
    format!("; {key}\n{about}{name}{mark} {{\n{rows}}}\n")
}

fn tip_maps(rules: &Rules, binary: Option<&Binary>) -> Result<Option<Maps>> {
    let Some(binary) = binary else { return Ok(tips::maps(rules)) };
    // Smooth or straight, each half of the tips is the whole set, turned and scaled about the tip
    // with the address LLL… or RRR….
    let half = |(map, letter): (DAffine2, &str)| {
        let fixed = tips::point(rules, &Address::new("", letter))?;
        Ok((DAffine2::from_mat2_translation(map.matrix2, fixed - map.matrix2 * fixed), 0.5))
    };
    binary.maps().into_iter().zip(["L", "R"]).map(half).collect::<Result<_>>().map(Some)
}

/// The tips' maps, and Mandelbrot and Frame's map Tr, which squeezes the tree's height onto the
/// trunk. If the tree is no taller than its trunk, Tr does not contract, so two maps cover half of
/// the trunk each.
fn tree_maps<M: Geometry>(rules: &Rules<M>, [bottom, top]: [f64; 2]) -> Option<Maps<M>> {
    let mut maps = tips::maps(rules)
        .filter(|_| matches!(&rules.kinds[..], [only] if only.generator == Generator::Straight))?;
    maps.iter_mut().for_each(|(_, probability)| *probability *= 1.0 - TRUNK_SHARE);
    let height = top - bottom;
    let trunk = rules.root.place(Vector::UP).lifted().y;
    let pieces: u8 = if height > trunk * (1.0 + 1e-9) { 1 } else { 2 };
    let piece = trunk / f64::from(pieces);
    let scale = piece / height;
    maps.extend((0..pieces).map(|index| {
        let start = DVec3::Y * (f64::from(index) * piece - scale * bottom);
        let flatten = DMat3::from_diagonal(DVec3::Y * scale);
        (
            M::lowered(DAffine3::from_mat3_translation(flatten, start)),
            TRUNK_SHARE / f64::from(pieces),
        )
    }));
    Some(maps)
}

/// From 45° to 90° these are the four maps of Anderson, Krueger and Teves.
fn koch_maps(binary: Option<&Binary>) -> std::result::Result<Maps, &'static str> {
    let theta = (binary.filter(|binary| contact::holds(binary)))
        .and_then(|binary| contact::common_angle(binary.theta))
        .ok_or("the Koch system needs equal angles and `--ratio contact`")?;
    if koch_copies(theta) > MAX_MAPS / 2 || theta == 180.0 {
        return Err("the Koch system needs an angle from 3° to just under 180°");
    }
    let [left, right] = Binary::symmetric(theta, contact::contact_ratio(theta)).maps();
    let [start, end] = [left * right, right * left].map(|map| map.fixed_point());
    let chord = DAffine2::from_cols(end - start, (end - start).perp(), start);
    let lambda = Moran::canopy(theta).root();
    let copy = |word: String| {
        let map =
            word.chars().fold(chord.inverse(), |map, c| map * if c == 'L' { left } else { right });
        (map * chord, lambda.powi(word.len() as i32))
    };
    Ok(koch_words(theta).into_iter().map(copy).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(theta: &str, system: System) -> Result<Vec<Vec<f64>>> {
        let mut scene = Scene::default();
        scene.set("theta", theta)?;
        let row = |line: &str| line.split_whitespace().map(|n| n.parse().unwrap()).collect();
        Ok(text(&scene, system)?.lines().filter(|line| line.starts_with(' ')).map(row).collect())
    }

    fn assert_close(found: &[Vec<f64>], expected: &[[f64; 6]]) {
        assert_eq!(found.len(), expected.len());
        for (found, expected) in found.iter().zip(expected) {
            assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-10), "{found:?}");
        }
    }

    #[test]
    fn the_koch_system_is_the_posters() {
        let r = (5f64.sqrt() - 1.0) / 2.0;
        let q1 = r * r;
        let c = 0.5 * r.powi(3);
        let s = 0.75f64.sqrt() * r.powi(3);
        let expected = [
            [q1, 0.0, 0.0, q1, 0.0, 0.0],
            [c, s, -s, c, q1, 0.0],
            [c, -s, s, c, 0.5, -s],
            [q1, 0.0, 0.0, q1, 1.0 - q1, 0.0],
        ];
        assert_close(&rows("60", System::Koch).unwrap(), &expected);
        assert!(rows("0", System::Koch).is_err());
    }

    #[test]
    fn the_trunk_maps_are_the_papers() {
        let r = 0.5f64.sqrt();
        let expected = [
            [0.0, -r, r, 0.0, 0.0, 1.0],
            [0.0, r, -r, 0.0, 0.0, 1.0],
            [0.0, 0.0, 0.0, 0.5, 0.0, 0.0],
        ];
        assert_close(&rows("90", System::Tree).unwrap(), &expected);
        assert_close(&rows("90", System::Tips).unwrap(), &expected[..2]);
        let halves = [[0.0, 0.0, 0.0, 0.5, 0.0, 0.0], [0.0, 0.0, 0.0, 0.5, 0.0, 0.5]];
        assert_close(&rows("150", System::Tree).unwrap()[2..], &halves);
    }
}
