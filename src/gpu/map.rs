//! Whether the tips of a tree's halves meet, for a whole grid of trees. `map.wgsl` has
//! the method.

use wgpu::BufferUsages;

use super::Gpu;
use super::store::Store;
use crate::error::Result;
use crate::gpu::shader::{Shader, shader};
use crate::tree::affine::rotation;

pub(super) const MAP: Shader = shader!("map", "tools/map");
/// The side of the shader's workgroup.
const GROUP: u32 = 8;
/// The rows in a submission: few, so that none runs for long.
const ROWS: u32 = 4 * GROUP;

#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct Strip {
    top_ratio: f32,
    ratio_per_row: f32,
    first_row: u32,
    width: u32,
}

/// For each tree, the scale of the subtrees at which its halves part, or 0 if they meet.
///
/// `columns` holds the left and right turns in degrees. The `height` rows run down from the
/// greater of `ratios` to the lesser.
pub async fn parting_scales(
    gpu: &Gpu,
    columns: &[[f64; 2]],
    ratios: [f64; 2],
    height: u32,
) -> Result<Vec<f32>> {
    let turn = |degrees: f64| rotation(degrees).x_axis.as_vec2();
    let turns: Vec<_> = columns.iter().map(|&[left, right]| [turn(left), turn(-right)]).collect();
    let mut strip = Store::new(gpu, "strip", BufferUsages::UNIFORM);
    let mut table = Store::new(gpu, "turns", BufferUsages::STORAGE);
    let mut scales = Store::new(gpu, "scales", BufferUsages::STORAGE);
    table.write(gpu, &turns);
    scales.fit::<f32>(gpu, columns.len() * height.next_multiple_of(ROWS) as usize);

    let pipelines = &gpu.pipelines;
    let pipeline = pipelines.compute(&MAP, "parting_map", 0);
    let bindings = pipelines.bind(&MAP, &[strip.binding(), table.binding(), scales.binding()]);
    let top_ratio = ratios[1] as f32;
    let width = columns.len() as u32;
    let ratio_per_row = ((ratios[0] - ratios[1]) / f64::from(height)) as f32;
    for first_row in (0..height).step_by(ROWS as usize) {
        strip.write(gpu, &[Strip { top_ratio, ratio_per_row, first_row, width }]);
        let mut encoder = gpu.encoder();
        encoder.compute("map", |pass| {
            pass.set_pipeline(&pipeline);
            pass.set_bind_group(0, &bindings, &[]);
            pass.dispatch_workgroups(width.div_ceil(GROUP), ROWS / GROUP, 1);
        });
        encoder.submit();
        gpu.wait()?;
    }
    scales.fetch(gpu, columns.len() * height as usize).await
}
