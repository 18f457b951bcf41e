//! The frames of a film.
//!
//! Numbers are interpolated from one keyframe to the next, and the camera follows the path in
//! `glide`. What cannot be interpolated, such as a caption, changes at its keyframe.

use super::glide;
use crate::error::Result;
use crate::scene::Scene;
use crate::scene::film::{CAMERA, Film};
use crate::scene::parameters::to_text;
use crate::tree::expression;

impl Film {
    /// Fails with the first keyframe that cannot be drawn.
    pub fn check(&self) -> Result<()> {
        self.stops().iter().try_for_each(|(keyframe, scene)| {
            scene.drawing().map(drop).map_err(|error| keyframe.blame(error))
        })
    }

    /// Whether it ends on its first picture, after whole turns of the camera.
    pub fn is_whole_turn(&self) -> bool {
        let [(_, first), .., (_, last)] = self.stops() else { return false };
        let is_solid = first.model().is_ok_and(|model| model.is_solid());
        let angles = |scene: &Scene| [scene.camera.angles(is_solid)[0], scene.camera.rotate];
        let turns = [0, 1].map(|index| angles(last)[index] - angles(first)[index]);
        let mut turned_back = last.clone();
        (turned_back.camera.azimuth, turned_back.camera.rotate) =
            (first.camera.azimuth, first.camera.rotate);
        turns != [0.0; 2] && turns.iter().all(|turn| turn % 360.0 == 0.0) && turned_back == *first
    }

    /// The scene at `time` seconds. It has no keyframes.
    pub fn at(&self, time: f64) -> Result<Scene> {
        /// A frame within this many seconds of a keyframe counts as that keyframe.
        const ROUNDING: f64 = 1e-10;
        let next =
            self.stops().partition_point(|(keyframe, _)| keyframe.time <= time + ROUNDING).max(1);
        let (before, from) = &self.stops()[next - 1];
        let Some((keyframe, to)) = self.stops().get(next).filter(|_| time > before.time + ROUNDING)
        else {
            return Ok(Scene { camera: self.steady_camera(from, None)?, ..from.clone() });
        };
        let part = keyframe.easing.apply((time - before.time) / (keyframe.time - before.time));
        let mut scene = from.clone();
        let names = keyframe.values.iter().flat_map(|(name, _)| match name.as_str() {
            "theta" => vec!["theta-left", "theta-right"],
            "ratio" => vec!["ratio-left", "ratio-right"],
            name => vec![name],
        });
        let mut names: Vec<&str> =
            names.filter(|name| !CAMERA.contains(name) || from.named(name).is_some()).collect();
        // Set ratios last, since an `auto` or `contact` ratio depends on the angles.
        names.sort_by_key(|name| side_of(name).is_some());
        for name in names {
            let Some(ends) = numbers(&scene, name, [from, to]) else { continue };
            let text = |round: fn(f64) -> f64| {
                ends.iter()
                    .map(|&ends| to_text(round(between(ends, part))))
                    .collect::<Vec<_>>()
                    .join(",")
            };
            // A parameter that refuses a fraction gets the nearest integer.
            scene
                .set(name, &text(|value| value))
                .or_else(|_| scene.set(name, &text(f64::round)))?;
        }
        let goal = Scene { camera: scene.camera.framed_as(&to.camera), ..scene.clone() };
        scene.camera = self.steady_camera(&scene, None)?;
        scene.camera = glide::between(&scene, &self.steady_camera(&goal, None)?, part)?;
        Ok(scene)
    }
}

fn side_of(name: &str) -> Option<usize> {
    ["ratio-left", "ratio-right"].iter().position(|&ratio| ratio == name)
}

/// The first and last value of each number of a parameter, if it changes and has only numbers.
fn numbers(now: &Scene, name: &str, ends: [&Scene; 2]) -> Option<Vec<[f64; 2]>> {
    if let Some(side) = side_of(name) {
        let value = |end: &Scene| {
            let mut branching = now.tree.branching.clone();
            branching.ratio = end.tree.branching.ratio.clone();
            Some(branching.binary().ok()?.ratio[side])
        };
        let [from, to] = ends.map(|scene| &scene.tree.branching.ratio[side]);
        if from == to {
            return None;
        }
        return Some(vec![[value(ends[0])?, value(ends[1])?]]);
    }
    let read = |scene: &Scene| match scene.get(name) {
        Some(text) => text.split(',').map(|text| expression::number(text).ok()).collect(),
        None => Some(vec![
            scene.number(name, None).or_else(|| scene.number(name, Some(&scene.model().ok()?)))?,
        ]),
    };
    let is_text = name == "caption" && now.named(name).is_none();
    let [from, to]: [Vec<f64>; 2] = [read(ends[0])?, read(ends[1])?];
    (!is_text && from != to && from.len() == to.len())
        .then(|| from.into_iter().zip(to).map(Into::into).collect())
}

/// Linear interpolation that snaps away rounding error, such as 89.99999999999999 for 90, because
/// the tree's class changes at exactly such values.
fn between([from, to]: [f64; 2], position: f64) -> f64 {
    if position == 0.0 || position == 1.0 {
        return if position == 0.0 { from } else { to };
    }
    let value = from + (to - from) * position;
    let short = format!("{value:.11e}").parse().unwrap_or(value);
    let noise = 4.0 * f64::EPSILON * from.abs().max(to.abs());
    if (short - value).abs() <= noise { short } else { value }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tree::Address;

    fn film(text: &str) -> Film {
        Film::of(&Scene::from_toml(text).unwrap()).unwrap()
    }

    #[test]
    fn whole_degrees_stay_whole() {
        for degree in 0..=180 {
            assert_eq!(between([0.0, 180.0], f64::from(degree) / 180.0), f64::from(degree));
        }
    }

    #[test]
    fn numbers_move_together_and_pause_and_text_changes_at_its_keyframe() {
        let film = film("theta = 0\nratio = 0.5\ncaption = '1'
            [[keyframe]]\ntime = 6\ntheta = 90\nratio = 'contact'\ncaption = '2'\nsun = '0,0'\neasing = 'linear'
            [[keyframe]]\ntime = 8
            [[keyframe]]\ntime = 11\ntheta = 130");
        let at = |time, name| film.at(time).unwrap().get(name).unwrap();
        assert_eq!([at(4.0, "theta"), at(7.0, "theta"), at(9.0, "theta")], ["60", "90", "100"]);
        let golden = (5f64.sqrt() - 1.0) / 2.0;
        assert!(
            (at(4.0, "ratio").parse::<f64>().unwrap() - (0.5 + 2.0 * golden) / 3.0).abs() < 1e-12
        );
        assert_eq!([at(5.9, "caption"), at(6.0, "caption"), at(3.0, "sun")], ["1", "2", "-11,23"]);
    }

    #[test]
    fn the_camera_glides_with_no_jump_and_keeps_its_target_in_view() {
        for tree in ["", "twist = 90", "rotate = 40"] {
            let film = film(&format!(
                "size = '400x300'\n{tree}
                [[keyframe]]\ntime = 1\nzoom = 1e6\ncenter = 'LLL(RL)'
                [[keyframe]]\ntime = 2\nzoom = 1\ncenter = 'fit'"
            ));
            let place = |step: u32| {
                let scene = film.at(f64::from(step) / 100.0).unwrap();
                let drawing = scene.drawing().unwrap();
                let pixel =
                    drawing.pixel_of(&scene.model().unwrap(), &Address::new("LLL", "RL")).unwrap();
                assert_eq!(drawing.picture().distance(pixel), 0.0, "{tree} at {step}");
                (pixel, drawing.view.ln_magnification())
            };
            for [a, b] in (0..=200).map(place).collect::<Vec<_>>().array_windows() {
                assert!(a.0.distance(b.0) < 4.0 && (a.1 - b.1).abs() < 0.25, "{tree}: {a:?} {b:?}");
            }
        }
    }

    #[test]
    fn a_bad_keyframe_is_named_by_its_line() {
        let fault = |rest: &str| {
            let scene = Scene::from_toml(&format!("[[keyframe]]\ntime = 2\n[[keyframe]]\n{rest}"));
            scene.and_then(|scene| Film::of(&scene)?.check()).unwrap_err().to_string()
        };
        for (rest, line, cause) in [
            ("time = 1", 3, "later"),
            ("time = 3\nthetta = 4", 5, "`theta`"),
            ("time = 3\nratio = 2", 3, "unbounded"),
            ("theta = 4", 3, "`time`"),
            ("time = 3\neasing = 'fast'", 5, "easing"),
        ] {
            assert!(
                fault(rest).starts_with(&format!("line {line}:")) && fault(rest).contains(cause),
                "{}",
                fault(rest)
            );
        }
    }
}
