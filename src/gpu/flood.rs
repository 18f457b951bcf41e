//! The flood: which pixels can be reached from outside the tree. Their rim is the hull.
//!
//! The edge of a tile or of a zoomed view need not be outside. So the flood starts in a small
//! picture of the whole tree, and each narrower one takes its sources from the last.

use glam::{DVec2, UVec2};
use wgpu::BufferUsages;

use super::compose::Ink;
use super::device::Gpu;
use super::pipelines::{Pipelines, Shader, Slot};
use super::records::Surround;
use super::store::Store;
use super::viewport::Viewport;
use crate::tree::Bounds;

pub const FLOOD: Shader = Shader {
    name: "flood",
    files: &[include_str!("../../shaders/flood.wgsl")],
    slots: {
        use Slot::*;
        &[Uniform, Uniform, Read, Read, Texture, Write, Write, Write]
    },
};

/// A round turns two corners of a way in. One that finds nothing new costs almost nothing.
const ROUNDS: u32 = 48;

/// The side in pixels of each wider picture, and how much wider it is than the next.
const SURROUND_SIDE: u32 = 768;
const WIDENING: f64 = 6.0;

#[derive(Debug)]
pub struct Flood {
    surround: Store,
    /// The pixels without ink, and in the end the rim.
    pub rim: Store,
    /// The pixels that this flood reached, and those that the one before it did.
    outside: [Store; 2],
    stale: Store,
}

/// The pictures to flood before `viewport`, from the one that holds all of `tree` inwards.
pub fn surroundings(viewport: &Viewport, tree: &Bounds) -> Vec<Viewport> {
    let mut area = Bounds { min: viewport.origin, max: viewport.origin + viewport.size.as_dvec2() };
    let mut viewports = Vec::new();
    while !area.contains(tree) && viewports.len() < 16 {
        let (side, whole) = (WIDENING * area.size().max_element(), area.union(tree));
        let fits = 1.1 * whole.size().max_element();
        let (center, side) =
            if fits <= side { (whole.center(), fits) } else { (area.center(), side) };
        area = Bounds::around([center]).grown(0.5 * side);
        let scale = f64::from(SURROUND_SIDE) / side;
        viewports
            .insert(0, Viewport { origin: area.min, scale, size: UVec2::splat(SURROUND_SIDE) });
    }
    viewports
}

impl Flood {
    pub fn new(gpu: &Gpu) -> Self {
        let storage = |label| Store::new(gpu, label, BufferUsages::STORAGE);
        Self {
            surround: Store::new(gpu, "surround", BufferUsages::UNIFORM),
            rim: storage("rim"),
            outside: [storage("outside"), storage("outside")],
            stale: storage("stale"),
        }
    }

    /// Makes room to flood `viewport`, from the flood of `wider` or else from its own border.
    pub fn prepare(&mut self, gpu: &Gpu, viewport: &Viewport, wider: Option<&Viewport>) {
        let words = UVec2::new(viewport.size.x.div_ceil(32), viewport.size.y);
        self.rim.fit::<u32>(gpu, words.element_product() as usize);
        self.outside[0].fit::<u32>(gpu, words.element_product() as usize + 1);
        self.stale.fit::<u32>(gpu, words.element_sum() as usize);
        let surround = wider.map(|wider| Surround {
            offset: wider.place(viewport.origin).max(DVec2::ZERO).as_vec2(),
            scale: (wider.scale / viewport.scale) as f32,
            flood_stride: wider.size.x.div_ceil(32),
        });
        self.surround.write(gpu, &[surround.unwrap_or_default()]);
    }

    /// Makes the last flood the source of the next.
    pub fn keep(&mut self) {
        self.outside.swap(0, 1);
    }

    pub fn encode(&self, pipelines: &mut Pipelines, encoder: &mut wgpu::CommandEncoder, ink: Ink) {
        let words = UVec2::new(ink.strokes.width().div_ceil(32), ink.strokes.height());
        let strokes = ink.strokes.create_view(&Default::default());
        let mut resources = [&ink.arena.frame, &self.surround, &ink.arena.planes, &self.outside[1]]
            .map(Store::binding)
            .to_vec();
        resources.push(wgpu::BindingResource::TextureView(&strokes));
        resources.extend([ink.rim, &self.outside[0], &self.stale].map(Store::binding));

        let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: Some("flood"),
            ..Default::default()
        });
        pass.set_bind_group(0, &pipelines.bind(&FLOOD, &resources), &[]);
        let mut run = |stage, x: u32, y: u32| {
            pass.set_pipeline(&pipelines.compute(&FLOOD, stage, 0));
            pass.dispatch_workgroups(x, y, 1);
        };
        run("find_walls", words.x.div_ceil(8), words.y.div_ceil(8));
        for _ in 0..ROUNDS {
            run("sweep_rows", words.y.div_ceil(64), 1);
            run("sweep_columns", words.x.div_ceil(16), 1);
        }
        run("widen", words.x.div_ceil(8), words.y.div_ceil(8));
    }

    pub fn bytes(&self) -> u64 {
        self.outside.iter().chain([&self.rim, &self.stale]).map(|store| store.buffer.size()).sum()
    }
}
