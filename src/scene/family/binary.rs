//! Straight binary trees, which the scene's angles and ratios define on their own.

use super::Grow;
use crate::error::{Error, Result};
use crate::scene::{Depth, Layer, Model, Ratio, Tree};
use crate::tree::precise::Exact;

#[derive(Clone, Debug, PartialEq)]
pub struct Binary;

impl Grow for Binary {
    fn noun(&self) -> &'static str {
        "a binary tree"
    }

    fn model(&self, tree: &Tree) -> Result<Model> {
        let binary = tree.binary()?;
        let ratio = binary.ratio[0].max(binary.ratio[1]);
        if ratio >= 1.0 && !matches!(tree.depth, Depth::Finite(_)) {
            return Err(Error::invalid(format!(
                "with a ratio of {ratio} the tree is unbounded; give a finite depth, or a ratio below 1"
            )));
        }
        let mut model = Model::new(tree.smoothed(binary.rules(tree.alpha)), tree.depth)?;
        model.layers = model.layers.with(Layer::Canopy, true);
        model.exact = tree.exact(&binary);
        model.binary = Some(binary);
        if tree.ratio.contains(&Ratio::Contact) && binary.ratio[0] != binary.ratio[1] {
            let note = "`contact` is the ratio at which equal children touch, so this tree may not";
            model.notes.push(note.into());
        }
        Ok(model)
    }

    fn branches_by_angle(&self) -> bool {
        true
    }
}

impl Tree {
    /// How a deep zoom recomputes the turns of `binary`, which has this tree's ratios.
    pub fn exact(&self, binary: &crate::tree::Binary) -> Exact {
        let texts = self.ratio.each_ref().map(|ratio| match ratio {
            Ratio::Contact => None,
            Ratio::Given { text, .. } => Some(text.as_str()),
        });
        Exact::binary(binary, texts)
    }
}
