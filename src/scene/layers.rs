//! The layers of a picture.

use std::fmt;

use crate::error::{Error, Result, suggestion};

/// One thing that a picture can show of a tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Layer {
    Branches,
    Density,
    Canopy,
    Hull,
    Path,
    Contacts,
    Scaffold,
    Labels,
}

impl Layer {
    pub const ALL: [Self; 8] = [
        Self::Branches,
        Self::Density,
        Self::Canopy,
        Self::Hull,
        Self::Path,
        Self::Contacts,
        Self::Scaffold,
        Self::Labels,
    ];

    pub fn name(self) -> &'static str {
        self.words().0
    }

    /// Whether it can be drawn in space. The others are curves and marks in a planar tree's plane.
    pub fn applies_in_space(self) -> bool {
        matches!(self, Self::Branches | Self::Density)
    }

    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub fn help(self) -> &'static str {
        self.words().1
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Branches => ("branches", "The trunk and all that grows from it"),
            Self::Density => ("density", "How many tips fall in each pixel"),
            Self::Canopy => ("canopy", "The tips that can be reached from outside"),
            Self::Hull => ("hull", "All that can be reached from outside, branches too"),
            Self::Path => ("path", "The shortest path along the tips"),
            Self::Contacts => ("contacts", "The points where the tree first touches itself"),
            Self::Scaffold => ("scaffold", "The straight tree under a smooth one"),
            Self::Labels => ("labels", "The addresses of the first branches"),
        }
    }
}

/// A set of layers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Layers(u8);

impl Layers {
    pub fn of(layers: &[Layer]) -> Self {
        layers.iter().fold(Self(0), |set, &layer| set.with(layer, true))
    }

    /// Reads names separated by commas, or `none`.
    pub fn parse(text: &str) -> Result<Self> {
        let names = text.split([',', ' ']).filter(|name| !["", "none"].contains(name));
        names.into_iter().try_fold(Self(0), |set, name| {
            let layer =
                Layer::ALL.into_iter().find(|layer| layer.name().eq_ignore_ascii_case(name));
            layer.map(|layer| set.with(layer, true)).ok_or_else(|| {
                let all = Self::of(&Layer::ALL);
                let hint = suggestion(name, Layer::ALL.map(Layer::name));
                Error::invalid(format!("no layer is called `{name}` (there are {all}){hint}"))
            })
        })
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn has(self, layer: Layer) -> bool {
        self.0 & (1 << layer as u8) != 0
    }

    pub fn with(self, layer: Layer, shown: bool) -> Self {
        let bit: u8 = 1 << layer as u8;
        Self(if shown { self.0 | bit } else { self.0 & !bit })
    }
}

impl fmt::Display for Layers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = Layer::ALL.into_iter().filter(|&layer| self.has(layer));
        let names: Vec<&str> = shown.map(Layer::name).collect();
        f.write_str(&if names.is_empty() { "none".into() } else { names.join(",") })
    }
}
