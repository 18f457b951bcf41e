//! A camera resolved against a tree and a picture's size.

use std::f64::consts::{LN_2, LN_10};

use glam::{DAffine2, DMat2, DVec2, DVec3};

use super::lens::Lens;
use super::{Camera, Center};
use crate::error::{Error, Result};
use crate::scene::Place;
use crate::scene::model::{Model, PlaneModel};
use crate::theory::tips;
use crate::tree::affine::{rotation, stretch};
use crate::tree::precise::{
    self, Anchors, Crossing, Decimal, Exact, Number, Point, Projection, Scale,
};
use crate::tree::{Address, Bounds, Rules};

/// Bits kept below a pixel: 53 for an anchor's f64 map, and the rest for rounding on the way.
const GUARD_BITS: f64 = 96.0;

/// A tree up to this many pixels across is placed in f64 alone, with no high-precision descent.
const SHALLOW_PIXELS: f64 = 4e6;

/// The greatest magnification of a tree with a reactive field, which is integrated in f64.
const MAX_REACTIVE_MAGNIFICATION: f64 = 1e10;

/// The mapping between the world and a picture. Pixels count from its top left corner, with y down.
#[derive(Clone, Debug)]
pub struct View {
    camera: Camera,
    exact: Exact,
    projection: Projection,
    /// The logarithm of the world height that would fit the tree.
    ln_fitted_height: f64,
    /// The width and the height of what it would fit, in world units along the picture's sides.
    fitted_size: DVec2,
    /// The 3D camera, for a tree in space. `projection` then maps the plane through the centre that
    /// faces the viewer.
    lens: Option<Lens>,
    /// In space, the picture-space z of the point that stays under the pointer in a pan or a zoom.
    held_depth: f64,
}

impl Camera {
    /// [`Camera::view`] of `plane`, which is the body of `model`.
    pub fn view_in_plane(
        &self,
        model: &Model,
        plane: &PlaneModel,
        fit: Bounds,
        size: [u32; 2],
    ) -> Result<View> {
        let is_drawn = self.center_address().is_some_and(|address| model.is_half_grown(address));
        let view = self.resolved(model, fit)?.view(
            if is_drawn { &plane.rules } else { plane.whole() },
            &plane.exact,
            fit,
            size,
        )?;
        Ok(View { camera: self.clone(), ..view })
    }

    /// The map that turns the world as the picture is turned.
    pub fn turn(&self) -> DMat2 {
        rotation(self.rotate)
    }

    /// The view of `tree` in a picture of `size` pixels. If the camera has no centre or no height,
    /// they are chosen to frame `fit`.
    pub fn view(&self, tree: &Rules, exact: &Exact, fit: Bounds, size: [u32; 2]) -> Result<View> {
        // If the root map scales down, as an L-system's does, the kinds' own coordinates are larger
        // than the world's by that factor, and need more bits.
        let ln_root = stretch(tree.root.matrix2).ln().clamp(-700.0, 700.0);
        self.view_around(exact, fit, size, ln_root, |bits| match &self.center {
            None | Some(Center::Place(Place::Contact)) => {
                Ok(Point::from_f64(fit.center(), Scale::ONE, bits))
            }
            Some(Center::Place(Place::Address(address))) => locate(tree, exact, bits, address),
            Some(Center::Point([x, y]) | Center::InSpace([x, y, _])) => {
                Ok(Point { x: x.to_fixed(bits), y: y.to_fixed(bits) })
            }
        })
    }

    /// The view around the point that `center` returns when given a precision in bits. The root
    /// map's scale is e^`ln_root`.
    pub(super) fn view_around(
        &self,
        exact: &Exact,
        fit: Bounds,
        size: [u32; 2],
        ln_root: f64,
        center: impl FnOnce(usize) -> Result<Point>,
    ) -> Result<View> {
        let size = DVec2::new(size[0].max(1).into(), size[1].max(1).into());
        let fitted_height = fit.size().y.max(fit.size().x * size.y / size.x);
        let ln_fitted_height = if fitted_height.is_normal() { fitted_height.ln() } else { 0.0 };
        let ln_scale = size.y.ln() - self.ln_height_or(ln_fitted_height);
        let bits = precision(ln_scale.max(0.0) + ln_fitted_height.max(0.0) + ln_root.abs());
        let projection = Projection {
            center: center(bits)?,
            scale: Scale::from_ln(ln_scale),
            size,
            turn: self.turn().x_axis,
        };
        Ok(View {
            camera: self.clone(),
            exact: exact.clone(),
            projection,
            ln_fitted_height,
            fitted_size: fit.size(),
            lens: None,
            held_depth: 0.0,
        })
    }
}

/// The world position of `address`. A reactive tree has no exact maps, so it is located only in
/// f64.
fn locate(rules: &Rules, exact: &Exact, bits: usize, address: &Address) -> Result<Point> {
    if rules.is_reactive() {
        Ok(Point::from_f64(tips::point(rules, address)?, Scale::ONE, bits))
    } else {
        precise::locate(rules, exact, bits, address)
    }
}

/// The number of bits that resolve one part in e^`ln_range`. It rises in coarse steps, because each
/// change invalidates the cached high-precision results.
fn precision(ln_range: f64) -> usize {
    let needed = (ln_range / LN_2 + GUARD_BITS) as usize;
    needed.next_multiple_of((needed.next_power_of_two() / 8).max(256))
}

impl View {
    /// Turns this planar view, of the plane through the centre, into the 3D view of `camera`.
    pub(super) fn through(self, camera: Camera, lens: Lens) -> Self {
        Self { camera, lens: Some(lens), ..self }
    }

    /// The camera that it was made from.
    pub fn camera(&self) -> &Camera {
        &self.camera
    }

    /// The least height of a view, in world units, that holds all that this one fits, if its centre is
    /// `offset` pixels from this one's.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub fn height_to_fit_from(&self, offset: DVec2) -> f64 {
        let size = self.fitted_size + 2.0 * offset.abs() / self.ln_scale().exp();
        (size / self.projection.size).max_element() * self.projection.size.y
    }

    /// The 3D camera. For a planar view it is orthographic, looks from the front, and has only f64
    /// precision.
    pub fn lens(&self) -> Lens {
        self.lens.unwrap_or_else(|| Lens {
            axes: glam::DMat3::from_mat2(self.camera.turn().transpose()),
            center: self.projection.center.to_f64(Scale::ONE).extend(0.0),
            scale: self.ln_scale().exp(),
            size: self.projection.size,
            nearness: 0.0,
        })
    }

    /// Moves the centre of a view in space `z` pixels towards the viewer.
    pub fn focus(&mut self, z: f64) {
        self.lens = self.lens.map(|lens| Lens { center: lens.world(DVec3::Z * z), ..lens });
    }

    /// The same view, in which pans and zooms keep the point at depth `z` in picture space under
    /// the pointer.
    pub fn holding(&self, z: f64) -> Self {
        Self { held_depth: z, ..self.clone() }
    }

    /// The camera after orbiting its centre by `degrees` of azimuth (x) and elevation (y).
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub fn orbited(&self, degrees: DVec2, is_solid: bool) -> Camera {
        let mut camera = self.camera.clone();
        let lens = self.lens();
        let [azimuth, elevation] = camera.angles(is_solid);
        let tidy = |angle: f64| (angle * 100.0).round() / 100.0;
        camera.azimuth = Some(tidy((azimuth + degrees.x).rem_euclid(360.0)));
        camera.elevation = Some(tidy((elevation + degrees.y).clamp(-90.0, 90.0)));
        if matches!(camera.center, Some(Center::Point(_))) {
            camera.set_center_in_space(lens.center, 1e-3 / lens.scale);
        }
        camera
    }

    /// The natural logarithm of the pixels in a world unit.
    pub fn ln_scale(&self) -> f64 {
        self.projection.scale.ln()
    }

    /// The natural logarithm of the picture's height in world units.
    pub fn ln_height(&self) -> f64 {
        self.camera.ln_height_or(self.ln_fitted_height)
    }

    /// The natural logarithm of how much larger things look than when the whole tree fits.
    pub fn ln_magnification(&self) -> f64 {
        self.ln_fitted_height - self.ln_height()
    }

    /// The subtrees of `rules` that reach the view, where the trunk's half width is
    /// e^`ln_half_width_px` pixels.
    pub fn anchors(&self, rules: &Rules, ln_half_width_px: f64) -> Result<Anchors> {
        let is_reactive = rules.is_reactive();
        if is_reactive && self.ln_magnification() > MAX_REACTIVE_MAGNIFICATION.ln() {
            return Err(Error::invalid(format!(
                "this tree is not self-similar, so it zooms only to {MAX_REACTIVE_MAGNIFICATION:e}×"
            )));
        }
        if is_reactive
            || self.ln_magnification() <= (SHALLOW_PIXELS / self.projection.size.max_element()).ln()
        {
            return Ok(self.projection.trunk(rules));
        }
        precise::anchors(rules, &self.exact, &self.projection, ln_half_width_px)
    }

    /// What the user should be told about a zoom into `rules`, whose `crossings` are drawn.
    pub(crate) fn notes(&self, rules: &Rules, crossings: &[Crossing]) -> Vec<String> {
        let buried = (crossings.iter().any(|crossing| crossing.covers(self.projection.size)))
            .then_some("the view lies inside one branch; lower the width, or hide the branches");
        let caveat = self.exact.caveat(rules, self.ln_magnification());
        caveat.into_iter().chain(buried).map(String::from).collect()
    }

    /// The pixel at which a point of the world lies.
    pub fn project(&self, world: DVec2) -> DVec2 {
        self.pixel(&Point::from_f64(world, Scale::ONE, self.bits()))
    }

    /// The map from the world to pixels, in f64 precision.
    pub fn placement(&self) -> DAffine2 {
        let turned = self.projection.to_picture().matrix2 * self.ln_scale().exp();
        DAffine2::from_mat2_translation(turned, self.project(DVec2::ZERO))
    }

    /// How many of this view's pixels the centre of `other` lies from its own.
    pub fn offset_of(&self, other: &Self) -> DVec3 {
        match self.lens.zip(other.lens) {
            Some((own, other)) => own.map().matrix3 * (other.center - own.center),
            None => (self.pixel(&other.projection.center) - 0.5 * self.projection.size).extend(0.0),
        }
    }

    /// The pixel of the tip, or of the end of the branch, at `address`.
    pub fn locate(&self, rules: &Rules, address: &Address) -> Result<DVec2> {
        Ok(self.pixel(&locate(rules, &self.exact, self.bits(), address)?))
    }

    /// The world's x and y at `pixel`, with enough digits to tell neighbouring pixels apart.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub fn coordinates(&self, pixel: DVec2) -> [String; 2] {
        let offset = pixel - 0.5 * self.projection.size;
        self.decimals(offset, self.ln_scale() + LN_10).map(|decimal| decimal.to_string())
    }

    /// The camera after the picture is dragged by `pixels`.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub fn panned(&self, pixels: DVec2) -> Camera {
        self.moved((-pixels).extend(0.0), self.ln_height())
    }

    /// The camera that shows things `factor` times as large, with `pixel` staying where it is.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub fn zoomed(&self, factor: f64, pixel: DVec2) -> Camera {
        self.carried(factor, [pixel; 2])
    }

    /// The camera that shows things `factor` times as large, and moves what is at `pixels[0]` to
    /// `pixels[1]`.
    pub fn carried(&self, factor: f64, pixels: [DVec2; 2]) -> Camera {
        let mut camera = self.camera.clone();
        let least = if self.lens.is_some() { self.ln_least_height() } else { f64::NEG_INFINITY };
        camera.set_ln_height((self.ln_height() - factor.ln()).max(least));
        let ln_height = camera.ln_height().unwrap_or(self.ln_fitted_height);
        let shrink = (ln_height - self.ln_height()).exp();
        let [from, to] = pixels.map(|pixel| pixel - 0.5 * self.projection.size);
        let nearer = self.lens.map_or(1.0, |lens| lens.magnification(self.held_depth));
        self.moved(
            ((from - to * shrink) / nearer).extend(self.held_depth * (1.0 - shrink)),
            ln_height,
        )
    }

    /// The camera whose centre is `offset` pixels from this one's.
    pub fn moved(&self, offset: DVec3, ln_height: f64) -> Camera {
        /// The centre is written to a millionth of a pixel.
        const PLACES: f64 = 6.0;
        let mut camera = self.camera.clone();
        if camera.ln_height() != Some(ln_height) || camera.zoom.is_some() {
            camera.set_ln_height(ln_height);
        }
        // A centre given as an address is kept, unless the view moves off it.
        if offset != DVec3::ZERO || camera.center.is_none() {
            let ln_resolution = self.projection.size.y.ln() - ln_height + PLACES * LN_10;
            match self.lens {
                Some(lens) => {
                    camera.set_center_in_space(lens.world(offset), (-ln_resolution).exp())
                }
                None => {
                    let point = self.decimals(offset.truncate(), ln_resolution).map(Number::from);
                    camera.center = Some(Center::Point(point));
                }
            }
        }
        camera
    }

    /// The planar camera of this height whose centre is this one's, rounded to a tenth of the height or less.
    pub fn rounded(&self, ln_height: f64) -> Camera {
        let mut camera = self.camera.clone();
        camera.set_ln_height(ln_height);
        camera.center =
            Some(Center::Point(self.decimals(DVec2::ZERO, LN_10 - ln_height).map(Number::from)));
        camera
    }

    /// The point `offset` pixels from the centre, to within e^−`ln_resolution` world units.
    fn decimals(&self, offset: DVec2, ln_resolution: f64) -> [Decimal; 2] {
        let offset = Point::from_f64(
            self.projection.to_picture().matrix2 * offset,
            self.projection.scale,
            self.bits(),
        );
        let Point { x, y } = &self.projection.center + &offset;
        [x, y].map(|value| Decimal::rounded(&value, (ln_resolution / LN_10).ceil() as usize))
    }

    fn pixel(&self, world: &Point) -> DVec2 {
        let offset = (world - &self.projection.center).to_f64(self.projection.scale);
        self.projection.to_picture().transform_point2(offset)
    }

    fn bits(&self) -> usize {
        self.projection.center.x.bits
    }
}
