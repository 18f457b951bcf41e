//! L-systems in a scene: the `[lsystem]` table, which holds the rules as they were written.

use serde::{Deserialize, Serialize};

use super::grow::{Grow, Settings};
use crate::error::{Error, Result};
use crate::scene::parameters::{Setting, to_text};
use crate::scene::{Branching, Depth, Layer, Layers, Model, Parameter};
use crate::tree::expression::degrees;
use crate::tree::lsystem::{Grammar, Notation};
use crate::tree::{Generator, Kind, Rules};

/// The letters that draw in the book's notation, unless the scene names others.
const DRAWING_LETTERS: &str = "FG";
/// The pixels over the picture's height that line widths are chosen for.
const PIXELS: f64 = 1080.0;

impl Settings for Lsystem {
    const SETTINGS: &'static [Setting<Self>] = &[
        Setting {
            parameter: Parameter {
                name: "axiom",
                value: "STRING",
                help: "An L-system's start, such as F; this makes the tree an L-system",
                ..Parameter::FAMILY
            },
            read: |s| Some(s.axiom.clone()),
            write: |s, text| {
                s.axiom = text.into();
                s.check()
            },
        },
        Setting {
            parameter: Parameter {
                name: "rules",
                value: "RULES",
                help: "An L-system's rules, with semicolons between: 'X -> F[+X][-X]FX; F -> FF'",
                ..Parameter::FAMILY
            },
            read: |s| Some(s.rules.join("; ")),
            write: |s, text| {
                let rules = text.split([';', '\n']).map(str::trim).filter(|rule| !rule.is_empty());
                s.rules = rules.map(String::from).collect();
                s.check()
            },
        },
        Setting {
            parameter: Parameter {
                name: "angle",
                value: "ANGLE",
                help: "What + and - turn an L-system's turtle by, in degrees",
                range: Some(0.0..=180.0),
                ..Parameter::FAMILY
            },
            read: |s| Some(to_text(s.angle)),
            write: |s, text| {
                s.angle = degrees(text)?;
                s.check()
            },
        },
    ];

    fn start(name: &str) -> Option<Self> {
        (name == "axiom").then(Self::default)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Lsystem {
    #[serde(default)]
    pub notation: Notation,
    /// What `+` turns by, in degrees.
    #[serde(deserialize_with = "angle")]
    pub angle: f64,
    pub axiom: String,
    #[serde(default)]
    pub rules: Vec<String>,
    /// The letters that draw a step in the book's notation.
    pub draw: Option<String>,
    /// The author's choice of order, taken if the scene gives no depth and it draws enough.
    pub suggested_depth: Option<u32>,
}

/// A number of degrees, or text such as "360/7" or "pi/8".
fn angle<'de, D: serde::Deserializer<'de>>(input: D) -> std::result::Result<f64, D::Error> {
    let text = match toml::Value::deserialize(input)? {
        toml::Value::String(text) => text,
        other => other.to_string(),
    };
    degrees(&text).map_err(|error| serde::de::Error::custom(format!("angle: {error}")))
}

impl Default for Lsystem {
    fn default() -> Self {
        let (notation, axiom, rules) = (Notation::Book, "F".into(), Vec::new());
        Self { notation, angle: 25.0, axiom, rules, draw: None, suggested_depth: None }
    }
}

impl Lsystem {
    fn check(&self) -> Result<()> {
        self.source().parse()?;
        Ok(())
    }

    pub fn source(&self) -> Grammar<'_> {
        let Self { notation, angle, axiom, rules, draw, .. } = self;
        let draw = draw.as_deref().unwrap_or(DRAWING_LETTERS);
        Grammar { notation: *notation, angle: *angle, axiom, rules, draw }
    }
}

impl Grow for Lsystem {
    fn noun(&self) -> &'static str {
        "an L-system"
    }

    fn model(&self, branching: &Branching) -> Result<Model> {
        let system = self.source().parse()?;
        let order = match branching.depth {
            Depth::Auto => system.good_order(self.suggested_depth),
            Depth::Finite(depth) => depth.round() as u32,
            Depth::Infinite => {
                let advice = "give a number of rewrites such as 30, or no depth";
                return Err(Error::invalid(format!("an L-system has no infinite depth; {advice}")));
            }
        };
        // Many plants start as a bud that draws nothing. Those frames keep the first sprout's view.
        let grow = |order| {
            system.grow(order, branching.alpha, branching.smooth).map(|grown| (order, grown))
        };
        let (first, grown) =
            grow(order).or_else(|error| system.first_drawn(order).map_or(Err(error), grow))?;
        let mut model = Model::new(grown.rules, Depth::Auto)?;
        let size = model.bounds.size();
        let pixel = size.y.max(size.x * 9.0 / 16.0).max(grown.step * 1e-3) / PIXELS;
        model.width = match grown.tapers {
            true => (0.8 * grown.step).clamp(pixel, 8.0 * pixel),
            false => (0.2 * grown.step).clamp(pixel, 3.0 * pixel),
        };
        model.grows_in_jumps = true;
        model.layers = Layers::of(&[Layer::Branches]);
        model.depth = Some(order.into());
        if first > order {
            let bud = Kind::new(Generator::None, Vec::new());
            model.rules = Rules { kinds: vec![bud], root: model.rules.root }.into();
            model.discs = model.rules.discs().into();
            model.notes.push(format!("the L-system draws nothing before rewrite {first}"));
        }
        Ok(model)
    }
}
