//! Compose: the pass that turns ink into colour, and the colours that it needs.

use glam::{UVec2, Vec4};
use wgpu::{BindingResource, TextureFormat};

use crate::gpu::arena::Arena;
use crate::gpu::colour::linear;
use crate::gpu::device::Gpu;
use crate::gpu::owned::Owned;
use crate::gpu::pipelines::{Pipelines, Raster};
use crate::gpu::plan::{Method, Plan};
use crate::gpu::records::{
    INK_UNIT, RUNS, Reading, SHADE_SHIFT, SHADES, Shading, WITH_ALPHA, WITH_CURVES, WITH_LIGHT,
    WITH_SUMS,
};
use crate::gpu::shader::{Shader, shader};
use crate::gpu::store::Store;
use crate::gpu::texture;
use crate::scene::{Layer, Style};

pub const COMPOSE: Shader =
    shader!("compose", "common/frame", "common/runs", "common/samples", "stages/compose");

/// An instance is a pair of words of the blocks' bits.
pub const BLOCKS: [wgpu::VertexAttribute; 1] = wgpu::vertex_attr_array![0 => Uint32x2];

/// The doublings of density that the palette spans. Fewer give more contrast.
const STOPS: f32 = 4.4;
/// Above this tone the palette's rest is spread over ever more doublings.
const SHOULDER: f32 = 0.7;

#[derive(Debug)]
pub struct Compose {
    shading: Store,
    palette: Owned<wgpu::Texture>,
    /// The style that the palette was filled from.
    style: Option<Style>,
}

/// What the earlier stages left.
#[derive(Clone, Copy)]
pub struct Ink<'a> {
    pub arena: &'a Arena,
    pub rim: &'a Store,
    pub strokes: &'a wgpu::Texture,
}

/// What a pass of compose writes.
#[derive(Clone, Copy)]
pub enum Output {
    Inked,
    /// The ink's strokes may be the sums of earlier passes.
    Lit {
        has_sums: bool,
    },
    /// Those sums, to which it adds what the samples hold.
    Sums {
        is_first: bool,
    },
}

impl Compose {
    pub fn new(gpu: &Gpu) -> Self {
        let palette =
            texture::texture(gpu, "palette", UVec2::new(SHADES, 2), TextureFormat::Rgba32Float);
        Self {
            shading: Store::new(gpu, "shading", wgpu::BufferUsages::UNIFORM),
            palette: palette.into(),
            style: None,
        }
    }

    /// Uploads the colours, and the scales for so many `passes` of `plan`.
    pub fn prepare(&mut self, gpu: &Gpu, style: &Style, plan: &Plan, passes: u32) {
        let [r, g, b, alpha] = style.background;
        let background = linear([r, g, b]) * (f32::from(alpha) / 255.0);
        let passes = f64::from(passes);
        let shading = Shading {
            background: background.into(),
            cleared: style.background.map(|channel| f32::from(channel) / 255.0),
            twig: linear(style.twig(plan.shows_tips)).into(),
            trunk: linear(style.wood(1.0)).into(),
            lines: Layer::ALL.map(|layer| linear(style.line(layer)).into()),
            tip_scale: (plan.share_per_unit / (plan.typical * passes)).min(1e20) as f32,
            ink_scale: 1.0 / (INK_UNIT * passes as f32),
            twig_damping: plan.twig_damping as f32,
            gain_part: f32::from(!matches!(plan.method, Method::Images(_))),
            clearing: plan.clearing as f32,
            ..Shading::default()
        };
        self.shading.write(gpu, &[shading]);
        if self.style.as_ref() != Some(style) {
            let tips = |t| background + (linear(style.density(t)) - background) * style.opacity(t);
            let density = (0..SHADES).map(tone).map(tips);
            let numbered = (0..SHADES).map(|index| linear(style.numbered(index as u8)));
            let texels: Vec<Vec4> = density.chain(numbered).collect();
            texture::write_texels(gpu, &self.palette, &texels);
            self.style = Some(style.clone());
        }
    }

    /// Has the meter's `reading` copied into what [`Compose::prepare`] uploaded.
    pub fn take_reading(&self, encoder: &mut wgpu::CommandEncoder, reading: &Store) {
        let offset = std::mem::offset_of!(Shading, ln_gain);
        let bytes = size_of::<Reading>();
        encoder.copy_buffer_to_buffer(
            &reading.buffer,
            0,
            &self.shading.buffer,
            offset as u64,
            bytes as u64,
        );
    }

    pub fn encode(
        &self,
        pipelines: &mut Pipelines,
        encoder: &mut wgpu::CommandEncoder,
        plan: &Plan,
        ink: Ink,
        (target, output): (&wgpu::Texture, Output),
    ) {
        let is_deep = target.format() == TextureFormat::Rgba16Uint;
        let add = wgpu::BlendComponent {
            dst_factor: wgpu::BlendFactor::One,
            ..wgpu::BlendComponent::REPLACE
        };
        let (fragment, blend) = match output {
            Output::Sums { .. } => ("gather", Some(wgpu::BlendState { color: add, alpha: add })),
            _ if target.format().is_srgb() => ("compose_linear", None),
            _ => (if is_deep { "compose_16" } else { "compose" }, None),
        };
        let raster = Raster {
            blend,
            ..Raster::new(["runs", fragment], target.format()).of_instances::<UVec2>(&BLOCKS)
        };
        // A target cannot be read as well, and adding to the sums reads no strokes.
        let strokes = if ink.strokes == target { &self.palette } else { ink.strokes };
        let [strokes, palette] =
            [strokes, &self.palette].map(|t| t.create_view(&Default::default()));
        let mut resources = [&ink.arena.frame, &self.shading, &ink.arena.channels, ink.rim]
            .map(Store::binding)
            .to_vec();
        resources.extend(
            [("strokes", &strokes), ("palette", &palette)]
                .map(|(name, view)| (name, BindingResource::TextureView(view))),
        );

        let background = self.style.as_ref().map_or([0; 4], |style| style.background);
        let [mut r, mut g, mut b, a] =
            background.map(|c| if is_deep { f64::from(c) * 257.0 } else { f64::from(c) / 255.0 });
        // Such a target encodes what it is given.
        if target.format().is_srgb() {
            [r, g, b, _] = linear([background[0], background[1], background[2]]).as_dvec4().into();
        }
        let (cleared, features) = match output {
            Output::Sums { is_first } => (is_first.then_some(wgpu::Color::TRANSPARENT), WITH_LIGHT),
            Output::Lit { has_sums } => {
                let features =
                    WITH_LIGHT | plan.features & WITH_ALPHA | (WITH_SUMS * u32::from(has_sums));
                (Some(wgpu::Color { r, g, b, a }), features)
            }
            Output::Inked => (Some(wgpu::Color { r, g, b, a }), plan.features),
        };
        let mut pass = texture::begin_pass(encoder, "compose", target, cleared);
        pass.set_bind_group(0, &pipelines.bind(&COMPOSE, &resources), &[]);

        let plain = Some(features & !WITH_CURVES).filter(|rest| rest & !WITH_ALPHA != 0);
        let curved = Some(features).filter(|all| all & WITH_CURVES != 0);
        for features in plain.into_iter().chain(curved) {
            pass.set_pipeline(&pipelines.render(&COMPOSE, raster.clone(), features));
            draw_blocks(&mut pass, ink.arena, 0, plan.viewport.size);
        }
    }
}

/// Draws the blocks that hold ink, for a viewport of `size` that lies so far from the target's `left`.
pub fn draw_blocks(pass: &mut wgpu::RenderPass, arena: &Arena, left: u32, size: UVec2) {
    pass.set_viewport(left as f32, 0.0, size.x as f32, size.y as f32, 0.0, 1.0);
    pass.set_vertex_buffer(0, arena.blocks());
    pass.draw(0..6 * RUNS - 2, 0..crate::gpu::frame::block_words(size).element_product());
}

/// The tone, from 0 to 1, of a texel of the palette: the logarithm of the density that the shader
/// finds it by.
fn tone(shade: u32) -> f32 {
    let raised = f32::from_bits(1f32.to_bits() + (shade << SHADE_SHIFT));
    let tone = raised.log2() / STOPS;
    let room = 1.0 - SHOULDER;
    if tone <= SHOULDER { tone } else { 1.0 - room * ((SHOULDER - tone) / room).exp() }
}
