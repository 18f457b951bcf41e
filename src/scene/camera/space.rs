//! The camera in space.

use std::f64::consts::{LN_10, TAU};

use glam::{DMat3, DVec2, DVec3, Vec3Swizzles};

use super::lens::Lens;
use super::view::View;
use super::{Camera, Center};
use crate::error::{Error, Result};
use crate::scene::Place;
use crate::scene::parameters::to_text;
use crate::scene::space_model::Ground;
use crate::scene::{Model, SpaceModel};
use crate::tree::Bounds;
use crate::tree::precise::{Exact, Number, Point, Scale};

/// The azimuth and the elevation from which a tree in space is seen, unless the scene says otherwise.
const DEFAULT_ANGLES: [f64; 2] = [30.0, 15.0];

/// The greatest magnification. Up to it f64 places a branch within a tenth of a pixel.
const MAX_MAGNIFICATION: f64 = 1e11;

impl Camera {
    /// The azimuth and the elevation, in degrees, for a tree that `is_solid` or lies in the plane.
    pub fn angles(&self, is_solid: bool) -> [f64; 2] {
        let [azimuth, elevation] = if is_solid { DEFAULT_ANGLES } else { [0.0; 2] };
        [self.azimuth.unwrap_or(azimuth), self.elevation.unwrap_or(elevation)]
    }

    /// Whether the centre's depth along the view direction is unspecified.
    pub fn lacks_depth(&self) -> bool {
        matches!(self.center, None | Some(Center::Point(_)))
    }

    /// Sets the centre to a point in space, with the digits that resolve `least` world units.
    pub(super) fn set_center_in_space(&mut self, point: DVec3, least: f64) {
        let places = (-least.log10()).ceil().clamp(0.0, 300.0) as usize;
        let text = point
            .to_array()
            .map(|x| to_text(format!("{x:.places$}").parse::<f64>().unwrap_or(x) + 0.0));
        // A point too far out to be a centre leaves the camera where it is.
        let _ = self.set_center(&text.join(","));
    }

    /// The view of `space`, the 3D form of `model`, in a picture of `size` pixels. If the camera
    /// has no centre or no height, they are chosen so that the tree fits from every azimuth. The
    /// fit takes `bounds` as the tree's box and holds the `ground` too. `box_to_fit` adds the room
    /// around a tree of a given size.
    pub fn view_in_space(
        &self,
        model: &Model,
        space: &SpaceModel,
        (bounds, ground): (Bounds, Option<Ground>),
        box_to_fit: impl Fn(DVec2) -> Bounds,
        size: [u32; 2],
    ) -> Result<View> {
        let [azimuth, elevation] = self.angles(model.is_solid());
        let axes = Lens::axes(azimuth, elevation);
        let tangent = (0.5 * self.fov.to_radians()).tan();
        let pixels = DVec2::from(size.map(f64::from)).max(DVec2::ONE);

        // `bounds` differs from the tree's own box while the camera is animated or frames a whole
        // film.
        let growth =
            (bounds.size() / model.bounds.size()).map(|g| if g.is_finite() { g } else { 1.0 });
        let profile = space.profile(elevation, ground);
        let rise = profile.center().y;
        let span = profile.size().max(span_in_perspective(
            space,
            elevation,
            rise,
            tangent,
            pixels.x / pixels.y,
        ));
        let span = self.turn().abs() * (span * growth);
        let room = box_to_fit(span);
        let fit = Bounds { min: -0.5 * room.size(), max: 0.5 * room.size() };
        let middle = space.middle
            + (bounds.center() - model.bounds.center()).extend(0.0)
            + axes.y_axis * rise * growth.y;

        let value = |number: &Number| number.to_fixed(256).to_f64(Scale::ONE);
        let axes = axes * DMat3::from_mat2(self.turn().transpose());
        let middle = middle + axes * room.center().extend(0.0);
        let center = match &self.resolved(model, model.bounds)?.center {
            None | Some(Center::Place(Place::Contact)) => middle,
            Some(Center::Point([x, y])) => {
                axes * DVec3::new(value(x), value(y), axes.z_axis.dot(middle))
            }
            Some(Center::InSpace(point)) => point.each_ref().map(value).into(),
            Some(Center::Place(Place::Address(address))) => model.point(address)?,
        };
        // The planar view works in the picture's axes, so project the centre onto them.
        let seen = (axes.transpose() * center).xy();
        let fit = Bounds { min: fit.min + seen, max: fit.max + seen };
        let view = self.view_around(&Exact::default(), fit, size, 0.0, |bits| {
            Ok(Point::from_f64(fit.center(), Scale::ONE, bits))
        })?;
        if view.ln_magnification() > MAX_MAGNIFICATION.ln() + 1e-6 {
            let least = (view.ln_least_height() / LN_10).ceil();
            return Err(Error::invalid(format!(
                "a tree in space zooms only to {MAX_MAGNIFICATION:e}×; give a view's height of 1e{least} or more"
            )));
        }
        let scale = view.ln_scale().exp();
        let nearness = 2.0 * tangent / pixels.y;
        Ok(view.through(self.clone(), Lens { axes, center, scale, size: pixels, nearness }))
    }
}

impl View {
    /// The logarithm of the least height that a view of a tree in space can have.
    pub fn ln_least_height(&self) -> f64 {
        self.ln_height() + self.ln_magnification() - MAX_MAGNIFICATION.ln()
    }
}

/// The width and height, in world units at the centre's depth, that hold the tree from every
/// azimuth. The centre is `rise` above the tree's middle in the picture, and `tangent` is tan(fov /
/// 2).
fn span_in_perspective(
    space: &SpaceModel,
    elevation: f64,
    rise: f64,
    tangent: f64,
    aspect: f64,
) -> DVec2 {
    const SIDES: u32 = 24;
    /// The eye stays this many times as far from the centre as the nearest branch.
    const CLEARANCE: f64 = 1.4;
    let to_picture = Lens::axes(0.0, elevation).transpose();
    let sides = (0..SIDES)
        .filter(|_| tangent > 0.0)
        .map(|side| DVec2::from_angle(TAU * f64::from(side) / f64::from(SIDES)));
    let points = sides.flat_map(|side| {
        space.outermost.iter().map(move |&point| {
            let (around, y) =
                (side * (point - space.middle).xz().length(), point.y - space.middle.y);
            to_picture * DVec3::new(around.x, y, around.y) - DVec3::Y * rise
        })
    });
    let half = |p: DVec3| {
        (p.xy().abs() + DVec2::new(aspect, 1.0) * p.z * tangent)
            .max(DVec2::Y * CLEARANCE * p.z * tangent)
    };
    2.0 * points.map(half).fold(DVec2::ZERO, DVec2::max)
}
