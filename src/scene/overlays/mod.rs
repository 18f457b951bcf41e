//! What is drawn over the tree: canopy, shortest path, double points, scaffold and labels.

mod contacts;
mod labels;
mod lettering;
mod size_filter;

use glam::{DAffine2, DVec2};

use super::drawing::{Curve, Flat, Mark};
use super::model::PlaneModel;
use super::{Drawing, Layer, Scene};
use crate::error::Result;
use crate::theory::scaffold::{self, Form};
use crate::theory::{contact, curves};
use crate::tree::{Bounds, Node, Rules};
use size_filter::SizeFilter;

/// `bounds`, with room for the layers that belong to the limit of a tree that stops short of it.
pub fn widened(scene: &Scene, model: &PlaneModel, bounds: Bounds) -> Bounds {
    let is_asked = |layer| scene.layers.is_some_and(|layers| layers.has(layer));
    let reaches_out = [Layer::Canopy, Layer::Path, Layer::Contacts].into_iter().any(is_asked)
        && model.binary.is_some_and(|tree| contact::holds(&tree))
        && model.rules.is_finite();
    let limit = model.limit.as_ref().filter(|_| reaches_out).map(|limit| limit.bounds(1e-4));
    limit.map_or(bounds, |limit| Bounds::around([bounds.min, bounds.max, limit.min, limit.max]))
}

/// Adds the curves, marks and notes of the layers that `drawing` shows.
pub fn add(scene: &Scene, model: &PlaneModel, drawing: &mut Drawing<Flat>) -> Result<()> {
    /// Above this ratio the outermost tips are too rare for a flood to find them.
    const CROWDED: f64 = 0.77;
    // The canopy of the limit would hang in the air over a tree that stops short of it.
    let is_crowded =
        model.binary.is_some_and(|tree| tree.ratio[0] * tree.ratio[1] > CROWDED * CROWDED);
    if scene.layers.is_none()
        && drawing.layers.has(Layer::Canopy)
        && (is_crowded || model.rules.is_finite())
    {
        drawing.layers = drawing.layers.with(Layer::Canopy, false);
    }
    let touching =
        (model.limit.as_ref().zip(model.binary)).filter(|(_, tree)| contact::holds(tree));
    let exact =
        touching.and_then(|(limit, tree)| Some((limit, contact::common_angle(tree.theta)?)));
    let layers = drawing.layers;
    for layer in Layer::ALL.into_iter().filter(|&layer| layers.has(layer)) {
        let mut note = |text: &str| drawing.notes.push(text.into());
        match (layer, exact) {
            (Layer::Canopy | Layer::Path, Some((limit, theta))) => {
                if scene.layers.is_some() && theta % 180.0 == 0.0 {
                    note(&format!("at this angle the {} is a single point", layer.name()));
                }
                add_curve(layer, theta, limit, drawing)?;
            }
            (Layer::Canopy, None) => {
                note("the canopy shows the tips that a flood reaches, not an exact curve");
                drawing.subject.flooded_canopy = true;
            }
            (Layer::Path, None) => {
                note("the path layer does not apply: it needs equal angles at contact")
            }
            (Layer::Contacts, _) => {
                match touching
                    .and_then(|(limit, tree)| Some((limit, contact::double_point(tree.theta)?)))
                {
                    Some((limit, [address, _])) => contacts::add(limit, &address, drawing)?,
                    None => note(
                        "the contacts layer does not apply: it needs two halves that just touch",
                    ),
                }
            }
            (Layer::Scaffold, _) => add_scaffold(scene.scaffold, drawing)?,
            (Layer::Labels, _) => labels::add(drawing)?,
            (Layer::Branches | Layer::Density | Layer::Hull, _) => {}
        }
    }
    Ok(())
}

fn add_curve(layer: Layer, theta: f64, limit: &Rules, drawing: &mut Drawing<Flat>) -> Result<()> {
    /// Levels to spare below a pixel.
    const SPARE_LEVELS: f64 = 8.0;
    let ln_pixels = drawing.view.ln_magnification() + drawing.picture().size().max_element().ln();
    let levels = (ln_pixels / -contact::contact_ratio(theta).ln() + SPARE_LEVELS) as usize;
    let build = if layer == Layer::Canopy { curves::canopy } else { curves::shortest_path };
    let curves::Curve { rules, dimension, length } = build(theta, limit, levels)?;
    drawing.subject.curves.push(Curve::new(layer, rules, dimension, length, &drawing.view)?);
    Ok(())
}

fn add_scaffold(form: Form, drawing: &mut Drawing<Flat>) -> Result<()> {
    /// The scaffold is measured in f64, which places it to a pixel up to this magnification.
    const MAX_MAGNIFICATION: f64 = 1e11;
    let unit = drawing.mark_unit();
    let view = &drawing.view;
    let rules = &drawing.subject.tree.rules;
    if view.ln_magnification() > MAX_MAGNIFICATION.ln() {
        drawing.notes.push(format!("the scaffold is not drawn past {MAX_MAGNIFICATION:e}×"));
        return Ok(());
    }
    let scale = DVec2::new(1.0, -1.0) * view.ln_scale().exp();
    let placed = DAffine2::from_scale_angle_translation(scale, 0.0, view.project(DVec2::ZERO));
    let filter = SizeFilter::new(rules, drawing, 16.0 * unit);
    let deepest =
        filter.subtrees(&drawing.subject.tree.starts)?.last().map_or(0, |last| last.address.len());
    let edges = scaffold::edges(rules, form, |node, depth| {
        depth <= deepest && filter.passes(&Node { map: placed * node.map, ..*node })
    })?;
    if edges.is_empty() {
        drawing.notes.push("no branch in this picture is large enough for the scaffold".into());
    }
    if edges.iter().any(|edge| edge.makeshift) {
        drawing.notes.push("where two tangents never cross, the scaffold goes between them".into());
    }
    for edge in edges {
        let points: Vec<DVec2> = edge.nodes.iter().map(|&p| placed.transform_point2(p)).collect();
        let length = Bounds::around(points.iter().copied()).size().length();
        let layer = Layer::Scaffold;
        let width = (0.03 * length).clamp(0.7 * unit, 1.6 * unit);
        let dot = |&point: &DVec2| Mark { layer, points: vec![point], width: 4.0 * width };
        drawing.subject.marks.extend(points.iter().skip(1).map(dot));
        drawing.subject.marks.push(Mark { layer, points, width });
    }
    Ok(())
}
