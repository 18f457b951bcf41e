//! L-systems in a scene: the `[lsystem]` table, which holds the rules as they were written.

use serde::{Deserialize, Serialize};

use super::{Family, Grow};
use crate::error::{Error, Result};
use crate::scene::parameters::{Group, to_text};
use crate::scene::{Depth, Layer, Layers, Model, Parameter, Scene, Tree};
use crate::tree::expression::degrees;
use crate::tree::lsystem::{Grammar, Notation};
use crate::tree::{Generator, Kind, Rules};

/// The letters that draw in the book's notation, unless the scene names others.
const DRAWING_LETTERS: &str = "FG";
/// The pixels over the picture's height that line widths are chosen for.
const PIXELS: f64 = 1080.0;

const OWN: Parameter =
    Parameter { group: Group::Family, applies: |s| own(s).is_some(), ..Parameter::COMMON };

pub const PARAMETERS: &[Parameter] = &[
    Parameter {
        name: "axiom",
        value: "STRING",
        help: "An L-system's start, such as F; this makes the tree an L-system",
        applies: |s| own(s).is_some() || s.tree.family == Family::default(),
        read: |s| own(s).map(|lsystem| lsystem.axiom.clone()),
        write: |s, text| edit(s, |lsystem| lsystem.axiom = text.into()),
        ..OWN
    },
    Parameter {
        name: "rules",
        value: "RULES",
        help: "An L-system's rules, with semicolons between: 'X -> F[+X][-X]FX; F -> FF'",
        read: |s| own(s).map(|lsystem| lsystem.rules.join("; ")),
        write: |s, text| {
            let rules = text.split([';', '\n']).map(str::trim).filter(|rule| !rule.is_empty());
            edit(s, |lsystem| lsystem.rules = rules.map(String::from).collect())
        },
        ..OWN
    },
    Parameter {
        name: "angle",
        value: "ANGLE",
        help: "What + and - turn an L-system's turtle by, in degrees",
        range: Some(0.0..=180.0),
        read: |s| own(s).map(|lsystem| to_text(lsystem.angle)),
        write: |s, text| degrees(text).and_then(|angle| edit(s, |lsystem| lsystem.angle = angle)),
        ..OWN
    },
];

fn own(scene: &Scene) -> Option<&Lsystem> {
    if let Family::Lsystem(lsystem) = &scene.tree.family { Some(lsystem) } else { None }
}

/// Changes the scene's L-system, or starts one, unless the result would not parse.
fn edit(scene: &mut Scene, change: impl FnOnce(&mut Lsystem)) -> Result<()> {
    let mut lsystem = own(scene).cloned().unwrap_or_default();
    change(&mut lsystem);
    lsystem.source().parse()?;
    scene.tree.family = Family::Lsystem(lsystem);
    Ok(())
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

    fn model(&self, tree: &Tree) -> Result<Model> {
        let system = self.source().parse()?;
        let order = match tree.depth {
            Depth::Auto => system.good_order(self.suggested_depth),
            Depth::Finite(depth) => depth.round() as u32,
            Depth::Infinite => {
                let advice = "give a number of rewrites such as 30, or no depth";
                return Err(Error::invalid(format!("an L-system has no infinite depth; {advice}")));
            }
        };
        // Many plants start as a bud that draws nothing. Those frames keep the first sprout's view.
        let grow = |order| system.grow(order, tree.alpha, tree.smooth).map(|grown| (order, grown));
        let (first, grown) =
            grow(order).or_else(|error| system.first_drawn(order).map_or(Err(error), grow))?;
        let mut model = Model::new(grown.rules, Depth::Auto)?;
        let size = model.bounds.size();
        let pixel = size.y.max(size.x * 9.0 / 16.0).max(grown.step * 1e-3) / PIXELS;
        model.width = match grown.tapers {
            true => (0.8 * grown.step).clamp(pixel, 8.0 * pixel),
            false => (0.2 * grown.step).clamp(pixel, 3.0 * pixel),
        };
        model.thinning = Some(1.0);
        model.layers = Layers::of(&[Layer::Branches]);
        model.depth = Some(order.into());
        if first > order {
            let bud = Kind::new(Generator::None, Vec::new());
            model.rules = Rules { kinds: vec![bud], root: model.rules.root }.into();
            model.notes.push(format!("the L-system draws nothing before rewrite {first}"));
        }
        Ok(model)
    }
}
