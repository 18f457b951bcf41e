//! What an animation changes, and between which values.

use glam::UVec2;

use crate::error::suggestion;
use crate::scene::camera::HEIGHT_EXPONENTS;
use crate::scene::film::{Easing, Keyframe};
use crate::scene::parameters::{parameters, to_text};
use crate::scene::{Camera, Depth, Parameter, Scene};
use crate::tree::expression;
use crate::view::{Drawing, Subject, Volume};
use crate::{Error, Result};

/// The name of the magnification relative to the scene's own view. A sweep of it becomes a sweep of
/// the view's height.
const ZOOM: &str = "zoom";
const VIEW_HEIGHT: &str = "view-height";
/// Where a zoom ends unless told otherwise.
const LAST_ZOOM: &str = "1e6";
/// How much wider than the tree a zoom's first view is.
const ZOOM_MARGIN: f64 = 1.05;
/// Where growth ends if the scene gives no depth: the next level would be hard to see.
const LAST_DEPTH: f64 = 12.0;

/// A quantity with its first and last value.
#[derive(Clone, Debug)]
pub enum Track {
    /// A parameter, or a number that the scene names, in equal steps.
    Number { name: String, ends: [f64; 2] },
    /// The natural logarithm of the view's height, so that the zoom's speed looks constant.
    /// `is_cut_short` means that an end was clamped, because a finite tree has no finer detail.
    Height { ends: [f64; 2], is_cut_short: bool },
}

impl Track {
    /// Parses `from` and `to` as the quantity's own flag would. A missing one defaults to that end
    /// of the quantity's usual range.
    ///
    /// A zoom with no centre gives `scene` one, on a tip.
    pub fn new(scene: &mut Scene, name: &str, [from, to]: [Option<&str>; 2]) -> Result<Self> {
        let name = Self::spelling(name);
        let about = |flag: &'static str| move |error| Error::invalid(format!("{flag}: {error}"));
        if name == ZOOM || name == VIEW_HEIGHT {
            let (start, last) = aim(scene)?;
            scene.camera.set_zoom("1")?;
            let end = |text: Option<&str>, default| match text {
                Some("fit") => Ok(start),
                Some(text) if name == VIEW_HEIGHT => logarithm(text),
                text => Ok(start - logarithm(text.unwrap_or(default))?),
            };
            let ends =
                [end(from, "1").map_err(about("from"))?, end(to, LAST_ZOOM).map_err(about("to"))?];
            let kept = ends.map(|end| end.max(last.min(start)));
            return ends
                .into_iter()
                .try_for_each(check_height)
                .map(|()| Self::Height { ends: kept, is_cut_short: kept != ends });
        }
        let range = useful_range(scene, name)?;
        let end = |text: Option<&str>, side: usize| match (text, range) {
            (Some(text), _) => value(scene, name, text),
            (None, Some(range)) => Ok(range[side]),
            (None, None) => Err(Error::invalid(format!("needed, as {name} has no usual range"))),
        };
        let ends = [end(from, 0).map_err(about("from"))?, end(to, 1).map_err(about("to"))?];
        Ok(Self::Number { name: name.into(), ends })
    }

    /// The name of the quantity that a user wrote as `--theta_left` or `theta-left`.
    pub fn spelling(name: &str) -> &str {
        let name = name.trim().trim_start_matches('-');
        Parameter::find(&name.replace('_', "-")).map_or(name, |known| known.name)
    }

    /// The two keyframes of a sweep along all `tracks` at once, at times 0 and `seconds`.
    pub fn keyframes(tracks: &[Self], seconds: f64, easing: Easing) -> Vec<Keyframe> {
        let keyframe = |(end, time): (usize, f64)| {
            let mut keyframe = Keyframe { time, easing, ..Keyframe::default() };
            for track in tracks {
                match track {
                    Self::Number { name, ends } => keyframe.set(name, &to_text(ends[end])),
                    Self::Height { ends, .. } => {
                        let mut camera = Camera::default();
                        camera.set_ln_height(ends[end]);
                        keyframe.set(VIEW_HEIGHT, &camera.height_text().unwrap_or_default());
                    }
                }
            }
            keyframe
        };
        [0.0, seconds].into_iter().enumerate().map(keyframe).collect()
    }
}

/// The default ends of a sweep of `name`, if it has any. Fails if the scene has no such number.
fn useful_range(scene: &Scene, name: &str) -> Result<Option<[f64; 2]>> {
    let parameter = Parameter::find(name);
    if !scene.accepts(name) {
        let named = scene.tree.family.get().named();
        let numeric = parameters().filter(|p| p.range.is_some() && scene.accepts(p.name));
        let mut known: Vec<&str> = numeric.map(|parameter| parameter.name).collect();
        known.extend(named.iter().map(|(name, _)| name.as_str()).chain([ZOOM, VIEW_HEIGHT]));
        return Err(Error::invalid(format!(
            "{} has no `{name}` to sweep{}\n--param takes {}",
            scene.tree.family.get().noun(),
            suggestion(name, known.iter().copied()),
            known.join(", ")
        )));
    }
    Ok(match (name, scene.tree.branching.depth) {
        ("depth", Depth::Finite(depth)) => Some([0.0, depth]),
        ("depth", _) => Some([0.0, LAST_DEPTH]),
        _ => parameter.and_then(|p| p.range.as_ref()).map(|range| [*range.start(), *range.end()]),
    })
}

/// Parses `text` by setting the parameter on a copy of the scene, so that its units and limits
/// apply.
fn value(scene: &Scene, name: &str, text: &str) -> Result<f64> {
    let mut scene = scene.clone();
    scene.set(name, text)?;
    let side = usize::from(name.ends_with("-right"));
    if name.starts_with("ratio") && Parameter::find(name).is_some() {
        return Ok(scene.tree.branching.binary()?.ratio[side]);
    }
    if name.starts_with("theta") && Parameter::find(name).is_some() {
        return Ok(scene.tree.branching.theta[side]);
    }
    expression::number(scene.get(name).as_deref().unwrap_or(text)).map_err(|_| {
        Error::invalid(format!("a sweep of {name} needs a finite number, not `{text}`"))
    })
}

/// The natural logarithm of the number in `text`. It is parsed as a view's height, so it may be far
/// beyond the range of f64.
fn logarithm(text: &str) -> Result<f64> {
    let mut camera = Camera::default();
    let value = camera.set_height(text).ok().and_then(|()| camera.ln_height());
    value.ok_or_else(|| {
        let [least, most] = HEIGHT_EXPONENTS;
        Error::invalid(format!("expected a number from 1e{least} to 1e{most}, not `{text}`"))
    })
}

/// Fails if the height is out of range. The camera clamps a logarithm but refuses bad text, so the
/// check goes through text.
fn check_height(ln_height: f64) -> Result<()> {
    let exponent = (ln_height / std::f64::consts::LN_10).round();
    Scene::default().set(VIEW_HEIGHT, &format!("1e{exponent}"))
}

/// Centres a zoom on a tip, unless the scene has a centre. Returns the logarithms of two view
/// heights: the starting one, and the least that still shows detail at a tip chosen here (−∞ if
/// there is no limit).
fn aim(scene: &mut Scene) -> Result<(f64, f64)> {
    let model = scene.model()?;
    let mut last = f64::NEG_INFINITY;
    if scene.camera.center_text().is_none() {
        let drawing = scene.drawing()?;
        if let Some(tip) = drawing.tip_to_dive_to(&model) {
            if model.is_solid() && !model.repeats() {
                last = drawing.ln_last_height(&model, &tip);
            }
            scene.camera.set_center(&model.place_of(&tip).to_string())?;
        }
    }
    let Drawing { view, subject, .. } = scene.drawing_of(&model, model.bounds)?;
    if scene.camera.ln_height().is_some() || scene.camera.zoom_text().is_some() {
        return Ok((view.ln_height(), last));
    }
    // The centre is rarely the tree's middle, so step back until the farthest corner is in view.
    let middle = UVec2::from(scene.size).as_dvec2() / 2.0;
    let corners = match &subject {
        Subject::Space(Volume { model, lens, .. }) => {
            model.outermost.iter().map(|&p| lens.project(lens.map().transform_point3(p))).collect()
        }
        Subject::Plane(_) => model.bounds.corners().map(|corner| view.project(corner)).to_vec(),
    };
    let farthest =
        corners.iter().map(|pixel| (pixel / middle - 1.0).abs().max_element()).fold(0.0, f64::max);
    Ok((view.ln_height() + (farthest * ZOOM_MARGIN).max(1.0).ln(), last))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ends_are_read_in_the_parameters_own_terms() {
        let ends = |name, from, to| match Track::new(&mut Scene::default(), name, [from, to]) {
            Ok(Track::Number { ends, .. } | Track::Height { ends, .. }) => ends,
            Err(error) => panic!("{error}"),
        };
        let close = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).abs() + (a[1] - b[1]).abs() < 1e-9;
        assert!(close(ends("theta_left", Some("pi/3"), None), [60.0, 180.0]));
        let golden = (5f64.sqrt() - 1.0) / 2.0;
        assert!(close(ends("ratio", Some("1/2"), Some("contact")), [0.5, golden]));
        assert!(close(ends("view-height", Some("1"), Some("1e-400")), [0.0, -400.0 * 10f64.ln()]));
    }
}
