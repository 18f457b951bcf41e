//! A window's surface, with the device that draws on it and the egui context that reads its input.

use std::sync::Arc;
use std::time::Duration;

use egui::{ViewportEvent, ViewportId, ViewportInfo};
use wgpu::{CurrentSurfaceTexture, TextureFormat};
use winit::event::WindowEvent;
use winit::event_loop::ActiveEventLoop;
use winit::window::Window;

use super::failure;
use crate::error::{Error, Result};
use crate::gpu::{self, Choice, Gpu, Sharing};
use crate::viewer::panels::{Panels, theme};
use crate::viewer::platform::painter::Painter;
use crate::viewer::state::State;

/// How long to wait before trying again when the surface has no texture to give.
const RETRY: Duration = Duration::from_millis(100);

/// The window fails after the surface is unusable this many times in a row, which takes five
/// seconds.
const MAX_REFUSALS: u32 = 50;

pub struct Screen {
    _sharing: Sharing,
    surface: wgpu::Surface<'static>,
    /// A width of 0 means that the surface must be configured before its next use.
    config: wgpu::SurfaceConfiguration,
    painter: Painter,
    gpu: Gpu,
    instance: wgpu::Instance,
    input: egui_winit::State,
    viewport: ViewportInfo,
    /// How many times in a row the surface has been outdated or lost.
    refusals: u32,
    window: Arc<Window>,
}

impl Screen {
    /// Opens the best adapter of `choice` that can draw in `window`, with a warning if that is
    /// not the best there is.
    pub fn new(
        event_loop: &ActiveEventLoop,
        window: &Arc<Window>,
        choice: &mut Choice,
    ) -> Result<(Self, Option<String>)> {
        let display = Box::new(event_loop.owned_display_handle());
        let instance =
            gpu::instance(wgpu::InstanceDescriptor::new_with_display_handle_from_env(display));
        choice.first(&instance, |adapter| Self::on(&instance, adapter, window.clone()))
    }

    fn on(instance: &wgpu::Instance, adapter: &wgpu::Adapter, window: Arc<Window>) -> Result<Self> {
        let surface = instance.create_surface(window.clone()).map_err(failure)?;
        if !adapter.is_surface_supported(&surface) {
            return Err(Error::System("it cannot present to this window".into()));
        }
        let gpu = Gpu::open(adapter)?;

        // The engine and egui both encode sRGB themselves.
        let plain = |f: &&_| matches!(f, TextureFormat::Bgra8Unorm | TextureFormat::Rgba8Unorm);
        let capabilities = surface.get_capabilities(adapter);
        let found =
            capabilities.formats.iter().find(plain).zip(surface.get_default_config(adapter, 0, 0));
        let (&format, config) = found.ok_or_else(|| failure("its surface has no 8-bit format"))?;
        let present_mode = wgpu::PresentMode::AutoVsync;

        let context = egui::Context::default();
        theme::install(&context);
        let side = gpu.device.limits().max_texture_dimension_2d as usize;
        let scale = window.scale_factor() as f32;
        let mut screen = Self {
            _sharing: gpu.share(),
            surface,
            config: wgpu::SurfaceConfiguration { format, present_mode, ..config },
            painter: Painter::new(&gpu, format),
            gpu,
            instance: instance.clone(),
            input: egui_winit::State::new(
                context,
                ViewportId::ROOT,
                &window,
                Some(scale),
                None,
                Some(side),
            ),
            viewport: ViewportInfo::default(),
            refusals: 0,
            window,
        };
        screen.configure(screen.window.inner_size().into())?;
        Ok(screen)
    }

    pub fn adapter(&self) -> wgpu::AdapterInfo {
        self.gpu.info()
    }

    /// Has `wake` called when another thread asks the panels for a frame.
    pub fn on_request(&self, wake: impl Fn() + Send + Sync + 'static) {
        let main = std::thread::current().id();
        self.input.egui_ctx().set_request_repaint_callback(move |_| {
            if std::thread::current().id() != main {
                wake();
            }
        });
    }

    /// Restores and focuses the window, so that the user sees its dialog.
    pub fn raise(&self) {
        self.window.set_minimized(false);
        self.window.focus_window();
    }

    pub fn into_window(self) -> Arc<Window> {
        self.window
    }

    /// Passes an event to the panels, and tells whether it calls for a frame.
    pub fn takes(&mut self, event: &WindowEvent) -> bool {
        self.input.on_window_event(&self.window, event).repaint
    }

    pub fn request_redraw(&self) {
        self.window.request_redraw();
    }

    /// Whether the user has asked the panels to close the window.
    pub fn is_closing(&self) -> bool {
        self.viewport.events.contains(&ViewportEvent::Close)
    }

    /// Draws a frame, and returns the time until the next one. An error means that the device has failed.
    pub fn frame(&mut self, state: &mut State, panels: &mut Panels) -> Result<Duration> {
        let size: [u32; 2] = self.window.inner_size().into();
        if size.contains(&0) || self.window.is_minimized() == Some(true) {
            return Ok(Duration::MAX);
        }
        // Waiting for the screen's refresh would hold up the demo's own submissions.
        let present_mode = if state.demo.is_some() {
            wgpu::PresentMode::AutoNoVsync
        } else {
            wgpu::PresentMode::AutoVsync
        };
        if present_mode != self.config.present_mode {
            (self.config.present_mode, self.config.width) = (present_mode, 0);
        }
        let Some(target) = self.acquire(size)? else { return Ok(RETRY) };

        let context = self.input.egui_ctx().clone();
        egui_winit::update_viewport_info(&mut self.viewport, &context, &self.window, false);
        let mut input = self.input.take_egui_input(&self.window);
        input.viewports.insert(ViewportId::ROOT, self.viewport.clone());
        let mut output = context.run_ui(input, |ui| panels.show(ui, state));
        self.input
            .handle_platform_output(&self.window, std::mem::take(&mut output.platform_output));
        let mut delay = Duration::MAX;
        if let Some(root) = output.viewport_output.remove(&ViewportId::ROOT) {
            let info = &mut self.viewport;
            let window = &self.window;
            egui_winit::process_viewport_commands(
                &context,
                info,
                root.commands,
                window,
                &mut Vec::new(),
            );
            delay = root.repaint_delay;
        }

        let drew = self.painter.paint(&target.texture, &context, output, panels.canvas(), state)?;
        self.window.pre_present_notify();
        self.gpu.queue.present(target);
        // The panels have yet to show what the engine reported.
        Ok(if drew { Duration::ZERO } else { delay })
    }

    fn configure(&mut self, size: [u32; 2]) -> Result<()> {
        let size =
            size.map(|side| side.clamp(1, self.gpu.device.limits().max_texture_dimension_2d));
        if [self.config.width, self.config.height] != size {
            [self.config.width, self.config.height] = size;
            self.gpu.exclusively(|| self.surface.configure(&self.gpu.device, &self.config));
        }
        self.gpu.check()
    }

    /// The surface's next texture, or `None` if this frame has to be skipped.
    fn acquire(&mut self, size: [u32; 2]) -> Result<Option<wgpu::SurfaceTexture>> {
        self.configure(size)?;
        let refusals = std::mem::take(&mut self.refusals);
        match self.surface.get_current_texture() {
            CurrentSurfaceTexture::Success(texture) => return Ok(Some(texture)),
            CurrentSurfaceTexture::Suboptimal(texture) => {
                self.config.width = 0;
                return Ok(Some(texture));
            }
            CurrentSurfaceTexture::Timeout | CurrentSurfaceTexture::Occluded => return Ok(None),
            CurrentSurfaceTexture::Outdated | CurrentSurfaceTexture::Validation => {
                self.config.width = 0
            }
            CurrentSurfaceTexture::Lost => {
                self.surface =
                    self.instance.create_surface(self.window.clone()).map_err(failure)?;
                self.config.width = 0;
            }
        }
        self.refusals = refusals + 1;
        if self.refusals < MAX_REFUSALS { Ok(None) } else { Err(failure("it presents nothing")) }
    }
}
