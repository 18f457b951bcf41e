//! Records passes and submits them, with the signatures that [`super::submission_check`] asks for.

use std::ops::{Deref, DerefMut};

use wgpu::{CommandEncoder, ComputePass, RenderPass, SubmissionIndex};

use super::device::Gpu;
use super::records::Evidence;
use super::submission_check;

/// What a render pass does with its target before and after it draws.
pub type Operations = wgpu::Operations<wgpu::Color>;

pub const CLEAR: Operations = cleared_to(wgpu::Color::TRANSPARENT);
pub const KEEP: Operations = Operations { load: wgpu::LoadOp::Load, ..CLEAR };
/// For a pass that writes only to buffers. A tiled GPU neither loads its target nor stores it.
pub const DISCARD: Operations = Operations { store: wgpu::StoreOp::Discard, ..CLEAR };

pub const fn cleared_to(colour: wgpu::Color) -> Operations {
    Operations { load: wgpu::LoadOp::Clear(colour), store: wgpu::StoreOp::Store }
}

/// A command encoder. Copies and clears go straight to the one that it wraps.
pub struct Encoder {
    gpu: Gpu,
    commands: CommandEncoder,
    signatures: u32,
}

impl Gpu {
    pub(crate) fn encoder(&self) -> Encoder {
        let commands = self.device.create_command_encoder(&Default::default());
        Encoder { gpu: self.clone(), commands, signatures: 0 }
    }

    /// An encoder whose passes do not sign, for timed work that is verified by its results.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub(crate) fn unsigned_encoder(&self) -> Encoder {
        self.without_submission_check().encoder()
    }

    /// Builds the pipeline that signs a render pass whose target has this `format`.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub(super) fn prepare_to_sign(&self, format: wgpu::TextureFormat) {
        submission_check::render_pipeline(&self.pipelines, format);
    }
}

impl Encoder {
    pub fn compute(&mut self, label: &str, record: impl FnOnce(&mut ComputePass)) {
        let descriptor = wgpu::ComputePassDescriptor { label: Some(label), ..Default::default() };
        let mut pass = self.commands.begin_compute_pass(&descriptor);
        record(&mut pass);
        if let Some(check) = &self.gpu.submission_check {
            check.sign_compute(&self.gpu.pipelines, &mut pass);
            self.signatures += 1;
        }
    }

    pub fn render(
        &mut self,
        label: &str,
        target: &wgpu::Texture,
        operations: Operations,
        record: impl FnOnce(&mut RenderPass<'static>),
    ) {
        let view = target.create_view(&Default::default());
        let descriptor = wgpu::RenderPassDescriptor {
            label: Some(label),
            color_attachments: &[Some(attachment(&view, operations))],
            ..Default::default()
        };
        let mut pass = self.commands.begin_render_pass(&descriptor).forget_lifetime();
        record(&mut pass);
        if let Some(check) = &self.gpu.submission_check {
            check.sign_render(&self.gpu.pipelines, &mut pass, target.format());
            self.signatures += 1;
        }
    }

    /// Submits the commands. If the driver drops any, the next download fails.
    pub fn submit(mut self) -> SubmissionIndex {
        if self.signatures == 0 && self.gpu.submission_check.is_some() {
            self.compute("signature", |_| {});
        }
        self.submit_with_evidence(None).0
    }

    /// Submits what has been recorded so far, and goes on.
    pub fn flush(&mut self) {
        let next = self.gpu.encoder();
        std::mem::replace(self, next).submit();
    }

    /// Submits, with the evidence copied to the end of `staging`. Returns what that must hold.
    pub(super) fn submit_with_evidence(
        self,
        staging: Option<&wgpu::Buffer>,
    ) -> (SubmissionIndex, Option<Evidence>) {
        let Self { gpu, commands, signatures } = self;
        gpu.in_driver(|| match &gpu.submission_check {
            Some(check) => {
                let (submission, expected) =
                    check.submit(&gpu.queue, commands, signatures, staging);
                (submission, Some(expected))
            }
            None => (gpu.queue.submit([commands.finish()]), None),
        })
    }

    /// The commands of an unsigned encoder, for a caller who submits them.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub fn finish(self) -> wgpu::CommandBuffer {
        debug_assert_eq!(self.signatures, 0);
        self.commands.finish()
    }
}

impl Deref for Encoder {
    type Target = CommandEncoder;

    fn deref(&self) -> &CommandEncoder {
        &self.commands
    }
}

impl DerefMut for Encoder {
    fn deref_mut(&mut self) -> &mut CommandEncoder {
        &mut self.commands
    }
}

pub fn attachment(
    view: &wgpu::TextureView,
    ops: Operations,
) -> wgpu::RenderPassColorAttachment<'_> {
    wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops }
}
