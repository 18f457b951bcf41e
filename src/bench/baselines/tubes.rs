//! The baseline for a tree in space: instanced tubes with a depth buffer.

use glam::{DAffine3, DMat4, DQuat, DVec3, UVec2, Vec4};
use wgpu::{BufferUsages, TextureFormat};

use crate::error::Result;
use crate::gpu::device::Gpu;
use crate::gpu::encoder::{attachment, cleared_to};
use crate::gpu::pipelines::Raster;
use crate::gpu::records::WORKGROUP;
use crate::gpu::shader::{Shader, shader};
use crate::gpu::store::{Numbers, Store};
use crate::gpu::texture;
use crate::view::Volume;

pub const INSTANCED_TUBES: Shader = shader!("instanced tubes", "baselines/tubes");

/// The branches above `level` in a tree with three children.
fn above(level: u32) -> u32 {
    (3u32.pow(level) - 1) / 2
}

pub struct InstancedTubes {
    gpu: Gpu,
    depth: u32,
    /// The colours and the depths.
    targets: [wgpu::Texture; 2],
    branches: Store,
    /// The bind groups for the compute pass that writes the branches, and for the render pass that
    /// reads them as vertices.
    groups: [wgpu::BindGroup; 2],
}

impl InstancedTubes {
    /// For the straight tree with three children that is in `volume`, to `depth`.
    pub fn new(gpu: &Gpu, volume: &Volume, depth: u32) -> Self {
        let lens = &volume.lens;
        let children = &volume.model.rules.kinds[0].children;
        let scale = DVec3::new(
            2.0 / lens.size.x,
            -2.0 / lens.size.y,
            -0.25 / volume.ball_in_picture().radius,
        );
        let to_clip = DAffine3::from_translation(DVec3::new(-1.0, 1.0, 0.5))
            * DAffine3::from_scale(scale)
            * lens.map();
        let mut tree = DMat4::from(to_clip).to_cols_array().to_vec();
        tree.extend(
            children.iter().flat_map(|c| DQuat::from_mat3(&(c.map.matrix3 / c.ratio())).to_array()),
        );
        tree.extend([children[0].ratio(), 0.5 * volume.width, 0.5 / lens.scale, 0.0]);
        let mut uniform = Store::new(gpu, "tree", BufferUsages::UNIFORM);
        let mut firsts = Numbers::new(gpu, "first");
        uniform.write(gpu, &tree.iter().map(|&value| value as f32).collect::<Vec<_>>());
        firsts.write(gpu, (0..=depth).map(above));

        let storage = |label| Store::new(gpu, label, BufferUsages::STORAGE | BufferUsages::VERTEX);
        let mut branches = storage("branches");
        branches.fit::<[Vec4; 2]>(gpu, above(depth + 1) as usize);
        branches.write(gpu, &[Vec4::W; 2]);

        let groups = [&branches, &storage("branches")].map(|written| {
            gpu.pipelines
                .bind(&INSTANCED_TUBES, &[uniform.binding(), firsts.binding(), written.binding()])
        });
        let size: UVec2 = lens.size.as_uvec2();
        let targets = [TextureFormat::Bgra8Unorm, Raster::DEPTH_FORMAT]
            .map(|format| texture::texture(gpu, "tubes", size, format));
        Self { gpu: gpu.clone(), depth, targets, branches, groups }
    }

    /// Expands every node, draws each as a tube, and waits.
    pub fn draw(&mut self) -> Result<()> {
        const BRANCH: [wgpu::VertexAttribute; 2] =
            wgpu::vertex_attr_array![0 => Float32x4, 1 => Float32x4];
        let mut encoder = self.gpu.unsigned_encoder();
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&self.gpu.pipelines.compute(&INSTANCED_TUBES, "expand_tubes", 0));
        for level in 0..self.depth {
            pass.set_bind_group(0, &self.groups[0], &[Numbers::offset(level)]);
            pass.dispatch_workgroups(3u32.pow(level).div_ceil(WORKGROUP), 1, 1);
        }
        drop(pass);

        let raster = Raster {
            has_depth: true,
            ..Raster::new(["tube_vertex", "tube_fragment"], self.targets[0].format())
                .of_instances::<[Vec4; 2]>(&BRANCH)
        };
        let [colours, depths] =
            self.targets.each_ref().map(|target| target.create_view(&Default::default()));
        let depth_ops = Some(wgpu::Operations {
            load: wgpu::LoadOp::Clear(1.0),
            store: wgpu::StoreOp::Discard,
        });
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(attachment(&colours, cleared_to(wgpu::Color::BLACK)))],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &depths,
                depth_ops,
                stencil_ops: None,
            }),
            ..Default::default()
        });
        pass.set_pipeline(&self.gpu.pipelines.render(&INSTANCED_TUBES, raster, 0));
        pass.set_bind_group(0, &self.groups[1], &[0]);
        pass.set_vertex_buffer(0, self.branches.buffer.slice(..));
        pass.draw(0..8, 0..above(self.depth + 1));
        drop(pass);
        self.gpu.queue.submit([encoder.finish()]);
        self.gpu.wait()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Renderer, Scene};

    #[test]
    fn the_shader_is_portable() {
        crate::gpu::shader_tests::assert_portable(&INSTANCED_TUBES.source(0));
    }

    #[test]
    fn the_tubes_cover_what_the_engine_covers() {
        let scene =
            Scene::from_toml("children = 3\nsize = '320x240'\nbackground = 'transparent'").unwrap();
        let gpu = Gpu::new(None).unwrap();
        let drawing = scene.drawing().unwrap();
        let volume = drawing.volume().unwrap();
        let mut tubes = InstancedTubes::new(&gpu, volume, 10);
        tubes.draw().unwrap();
        let theirs =
            texture::read_texture(&gpu, &tubes.targets[0], UVec2::ZERO, UVec2::new(320, 240))
                .unwrap();
        let ours = Renderer::new(&gpu).rgba(&drawing).unwrap();
        let covered = theirs
            .chunks(4)
            .zip(ours.chunks(4))
            .map(|(theirs, ours)| (theirs[0] > 0, ours[3] > 127));
        let (both, either) = covered.fold((0, 0), |(both, either), (a, b)| {
            (both + u32::from(a && b), either + u32::from(a || b))
        });
        // Tubes thinner than a pixel fall between the centres of the baseline's pixels.
        assert!(f64::from(both) > 0.7 * f64::from(either), "{both} of {either}");
    }
}
