//! A steady camera.
//!
//! A camera that fitted each frame would hide how the tree grows and shrinks, and would jerk
//! wherever the contact ratio has a cusp. So one view is found that holds the tree throughout, and
//! is written into the scene, with one trunk width.

use std::collections::BTreeSet;

use glam::UVec2;

use super::{Animation, in_frame};
use crate::Result;
use crate::scene::Scene;
use crate::scene::parameters::to_text;
use crate::tree::Bounds;

/// The number of frames whose bounds are sampled. The margin round the tree covers what happens
/// between samples.
const SAMPLED_FRAMES: u32 = 129;
/// Past this ratio of the largest tree's size to the smallest's, a fixed view would show mostly
/// background.
const MAX_GROWTH: f64 = 8.0;

/// How the camera moves where the scene does not set it. `Fixed` is one view for all frames,
/// `Follow` fits each as a still would, and `Auto` is fixed up to [`MAX_GROWTH`].
#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum)]
pub enum Framing {
    #[default]
    Auto,
    Fixed,
    Follow,
}

/// The animation's scene, with its camera and width fixed as far as `framing` asks.
pub(super) fn fix(animation: &Animation, framing: Framing) -> Result<Scene> {
    let mut scene = animation.scene.clone();
    // With `Follow`, the samples only tell whether any frame is in space, so a few are enough.
    let count = if scene.tree.family.get().keeps_its_bounds() {
        2
    } else if framing == Framing::Follow {
        9
    } else {
        SAMPLED_FRAMES
    };

    let mut measures = Vec::new();
    let mut looks = BTreeSet::new();
    for number in animation.timeline.spread(count) {
        let frame = animation.scene(number)?;
        let model = &frame.model().map_err(|error| in_frame(number, error))?;
        looks.insert((model.is_solid(), frame.is_in_space(model)));
        let size = model.bounds.size().max_element();
        measures.push((size, model.bounds, number));
    }
    let keep_in_space = |scene: &mut Scene| match looks.last() {
        Some(&(is_solid, _)) if looks.len() > 1 => scene.keep_in_space(is_solid),
        _ => {}
    };
    keep_in_space(&mut scene);
    measures.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (Some(&(least, ..)), Some(&(most, bounds, largest))) = (measures.first(), measures.last())
    else {
        return Ok(scene);
    };
    let follows =
        framing == Framing::Follow || framing == Framing::Auto && most > MAX_GROWTH * least;
    if follows || looks.len() == 1 && measures.iter().all(|measure| measure.1 == bounds) {
        return Ok(scene);
    }

    let all = Bounds::around(measures.iter().flat_map(|(_, bounds, _)| [bounds.min, bounds.max]));
    let mut largest = animation.scene(largest)?;
    keep_in_space(&mut largest);
    let model = &largest.model()?;
    largest.camera = largest.camera.framed_as(&scene.camera);
    largest.camera = animation.film.steady_camera(&largest, Some(all))?;
    let view = largest.drawing_of(model, all)?.view;
    if scene.camera.center_text().is_none() {
        let middle = UVec2::from(scene.size).as_dvec2() / 2.0;
        // The view has a centre of its own if it turns, or if it heads for a tip.
        let center = view.camera().center_text().unwrap_or_else(|| {
            if largest.is_in_space(model) {
                view.lens().center.to_array().map(to_text).join(",")
            } else {
                view.coordinates(middle).join(",")
            }
        });
        scene.camera.set_center(&center)?;
    }
    if scene.camera.ln_height().is_none()
        && !scene.keyframes.iter().any(|keyframe| keyframe.has("view-height"))
    {
        // A zoom has widths of its own, which follow the view.
        if scene.camera.ln_zoom() <= 0.0 {
            scene.style.fitted_width = Some(largest.trunk_width(model));
        }
        scene.camera.set_ln_height(view.ln_height());
    }
    Ok(scene)
}
