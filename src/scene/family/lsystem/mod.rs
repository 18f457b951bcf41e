//! L-systems in a scene: the `[lsystem]` table, which holds the rules as they were written.

mod flags;
mod paste;

use std::collections::BTreeMap;

use glam::DVec3;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};

use super::grow::Grow;
use crate::error::{Error, Result};
use crate::families::lsystem::numbers;
use crate::families::lsystem::{Grammar, Mistake, Notation, Table};
use crate::scene::palette::Numbering;
use crate::scene::parameters::to_text;
use crate::scene::{Branching, Depth, Layer, Layers, Model};
use crate::tree::expression::{degrees, split_list};

/// A number with one of these names works in the rules, but only `let` can set it, and it shadows
/// no parameter. Other programs' files often define `depth`, `size` or `width`, and saved scenes, films
/// and links use such a name for both. Adding or removing a name would change what those mean.
const RESERVED: &str = "alpha angle axiom background bend center depth exposure frame interval \
                        kappa layers let oversample palette ratio rho rules scaffold shift \
                        size smooth stem theta trunk width wood";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Lsystem {
    pub notation: Notation,
    /// What `+` turns by, in degrees.
    #[serde(deserialize_with = "angle")]
    pub angle: f64,
    /// If it is empty, the first rule's letter stands for it.
    pub axiom: String,
    pub rules: Vec<String>,
    /// The letters that draw a step in the book's notation, and those that move one.
    pub draw: Option<String>,
    #[serde(rename = "move")]
    pub moves: Option<String>,
    /// The author's choice of order, taken if the scene gives no depth and it draws enough.
    pub suggested_depth: Option<u32>,
    #[serde(deserialize_with = "heading")]
    pub heading: Option<f64>,
    pub ignore: Option<String>,
    pub seed: Option<u32>,
    /// Three expressions, with commas between.
    #[serde(deserialize_with = "tropism")]
    pub tropism: Option<String>,
    #[serde(deserialize_with = "parameters", skip_serializing_if = "BTreeMap::is_empty")]
    pub parameters: BTreeMap<String, String>,
    #[serde(skip)]
    pub pasted: Pasted,
}

/// What a pasted block said that is no part of the L-system. Any two are equal.
#[derive(Clone, Debug, Default)]
pub struct Pasted {
    pub depth: Option<Depth>,
    pub notes: Vec<String>,
    /// The line of the axiom, and then of each rule.
    lines: Vec<Option<usize>>,
}

impl PartialEq for Pasted {
    fn eq(&self, _other: &Self) -> bool {
        true
    }
}

/// A value of a file, as it would be typed after a flag.
fn as_typed(value: toml::Value) -> String {
    match value {
        toml::Value::String(text) => text,
        toml::Value::Array(items) => items.into_iter().map(as_typed).collect::<Vec<_>>().join(","),
        other => other.to_string(),
    }
}

type Read<'de, T, D> = std::result::Result<T, <D as Deserializer<'de>>::Error>;

/// A number of degrees, or text such as "360/7" or "pi/8".
fn angle<'de, D: Deserializer<'de>>(input: D) -> Read<'de, f64, D> {
    let text = as_typed(toml::Value::deserialize(input)?);
    degrees(&text).map_err(|error| D::Error::custom(format!("angle: {error}")))
}

fn heading<'de, D: Deserializer<'de>>(input: D) -> Read<'de, Option<f64>, D> {
    angle(input).map(Some)
}

fn tropism<'de, D: Deserializer<'de>>(input: D) -> Read<'de, Option<String>, D> {
    toml::Value::deserialize(input).map(|value| Some(as_typed(value)))
}

fn parameters<'de, D: Deserializer<'de>>(input: D) -> Read<'de, BTreeMap<String, String>, D> {
    let table = toml::Table::deserialize(input)?;
    Ok(table.into_iter().map(|(name, value)| (name, as_typed(value))).collect())
}

impl Default for Lsystem {
    fn default() -> Self {
        Self {
            notation: Notation::Book,
            angle: 25.0,
            axiom: String::new(),
            rules: Vec::new(),
            draw: None,
            moves: None,
            suggested_depth: None,
            heading: None,
            ignore: None,
            seed: None,
            tropism: None,
            parameters: BTreeMap::new(),
            pasted: Pasted::default(),
        }
    }
}

impl Lsystem {
    /// The grammar without its numbers.
    pub fn source(&self) -> Grammar<'_> {
        Grammar {
            notation: self.notation,
            angle: self.angle,
            axiom: &self.axiom,
            rules: &self.rules,
            heading: self.heading,
            draw: self.draw.as_deref(),
            moves: self.moves.as_deref(),
            ignore: self.ignore.as_deref().unwrap_or_default(),
            seed: self.seed.unwrap_or_default(),
            ..Grammar::default()
        }
    }

    /// A mistake with its line, if that is known.
    fn placed(&self, mistake: Mistake) -> Error {
        match self.pasted.lines.get(mistake.rule.map_or(0, |index| index + 1)) {
            Some(Some(line)) => Error::invalid(format!("line {line}: {}", mistake.cause)),
            _ => mistake.into(),
        }
    }

    fn numbers(&self) -> Result<Vec<(String, f64)>> {
        numbers::values(&self.parameters)
            .map_err(|(name, error)| Error::invalid(format!("{name}: {error}")))
    }

    fn grammar(&self) -> Result<Grammar<'_>> {
        let numbers = self.numbers()?;
        let tropism =
            self.tropism.as_deref().map_or(Ok(DVec3::ZERO), |text| vector(text, &numbers));
        let tropism = tropism.map_err(|error| Error::invalid(format!("tropism: {error}")))?;
        Ok(Grammar { numbers, tropism, ..self.source() })
    }
}

fn vector(text: &str, numbers: &[(String, f64)]) -> Result<DVec3> {
    match split_list(text).collect::<Vec<_>>()[..] {
        [x, y, z] => {
            let [x, y, z] = [x, y, z].map(|part| numbers::value(part, numbers));
            let vector = Some(DVec3::new(x?, y?, z?)).filter(|vector| vector.length() <= 1e6);
            vector.ok_or_else(|| Error::invalid("its length may be at most 1e6"))
        }
        _ => Err(Error::invalid(format!("expected X,Y,Z, such as 0,-0.2,0, not `{text}`"))),
    }
}

impl Grow for Lsystem {
    fn noun(&self) -> &'static str {
        "an L-system"
    }

    fn model(&self, branching: &Branching) -> Result<Model> {
        let system = self.grammar()?.parse().map_err(|mistake| self.placed(mistake))?;
        let depth = match branching.depth {
            Depth::Auto => system.good_order(self.suggested_depth).into(),
            Depth::Finite(depth) => depth,
            Depth::Infinite => {
                let advice = "give a number of rewrites such as 30, or no depth";
                return Err(Error::invalid(format!("an L-system has no infinite depth; {advice}")));
            }
        };
        let grow = |depth| system.grow(depth, branching.alpha, branching.smooth);
        // Many plants start as a bud that draws nothing. Those frames keep the first sprout's view.
        let mut grown = grow(depth)?;
        let mut first = None;
        if grown.is_none() {
            first = system.first_drawn(depth.ceil() as u32);
            grown = first.map_or(Ok(None), |order| grow(order.into()))?;
        }
        let grown = grown.ok_or_else(|| {
            let advice = if self.notation == Notation::Book {
                "; `--draw` chooses the letters that draw"
            } else {
                ""
            };
            Error::invalid(format!("the L-system draws nothing after {depth} rewrites{advice}"))
        })?;
        let mut model = match grown.table {
            Table::Planar(rules) => Model::new(rules, Depth::Auto)?,
            Table::InSpace(rules) => Model::new(rules, Depth::Auto)?,
        };
        model.frame_all_in_space();
        model.width = grown.width;
        model.slender_width = stem_width(&model);
        model.grows_in_jumps = true;
        model.has_flat_ends = branching.smooth == 0.0 && system.draws_cylinders();
        model.layers = Layers::of(&[Layer::Branches]);
        model.depth = Some(depth);
        model.notes.extend(self.pasted.notes.iter().chain(&system.notes).cloned());
        model.numbering = match self.notation {
            Notation::Fractint => Numbering::Screen,
            _ if system.colours_by_age() => Numbering::Ages,
            _ => Numbering::Parts,
        };
        if let Some(first) = first {
            model.clear();
            model.notes.push(format!("the L-system draws nothing before rewrite {first}"));
        }
        Ok(model)
    }

    fn named(&self) -> Vec<(String, f64)> {
        let mut numbers = self.numbers().unwrap_or_default();
        numbers.retain(|(name, _)| !RESERVED.split(' ').any(|reserved| reserved == name));
        numbers
    }

    fn set_named(&mut self, name: &str, value: f64) {
        self.parameters.insert(name.into(), to_text(value));
    }

    fn take_depth(&mut self) -> Option<Depth> {
        self.pasted.depth.take()
    }

    fn shows(&self, name: &str) -> bool {
        let system = || self.grammar().ok().and_then(|grammar| grammar.parse().ok());
        match name {
            "let" | "seed" | "ignore" | "draw" | "move" | "tropism"
                if self.notation == Notation::Fractint =>
            {
                false
            }
            "draw" | "move" => self.notation == Notation::Book,
            "angle" => system().is_none_or(|system| system.has_bare_turns()),
            "seed" => self.seed.is_some() || system().is_some_and(|system| system.has_chance()),
            "ignore" => {
                self.ignore.is_some() || system().is_some_and(|system| system.has_contexts())
            }
            _ => true,
        }
    }
}

/// The least width of the stem of a plant in space whose branches thin. Its steps are short, and a stem
/// in proportion to them would be too dim to see.
fn stem_width(model: &Model) -> Option<f64> {
    /// That width over the plant's height.
    const STEM_PER_HEIGHT: f64 = 0.006;
    /// A plant that thins at all does so within this many children of its table.
    const CHILDREN_ASKED: usize = 1000;
    let children = model.space()?.rules.kinds.iter().flat_map(|kind| &kind.children);
    let thins = children.take(CHILDREN_ASKED).any(|child| child.width < 0.9);
    thins.then(|| model.width.max(STEM_PER_HEIGHT * model.bounds.size().y))
}
