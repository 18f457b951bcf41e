//! How a tree is coloured. Every colour follows from the background and the palette.

use super::layers::Layer;
use super::palette::{Numbering, Palette, Rgb, hex, mix};
use crate::error::{Error, Result};

/// The tone from which the tips hide what is behind them.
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
    /// Doublings of the density's brightness.
    pub exposure: f64,
    /// How many points stand for a pixel's width of tips, over the usual number.
    pub oversample: f64,
    /// The trunk's width in world units, if the user chose one.
    pub width: Option<f64>,
    /// Without `width`: the trunk's width when the tree fits, which a zoom is free to change.
    pub fitted_width: Option<f64>,
    /// One colour for all branches, if the user chose one.
    pub wood: Option<Rgb>,
    /// `None` lights a tree in space, and no other.
    pub look: Option<Look>,
    /// The tree's own, which a drawing takes from its model.
    pub numbering: Numbering,
}

impl Default for Style {
    fn default() -> Self {
        Self {
            background: [0x0a, 0x0e, 0x15, 0xff],
            palette: Palette::default(),
            exposure: 0.0,
            oversample: 1.0,
            width: None,
            fitted_width: None,
            wood: None,
            look: None,
            numbering: Numbering::default(),
        }
    }
}

/// What lies behind the tree.
#[derive(Clone, Copy, PartialEq)]
enum Ground {
    Dark,
    Light,
    /// Transparent, so the colours must read on either.
    Unknown,
}

impl Style {
    fn ground(&self) -> Ground {
        let [r, g, b, alpha] = self.background.map(f32::from);
        if alpha < 128.0 {
            Ground::Unknown
        } else if 0.3 * r + 0.59 * g + 0.11 * b > 128.0 {
            Ground::Light
        } else {
            Ground::Dark
        }
    }

    /// The colour for a dark, a light or an unknown ground.
    fn pick(&self, colours: [u32; 3]) -> Rgb {
        hex(colours[self.ground() as usize])
    }

    /// The colour of a branch whose `thickness` is 0 for a hairline and 1 for the trunk.
    pub fn wood(&self, thickness: f32) -> Rgb {
        let twig = self.pick([0xd9cdb4, 0x3d342c, 0x8a7358]);
        let trunk = self.pick([0xb08d66, 0x33261d, 0x7a5c40]);
        self.wood.unwrap_or(mix(twig, trunk, thickness))
    }

    /// The colour of a hairline. Among tips it leans to theirs, or it would turn them grey.
    pub fn twig(&self, among_tips: bool) -> Rgb {
        let lean = if among_tips && self.wood.is_none() { 0.45 } else { 0.0 };
        mix(self.wood(0.0), self.density(0.6), lean)
    }

    /// For a tree in light: the colours of buried tips and of open ones, of a hairline and of the trunk.
    /// As in [`Style::twig`], a hairline `among_tips` leans to their colour.
    pub fn solid(&self, among_tips: bool) -> [Rgb; 4] {
        let trunk = self.wood.unwrap_or(hex(0xa3825f));
        let lean = if among_tips && self.wood.is_none() { 0.8 } else { 0.0 };
        [
            self.palette.at(0.36),
            self.palette.at(0.66),
            mix(trunk, self.palette.at(0.57), lean),
            trunk,
        ]
    }

    /// The colour that a branch asks for by number. White would vanish on a light ground.
    pub fn numbered(&self, index: u8) -> Rgb {
        let natural = self.palette.name().and(self.numbering.natural(index, self.wood(1.0)));
        let colour = natural.unwrap_or_else(|| self.palette.entry(index));
        if colour == [255; 3] && self.ground() != Ground::Dark { self.wood(0.0) } else { colour }
    }

    /// The colour of tips, from 0 for sparse to 1 for dense. A built-in palette runs backwards on
    /// a light ground, so that denser always stands out more.
    pub fn density(&self, tone: f32) -> Rgb {
        self.palette.at(match self.ground() {
            _ if self.palette.name().is_none() => tone,
            Ground::Dark => tone,
            Ground::Light => 0.72 * (1.0 - tone),
            Ground::Unknown => 0.15 + 0.6 * tone,
        })
    }

    /// How much of the ground the tips hide at a tone. Blended in linear light, dark ink needs
    /// more than light ink to stand out.
    pub fn opacity(&self, tone: f32) -> f32 {
        let bare = (1.0 - tone / OPAQUE_TONE).max(0.0);
        1.0 - if self.ground() == Ground::Light { bare * bare * bare } else { bare }
    }

    /// The colour of a layer's lines.
    pub fn line(&self, layer: Layer) -> Rgb {
        match layer {
            Layer::Branches => self.wood(0.5),
            Layer::Density => self.density(0.5),
            Layer::Canopy => self.pick([0xffc861, 0xd9480f, 0xe8890c]),
            Layer::Hull => self.pick([0x6fd0ff, 0x1565c0, 0x2b8fe0]),
            Layer::Path => self.pick([0xff7ab8, 0xc2187a, 0xe0409a]),
            Layer::Contacts => self.pick([0xff5a52, 0xd11a2a, 0xe8333a]),
            Layer::Scaffold => self.pick([0x8fb4ff, 0x3b5bdb, 0x5c7cfa]),
            Layer::Labels => self.pick([0xf2f4f8, 0x14171c, 0x7d8590]),
        }
    }

    /// The colour of a branch or tip that the user points at.
    pub fn highlight(&self) -> Rgb {
        self.pick([0x5ff2ff, 0x0091b3, 0x00b0d0])
    }
}
