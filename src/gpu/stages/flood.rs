//! The flood: which pixels can be reached from outside the tree. Their rim is the hull.
//!
//! The edge of a tile or of a zoomed view need not be outside. So the flood starts in a small
//! picture of the whole tree, and each narrower one takes its sources from the last.

use glam::{DVec2, UVec2};
use wgpu::BufferUsages;

use super::compose::Ink;
use crate::gpu::device::Gpu;
use crate::gpu::encoder::Encoder;
use crate::gpu::records::{Surround, WITH_CANOPY, WITH_STAMPS};
use crate::gpu::shader::{Shader, shader};
use crate::gpu::store::Store;
use crate::gpu::viewport::Viewport;

pub const FLOOD: Shader = shader!("flood", "common/frame", "stages/flood");

/// The most runs of open pixels in a word: every second bit.
const RUNS_PER_WORD: usize = 16;

/// The pipelines of the four dispatches, in their order.
pub fn flood_pipelines(gpu: &Gpu, features: u32) -> [wgpu::ComputePipeline; 4] {
    [
        ("find_walls", features & (WITH_STAMPS | WITH_CANOPY)),
        ("merge_runs", 0),
        ("mark_outside", 0),
        ("widen", 0),
    ]
    .map(|(entry, features)| gpu.pipelines.compute(&FLOOD, entry, features))
}

#[derive(Debug)]
pub struct Flood {
    surround: Store,
    /// The bitmap of pixels without ink, which the last dispatch overwrites with the rim.
    pub rim: Store,
    /// The pixels that this flood reached, and those that the one before it did.
    outside: [Store; 2],
    /// The union-find forest of the runs.
    parents: Store,
}

impl Flood {
    pub fn new(gpu: &Gpu) -> Self {
        let storage = |label| Store::new(gpu, label, BufferUsages::STORAGE);
        Self {
            surround: Store::new(gpu, "surround", BufferUsages::UNIFORM),
            rim: storage("rim"),
            outside: [storage("outside"), storage("outside")],
            parents: storage("parents"),
        }
    }

    /// Makes room to flood `viewport`, from the flood of `wider` or else from its own border. If it
    /// `is_mirrored`, its right side is the middle of the picture, and no border.
    pub fn prepare(
        &mut self,
        gpu: &Gpu,
        viewport: &Viewport,
        is_mirrored: bool,
        wider: Option<&Viewport>,
    ) {
        let words = UVec2::new(viewport.size.x.div_ceil(32), viewport.size.y);
        self.rim.fit::<u32>(gpu, words.element_product() as usize);
        self.outside[0].fit::<u32>(gpu, words.element_product() as usize + 1);
        self.parents.fit::<u32>(gpu, RUNS_PER_WORD * words.element_product() as usize + 1);
        let surround = wider.map(|wider| Surround {
            offset: wider.place(viewport.origin).max(DVec2::ZERO).as_vec2(),
            scale: (wider.scale / viewport.scale) as f32,
            flood_stride: wider.size.x.div_ceil(32),
            ..Surround::default()
        });
        self.surround.write(
            gpu,
            &[Surround { is_mirrored: is_mirrored.into(), ..surround.unwrap_or_default() }],
        );
    }

    /// Makes the last flood the source of the next.
    pub fn keep(&mut self) {
        self.outside.swap(0, 1);
    }

    pub fn encode(&self, gpu: &Gpu, encoder: &mut Encoder, ink: Ink, features: u32) {
        let words = UVec2::new(ink.strokes.width().div_ceil(32), ink.strokes.height());
        let [strokes, stamped] = [ink.strokes, ink.stamped.unwrap_or(ink.strokes)]
            .map(|texture| texture.create_view(&Default::default()));
        let mut resources = [
            &ink.arena.frame,
            &self.surround,
            &ink.arena.channels,
            &ink.arena.counters,
            &self.outside[0],
            &self.parents,
        ]
        .map(Store::binding)
        .to_vec();
        resources.extend([("wider", self.outside[1].binding().1), ("open", ink.rim.binding().1)]);
        resources.push(("strokes", wgpu::BindingResource::TextureView(&strokes)));
        resources.push(("stamped", wgpu::BindingResource::TextureView(&stamped)));

        encoder.compute("flood", |pass| {
            pass.set_bind_group(0, &gpu.pipelines.bind(&FLOOD, &resources), &[]);
            for pipeline in flood_pipelines(gpu, features) {
                pass.set_pipeline(&pipeline);
                pass.dispatch_workgroups(words.x.div_ceil(8), words.y.div_ceil(8), 1);
            }
        });
    }

    pub fn bytes(&self) -> u64 {
        self.outside.iter().chain([&self.rim, &self.parents]).map(|store| store.buffer.size()).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::batch::Batch;
    use crate::gpu::records::{Frame, TIPS, TWIGS};
    use crate::gpu::{Renderer, texture};

    const SIZE: UVec2 = UVec2::new(331, 203);

    /// Floods a picture with these walls, and compares each pixel with a plain search from the
    /// border. Returns the part of the open pixels that was reached.
    fn compare(renderer: &mut Renderer, is_wall: impl FnMut((u32, u32)) -> bool) -> f64 {
        let pixels = || (0..SIZE.y).flat_map(|y| (0..SIZE.x).map(move |x| (x, y)));
        let walls: Vec<bool> = pixels().map(is_wall).collect();
        let Renderer { gpu, arena, flood, .. } = renderer;
        // A dense frame has every block marked.
        let frame = Frame { is_dense: 1, ..Frame::new(&Batch::default(), SIZE) };
        let mut encoder = gpu.encoder();
        arena.clear(gpu, &mut encoder, &frame, &[TIPS, TWIGS]);
        arena.upload(gpu, &Batch::default(), frame);
        let strokes = &arena.strokes(gpu, SIZE);
        let texels: Vec<u32> = walls.iter().map(|&wall| if wall { u32::MAX } else { 0 }).collect();
        texture::write_texels(gpu, strokes, &texels);
        flood.prepare(gpu, &Viewport { origin: DVec2::ZERO, scale: 1.0, size: SIZE }, false, None);
        let ink = Ink { arena, rim: &flood.rim, strokes, stamped: None, stamped_path: None };
        flood.encode(gpu, &mut encoder, ink, 0);
        encoder.submit();
        let stride = frame.flood_stride;
        let words = flood.outside[0].read::<u32>(gpu, (stride * SIZE.y) as usize).unwrap();

        let is_border = |&(x, y): &(u32, u32)| x % (SIZE.x - 1) == 0 || y % (SIZE.y - 1) == 0;
        let mut pending: Vec<_> = pixels().filter(is_border).collect();
        let mut reached = vec![false; walls.len()];
        while let Some((x, y)) = pending.pop() {
            let index = || (y * SIZE.x + x) as usize;
            if x < SIZE.x && y < SIZE.y && !walls[index()] && !reached[index()] {
                reached[index()] = true;
                pending.extend([
                    (x + 1, y),
                    (x, y + 1),
                    (x.wrapping_sub(1), y),
                    (x, y.wrapping_sub(1)),
                ]);
            }
        }
        for ((x, y), &reached) in pixels().zip(&reached) {
            let flooded = words[(y * stride + x / 32) as usize] >> (x % 32) & 1 == 1;
            assert_eq!(flooded, reached, "at ({x}, {y})");
        }
        let count = |flags: &[bool], value| flags.iter().filter(|&&flag| flag == value).count();
        count(&reached, true) as f64 / count(&walls, false) as f64
    }

    #[test]
    fn the_flood_reaches_what_a_plain_search_does() {
        let mut renderer = Renderer::new(&Gpu::new(None).unwrap());
        // Ways through random walls wind most when about 41% of the pixels are walls.
        let mut state = 1u64;
        for percent in [0, 30, 39, 41, 43, 60] {
            compare(&mut renderer, |_| {
                state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
                (state >> 33) % 100 < percent
            });
        }
        // One corridor, which enters at the top left and doubles back in every second column.
        let serpentine = |(x, y): (u32, u32)| match (x, y) {
            (1, 0) => false,
            _ if x % (SIZE.x - 1) == 0 || y % (SIZE.y - 1) == 0 => true,
            _ => x % 2 == 0 && y != if x % 4 == 0 { 1 } else { SIZE.y - 2 },
        };
        assert_eq!(compare(&mut renderer, serpentine), 1.0);
    }
}
