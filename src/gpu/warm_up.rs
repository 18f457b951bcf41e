//! Builds pipelines before a gesture needs them.
//!
//! A driver takes up to a fifth of a second for each. A pan, a zoom, a resize or a sweep can change a
//! picture's method, the width of its tips and the way that its canopy is found, but not its look.
//! So once a look has been drawn, the pipelines for all of those can be built.

use wgpu::TextureFormat;

use super::device::Gpu;
use super::pen::Pen;
use super::plan::{Method, bits};
use super::records::*;
use super::renderer::Renderer;
use super::stages::compose::{ComposePipelines, Output};
use super::stages::stamp::{self, StampPipelines};
use super::stages::{flood, images, stroke, tree};
use crate::scene::Layer;
use crate::view::Drawing;

/// The `WITH_` bits that a gesture can change.
const VARYING: u32 =
    WITH_STAMPS | WITH_WIDE_TIPS | WITH_METER | WITH_CURVES | WITH_HULL | WITH_FLOODED_CANOPY;

/// A look, as far as its pipelines depend on it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WarmUp {
    pen: PenKind,
    has_patches: bool,
    /// The `WITH_` bits of compose that stay, and those of the stages that draw the tree.
    features: u32,
    tree_features: u32,
    /// The bits of the overlays where theory gives their curves, and where a flood finds them.
    overlays: [u32; 2],
    format: TextureFormat,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum PenKind {
    Ink,
    XRay,
    Lit,
}

impl Renderer {
    /// The look of `drawing`, which was the last to be drawn, to a target of this `format`.
    pub(crate) fn warm_up(&self, drawing: &Drawing, format: TextureFormat) -> Option<WarmUp> {
        let plan = &self.passes.as_ref()?.plan;
        let [canopy, hull, path] =
            [Layer::Canopy, Layer::Hull, Layer::Path].map(|layer| drawing.layers.has(layer));

        Some(WarmUp {
            pen: match plan.batch.pen {
                Pen::Ink => PenKind::Ink,
                Pen::XRay(_) => PenKind::XRay,
                Pen::Lit(_) => PenKind::Lit,
            },
            has_patches: matches!(plan.method, Method::Patches { .. }),
            features: plan.features & !VARYING,
            tree_features: plan.tree_features() & !(WITH_WIDE_TIPS | WITH_ROULETTE),
            overlays: [
                bits([(WITH_CANOPY, canopy || hull), (WITH_PATH, path)]),
                bits([(WITH_FLOODED_CANOPY, canopy), (WITH_HULL, hull)]),
            ],
            format,
        })
    }
}

impl WarmUp {
    /// Builds those of the look's pipelines that `gpu` lacks, the likeliest first.
    pub(crate) fn build(&self, gpu: &Gpu) {
        let compose = |features, output| {
            ComposePipelines::new(gpu, self.features | features, self.format, output)
        };
        let pen = match self.pen {
            PenKind::Ink => Pen::Ink,
            PenKind::XRay => Pen::XRay(Default::default()),
            PenKind::Lit => Pen::Lit(Default::default()),
        };
        let may_stamp = self.pen == PenKind::Ink && !self.has_patches;
        if may_stamp {
            for stage in ["grow", "cut", "finish"] {
                tree::pipeline(gpu, &pen, stage, SPRITE_FEATURES);
            }
            StampPipelines::new(gpu, self.features);
            gpu.prepare_to_sign(stamp::FORMAT);
        }
        let stages: &[_] = if self.has_patches {
            &["cut_given", "draw_patches"]
        } else {
            &["grow", "cut", "finish"]
        };
        for stage in stages {
            for tips in [0, WITH_WIDE_TIPS] {
                tree::pipeline(gpu, &pen, stage, self.tree_features | tips);
            }
        }
        if self.pen == PenKind::Lit {
            compose(0, Output::Lit { has_sums: true });
            ComposePipelines::new(gpu, 0, stamp::FORMAT, Output::Sums { is_first: true });
            return gpu.prepare_to_sign(stamp::FORMAT);
        }
        stroke::segment_pipeline(gpu, self.features);
        let methods: &[_] = if may_stamp { &[WITH_STAMPS, 0, WITH_METER] } else { &[0] };
        for &method in methods {
            for overlays in self.overlays {
                compose(method | overlays, Output::Inked);
            }
            if self.overlays[1] != 0 {
                flood::flood_pipelines(gpu, method);
            }
        }
        if may_stamp {
            let has_tips = self.features & WITH_DENSITY != 0 || self.overlays[1] != 0;
            images::image_pipelines(gpu, self.features | bits([(WITH_DENSITY, has_tips)]));
            images::meter_pipelines(gpu);
        }
    }
}
