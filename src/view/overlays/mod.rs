//! What is drawn over the tree: canopy, shortest path, double points, scaffold and labels.

mod construction;
mod contacts;
mod labels;
mod lettering;
mod scaffold;
mod size_filter;

use glam::DVec2;

use super::Drawing;
use super::drawing::{Curve, Flat, Mark, Surroundings};
use super::figure::Figure;
use super::surroundings;
use crate::error::Result;
use crate::scene::model::PlaneModel;
use crate::scene::{Layer, Model, Scene};
use crate::theory::{contact, curves};
use crate::tree::{Bounds, Next, Rules, Table, Walk};

/// `bounds`, enlarged for labels, and for layers that are drawn on the infinite tree when the tree
/// shown is finite.
pub fn widened(scene: &Scene, model: &PlaneModel, bounds: Bounds) -> Bounds {
    let is_asked = |layer| scene.layers.is_some_and(|layers| layers.has(layer));
    let has_tips =
        scene.iteration.is_some() || scene.marked.iter().any(|marked| marked.place.is_tip());
    let reaches_out = (has_tips
        || [Layer::Canopy, Layer::Path, Layer::Contacts].into_iter().any(is_asked))
        && model.binary.is_some_and(|tree| contact::holds(&tree))
        && model.rules.is_finite();
    let limit = model.limit.as_ref().filter(|_| reaches_out).map(|limit| limit.bounds(1e-4));
    let bounds = limit.map_or(bounds, |limit| bounds.union(&limit));
    // Labels need room around the tree.
    bounds.grown(if scene.marked.is_empty() { 0.0 } else { 0.06 * bounds.size().y })
}

/// Adds the curves, marks and notes of the layers that `drawing` shows.
pub fn add(
    scene: &Scene,
    (whole, model): (&Model, &PlaneModel),
    drawing: &mut Drawing<Flat>,
) -> Result<()> {
    /// Above this ratio the outermost tips are too rare for a flood to find them.
    const MAX_FLOOD_RATIO: f64 = 0.77;
    /// Scaffolds and constructions are measured in f64, which places them up to this magnification.
    const MAX_MAGNIFICATION: f64 = 1e11;
    let is_deep = drawing.view.ln_magnification() > MAX_MAGNIFICATION.ln();
    // Hide the default canopy where a flood cannot find it, or where the infinite tree's canopy
    // would float above a finite tree.
    let is_too_dense = model
        .binary
        .is_some_and(|tree| tree.ratio[0] * tree.ratio[1] > MAX_FLOOD_RATIO * MAX_FLOOD_RATIO);
    if scene.layers.is_none()
        && drawing.layers.has(Layer::Canopy)
        && (is_too_dense || model.rules.is_finite() && scene.iteration.is_none())
    {
        drawing.layers = drawing.layers.with(Layer::Canopy, false);
    }
    let touching =
        (model.limit.as_ref().zip(model.binary)).filter(|(_, tree)| contact::holds(tree));
    let exact =
        touching.and_then(|(limit, tree)| Some((limit, contact::common_angle(tree.theta)?)));
    let has_exact_canopy = model.binary.is_some_and(|tree| curves::has_exact_canopy(&tree));
    let exact_for = |layer| exact.filter(|_| layer != Layer::Canopy || has_exact_canopy);
    let layers = drawing.layers;
    for layer in Layer::ALL.into_iter().filter(|&layer| layers.has(layer)) {
        let mut note = |text: &str| drawing.notes.push(text.into());
        match (layer, exact_for(layer)) {
            (Layer::Scaffold, _) if is_deep => {
                note(&format!("the scaffold is not drawn past {MAX_MAGNIFICATION:e}×"))
            }
            (Layer::Canopy | Layer::Path, Some((limit, theta)))
                if let Some(iteration) = scene.iteration.filter(|_| theta % 180.0 != 0.0) =>
            {
                if is_deep {
                    note(&format!("a construction is not drawn past {MAX_MAGNIFICATION:e}×"));
                } else {
                    construction::add(layer, theta, limit, iteration, drawing)?;
                }
            }
            // Use the exact hull: a flood fill would leak through gaps under a pixel wide.
            (Layer::Hull, Some((limit, theta @ 1e-9..90.0)))
                if !model.rules.is_finite()
                    && !limit.has_curves()
                    && model.binary.is_some_and(|tree| tree.shift == 1.0) =>
            {
                add_curve(layer, theta, limit, drawing)?;
                add_spirals(limit, drawing)?;
            }
            (Layer::Hull, _) | (Layer::Canopy, None) => {
                if drawing.view.ln_magnification() <= surroundings::MAX_MAGNIFICATION.ln() {
                    drawing.subject.flooded = drawing.subject.flooded.with(layer, true);
                } else if scene.layers.is_some() {
                    note(&format!(
                        "this {} has no formula, and is not drawn past {:e}×",
                        layer.name(),
                        surroundings::MAX_MAGNIFICATION
                    ));
                }
            }
            (Layer::Canopy | Layer::Path, Some((limit, theta))) => {
                if scene.layers.is_some() && theta % 180.0 == 0.0 {
                    note(&format!("at this angle the {} is a single point", layer.name()));
                }
                add_curve(layer, theta, limit, drawing)?;
            }
            (Layer::Path, None) => drawing.leave_out(layer, "equal angles at contact"),
            (Layer::Contacts, _) => {
                let at_fork = || contact::at_fork(&model.binary?, model.limit.as_ref()?);
                let address = match whole.reached_contact() {
                    Some(contact) => contact.address(drawing.view.ln_magnification()).ok(),
                    None => at_fork().map(|[left, _]| left),
                };
                match model.limit.as_ref().zip(address) {
                    Some((limit, address)) => contacts::add(limit, &address, drawing)?,
                    None => drawing.leave_out(layer, "two parts that just touch"),
                }
            }
            (Layer::Scaffold, _) => match &whole.outline {
                Some(outline) => scaffold::add_divisions(&outline.divisions, drawing),
                None => scaffold::add(scene.scaffold, drawing)?,
            },
            (Layer::Labels, _) => labels::add(drawing)?,
            (Layer::Branches | Layer::Density, _) => {}
        }
    }
    let is_constructed = |layer| layers.has(layer) && exact_for(layer).is_some();
    if scene.iteration.is_some() && ![Layer::Canopy, Layer::Path].into_iter().any(is_constructed) {
        drawing.notes.push(
            "the iteration does not apply: it needs a canopy or a path that has a formula".into(),
        );
    }
    let holds_tree =
        drawing.subject.extent.is_some_and(|extent| drawing.picture().contains(&extent));
    if !drawing.subject.flooded.is_empty() && !holds_tree {
        drawing.subject.surroundings = Some(Surroundings::new(scene, whole, drawing)?.into());
    }
    Ok(())
}

fn add_curve(layer: Layer, theta: f64, limit: &Rules, drawing: &mut Drawing<Flat>) -> Result<()> {
    /// Extra levels for which the curve is exact, beyond the level whose subtrees are a pixel wide.
    const SPARE_LEVELS: f64 = 8.0;
    let ln_pixels = drawing.view.ln_magnification() + drawing.picture().size().max_element().ln();
    let levels = (ln_pixels / -contact::contact_ratio(theta).ln() + SPARE_LEVELS) as usize;
    let build = if layer == Layer::Path { curves::shortest_path } else { curves::canopy };
    let curves::Curve { rules, dimension, length } = build(theta, limit, levels)?;
    drawing.subject.curves.push(Curve::new(layer, rules, dimension, length, &drawing.view)?);
    Ok(())
}

/// Adds the centre lines of the branches that belong to the hull.
fn add_spirals(limit: &Rules, drawing: &mut Drawing<Flat>) -> Result<()> {
    let spirals =
        Figure::new(Table::new(curves::spirals(limit)), &drawing.view, f64::NEG_INFINITY)?;
    let mut lines: Vec<[DVec2; 2]> =
        spirals.crossings.iter().map(|crossing| crossing.ends).collect();
    Walk::new(&spirals.rules).run(spirals.starts.iter().map(|start| (start.node, ())), |at| {
        lines.push([DVec2::ZERO, DVec2::Y].map(|end| at.map.transform_point2(end)));
        Next::enter_if(at.scale() > 0.5, ())
    })?;
    let width = 1.8 * drawing.mark_unit();
    drawing.subject.marks.extend(lines.into_iter().map(|ends| Mark {
        layer: Layer::Hull,
        points: ends.into(),
        width,
    }));
    Ok(())
}
