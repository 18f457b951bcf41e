//! Where to zoom. Tips have no area, so a zoom that is to last needs the address of one.

use glam::DVec2;

use super::drawing::{Drawing, with_figure};
use super::figure::Figure;
use super::vicinity::Vicinity;
use crate::error::Result;
use crate::scene::camera::view::View;
use crate::scene::model::{Body, either};
use crate::scene::{Model, Scene};
use crate::theory::tips;
use crate::tree::{Address, Affine, Bounds, Child, Geometry, Table};

impl Model {
    /// A tip of the drawn tree that grows from `address`, which may be one already.
    pub(crate) fn tip_from(&self, address: &Address) -> Address {
        match &self.body {
            Body::Plane(plane) => tips::onward(&plane.close_up(self, false).rules, address),
            Body::Space(space) => tips::onward(&space.rules, address),
        }
    }
}

impl Scene {
    /// This scene centred on a tip, if it has no centre and its `drawing`, of the tree's middle, is not
    /// worth showing. `model` is its tree, and `bounds` what its camera fits.
    pub(super) fn aimed(
        &self,
        model: &Model,
        bounds: Bounds,
        drawing: &Drawing,
    ) -> Result<Option<Self>> {
        /// From this magnification on, a branch with no tips near it is only a straight line.
        const BARE_MAGNIFICATION: f64 = 100.0;
        let ln_magnification = drawing.view.ln_magnification();
        if self.camera.center_text().is_some() || ln_magnification <= 0.0 {
            return Ok(None);
        }
        let is_deep = ln_magnification >= BARE_MAGNIFICATION.ln() - 1e-9;
        if !(if is_deep { drawing.shows_nothing(false) } else { drawing.is_blank() }) {
            return Ok(None);
        }
        let mut whole = self.clone();
        whole.camera.fit();
        let Some(tip) = whole.drawing_of(model, bounds)?.tip_to_dive_to(model) else {
            return Ok(None);
        };
        let mut aimed = self.clone();
        aimed.camera.set_center(&model.place_of(&tip).to_string())?;
        Ok(Some(aimed))
    }
}

impl Drawing {
    /// [`Drawing::best_tip`], or else any tip. A bare trunk has none with an address.
    pub(crate) fn tip_to_dive_to(&self, model: &Model) -> Option<Address> {
        let tip = self.best_tip(model).unwrap_or_else(|| model.tip_from(&Address::default()));
        Some(tip).filter(|tip| *tip != Address::default())
    }

    /// The view whose pans and zooms keep `tip` under the pointer, at whatever depth it lies.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub(crate) fn view_holding(&self, model: &Model, tip: Option<&Address>) -> View {
        let point = tip.and_then(|tip| model.point(tip).ok());
        let depth =
            self.volume().zip(point).map(|(volume, point)| volume.lens.map().place(point).z);
        self.view.holding(depth.unwrap_or(0.0))
    }

    /// The tip to dive towards: the double point, or else the tip nearest to the middle of those in view.
    pub(crate) fn best_tip(&self, model: &Model) -> Option<Address> {
        let picture = self.picture();
        let (Some(flat), Some(plane)) = (self.flat(), model.plane()) else {
            // In space this finds the tip nearest to the viewer, which nothing hides.
            let reaches = [0.35 * picture.size().min_element(), picture.size().length()];
            return reaches
                .into_iter()
                .find_map(|reach| self.tip_near(model, picture.center(), reach));
        };
        let touching = model.reached_contact().filter(|_| !plane.rules.is_finite());
        let double =
            touching.and_then(|contact| contact.address(self.view.ln_magnification()).ok());
        // Within an overlapping tree all is haze. Its edge keeps its shape at any depth.
        let areas = plane.rules.kinds[0].children.iter().map(|c| c.map.matrix2.determinant().abs());
        let edge = (areas.sum::<f64>() > 1.0).then(|| model.tip_from(&Address::default()));
        let shows = |tip: &Address| {
            self.pixel_of(model, tip).is_ok_and(|pixel| picture.distance(pixel) == 0.0)
        };
        let known = double.filter(Address::is_tip).into_iter().chain(edge).find(shows);
        known.or_else(|| self.tip_near(model, self.centroid(&flat.tree), picture.size().length()))
    }

    /// The centroid of the small subtrees in view, or else the middle of the picture.
    fn centroid(&self, figure: &Figure) -> DVec2 {
        /// Their radius, over the picture's shorter side.
        const RADIUS: f64 = 0.06;
        let picture = self.picture();
        let radius = RADIUS * picture.size().min_element();
        let vicinity = Vicinity { size: picture.size(), margin: 1.0 };
        let (mut sum, mut total) = (DVec2::ZERO, 0.0);
        for (node, weight) in
            vicinity.subtrees(figure, |node| figure.ball(node).radius / radius, |_, _| {})
        {
            let center = figure.ball(&node).center.truncate();
            if picture.distance(center) == 0.0 {
                sum += weight * center;
                total += weight;
            }
        }
        if total > 0.0 { sum / total } else { picture.center() }
    }

    /// The tip that is nearest to `pixel`, if one is within `reach` pixels. In space it is the one of
    /// those that is nearest to the viewer.
    pub(crate) fn tip_near(&self, model: &Model, pixel: DVec2, reach: f64) -> Option<Address> {
        let hit = with_figure!(self, figure => {
            // In heavy overlap the anchors without wood are placed too coarsely to hold a tip.
            let mut figure = figure.clone();
            if figure.starts.iter().any(|start| start.node.width > 0.0) {
                figure.starts.retain(|start| start.node.width > 0.0);
            }
            figure.nearest(pixel, reach, false)?
        });
        let tip = model.tip_from(&Address { prefix: hit.letters, cycle: Vec::new() });
        // In space the place is a square, whose corners lie farther than `reach`.
        let is_near = |at: DVec2| (at - pixel).abs().max_element() <= reach + 2.0;
        self.pixel_of(model, &tip).is_ok_and(is_near).then_some(tip)
    }

    /// The logarithm of the view's height past which a zoom on `tip` would show nothing new, or
    /// nothing exact. It is −∞ at a tip of a self-similar planar tree.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub(crate) fn ln_last_height(&self, model: &Model, tip: &Address) -> f64 {
        let ln_fitted = self.view.ln_height() + self.view.ln_magnification();
        let ln_exact = ln_fitted - model.zoom_limit.unwrap_or(f64::INFINITY).ln();
        // In space the wood of a finite tree keeps its width, and would soon fill the picture.
        let width = self.volume().filter(|_| !model.repeats()).map_or(0.0, |volume| volume.width);
        let ln_least =
            self.volume().map_or(f64::NEG_INFINITY, |_| self.view.ln_least_height() + 1e-3);
        if tip.is_tip() {
            return ln_least;
        }
        either!(&model.body, own => ln_last_size(&own.rules, tip, width))
            .max(ln_exact)
            .max(ln_least)
    }
}

/// The logarithm of the least height, in world units, that is worth zooming to on a finite tree's `tip`.
/// That view still holds the last few levels, and is many times as high as the last branch is wide. The
/// trunk has this `width`.
fn ln_last_size<M: Geometry>(rules: &Table<M>, tip: &Address, mut width: f64) -> f64 {
    /// The least height of the view, in widths of the last branch.
    const WIDTHS: f64 = 14.0;
    /// A finite tree's last picture holds about so many levels.
    const LEVELS: usize = 4;
    let discs = rules.discs();
    let mut letters = tip.letters().peekable();
    let mut kind = 0;
    let mut ln_scale = rules.trunk().scale().ln();
    let mut ln_sizes = vec![ln_scale + (2.0 * discs[0].radius).ln()];
    while let Some(child) = (rules.kinds[kind].children.iter())
        .find(|c| c.letter == Child::SAME_BRANCH || letters.next_if_eq(&c.letter).is_some())
    {
        (kind, ln_scale) = (child.kind, ln_scale + child.ratio().ln());
        width *= child.width;
        let ln_size = ln_scale + (2.0 * discs[kind].radius).ln();
        if ln_size.is_finite() {
            ln_sizes.push(ln_size);
        }
        if letters.peek().is_none() {
            break;
        }
    }
    ln_sizes[ln_sizes.len().saturating_sub(LEVELS)].max((WIDTHS * width).ln())
}
