//! Evidence that the GPU has carried out what was submitted.
//!
//! A driver can drop a submission, or only its uploads or one of its passes, and report it as done.
//! So each submission uploads its number, and each pass ends by **signing**: it adds that number to
//! a sum. Every download also copies the number and the sum, and the host compares them with what
//! it expects.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use wgpu::{BindGroup, Buffer, BufferUsages, CommandEncoder, SubmissionIndex, TextureFormat};

use super::owned::{self, Owned};
use super::pipelines::{Pipelines, Raster};
use super::records::Evidence;
use super::shader::{Shader, shader};

pub const SIGN_COMPUTE: Shader = shader!("sign a compute pass", "tools/sign_compute");
pub const SIGN_RENDER: Shader = shader!("sign a render pass", "tools/sign_render");

/// What the evidence adds to the size of a download.
pub const BYTES: u64 = size_of::<Evidence>() as u64;

#[derive(Debug)]
pub struct SubmissionCheck {
    evidence: Owned<Buffer>,
    /// The bind groups of the two shaders.
    groups: OnceLock<[BindGroup; 2]>,
    /// What the buffer must hold after the latest submission.
    expected: Mutex<Evidence>,
}

impl SubmissionCheck {
    pub fn new(device: &wgpu::Device) -> Self {
        let usage = BufferUsages::COPY_SRC | BufferUsages::COPY_DST | BufferUsages::STORAGE;
        let evidence = owned::buffer(device, "evidence", usage, BYTES);
        Self { evidence, groups: OnceLock::new(), expected: Mutex::default() }
    }

    pub fn sign_compute(&self, pipelines: &Pipelines, pass: &mut wgpu::ComputePass) {
        pass.set_pipeline(&pipelines.compute(&SIGN_COMPUTE, "sign_pass", 0));
        pass.set_bind_group(0, &self.groups(pipelines)[0], &[]);
        pass.dispatch_workgroups(1, 1, 1);
    }

    /// Signs a pass whose target has this `format`.
    pub fn sign_render(
        &self,
        pipelines: &Pipelines,
        pass: &mut wgpu::RenderPass,
        format: TextureFormat,
    ) {
        pass.set_pipeline(&render_pipeline(pipelines, format));
        pass.set_bind_group(0, &self.groups(pipelines)[1], &[]);
        pass.set_viewport(0.0, 0.0, 1.0, 1.0, 0.0, 1.0);
        pass.draw(0..3, 0..1);
    }

    fn groups(&self, pipelines: &Pipelines) -> &[BindGroup; 2] {
        self.groups.get_or_init(|| {
            let resources = [("evidence", self.evidence.as_entire_binding())];
            [SIGN_COMPUTE, SIGN_RENDER].map(|shader| pipelines.bind(&shader, &resources))
        })
    }

    /// Submits `commands`, in which `signatures` passes have signed. After them the evidence is
    /// copied to the end of `staging`, if there is one. Returns what that copy must hold.
    pub fn submit(
        &self,
        queue: &wgpu::Queue,
        mut commands: CommandEncoder,
        signatures: u32,
        staging: Option<&Buffer>,
    ) -> (SubmissionIndex, Evidence) {
        // The lock keeps another thread's submission from coming between the number and its passes.
        let mut expected = self.lock();
        // An odd number is never 0, which a new buffer holds.
        expected.number = expected.number.wrapping_add(2) | 1;
        expected.sum = expected.sum.wrapping_add(expected.number.wrapping_mul(signatures));
        queue.write_buffer(&self.evidence, 0, &expected.number.to_le_bytes());
        if let Some(staging) = staging {
            commands.copy_buffer_to_buffer(
                &self.evidence,
                0,
                staging,
                staging.size() - BYTES,
                BYTES,
            );
        }
        (queue.submit([commands.finish()]), *expected)
    }

    /// Keeps every other thread from submitting while the result lives.
    pub fn lock(&self) -> MutexGuard<'_, Evidence> {
        self.expected.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub fn render_pipeline(pipelines: &Pipelines, format: TextureFormat) -> wgpu::RenderPipeline {
    let raster = Raster::new(["cover", "sign_pass"], format);
    pipelines.render(&SIGN_RENDER, Raster { writes: wgpu::ColorWrites::empty(), ..raster }, 0)
}

#[cfg(test)]
mod tests {
    use crate::gpu::Gpu;

    /// Whether an audit passes after a submission of two passes, from which a driver drops some parts.
    fn passes_audit(drops_uploads: bool, drops_pass: bool) -> bool {
        let gpu = Gpu::new(None).unwrap();
        let check = gpu.submission_check.as_ref().unwrap();
        gpu.encoder().submit();
        let mut commands = gpu.device.create_command_encoder(&Default::default());
        if drops_uploads {
            commands.clear_buffer(&check.evidence, 0, Some(4));
        }
        for _ in 0..if drops_pass { 1 } else { 2 } {
            let mut pass = commands.begin_compute_pass(&Default::default());
            check.sign_compute(&gpu.pipelines, &mut pass);
        }
        check.submit(&gpu.queue, commands, 2, None);
        gpu.audit();
        gpu.wait().is_ok()
    }

    #[test]
    fn a_submission_that_loses_only_its_uploads_or_one_pass_is_noticed() {
        assert!(passes_audit(false, false));
        assert!(!passes_audit(true, false));
        assert!(!passes_audit(false, true));
    }
}
