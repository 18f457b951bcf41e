//! How a tree is coloured. Every colour follows from the background and the palette.

use super::layers::Layer;
use super::palette::{Numbering, Palette, Rgb, hex, mix};
use crate::error::{Error, Result};
use crate::tree::ColourBy;

/// The tone (tone-mapped density, from 0 to 1) at and above which tips are opaque.
const OPAQUE_TONE: f32 = 0.4;

/// How a tree is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Look {
    /// As a solid in light, whose near parts hide the far ones.
    Lit,
    /// As the density of all its tips, hidden or not, under flat branches.
    XRay,
}

impl Look {
    pub fn name(self) -> &'static str {
        ["lit", "x-ray"][self as usize]
    }

    pub fn parse(text: &str) -> Result<Self> {
        match text.to_lowercase().as_str() {
            "lit" => Ok(Self::Lit),
            "x-ray" | "xray" => Ok(Self::XRay),
            _ => Err(Error::invalid(format!("expected `lit` or `x-ray`, not `{text}`"))),
        }
    }
}

/// The choices that change a picture's look and not its geometry.
#[derive(Clone, Debug, PartialEq)]
pub struct Style {
    /// Red, green, blue and straight alpha.
    pub background: [u8; 4],
    pub palette: Palette,
    /// With `None`, colour by address or by density, whichever the palette was made for.
    pub colour_by: Option<ColourBy>,
    /// The width of tips in pixels at a picture height of 1080, if the user chose one. 0 means one
    /// pixel at any height.
    pub tip_size: Option<f64>,
    /// From 0 to 1: how far the wood thins where it would hide the tips.
    pub slender: f64,
    /// The sun's azimuth and elevation, in degrees.
    pub sun: [f64; 2],
    pub has_ground: bool,
    /// The canopy's colour, if the user chose one.
    pub canopy: Option<Rgb>,
    /// The exposure of the density layer, in stops.
    pub exposure: f64,
    /// Multiplies the usual number of points drawn per pixel's width of tips.
    pub oversample: f64,
    /// The trunk's width in world units, if the user chose one.
    pub width: Option<f64>,
    /// Without `width`: the trunk's width when the tree fits, which a zoom is free to change.
    pub fitted_width: Option<f64>,
    /// One colour for all branches, if the user chose one.
    pub wood: Option<Rgb>,
    /// With `None`, a tree in space is lit and a planar tree is not.
    pub look: Option<Look>,
    /// What the tree's colour indices mean. A drawing copies it from its model.
    pub numbering: Numbering,
    /// Whether a straight branch that is wider than long is a disc. The tree decides that, and no parameter.
    pub has_flat_ends: bool,
    /// The picture's pixels for each of the screen's, along a side. A slow window lowers it while things move.
    pub resolution: f64,
}

impl Default for Style {
    fn default() -> Self {
        Self {
            background: [0x0a, 0x0e, 0x15, 0xff],
            palette: Palette::default(),
            colour_by: None,
            tip_size: None,
            slender: 1.0,
            // High, and to the left of the default view.
            sun: [-22.0, 46.0],
            has_ground: false,
            canopy: None,
            exposure: 0.0,
            oversample: 1.0,
            width: None,
            fitted_width: None,
            wood: None,
            look: None,
            numbering: Numbering::default(),
            has_flat_ends: false,
            resolution: 1.0,
        }
    }
}

/// What lies behind the tree.
#[derive(Clone, Copy, PartialEq)]
enum Backdrop {
    Dark,
    Light,
    /// Transparent, so the colours must read on either.
    Unknown,
}

/// The width of a point in pixels, in a picture `height` pixels high. `size` is its width at a
/// height of 1080.
fn point_width(size: Option<f64>, height: u32) -> f64 {
    /// In pixels. A point costs one addition per pixel, so its cost is the square of its width.
    const MAX_WIDTH: f64 = 24.0;
    let scale = f64::from(height) / 1080.0;
    size.map_or(scale.min(4.0), |size| size * scale).clamp(1.0, MAX_WIDTH)
}

impl Style {
    /// A branch up to this many pixels wide, at a picture height of 1080, has the colour of a twig. In a small
    /// window it is under a pixel wide, where it can have no other, and an export must look the same.
    pub(crate) const TWIG_WIDTH: f64 = 2.7;

    fn backdrop(&self) -> Backdrop {
        let [r, g, b, alpha] = self.background.map(f32::from);
        if alpha < 128.0 {
            Backdrop::Unknown
        } else if 0.3 * r + 0.59 * g + 0.11 * b > 128.0 {
            Backdrop::Light
        } else {
            Backdrop::Dark
        }
    }

    pub fn is_on_light(&self) -> bool {
        self.backdrop() == Backdrop::Light
    }

    pub fn colour_by(&self) -> ColourBy {
        self.colour_by.unwrap_or(if self.palette.is_of_hues() {
            ColourBy::Address
        } else {
            ColourBy::Density
        })
    }

    /// Whether tips take their colour from their hues, and only their brightness from their density.
    pub fn has_hues(&self) -> bool {
        self.colour_by() != ColourBy::Density
    }

    /// The palette in effect. The default one is not for density.
    pub fn ramp(&self) -> &Palette {
        let is_unsuited = !self.has_hues() && self.palette.name() == Some(Palette::DEFAULT);
        if is_unsuited { Palette::for_density() } else { &self.palette }
    }

    /// The colour of tips of a `hue`. Pale colours are darkened on a light background. The ends of
    /// a density ramp are left out, as one of them would vanish on any background.
    pub fn of_hue(&self, hue: f32) -> Rgb {
        let is_trimmed = self.palette.name().is_some() && !self.palette.is_of_hues();
        let colour = self.palette.at(if is_trimmed { 0.22 + 0.66 * hue } else { hue });
        let [r, g, b] = colour.map(f32::from);
        let most = [255.0, 178.0, 195.0][self.backdrop() as usize];
        mix(colour, [0; 3], (1.0 - most / (0.3 * r + 0.59 * g + 0.11 * b)).max(0.0))
    }

    /// The colour of a branch whose tips have this `hue`, where `thickness` is as in [`Style::wood`].
    pub fn wood_of_hue(&self, hue: f32, thickness: f32) -> Rgb {
        if self.has_hues() && self.wood.is_none() {
            mix(self.of_hue(hue), self.wood(1.0), (0.15 + 1.4 * thickness).min(1.0))
        } else {
            self.wood(thickness)
        }
    }

    /// The width of tips in pixels, in a picture `height` pixels high.
    pub fn tip_width(&self, height: u32) -> f64 {
        point_width(self.tip_size, height)
    }

    /// The width in pixels of the canopy, the hull and the path. With a tip size of 0 they keep the
    /// default width, or they would hardly show in print.
    pub fn curve_width(&self, height: u32) -> f64 {
        point_width(self.tip_size.filter(|&size| size > 0.0), height)
    }

    /// Picks from the colours for a dark, a light and a transparent background.
    fn pick(&self, colours: [u32; 3]) -> Rgb {
        hex(colours[self.backdrop() as usize])
    }

    /// The colour of a branch whose `thickness` is 0 for a hairline and 1 for the trunk.
    pub fn wood(&self, thickness: f32) -> Rgb {
        let twig = self.pick([0xd9cdb4, 0x3d342c, 0x8a7358]);
        let trunk = if self.has_hues() {
            self.pick([0xa39c93, 0x3b3a40, 0x77736f])
        } else {
            self.pick([0xb08d66, 0x33261d, 0x7a5c40])
        };
        self.wood.unwrap_or(mix(twig, trunk, thickness))
    }

    /// The colour of a hairline. Among tips it is blended towards their colour, or it would turn
    /// them grey.
    pub fn twig(&self, among_tips: bool) -> Rgb {
        let lean = if among_tips && self.wood.is_none() { 0.45 } else { 0.0 };
        mix(self.wood(0.0), self.density(0.6), lean)
    }

    /// The colours of the lit look: occluded tips, exposed tips, a hairline and the trunk. As in
    /// [`Style::twig`], a hairline `among_tips` is blended towards their colour.
    pub fn solid(&self, among_tips: bool) -> [Rgb; 4] {
        let trunk = self.wood.unwrap_or(hex(if self.has_hues() { 0x9c8f80 } else { 0xa3825f }));
        let lean = if among_tips && self.wood.is_none() { 0.8 } else { 0.0 };
        [self.ramp().at(0.36), self.ramp().at(0.66), mix(trunk, self.ramp().at(0.57), lean), trunk]
    }

    /// The colour for a branch's colour index. White is replaced unless the background is dark.
    pub fn numbered(&self, index: u8) -> Rgb {
        let natural = self.palette.name().and(self.numbering.natural(index, self.wood(1.0)));
        let colour = natural.unwrap_or_else(|| self.palette.entry(index));
        if colour == [255; 3] && self.backdrop() != Backdrop::Dark {
            self.wood(0.0)
        } else {
            colour
        }
    }

    /// The colour of tips at `tone`, from 0 for sparse to 1 for dense. A built-in palette is
    /// reversed on a light background, so that denser always stands out more.
    pub fn density(&self, tone: f32) -> Rgb {
        self.ramp().at(match self.backdrop() {
            _ if self.palette.name().is_none() => tone,
            Backdrop::Dark => tone,
            Backdrop::Light => 0.72 * (1.0 - tone),
            Backdrop::Unknown => 0.15 + 0.6 * tone,
        })
    }

    /// The opacity of tips at `tone`. Blending is in linear light, where dark ink needs more
    /// opacity than light ink for the same contrast.
    pub fn opacity(&self, tone: f32) -> f32 {
        let bare = (1.0 - tone / OPAQUE_TONE).max(0.0);
        1.0 - if self.backdrop() == Backdrop::Light { bare * bare * bare } else { bare }
    }

    /// The canopy's colour where the tips have no hues.
    pub(crate) fn bare_canopy(&self) -> Rgb {
        self.pick([0xffc861, 0xd9480f, 0xe8890c])
    }

    /// The colour of a layer's lines.
    pub fn line(&self, layer: Layer) -> Rgb {
        match layer {
            Layer::Branches => self.wood(0.5),
            Layer::Density if self.has_hues() => self.of_hue(0.35),
            Layer::Density => self.density(0.5),
            Layer::Canopy if let Some(colour) = self.canopy => colour,
            Layer::Canopy if self.has_hues() => self.pick([0xfff6e0, 0x17181f, 0x8a8f99]),
            Layer::Canopy => self.bare_canopy(),
            Layer::Hull if self.has_hues() => self.pick([0xdcefff, 0x1565c0, 0x7d8fa8]),
            Layer::Hull => self.pick([0x6fd0ff, 0x1565c0, 0x2b8fe0]),
            Layer::Path => self.pick([0xff7ab8, 0xc2187a, 0xe0409a]),
            Layer::Contacts if self.has_hues() => self.pick([0xffffff, 0x000000, 0x7d8590]),
            Layer::Contacts => self.pick([0xff5a52, 0xd11a2a, 0xe8333a]),
            Layer::Scaffold => self.pick([0x8fb4ff, 0x3b5bdb, 0x5c7cfa]),
            Layer::Labels => self.pick([0xf2f4f8, 0x14171c, 0x7d8590]),
        }
    }

    /// The colour of a branch or tip that the user points at.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub fn highlight(&self) -> Rgb {
        self.pick([0x5ff2ff, 0x0091b3, 0x00b0d0])
    }
}
