//! From figures to kinds: one for each colour and heading that a figure is entered with.
//!
//! Most L-systems have no colour commands and are not smoothed, and then each figure is one kind.

use std::collections::HashMap;

use super::figure::{Figures, Joint, Part, STEP};
use crate::error::{Error, Result};
use crate::tree::explicit::letter;
use crate::tree::{Child, Generator, Kind, Rules, smooth};

/// The most kinds. Each costs a little host time in every frame.
const MAX_KINDS: usize = 50_000;
/// Fractint's turtle starts with white.
const FIRST_COLOUR: u8 = 15;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Variant {
    figure: usize,
    colour: Option<u8>,
    /// `None` where steps stay straight.
    joint: Option<Joint>,
}

impl Variant {
    fn of(self, part: &Part) -> Self {
        Self {
            figure: part.figure,
            colour: self.colour.map(|colour| part.colours.apply(colour)),
            joint: self.joint.map(|joint| joint.then(part.joint)),
        }
    }
}

/// The table that draws `whole`, with its steps curved as far as `blend` says.
pub fn rules(figures: &Figures, whole: &Part, coloured: bool, blend: f64) -> Result<Rules> {
    let (colour, joint) = (coloured.then_some(FIRST_COLOUR), (blend > 0.0).then_some(Joint::Free));
    let mut variants = vec![Variant { figure: STEP, colour, joint }.of(whole)];
    let mut indices = HashMap::from([(variants[0], 0)]);
    let mut next = 0;
    while let Some(&variant) = variants.get(next) {
        for below in figures.parts(variant.figure).iter().map(|part| variant.of(part)) {
            if indices.insert(below, 0).is_none() {
                variants.push(below);
            }
        }
        if variants.len() > MAX_KINDS {
            return Err(Error::invalid(format!(
                "the L-system needs over {MAX_KINDS} kinds of branch; lower the depth"
            )));
        }
        next += 1;
    }
    // Figures come after their parts, and kinds must come before their children.
    variants.sort_by_key(|variant| std::cmp::Reverse(variant.figure));
    indices.extend(variants.iter().copied().zip(0..));

    let mut curves = HashMap::new();
    let kind = |variant: &Variant| {
        let parts = figures.parts(variant.figure);
        let steps: f64 = parts.iter().map(|part| figures.steps(part)).sum();
        let child = |(index, part): (usize, &Part)| Child {
            kind: indices[&variant.of(part)],
            map: part.map,
            width: part.width,
            share: figures.steps(part) / steps,
            letter: letter(index),
        };
        let generator = match (variant.figure, variant.joint) {
            (STEP, Some(Joint::Known(angle))) => {
                let curve = || smooth::edge(blend * angle.degrees().to_radians(), 0.0);
                curves.entry(angle).or_insert_with(curve).clone()
            }
            (STEP, _) => Generator::Straight,
            _ => Generator::None,
        };
        let children = parts.iter().enumerate().map(child).collect();
        Kind { colour: variant.colour, ..Kind::new(generator, children) }
    };
    Ok(Rules { kinds: variants.iter().map(kind).collect(), root: whole.map })
}
