//! The event loop. It sleeps until there is input, or until the panels ask for a frame.

mod engine;
mod painter;
mod picture;
mod screen;

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use screen::Screen;
use winit::application::ApplicationHandler;
use winit::dpi::LogicalSize;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::{Theme, Window, WindowId};

use super::panels::Panels;
use super::state::State;
use crate::error::{Error, Result};
use crate::formats::atomic::AtomicFile;

/// A device that fails again within this time of the last failure is given up.
const PROBATION: Duration = Duration::from_secs(5);

/// Connects to the display, or says why there is none.
pub fn connect() -> std::result::Result<EventLoop<()>, String> {
    EventLoop::new().map_err(|error| {
        // The system's own words follow the place in winit's source.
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
pub fn run(event_loop: EventLoop<()>, state: State) -> Result<()> {
    let panels = Panels::new(&state);
    let mut app = App {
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

fn failure(cause: impl std::fmt::Display) -> Error {
    Error::System(format!("the window failed: {cause}"))
}

struct App {
    state: State,
    panels: Panels,
    screen: Option<Screen>,
    /// When the next frame is wanted, if no input comes first.
    due: Option<Instant>,
    occluded: bool,
    /// When the device last failed.
    failed: Option<Instant>,
    outcome: Result<()>,
}

impl App {
    fn open(&mut self, event_loop: &ActiveEventLoop) -> Result<()> {
        let wanted = LogicalSize::new(1280.0, 820.0);
        let room =
            event_loop.primary_monitor().map(|m| m.size().to_logical::<f64>(m.scale_factor()));
        let room = room.filter(|room| room.width > 0.0).unwrap_or(wanted);
        let attributes = Window::default_attributes()
            .with_title("ramula")
            .with_theme(Some(Theme::Dark))
            .with_inner_size(LogicalSize::new(
                room.width.min(wanted.width),
                room.height.min(wanted.height),
            ))
            .with_min_inner_size(LogicalSize::new(480.0, 320.0));
        let window = event_loop.create_window(attributes).map_err(failure)?;
        self.attach(event_loop, Arc::new(window))
    }

    fn attach(&mut self, event_loop: &ActiveEventLoop, window: Arc<Window>) -> Result<()> {
        window.request_redraw();
        self.screen = Some(Screen::new(event_loop, window, self.state.adapter.as_deref())?);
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

    /// Opens a new device in the same window.
    fn recover(&mut self, event_loop: &ActiveEventLoop, error: Error) -> Result<()> {
        let again = self.failed.replace(Instant::now()).is_some_and(|at| at.elapsed() < PROBATION);
        // The old surface must be gone before the window can have another.
        let Some(window) = self.screen.take().map(Screen::into_window).filter(|_| !again) else {
            return Err(error);
        };
        self.state.news = Some(Err(Error::System(format!("{error}\nA new one has been opened."))));
        self.attach(event_loop, window)
    }

    /// Saves the scene when the window cannot go on, and adds where to `error`.
    fn rescue(&self, error: Error) -> Error {
        let save = |folder: &Path| {
            let mut file = AtomicFile::create_new(&folder.join("recovered.toml"))?;
            let text = self.state.document.scene.to_toml()?;
            std::io::Write::write_all(&mut file, text.as_bytes())
                .map_err(Error::writing(folder))?;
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
        event_loop.set_control_flow(self.due.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
    }

    /// The surface and the clipboard must go while the display is still connected.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.screen = None;
    }
}
