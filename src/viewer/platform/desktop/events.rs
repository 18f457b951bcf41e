//! The event loop. It sleeps until there is input, or until the panels ask for a frame.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop, EventLoopProxy};
use winit::raw_window_handle::{HasDisplayHandle, RawDisplayHandle};
use winit::window::{Theme, Window, WindowId};

use super::screen::Screen;
use super::{chooser, failure, placement};
use crate::error::{Error, Result};
use crate::formats::atomic::AtomicFile;
use crate::gpu::Choice;
use crate::viewer::panels::Panels;
use crate::viewer::state::State;

/// If the device fails twice within this time, its adapter is rejected.
const PROBATION: Duration = Duration::from_secs(5);

/// Connects to the display, or says why there is none.
pub fn connect() -> std::result::Result<EventLoop<()>, String> {
    EventLoop::new().map_err(|error| {
        // winit prefixes the system's message with a source location, which is stripped here.
        let message = error.to_string();
        message
            .split_once(".rs:")
            .and_then(|(_, rest)| rest.split_once(": "))
            .map_or(&*message, |(_, why)| why)
            .trim_end_matches('.')
            .into()
    })
}

/// Runs the window until it is closed.
pub fn run(event_loop: EventLoop<()>, state: State, panels: Panels) -> Result<()> {
    let mut app = App {
        choice: Choice::new(state.adapter.as_deref()),
        waker: event_loop.create_proxy(),
        state,
        panels,
        screen: None,
        due: None,
        occluded: false,
        failed: None,
        outcome: Ok(()),
    };
    event_loop.run_app(&mut app).map_err(failure)?;
    app.outcome
}

struct App {
    state: State,
    panels: Panels,
    screen: Option<Screen>,
    choice: Choice,
    waker: EventLoopProxy<()>,
    /// When the next frame is wanted, if no input comes first.
    due: Option<Instant>,
    occluded: bool,
    /// When the device last failed.
    failed: Option<Instant>,
    outcome: Result<()>,
}

impl App {
    fn open(&mut self, event_loop: &ActiveEventLoop) -> Result<()> {
        let monitor = event_loop.primary_monitor().or(event_loop.available_monitors().next());
        let attributes =
            Window::default_attributes().with_title("ramula").with_theme(Some(Theme::Dark));
        let window = event_loop.create_window(placement::placed(attributes, monitor));
        let window = Arc::new(window.map_err(failure)?);
        self.panels.chooser = Some(chooser::above(&window));
        // winit delivers no dropped files on Wayland.
        let display = event_loop.display_handle().map(|handle| handle.as_raw());
        self.panels.takes_drops = !matches!(display, Ok(RawDisplayHandle::Wayland(_)));
        self.attach(event_loop, window)
    }

    fn attach(&mut self, event_loop: &ActiveEventLoop, window: Arc<Window>) -> Result<()> {
        let (screen, warning) = Screen::new(event_loop, &window, &mut self.choice)?;
        let waker = self.waker.clone();
        screen.on_request(move || {
            // This fails only once the loop has ended.
            let _ = waker.send_event(());
        });
        self.state.news = warning.map(Ok).or(self.state.news.take());
        self.screen = Some(screen);
        window.request_redraw();
        Ok(())
    }

    fn redraw(&mut self, event_loop: &ActiveEventLoop) -> Result<()> {
        let Some(screen) = self.screen.as_mut().filter(|_| !self.occluded) else { return Ok(()) };
        match screen.frame(&mut self.state, &mut self.panels) {
            Ok(_) if screen.is_closing() => event_loop.exit(),
            Ok(delay) => self.due = Instant::now().checked_add(delay),
            Err(error) => {
                return self.recover(event_loop, error).map_err(|error| self.rescue(error));
            }
        }
        Ok(())
    }

    /// Opens a new device in the same window. If the last failure was recent, it uses another
    /// adapter.
    fn recover(&mut self, event_loop: &ActiveEventLoop, error: Error) -> Result<()> {
        let Some(screen) = self.screen.take() else { return Err(error) };
        self.state.demo = None;
        if self.failed.replace(Instant::now()).is_some_and(|at| at.elapsed() < PROBATION) {
            self.choice.reject(&screen.adapter(), &error);
        }
        self.state.news = Some(Err(Error::System(format!("{error}\nA new one has been opened."))));
        // The old surface must be gone before the window can have another.
        let window = screen.into_window();
        self.attach(event_loop, window)
    }

    /// Saves the scene after a fatal error, and adds the file's path to `error`.
    fn rescue(&self, error: Error) -> Error {
        let save = |folder: &Path| {
            let mut file = AtomicFile::create_new(&folder.join("recovered.toml"))?;
            let text = self.state.document.scene.to_toml()?;
            file.write_all(text.as_bytes()).map_err(Error::writing(folder))?;
            file.commit()
        };
        Error::System(match save(Path::new("")).or_else(|_| save(&std::env::temp_dir())) {
            Ok(path) => format!("{error}\nThe scene is saved in {}", path.display()),
            Err(unsaved) => format!("{error}\n{unsaved}"),
        })
    }

    fn end_on_error(&mut self, event_loop: &ActiveEventLoop, outcome: Result<()>) {
        if outcome.is_err() {
            self.outcome = outcome;
            event_loop.exit();
        }
    }
}

impl ApplicationHandler for App {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if self.screen.is_none() {
            let opened = self.open(event_loop);
            self.end_on_error(event_loop, opened);
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match event {
            WindowEvent::CloseRequested if !self.panels.may_quit(&self.state) => {
                self.screen.iter().for_each(Screen::raise);
                self.due = Some(Instant::now());
            }
            WindowEvent::CloseRequested | WindowEvent::Destroyed => event_loop.exit(),
            WindowEvent::RedrawRequested => {
                let drawn = self.redraw(event_loop);
                self.end_on_error(event_loop, drawn);
            }
            event => {
                if let WindowEvent::Occluded(occluded) = event {
                    self.occluded = occluded;
                }
                if self.screen.as_mut().is_some_and(|screen| screen.takes(&event)) {
                    self.due = Some(Instant::now());
                }
            }
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        if let (Some(_), Some(screen)) =
            (self.due.take_if(|due| *due <= Instant::now()), &self.screen)
        {
            screen.request_redraw();
        }
        if self.state.last.due().is_some_and(|due| due <= Instant::now()) {
            // A failure is reported only once, on exit.
            let _ = self.state.keep();
        }
        let next = self.due.into_iter().chain(self.state.last.due()).min();
        event_loop.set_control_flow(next.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
    }

    /// Another thread has something to show.
    fn user_event(&mut self, _: &ActiveEventLoop, (): ()) {
        self.due = Some(Instant::now());
    }

    /// After Quit in the system's menu the process ends as soon as this returns, and drops nothing.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        if let Err(error) = self.state.keep() {
            let _ = writeln!(std::io::stderr(), "warning: the last scene is not kept: {error}");
        }
        self.state.exports.stop();
        self.panels.close_dialog(&mut self.state);
        // The surface and the clipboard must go while the display is still connected.
        self.screen = None;
    }
}
