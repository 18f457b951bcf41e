//! The flood: which pixels can be reached from outside the tree. Their rim is the hull.
//!
//! The edge of a tile or of a zoomed view need not be outside. Such a flood takes its sources from that of
//! a wider view: see [`crate::gpu::wider_views`].

use glam::{DAffine2, UVec2};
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

/// The flood of a wider view, from which another starts.
#[derive(Clone, Copy, Debug)]
pub struct Source {
    /// Where it is kept.
    pub slot: usize,
    /// From the picture's pixels to its own, of which it has so many.
    pub map: DAffine2,
    pub size: UVec2,
}

#[derive(Debug)]
pub struct Flood {
    /// What the next flood starts from, if not from its own border.
    pub source: Option<Source>,
    surround: Store,
    /// The bitmap of pixels without ink, which the last dispatch overwrites with the rim.
    pub rim: Store,
    /// The pixels that this flood reached.
    outside: Store,
    /// The same for earlier floods. There is always one slot, as the shader needs one to bind.
    slots: Vec<Store>,
    /// The union-find forest of the runs.
    parents: Store,
}

/// The words in the bitmap of a viewport of `size`.
fn words(size: UVec2) -> usize {
    (size.x.div_ceil(32) * size.y) as usize
}

fn empty_slot(gpu: &Gpu) -> Store {
    Store::new(gpu, "wider", BufferUsages::STORAGE)
}

impl Flood {
    pub fn new(gpu: &Gpu) -> Self {
        let storage = |label| Store::new(gpu, label, BufferUsages::STORAGE);
        Self {
            source: None,
            surround: Store::new(gpu, "surround", BufferUsages::UNIFORM),
            rim: storage("rim"),
            outside: storage("outside"),
            slots: vec![empty_slot(gpu)],
            parents: storage("parents"),
        }
    }

    /// Makes room to flood `viewport`. If it `is_mirrored`, its right side is the middle of the picture,
    /// and no border.
    pub fn prepare(&mut self, gpu: &Gpu, viewport: &Viewport, is_mirrored: bool) {
        let words = words(viewport.size);
        self.rim.fit::<u32>(gpu, words);
        self.outside.fit::<u32>(gpu, words + 1);
        self.parents.fit::<u32>(gpu, RUNS_PER_WORD * words + 1);
        let surround = self.source.map(|source| {
            let map = source.map * viewport.map().inverse();
            Surround {
                offset: map.translation.as_vec2(),
                scale: map.matrix2.x_axis.x as f32,
                flood_stride: source.size.x.div_ceil(32),
                size: source.size,
                ..Surround::default()
            }
        });
        self.surround.write(
            gpu,
            &[Surround { is_mirrored: is_mirrored.into(), ..surround.unwrap_or_default() }],
        );
    }

    /// Copies what the last flood, of a viewport of `size`, reached to `slot`.
    pub fn keep(&mut self, gpu: &Gpu, encoder: &mut Encoder, slot: usize, size: UVec2) {
        self.slots.resize_with(self.slots.len().max(slot + 1), || empty_slot(gpu));
        self.slots[slot].fit::<u32>(gpu, words(size));
        encoder.copy_buffer_to_buffer(
            &self.outside.buffer,
            0,
            &self.slots[slot].buffer,
            0,
            4 * words(size) as u64,
        );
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
            &self.outside,
            &self.slots[self.source.map_or(0, |source| source.slot)],
            &self.parents,
        ]
        .map(Store::binding)
        .to_vec();
        resources.push(("open", ink.rim.binding().1));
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
        self.slots
            .iter()
            .chain([&self.outside, &self.rim, &self.parents])
            .map(|store| store.buffer.size())
            .sum()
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
        flood.prepare(gpu, &Viewport::whole(SIZE.into()), false);
        let ink = Ink { arena, rim: &flood.rim, strokes, stamped: None, stamped_path: None };
        flood.encode(gpu, &mut encoder, ink, 0);
        encoder.submit();
        let stride = frame.flood_stride;
        let words = flood.outside.read::<u32>(gpu, (stride * SIZE.y) as usize).unwrap();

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
