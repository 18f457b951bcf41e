//! What a window shows of a run while it goes on.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use crate::export::progress::Progress;
use crate::gpu::Owned;

/// Shared by a run and whoever watches it.
#[derive(Clone, Default)]
pub struct Monitor {
    pub progress: Progress,
    /// `None` if nobody watches the pictures.
    screen: Option<Arc<Mutex<Option<Shown>>>>,
}

#[derive(Clone)]
pub struct Shown {
    pub picture: Picture,
    /// The scene's title.
    pub title: &'static str,
    /// Its recent frames a second, once there are any.
    pub fps: Option<f64>,
    /// The lap, counted from 1, and how many there will be.
    pub lap: [usize; 2],
    /// The rates of the laps that are done.
    pub laps: Vec<f64>,
    /// The least time between two frames of the window, at which they take little from the run.
    pub interval: Duration,
}

#[derive(Clone)]
pub enum Picture {
    /// The target that the run draws to, on the window's own device.
    Texture(Arc<Owned<wgpu::Texture>>),
    /// Rows of RGBA bytes from another device. OpenGL's cannot be shared.
    Pixels([u32; 2], Arc<[u8]>),
}

impl Monitor {
    /// For a run that shows only its `progress`.
    #[cfg_attr(not(cli), expect(dead_code))]
    pub fn off_screen(progress: Progress) -> Self {
        Self { progress, screen: None }
    }

    pub fn on_screen() -> Self {
        Self { progress: Progress::default(), screen: Some(Arc::default()) }
    }

    pub(super) fn is_on_screen(&self) -> bool {
        self.screen.is_some()
    }

    pub(super) fn show(&self, shown: Shown) {
        if let Some(screen) = &self.screen {
            *screen.lock().unwrap_or_else(PoisonError::into_inner) = Some(shown);
        }
    }

    /// Leaves the last picture on screen while the score is measured, at a rate that takes nothing from it.
    pub(in crate::bench) fn end_demo(&self) {
        if let Some(last) = self.shown() {
            let title = "Scoring four stages of the engine, and checking their results";
            self.show(Shown { title, fps: None, interval: Duration::from_secs(1), ..last });
        }
    }

    /// The latest that the run has to show.
    pub fn shown(&self) -> Option<Shown> {
        self.screen.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}
