//! Copies from the GPU to the host. Each also finds out whether the driver has dropped any work.

use futures_channel::oneshot;
use wgpu::{Buffer, CommandEncoder, MapMode, SubmissionIndex};

use super::device::{Fault, Gpu, failure};
use super::owned::Owned;
use super::records::Evidence;
use super::staging::Staging;
use super::submission_check;
use crate::error::Result;

/// A copy to the host that has been submitted.
pub struct Download {
    gpu: Gpu,
    submission: SubmissionIndex,
    parcel: Parcel,
    mapped: oneshot::Receiver<()>,
}

/// The buffer that gets what was asked for, and after that the evidence of the submission check.
struct Parcel {
    buffer: Owned<Buffer>,
    expected: Option<Evidence>,
    staging: Staging,
    fault: Fault,
}

impl Download {
    pub fn start(gpu: &Gpu, bytes: u64, copy: impl FnOnce(&mut CommandEncoder, &Buffer)) -> Self {
        let (submission, parcel) = Parcel::submit(gpu, bytes, copy);
        // If the mapping fails, so does asking for its range.
        let (sender, mapped) = oneshot::channel();
        parcel.buffer.map_async(MapMode::Read, .., |_| _ = sender.send(()));
        Self { gpu: gpu.clone(), submission, parcel, mapped }
    }

    /// Waits for the copy, but not for what was submitted after it.
    pub async fn read<T>(self, read: impl FnOnce(&[u8]) -> T) -> Result<T> {
        self.gpu.wait_for(Some(self.submission))?;
        let _ = self.mapped.await;
        self.parcel.read(read)
    }
}

impl Gpu {
    /// Makes [`Gpu::check`] fail if any submission so far has been dropped. It takes effect once
    /// the GPU has caught up.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub(crate) fn audit(&self) {
        let (_, parcel) = Parcel::submit(self, 0, |_, _| {});
        parcel.buffer.clone().map_async(MapMode::Read, .., |_| drop(parcel.read(|_| ())));
    }
}

impl Parcel {
    fn submit(
        gpu: &Gpu,
        bytes: u64,
        copy: impl FnOnce(&mut CommandEncoder, &Buffer),
    ) -> (SubmissionIndex, Self) {
        let buffer = gpu.staging.take(&gpu.device, bytes + submission_check::BYTES);
        let mut encoder = gpu.encoder();
        copy(&mut encoder, &buffer);
        let (submission, expected) = encoder.submit_with_evidence(Some(&buffer));
        (
            submission,
            Self { buffer, expected, staging: gpu.staging.clone(), fault: gpu.fault.clone() },
        )
    }

    fn read<T>(self, read: impl FnOnce(&[u8]) -> T) -> Result<T> {
        let checked = self.staging.read(self.buffer, |bytes| {
            let (data, evidence) = bytes.split_at(bytes.len() - submission_check::BYTES as usize);
            if self.expected.is_some_and(|expected| bytemuck::bytes_of(&expected) != evidence) {
                self.fault.record("its driver dropped some of the work, and gave no reason".into());
            }
            self.fault.check().map(|()| read(data))
        });
        checked.unwrap_or_else(|cause| self.fault.check().and(Err(failure(cause))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::Renderer;
    use crate::gpu::store::Store;
    use crate::scene::Scene;

    /// Runs `work` as a driver would that reports nothing. An invalid submission is dropped whole.
    fn in_silence<T>(gpu: &Gpu, work: impl FnOnce() -> T) -> T {
        let _unheard = gpu.device.push_error_scope(wgpu::ErrorFilter::Validation);
        work()
    }

    fn drawing() -> crate::Drawing {
        Scene::from_toml("depth = 3\nsize = '48x32'").unwrap().drawing().unwrap()
    }

    #[test]
    fn a_still_whose_frame_was_dropped_is_an_error() {
        let gpu = Gpu::new(None).unwrap();
        let mut renderer = Renderer::new(&gpu);
        renderer.rgba(&drawing()).unwrap();
        renderer.arena.channels.buffer.destroy();
        let error = in_silence(&gpu, || renderer.rgba(&drawing())).unwrap_err();
        assert!(error.to_string().contains("dropped"), "{error}");
    }

    #[test]
    fn a_live_picture_that_was_dropped_fails_its_audit() {
        let gpu = Gpu::new(None).unwrap();
        let mut renderer = Renderer::new(&gpu);
        let target = renderer.target(drawing().size);
        for is_dropped in [false, true] {
            if is_dropped {
                target.destroy();
            }
            in_silence(&gpu, || renderer.draw(&drawing(), &target, 0)).unwrap();
            gpu.wait().unwrap();
            gpu.audit();
            assert_eq!(gpu.wait().is_err(), is_dropped);
        }
    }

    #[test]
    fn a_dropped_copy_does_not_pass_for_the_last_one_in_its_buffer() {
        let gpu = Gpu::new(None).unwrap();
        let mut store = Store::new(&gpu, "words", wgpu::BufferUsages::empty());
        for word in 0..3_u32 {
            store.write(&gpu, &[word]);
            assert_eq!(store.read::<u32>(&gpu, 1).unwrap(), [word]);
        }
        store.buffer.destroy();
        assert!(in_silence(&gpu, || store.read::<u32>(&gpu, 1)).is_err());
    }

    #[test]
    fn counted_pictures_and_their_audits_use_the_same_buffers_again() {
        let gpu = Gpu::new(None).unwrap();
        let mut renderer = Renderer::new(&gpu);
        let target = renderer.target(drawing().size);
        let mut buffers = || {
            renderer.draw(&drawing(), &target, 0).unwrap();
            gpu.audit();
            gpu.wait().unwrap();
            assert_eq!(renderer.counts().branches, 15);
            gpu.staging.idle()
        };
        let first = buffers();
        let second = buffers();
        assert!(!first.is_empty() && first.len() == second.len());
        assert!(second.iter().all(|buffer| first.contains(buffer)));
    }
}
