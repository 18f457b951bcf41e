//! Palettes: the colours that hues or densities are mapped through.

use std::fmt;

use crate::error::{Error, Result, suggestion};

/// Red, green and blue, sRGB encoded.
pub type Rgb = [u8; 3];

/// Ramps for colour by density, from sparse to dense on a dark background.
const RAMPS: &[(&str, &[u32])] = &[
    ("verdant", &[0x0b3039, 0x0e5a55, 0x1f8a5b, 0x62b34f, 0xc3d655, 0xf8e58a, 0xfffbe6]),
    ("ember", &[0x2e0f3a, 0x711c4a, 0xb5323d, 0xe5642c, 0xf8a23a, 0xfdd97a, 0xfffae0]),
    ("frost", &[0x151f4d, 0x1f428c, 0x2a72bd, 0x47a5d9, 0x88d2e8, 0xc9f0f3, 0xffffff]),
    ("blossom", &[0x331540, 0x6b2468, 0xa93a82, 0xdc6497, 0xf59db5, 0xfdd2d6, 0xfff7f2]),
    ("ink", &[0x2a2a2a, 0x8c8c8c, 0xffffff]),
];

/// Ramps for colour by address. Their lightness changes little, so they show on both dark and white
/// backgrounds. They run between blue and yellow, so they suit red–green colour blindness.
const HUE_RAMPS: &[(&str, &[u32])] = &[
    ("prism", &[0x3d6ee8, 0x1ba7d6, 0x22c29a, 0x9fd44a, 0xf5ce3e, 0xf78c3b, 0xe8457f]),
    ("tide", &[0x4257d6, 0x2f8fe8, 0x55c4e8, 0xb9d9c4, 0xf5d360, 0xf29e2e, 0xd9621c]),
    ("autumn", &[0x1f9e8c, 0x5cb85a, 0xbccb3f, 0xf5c036, 0xf0862e, 0xdb4a3d, 0x9e3d8f]),
    ("dusk", &[0x19b3b8, 0x3d8ceb, 0x8070f0, 0xcf5cd1, 0xf5618c, 0xfa914f, 0xf7cf4a]),
];

const GRADIENTS: &[(&str, colorous::Gradient)] = &[
    ("viridis", colorous::VIRIDIS),
    ("magma", colorous::MAGMA),
    ("inferno", colorous::INFERNO),
    ("plasma", colorous::PLASMA),
    ("cividis", colorous::CIVIDIS),
    ("turbo", colorous::TURBO),
];

/// Colour indices 1 and up under `Numbering::Parts`: a leaf, petals, and more greens.
const PARTS: [u32; 11] = [
    0x5fae45, 0xf08fb4, 0xf5c842, 0xf3ead8, 0xd9433b, 0x9a6fd6, 0x5b93e0, 0xee8a35, 0x2f7d46,
    0xa9cf54, 0x7a5230,
];
/// A plant's greens, from its oldest to its youngest.
const AGES: [u32; 3] = [0x3c8a3f, 0x62b04a, 0xc2dc62];

/// What a tree's colour indices mean, unless the user gives a palette of their own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Numbering {
    /// The VGA colours that Fractint uses.
    #[default]
    Screen,
    /// Wood, a leaf, and then petals.
    Parts,
    /// Wood, and then ever younger greens.
    Ages,
}

impl Numbering {
    /// The plant colour for `index`, or `None` for [`Numbering::Screen`].
    pub fn natural(self, index: u8, wood: Rgb) -> Option<Rgb> {
        let age = f32::from(index);
        let [old, middle, young] = AGES.map(hex);
        Some(match (self, index) {
            (Self::Screen, _) => return None,
            (_, 0) => wood,
            (Self::Parts, _) => hex(PARTS[usize::from(index - 1) % PARTS.len()]),
            (Self::Ages, ..=4) => mix(wood, old, age / 4.0),
            (Self::Ages, ..=9) => mix(old, middle, (age - 4.0) / 5.0),
            (Self::Ages, _) => mix(middle, young, 1.0 - ((9.0 - age) / 6.0).exp()),
        })
    }
}

/// A run of colours, from the first address to the last or from sparse to dense.
#[derive(Clone, Debug, PartialEq)]
pub struct Palette {
    name: Option<&'static str>,
    colours: Vec<Rgb>,
}

impl Default for Palette {
    fn default() -> Self {
        Self::ramp(HUE_RAMPS[0])
    }
}

impl Palette {
    pub const DEFAULT: &str = HUE_RAMPS[0].0;

    pub fn names() -> impl Iterator<Item = &'static str> {
        HUE_RAMPS
            .iter()
            .chain(RAMPS)
            .map(|ramp| ramp.0)
            .chain(GRADIENTS.iter().map(|gradient| gradient.0))
    }

    /// A palette of the user's own colours, as from a file.
    pub fn from_colours(colours: Vec<Rgb>) -> Result<Self> {
        match colours.len() {
            1..=4096 => Ok(Self { name: None, colours }),
            n => Err(Error::invalid(format!("a palette has 1 to 4096 colours, not {n}"))),
        }
    }

    /// Reads a palette's name, or colours separated by commas.
    pub fn parse(text: &str) -> Result<Self> {
        if let Some(&ramp) =
            HUE_RAMPS.iter().chain(RAMPS).find(|ramp| ramp.0.eq_ignore_ascii_case(text))
        {
            return Ok(Self::ramp(ramp));
        }
        if let Some((name, gradient)) = GRADIENTS.iter().find(|g| g.0.eq_ignore_ascii_case(text)) {
            let colours = (0..64).map(|i| gradient.eval_rational(i, 64).into_array()).collect();
            return Ok(Self { name: Some(name), colours });
        }
        let colour = |text: &str| csscolorparser::parse(text).ok().map(|c| c.to_rgba8());
        match text.split(',').map(|text| colour(text).map(|[r, g, b, _]| [r, g, b])).collect() {
            Some(colours) => Self::from_colours(colours),
            None => Err(Error::invalid(format!(
                "expected colours separated by commas, a palette file, or one of {}{}",
                Self::names().collect::<Vec<_>>().join(", "),
                suggestion(text, Self::names())
            ))),
        }
    }

    fn ramp((name, colours): (&'static str, &[u32])) -> Self {
        Self { name: Some(name), colours: colours.iter().copied().map(hex).collect() }
    }

    /// The usual palette for colour by density.
    pub fn for_density() -> &'static Self {
        static PALETTE: std::sync::LazyLock<Palette> =
            std::sync::LazyLock::new(|| Palette::ramp(RAMPS[0]));
        &PALETTE
    }

    /// Whether it was made for colour by address.
    pub fn is_of_hues(&self) -> bool {
        HUE_RAMPS.iter().any(|ramp| Some(ramp.0) == self.name)
    }

    /// The name of a built-in palette.
    pub fn name(&self) -> Option<&'static str> {
        self.name
    }

    /// The colour at `fraction` of the way along.
    pub fn at(&self, fraction: f32) -> Rgb {
        let place = fraction.clamp(0.0, 1.0) * (self.colours.len() - 1) as f32;
        mix(
            self.colours[place.floor() as usize],
            self.colours[place.ceil() as usize],
            place.fract(),
        )
    }

    /// The colour that an L-system's colour command picks: an entry of the user's own palette, or
    /// else the sixteen colours of the VGA text screen, which Fractint's files assume, and then hues.
    pub fn entry(&self, index: u8) -> Rgb {
        if self.name.is_none() {
            return self.colours[usize::from(index) % self.colours.len()];
        }
        if index >= 16 {
            // VGA's palette has cycles of 24 hues, starting with blue at index 32. All are drawn
            // bright here, as its dim cycles would not show.
            let sixths = f32::from((index - 8) % 24) / 4.0;
            let level =
                |peak: f32| (((sixths - peak).rem_euclid(6.0) - 3.0).abs() - 1.0).clamp(0.0, 1.0);
            return [2.0, 4.0, 0.0].map(|peak| 0x50 + (level(peak) * 175.0) as u8);
        }
        let channel = |bit: u8| 0xaa * (index >> bit & 1) + 0x55 * (index >> 3 & 1);
        if index == 6 { [0xaa, 0x55, 0] } else { [channel(2), channel(1), channel(0)] }
    }
}

impl fmt::Display for Palette {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = || self.colours.iter().map(|&c| to_hex(c)).collect::<Vec<_>>().join(",");
        f.write_str(&self.name.map_or_else(list, String::from))
    }
}

pub const fn hex(colour: u32) -> Rgb {
    let [_, r, g, b] = colour.to_be_bytes();
    [r, g, b]
}

/// `#rrggbb`.
pub fn to_hex([r, g, b]: Rgb) -> String {
    format!("#{r:02x}{g:02x}{b:02x}")
}

pub fn mix(from: Rgb, to: Rgb, fraction: f32) -> Rgb {
    let channel =
        |i: usize| f32::from(from[i]) + (f32::from(to[i]) - f32::from(from[i])) * fraction;
    std::array::from_fn(|i| channel(i).round() as u8)
}
