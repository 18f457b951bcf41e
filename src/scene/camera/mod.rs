//! The camera: where a picture looks, and how closely.
//!
//! A [`Camera`] keeps its centre and height as text, so that a scene file loses no digit. With a
//! tree and a size it gives a [`view::View`], which holds them as numbers of the precision they need.

mod lens;
mod space;
pub mod view;

pub use lens::Lens;

use std::f64::consts::LN_10;

use super::Model;
use super::place::{ANY_LETTER, Place};
use crate::error::{Error, Result};
use crate::tree::precise::Number;
use crate::tree::{Address, Bounds};

/// The powers of ten between which the view's height may lie. The first frame at the lower end
/// takes seconds, and the time grows faster than the square of the exponent.
pub(crate) const HEIGHT_EXPONENTS: [f64; 2] = [-5000.0, 100.0];

/// The most characters in a centre or a height.
const MAX_TEXT: usize = 200_000;

/// The middle of a picture and its height in the world. Either may be left to fit the tree.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Camera {
    center: Option<Center>,
    height: Option<Number>,
    /// The magnification, which divides the height.
    zoom: Option<Number>,
    /// The part of the shorter side that a fitted view leaves free all round.
    pub margin: Option<f64>,
    /// The degrees by which the picture is turned anticlockwise.
    pub rotate: f64,
    /// In degrees. By default a planar tree is seen from the front, and any other at an oblique
    /// angle.
    pub azimuth: Option<f64>,
    pub elevation: Option<f64>,
    /// The vertical field of view in degrees, or 0 for an orthographic view.
    pub fov: f64,
}

#[derive(Clone, Debug, PartialEq)]
enum Center {
    /// A point along the picture's x and y axes, with no depth.
    Point([Number; 2]),
    /// A point in world coordinates.
    InSpace([Number; 3]),
    Place(Place),
}

impl Center {
    fn parse(text: &str) -> Result<Self> {
        let Some((x, rest)) = split_pair(text) else {
            if text.starts_with(|c: char| c.is_alphabetic() || c == '(') {
                return Place::parse(text, ANY_LETTER).map(Self::Place);
            }
            let forms =
                "a centre is `X,Y`, `X,Y,Z`, an address such as `LR^3(LR)`, `contact` or `fit`";
            return Err(Error::invalid(forms));
        };
        let (y, z) = split_pair(rest).map_or((rest, None), |(y, z)| (y, Some(z)));
        let (x, y, z) = (Number::parse(x)?, Number::parse(y)?, z.map(Number::parse).transpose()?);
        let limit = HEIGHT_EXPONENTS[1];
        if [&x, &y].into_iter().chain(&z).any(|n| n.ln() > limit * LN_10) {
            return Err(Error::invalid(format!("a coordinate is at most 1e{limit}")));
        }
        Ok(match z {
            Some(z) => Self::InSpace([x, y, z]),
            None => Self::Point([x, y]),
        })
    }
}

impl Camera {
    /// Sets the centre from `X,Y`, `X,Y,Z`, an address such as `LR^3(LR)`, or `fit`.
    pub fn set_center(&mut self, text: &str) -> Result<()> {
        self.center = unless_fit(text)?.map(Center::parse).transpose()?;
        Ok(())
    }

    /// Sets the picture's height in world units from a number such as `1e-1000`, or `fit`.
    pub fn set_height(&mut self, text: &str) -> Result<()> {
        let height = unless_fit(text)?.map(Number::parse).transpose()?;
        let [least, most] = HEIGHT_EXPONENTS;
        let in_range =
            |n: &Number| n.is_positive() && (least - 1e-9..most + 1e-9).contains(&(n.ln() / LN_10));
        if !height.as_ref().is_none_or(in_range) {
            return Err(Error::invalid(format!("a view's height is from 1e{least} to 1e{most}")));
        }
        self.height = height;
        Ok(())
    }

    /// Sets the magnification from a number such as `1e1000`.
    pub fn set_zoom(&mut self, text: &str) -> Result<()> {
        let zoom = unless_fit(text)?.map(Number::parse).transpose()?;
        let [most, least] = HEIGHT_EXPONENTS.map(|exponent| -exponent);
        if zoom
            .as_ref()
            .is_some_and(|n| !n.is_positive() || !(least..=most).contains(&(n.ln() / LN_10)))
        {
            return Err(Error::invalid(format!("a zoom is from 1e{least} to 1e{most}")));
        }
        self.zoom = zoom.filter(|zoom| zoom.ln() != 0.0);
        Ok(())
    }

    pub fn zoom_text(&self) -> Option<String> {
        self.zoom.as_ref().map(|zoom| zoom.text().into())
    }

    /// The natural logarithm of the zoom.
    pub fn ln_zoom(&self) -> f64 {
        self.zoom.as_ref().map_or(0.0, Number::ln)
    }

    /// The logarithm of the view's height, where e^`ln_fitted` would fit the tree.
    fn ln_height_or(&self, ln_fitted: f64) -> f64 {
        (self.ln_height().unwrap_or(ln_fitted) - self.ln_zoom())
            .max(HEIGHT_EXPONENTS[0] * LN_10 - 1e-6)
    }

    /// This camera with the centre and the height of `other`.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub fn framed_as(&self, other: &Self) -> Self {
        Self {
            azimuth: self.azimuth,
            elevation: self.elevation,
            fov: self.fov,
            rotate: self.rotate,
            margin: self.margin,
            ..other.clone()
        }
    }

    /// Whether the centre is a place in the tree, and so stays on it when the tree changes.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub fn follows_tree(&self) -> bool {
        matches!(self.center, Some(Center::Place(_)))
    }

    /// This camera with a `contact` centre replaced by its address in `model`, whose box is `fit`.
    fn resolved(&self, model: &Model, fit: Bounds) -> Result<Self> {
        let Some(Center::Place(place)) = &self.center else { return Ok(self.clone()) };
        let ln_fitted = fit.size().max_element().max(f64::MIN_POSITIVE).ln();
        let address = (model.address_of(place, ln_fitted - self.ln_height_or(ln_fitted)))
            .map_err(|error| Error::invalid(format!("center: {error}")))?;
        Ok(Self { center: Some(Center::Place(Place::Address(address))), ..self.clone() })
    }

    /// The centre as [`set_center`](Self::set_center) reads it, unless it fits the tree.
    pub fn center_text(&self) -> Option<String> {
        self.center.as_ref().map(|center| match center {
            Center::Point([x, y]) => format!("{},{}", x.text(), y.text()),
            Center::InSpace(point) => point.each_ref().map(Number::text).join(","),
            Center::Place(place) => place.to_string(),
        })
    }

    /// The centre, if it is an address.
    pub fn center_address(&self) -> Option<&Address> {
        if let Some(Center::Place(Place::Address(address))) = &self.center {
            Some(address)
        } else {
            None
        }
    }

    /// The height as [`set_height`](Self::set_height) reads it, unless it fits the tree.
    pub fn height_text(&self) -> Option<String> {
        self.height.as_ref().map(|height| height.text().into())
    }

    /// The natural logarithm of the height, unless it fits the tree.
    pub fn ln_height(&self) -> Option<f64> {
        self.height.as_ref().map(Number::ln)
    }

    /// Sets the height to e^`ln_height`, or to the nearest that is allowed.
    pub fn set_ln_height(&mut self, ln_height: f64) {
        let log = (ln_height / LN_10).clamp(HEIGHT_EXPONENTS[0], HEIGHT_EXPONENTS[1]);
        let exponent = (log + 1e-11).floor();
        let mantissa = format!("{:.11}", 10f64.powf(log - exponent).max(1.0));
        let mantissa = mantissa.trim_end_matches('0').trim_end_matches('.');
        if let Ok(height) = Number::parse(&format!("{mantissa}e{exponent}")) {
            (self.height, self.zoom) = (Some(height), None);
        }
    }

    /// Resets the centre, the height and the zoom to fit the tree, and keeps the viewing angles.
    pub fn fit(&mut self) {
        (self.center, self.height, self.zoom) = (None, None, None);
    }

    /// Whether both the centre and the height follow the tree.
    pub fn is_fitted(&self) -> bool {
        self.center.is_none() && self.height.is_none() && self.zoom.is_none()
    }
}

fn unless_fit(text: &str) -> Result<Option<&str>> {
    if text.len() > MAX_TEXT {
        return Err(Error::invalid(format!("more than {MAX_TEXT} characters")));
    }
    Ok(Some(text.trim()).filter(|text| !text.eq_ignore_ascii_case("fit")))
}

/// The text on each side of the first comma that is outside all brackets.
fn split_pair(text: &str) -> Option<(&str, &str)> {
    let mut depth = 0;
    text.split_once(|c| {
        match c {
            '(' => depth += 1,
            ')' => depth -= 1,
            _ => {}
        }
        c == ',' && depth == 0
    })
}

#[cfg(test)]
mod tests;
