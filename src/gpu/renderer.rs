//! The renderer: what it keeps from frame to frame, and how an application calls it.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use glam::UVec2;
use web_time::Instant;
use wgpu::TextureFormat;

use super::arena::Arena;
use super::counts::Counts;
use super::device::Gpu;
use super::flooded_views::FloodedViews;
use super::frame::{MAX_LISTED, check_frame};
use super::owned::Owned;
use super::passes::Passes;
use super::plan::{PatchCache, Purpose};
use super::records;
use super::stages::compose::Compose;
use super::stages::flood::Flood;
use super::stages::images::Imager;
use super::stages::runs::Runs;
use super::stages::stamp::Stamper;
use super::texture;
use super::viewport::Viewport;
use crate::error::{Error, Result};
use crate::view::Drawing;

/// The threads that a frame's work is spread over. A large GPU runs about 10⁵ at once, and a CPU
/// is fastest with few, each doing much.
const SOFTWARE_THREADS: u32 = 1 << 12;
pub(super) const HARDWARE_THREADS: u32 = 1 << 17;

/// Draws pictures on one device. It keeps its buffers, so reuse it.
#[derive(Debug)]
pub struct Renderer {
    pub(crate) gpu: Gpu,
    pub(crate) arena: Arena,
    pub(super) imager: Imager,
    pub(super) stamper: Stamper,
    pub(super) runs: Runs,
    pub(super) compose: Compose,
    pub(super) flood: Flood,
    pub(super) flooded_views: FloodedViews,
    /// The picture that is read back.
    pub(super) target: Option<Owned<wgpu::Texture>>,
    pub(super) written: PatchCache,
    /// The last picture, which a later pass adds to.
    pub(super) passes: Option<Passes>,
    /// About how many threads keep the adapter busy.
    pub(super) threads: u32,
    /// The most segments that are listed at once.
    pub(super) max_listed: u32,
    pub(super) counting: u32,
    pub(super) notes: Vec<String>,
    pub(super) counts: Arc<Mutex<Counts>>,
    /// While a frame is being profiled: when the last stage ended, and how long each took.
    pub(super) stage_times: Option<(Instant, Vec<(&'static str, Duration)>)>,
}

impl Renderer {
    /// A renderer on `gpu`. Pipelines are built when a picture first needs them, and stay with `gpu`.
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            arena: Arena::new(gpu),
            imager: Imager::new(gpu),
            stamper: Stamper::new(gpu),
            runs: Runs::new(gpu),
            compose: Compose::new(gpu),
            flood: Flood::new(gpu),
            flooded_views: FloodedViews::default(),
            target: None,
            written: PatchCache::default(),
            passes: None,
            threads: if gpu.is_software() { SOFTWARE_THREADS } else { HARDWARE_THREADS },
            max_listed: MAX_LISTED,
            counting: records::COUNTS_WORK,
            notes: Vec::new(),
            counts: Arc::default(),
            stage_times: None,
        }
    }

    /// Submits a frame of `drawing` to `target`, and does not wait for it.
    ///
    /// The target is a render attachment of the drawing's size, in `Rgba8Unorm`, `Bgra8Unorm` or the
    /// sRGB form of either. It gets sRGB-encoded colours with straight alpha.
    ///
    /// Pass 0 starts a picture. If this returns true, as it does for a lit tree, drawing the same
    /// again with the next `pass` makes it smoother. If another picture was drawn in between, this
    /// one starts again.
    pub fn draw(&mut self, drawing: &Drawing, target: &wgpu::Texture, pass: u32) -> Result<bool> {
        let size = UVec2::from(drawing.size);
        if size != UVec2::new(target.width(), target.height())
            || !matches!(
                target.format().remove_srgb_suffix(),
                TextureFormat::Rgba8Unorm | TextureFormat::Bgra8Unorm
            )
        {
            let wanted = format!(
                "an Rgba8Unorm or Bgra8Unorm texture of {}×{}, or the sRGB form of one",
                size.x, size.y
            );
            return Err(Error::invalid(format!("this drawing's target must be {wanted}")));
        }
        let viewport = Viewport::whole(drawing.size);
        Ok(self.paint(drawing, viewport, Purpose::Live, pass, Some(target))?.1)
    }

    /// What the user should be told about how the last picture was drawn.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Sets whether [`Renderer::draw`] counts its work. Counting is on by default, and drawing is
    /// faster without it.
    pub fn set_counting(&mut self, is_counting: bool) {
        self.counting = if is_counting { records::COUNTS_WORK } else { 0 };
    }

    /// Like [`Renderer::set_counting`], but counts only branches and tips, which costs far fewer
    /// atomics.
    #[cfg(feature = "app")]
    pub(crate) fn set_counting_tree(&mut self, is_counting: bool) {
        self.counting = if is_counting { records::COUNTS_TREE } else { 0 };
    }

    /// The counts of the latest counted pass that the GPU has finished.
    pub fn counts(&self) -> Counts {
        // A failure here is reported by the next call that draws.
        let _ = self.gpu.device.poll(wgpu::PollType::Poll);
        *self.counts.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A texture of its own to draw to, in the format that a window's surface has.
    #[cfg_attr(not(cli), expect(dead_code))]
    pub(crate) fn target(&mut self, size: [u32; 2]) -> wgpu::Texture {
        texture::kept_texture(&self.gpu, &mut self.target, size.into(), TextureFormat::Bgra8Unorm)
    }

    /// Lets go of the buffers that earlier pictures needed.
    #[cfg_attr(not(cli), expect(dead_code))]
    pub(crate) fn release(&mut self) {
        (self.arena, self.flood) = (Arena::new(&self.gpu), Flood::new(&self.gpu));
        (self.imager, self.stamper) = (Imager::new(&self.gpu), Stamper::new(&self.gpu));
        (self.runs, self.passes) = (Runs::new(&self.gpu), None);
        self.flooded_views = FloodedViews::default();
    }

    /// The bytes of the buffers and textures that it holds.
    #[cfg_attr(not(cli), expect(dead_code))]
    pub(crate) fn bytes(&self) -> u64 {
        self.arena.bytes()
            + self.imager.bytes()
            + self.stamper.bytes()
            + self.runs.bytes()
            + self.flood.bytes()
            + self.target.as_deref().map_or(0, texture::texture_bytes)
    }

    /// Draws a frame, waiting for each stage, and returns their times by the wall clock.
    #[cfg_attr(not(cli), expect(dead_code))]
    pub(crate) fn profile(
        &mut self,
        drawing: &Drawing,
        target: &wgpu::Texture,
    ) -> Result<Vec<(&'static str, Duration)>> {
        self.stage_times = Some((Instant::now(), Vec::new()));
        let drawn = self.draw(drawing, target, 0);
        let stage_times =
            self.stage_times.take().map(|(_, stage_times)| stage_times).unwrap_or_default();
        drawn.map(|_| stage_times)
    }

    pub(crate) fn check_size(&self, size: UVec2) -> Result<()> {
        check_frame(size, self.gpu.device.limits().max_texture_dimension_2d)
    }
}
