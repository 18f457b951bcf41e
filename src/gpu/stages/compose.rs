//! Compose: the pass that turns ink into colour, and the colours that it needs.

use glam::{UVec2, Vec4};
use wgpu::{BindingResource, TextureFormat};

use super::cells::Cells;
use super::runs::{Blocks, Runs};
use crate::gpu::arena::Arena;
use crate::gpu::colour::linear;
use crate::gpu::device::Gpu;
use crate::gpu::encoder::{CLEAR, Encoder, KEEP, cleared_to};
use crate::gpu::owned::Owned;
use crate::gpu::pipelines::Raster;
use crate::gpu::plan::{Method, Plan};
use crate::gpu::records::{
    CELL, CELLS_ACROSS, INK_UNIT, Reading, SHADE_SHIFT, SHADES, Shading, WITH_ALPHA,
    WITH_BENT_PIECES, WITH_CELLS, WITH_CURVES, WITH_GROUND, WITH_LEAVES, WITH_LIGHT, WITH_SUMS,
    WITH_WIDE_TIPS,
};
use crate::gpu::shader::{Shader, shader};
use crate::gpu::store::Store;
use crate::gpu::texture;
use crate::gpu::viewport::Viewport;
use crate::scene::{Layer, Style};
use crate::view::annotations::Annotation;

pub const COMPOSE: Shader = shader!("compose" => space, "common/frame", "common/samples", "space/volume", "pens/light", "space/ground", "stages/compose");

/// The stops of density that the palette spans. Fewer give more contrast.
const STOPS: f32 = 4.4;
/// Above this tone the curve flattens, so that the densest pixels do not all clip to the palette's end.
const SHOULDER: f32 = 0.7;

#[derive(Debug)]
pub struct Compose {
    shading: Store,
    palette: Owned<wgpu::Texture>,
    /// The style that the palette was filled from.
    style: Option<Style>,
    /// The cells of annotations: their corners, how many there are, and their pixels.
    corners: Store,
    cell_count: u32,
    cells: Option<Owned<wgpu::Texture>>,
}

/// What the earlier stages left.
#[derive(Clone, Copy)]
pub struct Ink<'a> {
    pub arena: &'a Arena,
    pub rim: &'a Store,
    pub strokes: &'a wgpu::Texture,
    /// The stamp stage's sums, if it has ever run.
    pub stamped: Option<&'a wgpu::Texture>,
    pub stamped_path: Option<&'a wgpu::Texture>,
}

/// What a pass of compose writes.
#[derive(Clone, Copy)]
pub enum Output {
    Inked,
    /// A picture in light. If it `has_sums` of earlier passes, those are bound in place of the strokes.
    Lit {
        has_sums: bool,
    },
    /// The sums of a lit picture's passes, to which it adds the current samples.
    Sums {
        is_first: bool,
    },
}

/// The pipelines of one pass of compose.
pub struct ComposePipelines {
    /// For the blocks that hold no curve, and then for those that do. The second may be absent.
    blocks: Vec<wgpu::RenderPipeline>,
    /// For the cells of annotations.
    cells: Option<wgpu::RenderPipeline>,
}

impl ComposePipelines {
    pub fn new(gpu: &Gpu, features: u32, format: TextureFormat, output: Output) -> Self {
        const CELL_CORNER: [wgpu::VertexAttribute; 1] = wgpu::vertex_attr_array![0 => Uint32x2];
        let fragment = match output {
            Output::Sums { .. } => "gather",
            _ if format.is_srgb() => "compose_linear",
            _ if format == TextureFormat::Rgba16Uint => "compose_16",
            _ => "compose",
        };
        let build = |vertex, features| {
            let mut raster = Raster::new([vertex, fragment], format);
            raster = if vertex == "runs" {
                Runs::as_instances(raster)
            } else {
                raster.of_instances::<UVec2>(&CELL_CORNER)
            };
            if let Output::Sums { .. } = output {
                raster = raster.blended(wgpu::BlendOperation::Add);
            }
            gpu.pipelines.render(&COMPOSE, raster, features)
        };
        let read = match output {
            Output::Sums { .. } => WITH_LIGHT,
            Output::Lit { has_sums } => {
                let sums = if has_sums { WITH_SUMS } else { 0 };
                WITH_LIGHT | sums | features & (WITH_ALPHA | WITH_GROUND | WITH_CELLS)
            }
            Output::Inked => features & !(WITH_WIDE_TIPS | WITH_BENT_PIECES | WITH_LEAVES),
        };
        let mut blocks = vec![build("runs", read & !(WITH_CELLS | WITH_CURVES))];
        if read & WITH_CURVES != 0 {
            blocks.push(build("runs", read & !WITH_CELLS));
        }
        Self { blocks, cells: (read & WITH_CELLS != 0).then(|| build("cell_corner", read)) }
    }
}

impl Compose {
    pub fn new(gpu: &Gpu) -> Self {
        let palette =
            texture::texture(gpu, "palette", UVec2::new(SHADES, 3), TextureFormat::Rgba32Float);
        Self {
            shading: Store::new(gpu, "shading", wgpu::BufferUsages::UNIFORM),
            palette: palette.into(),
            style: None,
            corners: Store::new(gpu, "corners", wgpu::BufferUsages::VERTEX),
            cell_count: 0,
            cells: None,
        }
    }

    /// Uploads the part of `annotations` that lies in `viewport`.
    pub fn annotate(&mut self, gpu: &Gpu, annotations: &[Annotation], viewport: &Viewport) {
        let Cells { corners, pixels } = Cells::new(annotations, viewport);
        self.cell_count = corners.len() as u32;
        if !corners.is_empty() {
            let size = CELL * UVec2::new(CELLS_ACROSS, self.cell_count.div_ceil(CELLS_ACROSS));
            let cells =
                texture::kept_texture(gpu, &mut self.cells, size, TextureFormat::Rgba8Unorm);
            texture::write_texels(gpu, &cells, &pixels);
            self.corners.write(gpu, &corners);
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
            twig: linear(style.twig(plan.lines.shows_tips)).into(),
            trunk: linear(style.wood(1.0)).into(),
            lines: Layer::ALL.map(|layer| {
                linear(style.line(if layer == Layer::Canopy {
                    plan.tone.canopy_layer
                } else {
                    layer
                }))
                .into()
            }),
            last_column: plan.whole.size.x - 1,
            tip_scale: (plan.tone.share_per_unit / (plan.tone.typical_share * passes)).min(1e20)
                as f32,
            ink_scale: 1.0 / (INK_UNIT * passes as f32),
            twig_damping: plan.tone.twig_damping as f32,
            gain_part: f32::from(!matches!(plan.method, Method::Images(_))),
            clearing: plan.tone.inverse_fade_depth as f32,
            ..Shading::default()
        };
        self.shading.write(gpu, &[shading]);
        if self.style.as_ref() != Some(style) {
            let tips = |t| {
                if style.has_hues() {
                    brightness(style, t)
                } else {
                    background + (linear(style.density(t)) - background) * style.opacity(t)
                }
            };
            let density = (0..SHADES).map(tone).map(tips);
            let numbered = (0..SHADES).map(|index| linear(style.numbered(index as u8)));
            let hues =
                (0..SHADES).map(|index| linear(style.of_hue(index as f32 / (SHADES - 1) as f32)));
            let texels: Vec<Vec4> = density.chain(numbered).chain(hues).collect();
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
        gpu: &Gpu,
        encoder: &mut Encoder,
        plan: &Plan,
        (ink, runs): (Ink, &Runs),
        (target, output): (&wgpu::Texture, Output),
    ) {
        // A target cannot be read as well, and adding to the sums reads no strokes.
        let strokes = if ink.strokes == target { &self.palette } else { ink.strokes };
        let cells = self.cells.as_deref().unwrap_or(&self.palette);
        // The palette stands in for a texture that this picture does not have.
        let views = [
            ("strokes", strokes),
            ("palette", &self.palette),
            ("cells", cells),
            ("stamped", ink.stamped.unwrap_or(&self.palette)),
            ("stamped_path", ink.stamped_path.unwrap_or(&self.palette)),
        ]
        .map(|(name, texture)| (name, texture.create_view(&Default::default())));
        let mut resources = [&ink.arena.frame, &self.shading, &ink.arena.channels, ink.rim]
            .map(Store::binding)
            .to_vec();
        resources
            .extend(views.iter().map(|(name, view)| (*name, BindingResource::TextureView(view))));
        resources.extend(ink.arena.light.bindings());

        let operations = match output {
            Output::Sums { is_first: true } => CLEAR,
            Output::Sums { is_first: false } => KEEP,
            Output::Inked | Output::Lit { .. } => cleared_to(self.background(target.format())),
        };

        let pipelines = ComposePipelines::new(gpu, plan.features, target.format(), output);
        encoder.render("compose", target, operations, |pass| {
            pass.set_bind_group(0, &gpu.pipelines.bind(&COMPOSE, &resources), &[]);
            for (pipeline, blocks) in
                pipelines.blocks.iter().zip([Blocks::WithoutCurves, Blocks::WithCurves])
            {
                pass.set_pipeline(pipeline);
                runs.draw(pass, blocks);
            }
            if let Some(pipeline) = &pipelines.cells {
                pass.set_pipeline(pipeline);

                pass.set_vertex_buffer(0, self.corners.buffer.slice(..));
                pass.draw(0..4, 0..self.cell_count);
            }
        });
    }

    /// What to clear a target of this `format` to.
    fn background(&self, format: TextureFormat) -> wgpu::Color {
        let stored = self.style.as_ref().map_or([0; 4], |style| style.background);
        let unit = if format == TextureFormat::Rgba16Uint { 257.0 } else { 1.0 / 255.0 };
        let [mut r, mut g, mut b, a] = stored.map(|channel| f64::from(channel) * unit);
        // Such a target encodes what it is given.
        if format.is_srgb() {
            [r, g, b, _] = linear([stored[0], stored[1], stored[2]]).as_dvec4().into();
        }
        wgpu::Color { r, g, b, a }
    }
}

/// What a `tone` does to a colour by address, in linear light: the factor for that colour, the white
/// that is added to it, and the opacity. Denser tips are brighter on a dark ground, and deeper on a light one.
fn brightness(style: &Style, tone: f32) -> Vec4 {
    let [gain, white] = if style.is_on_light() {
        [(1.62 - 1.25 * tone).min(1.0), 0.0]
    } else {
        [(0.3 + 1.35 * tone).min(1.0), 1.6 * (tone - 0.58).max(0.0).powf(1.3)]
    };
    Vec4::new(gain * (1.0 - white), white, 0.0, 1.0) * style.opacity(tone)
}

/// The tone, from 0 to 1, of texel number `shade` in the palette. The shader picks the texel by the bits
/// of 1 + `TOE` · density, and the tone is the logarithm of that, with a soft shoulder.
fn tone(shade: u32) -> f32 {
    let raised = f32::from_bits(1f32.to_bits() + (shade << SHADE_SHIFT));
    let tone = raised.log2() / STOPS;
    let room = 1.0 - SHOULDER;
    if tone <= SHOULDER { tone } else { 1.0 - room * ((SHOULDER - tone) / room).exp() }
}
