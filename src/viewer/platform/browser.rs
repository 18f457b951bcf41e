//! The window in a browser. It runs in a worker, so the page stays alive however long a tree takes.
//!
//! `web/page` is the other half: it turns the page's events into egui's, and carries out this
//! module's requests.

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::mpsc::{Sender, channel};
use std::time::Duration;

use egui::{OutputCommand, ViewportCommand, ViewportId};
use serde::{Deserialize, Serialize};
use wasm_bindgen::prelude::{JsError, wasm_bindgen};
use wgpu::CurrentSurfaceTexture;

use super::painter::Painter;
use crate::formats::storage;
use crate::gpu::Gpu;
use crate::scene::Scene;
use crate::viewer::panels::{Arrival, Panels, Request, theme};
use crate::viewer::state::State;

#[wasm_bindgen]
extern "C" {
    /// Asks the page to offer a file as a download.
    fn download(name: &str, bytes: &[u8]);
    /// Asks the page to open its file picker for these extensions.
    fn pick(endings: &str);
    /// Asks the page to report a fatal error.
    fn fail(message: &str);
}

/// What the page sends for one frame.
#[derive(Deserialize)]
struct Input {
    /// The canvas in pixels, and the pixels in a point.
    size: [u32; 2],
    scale: f32,
    seconds: f64,
    is_focused: bool,
    /// Each is an `egui::Event`. A key that egui has no name for is left out.
    events: Vec<serde_json::Value>,
}

/// What the page is to do after a frame.
#[derive(Default, Serialize)]
struct Output {
    /// The milliseconds until the next frame, if one is wanted without input.
    delay: Option<f64>,
    cursor: egui::CursorIcon,
    is_typing: bool,
    is_exporting: bool,
    copied: Option<String>,
    title: Option<String>,
    full_screen: Option<bool>,
    /// The part of the address after `#`, when it has changed.
    link: Option<String>,
}

/// The state that the page's URL depends on.
#[derive(PartialEq)]
struct Linked {
    /// The scene, unless the timeline plays. Then only the user's own changes count.
    scene: Option<Scene>,
    edits: u64,
    is_hidden: bool,
    lit: String,
    playhead: Option<f64>,
}

/// The viewer, as the worker holds it.
#[wasm_bindgen]
#[expect(unnameable_types, reason = "only the page's script uses it")]
pub struct Viewer {
    gpu: Gpu,
    surface: wgpu::Surface<'static>,
    config: wgpu::SurfaceConfiguration,
    painter: Painter,
    context: egui::Context,
    state: State,
    panels: Panels,
    /// Where the answer of the file picker goes, while it is open.
    picker: Rc<RefCell<Option<Sender<Option<PathBuf>>>>>,
    /// The state that the URL now holds. It is `None` while the URL itself is being opened.
    linked: Option<Linked>,
    /// Whether the scene has proved too large for the address.
    is_too_large: bool,
    /// The frames that have been presented, and that the GPU has not yet finished.
    frames_in_flight: Arc<AtomicU32>,
}

#[wasm_bindgen]
impl Viewer {
    /// Opens a device for `canvas`, and the scene in the page's URL, `address`. `agent` is the user
    /// agent, and `card` names the graphics card. `is_handheld` means that touch is the main input.
    pub async fn open(
        canvas: web_sys::OffscreenCanvas,
        address: String,
        agent: String,
        card: String,
        is_handheld: bool,
    ) -> Result<Self, JsError> {
        std::panic::set_hook(Box::new(|info| fail(&format!("This is a bug in ramula: {info}"))));
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
        let surface = instance.create_surface(wgpu::SurfaceTarget::OffscreenCanvas(canvas))?;
        let power_preference = wgpu::PowerPreference::HighPerformance;
        let wanted = wgpu::RequestAdapterOptions { power_preference, ..Default::default() };
        let adapter = instance.request_adapter(&wanted).await?;
        let gpu = Gpu::request(&adapter).await?;
        // The page keeps its device for as long as it is open.
        std::mem::forget(gpu.share());
        let config = surface.get_default_config(&adapter, 0, 0);
        let config = config.ok_or_else(|| JsError::new("the canvas has no format to draw in"))?;

        let context = egui::Context::default();
        context.set_os(egui::os::OperatingSystem::from_user_agent(&agent));
        // The browser has its own keys for zooming the page.
        context.options_mut(|options| options.zoom_with_keyboard = false);

        theme::install(&context);
        if is_handheld {
            theme::suit_fingers(&context);
        }
        let mut state = State::new(Scene::default().into(), Some(card));
        state.page = address.split('#').next().unwrap_or_default().into();
        let mut panels = Panels::new(&state);
        let picker = Rc::new(RefCell::new(None));
        let waiting = Rc::clone(&picker);
        panels.takes_drops = true;
        panels.chooser = Some(Box::new(move |Request { name, kinds, .. }, _| {
            let (sender, receiver) = channel();
            match name {
                // The browser decides where a download goes.
                Some(name) => drop(sender.send(Some(name.into()))),
                None => {
                    waiting.replace(Some(sender));
                    pick(
                        &kinds[0]
                            .1
                            .iter()
                            .map(|ending| format!(".{ending}"))
                            .collect::<Vec<_>>()
                            .join(","),
                    );
                }
            }
            receiver
        }));
        let painter = Painter::new(&gpu, config.format);

        let mut viewer = Self {
            gpu,
            surface,
            config,
            painter,
            context,
            state,
            panels,
            picker,
            linked: None,
            is_too_large: false,
            frames_in_flight: Arc::default(),
        };
        viewer.follow(&address);
        Ok(viewer)
    }

    /// Shows the scene of an address.
    pub fn follow(&mut self, address: &str) {
        self.panels.arrival = Some(Arrival::Link(address.into()));
        self.linked = None;
    }

    /// Notes that the browser has left full screen.
    pub fn leave_full_screen(&mut self) {
        self.panels.leave_full_screen(&mut self.state);
    }

    /// Opens a file that was picked or dropped. An empty name means that the picker was cancelled.
    pub fn receive(&mut self, name: &str, bytes: Vec<u8>) {
        let path = Some(PathBuf::from(name)).filter(|_| !name.is_empty());
        path.iter().zip([bytes]).for_each(|(path, bytes)| storage::receive(path, bytes));
        match (self.picker.take(), path) {
            (Some(picker), path) if picker.send(path.clone()).is_ok() => {}
            (_, Some(path)) => self.panels.arrival = Some(Arrival::File(path)),
            (_, None) => {}
        }
    }

    /// Whether the next frame should wait for the GPU. Firefox drops the frames past ten that are in flight, which
    /// can be the last of an animation. At 60 a second, its late reports alone account for six.
    pub fn is_behind(&self) -> bool {
        self.frames_in_flight.load(Ordering::Relaxed) >= 7
    }

    /// Draws a frame. It takes an `Input` and gives an `Output`, both as JSON.
    pub fn frame(&mut self, input: &str) -> Result<String, JsError> {
        let Input { size, scale, seconds, is_focused, events } = serde_json::from_str(input)?;
        let side = self.gpu.device.limits().max_texture_dimension_2d;
        let size = size.map(|length| length.clamp(1, side));
        if [self.config.width, self.config.height] != size {
            [self.config.width, self.config.height] = size;
            self.surface.configure(&self.gpu.device, &self.config);
        }
        let points = egui::Vec2::from(size.map(|length| length as f32)) / scale;
        let mut input = egui::RawInput {
            screen_rect: Some(egui::Rect::from_min_size(egui::Pos2::ZERO, points)),
            max_texture_side: Some(side as usize),
            time: Some(seconds),
            focused: is_focused,
            events: events
                .into_iter()
                .filter_map(|event| serde_json::from_value(event).ok())
                .collect(),
            ..Default::default()
        };
        input.viewports.entry(ViewportId::ROOT).or_default().native_pixels_per_point = Some(scale);
        // A cancelled touch must not count as a tap. Any other press does, however slow its frames
        // were.
        let is_cancelled =
            |event: &_| matches!(event, egui::Event::Touch { phase: egui::TouchPhase::Cancel, .. });
        let longest_tap = if input.events.iter().any(is_cancelled) { -1.0 } else { 10.0 };
        self.context.options_mut(|options| options.input_options.max_click_duration = longest_tap);
        let mut shown = self.context.run_ui(input, |ui| self.panels.show(ui, &mut self.state));
        let mut output = self.requests(&mut shown);

        let (CurrentSurfaceTexture::Success(target) | CurrentSurfaceTexture::Suboptimal(target)) =
            self.surface.get_current_texture()
        else {
            return Err(JsError::new("the canvas cannot be drawn on"));
        };
        if self.painter.paint(
            &target.texture,
            &self.context,
            shown,
            self.panels.canvas(),
            &mut self.state,
        )? || self.state.news.is_some()
        {
            output.delay = Some(0.0);
        }
        self.gpu.queue.present(target);
        let in_flight = self.frames_in_flight.clone();
        in_flight.fetch_add(1, Ordering::Relaxed);
        self.gpu
            .queue
            .on_submitted_work_done(move || _ = in_flight.fetch_sub(1, Ordering::Relaxed));
        for (path, bytes) in storage::take_finished() {
            download(&path.file_name().unwrap_or_default().to_string_lossy(), &bytes);
        }
        Ok(serde_json::to_string(&output)?)
    }

    /// What the panels have asked of the page.
    fn requests(&mut self, shown: &mut egui::FullOutput) -> Output {
        let asked = std::mem::take(&mut shown.platform_output);
        let copied = asked.commands.into_iter().find_map(|command| match command {
            OutputCommand::CopyText(text) => Some(text),
            _ => None,
        });
        let cursor = asked.cursor_icon;
        let is_exporting = self.state.exports.running().is_some();
        let is_typing = asked.ime.is_some();
        let mut output = Output {
            cursor,
            is_typing,
            copied,
            link: self.new_link(),
            is_exporting,
            ..Output::default()
        };
        if let Some(root) = shown.viewport_output.remove(&ViewportId::ROOT) {
            let is_due = root.repaint_delay < Duration::from_secs(3600);
            output.delay = is_due.then_some(1e3 * root.repaint_delay.as_secs_f64());
            for command in root.commands {
                match command {
                    ViewportCommand::Title(title) => output.title = Some(title),
                    ViewportCommand::Fullscreen(is_full) => output.full_screen = Some(is_full),
                    _ => {}
                }
            }
        }
        output
    }

    /// The link to the scene, if the scene has changed and no drag or dive is under way. A scene
    /// that is too large for a URL gives an empty link.
    fn new_link(&mut self) -> Option<String> {
        let state = &mut self.state;
        if state.dive.is_running()
            || self.linked.is_some() && self.context.input(|input| input.pointer.any_down())
        {
            return None;
        }
        let now = Linked {
            scene: (!state.playback.playing).then(|| state.document.scene.clone()),
            edits: state.edits,
            is_hidden: self.panels.are_hidden(),
            lit: self.panels.lit_address().into(),
            playhead: (!state.playback.playing).then_some(state.document.playhead),
        };
        let before = self.linked.replace(now)?;
        if Some(before) == self.linked {
            return None;
        }
        let link = state.link(!self.panels.are_hidden(), self.panels.lit_address());
        let was_too_large = std::mem::replace(&mut self.is_too_large, link.is_err());
        let Ok(link) = link else {
            if !was_too_large {
                state.news =
                    Some(Ok("This scene is too large for the address. Save it to keep it.".into()));
            }
            return Some(String::new());
        };
        Some(link)
    }
}
