//! From motifs to kinds: one for each colour and heading that a motif is entered with.
//!
//! Most L-systems have no colour commands and are not smoothed, and then each motif is one kind.

use std::collections::HashMap;

use super::motif::{Joint, Motifs, Part, STEP};
use crate::error::{Error, Result};
use crate::tree::listed::letter;
use crate::tree::{Child, Generator, Kind, Rules, smooth};

/// The most kinds. Each costs a little host time in every frame.
const MAX_KINDS: usize = 50_000;
/// Fractint's turtle starts with white.
const FIRST_COLOUR: u8 = 15;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Variant {
    motif: usize,
    colour: Option<u8>,
    /// `None` where steps stay straight.
    joint: Option<Joint>,
}

impl Variant {
    fn of(self, part: &Part) -> Self {
        Self {
            motif: part.motif,
            colour: self.colour.map(|colour| part.colours.apply(colour)),
            joint: self.joint.map(|joint| joint.then(part.joint)),
        }
    }
}

/// The table that draws `whole`, with its steps curved as far as `blend` says.
pub fn rules(motifs: &Motifs, whole: &Part, coloured: bool, blend: f64) -> Result<Rules> {
    let (colour, joint) = (coloured.then_some(FIRST_COLOUR), (blend > 0.0).then_some(Joint::Free));
    let mut variants = vec![Variant { motif: STEP, colour, joint }.of(whole)];
    let mut indices = HashMap::from([(variants[0], 0)]);
    let mut next = 0;
    while let Some(&variant) = variants.get(next) {
        for below in motifs.parts(variant.motif).iter().map(|part| variant.of(part)) {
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
    // Motifs come after their parts, and kinds must come before their children.
    variants.sort_by_key(|variant| std::cmp::Reverse(variant.motif));
    indices.extend(variants.iter().copied().zip(0..));

    let mut curves = HashMap::new();
    let kind = |variant: &Variant| {
        let parts = motifs.parts(variant.motif);
        let steps: f64 = parts.iter().map(|part| motifs.steps(part)).sum();
        let child = |(index, part): (usize, &Part)| Child {
            kind: indices[&variant.of(part)],
            map: part.map,
            width: part.width,
            share: motifs.steps(part) / steps,
            letter: letter(index),
        };
        let generator = match (variant.motif, variant.joint) {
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
