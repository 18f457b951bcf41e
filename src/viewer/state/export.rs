//! Pictures, videos and meshes that are written in the background, one after another.
//!
//! Each has a renderer of its own on the window's device, whose pipelines it shares.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use crate::background::{self, Server};
use crate::error::Result;
use crate::export::animation::{Animation, Framing, Timeline};
use crate::export::mesh;
use crate::export::picture::{self, Format, Options};
use crate::export::progress::Progress;
use crate::export::still::{self, Still};
use crate::formats::atomic::AtomicFile;
use crate::formats::storage::IN_BROWSER;
use crate::gpu::{Gpu, Renderer};
use crate::scene::Scene;

/// One file to write.
pub struct Job {
    pub scene: Scene,
    pub path: PathBuf,
    /// Whether it may overwrite a file. If not, it takes the next free name.
    pub replace: bool,
    pub work: Work,
}

pub enum Work {
    Picture(Format, Options),
    Mesh(mesh::Format, mesh::Options),
    /// The scene's keyframes.
    Video(Timeline, Framing),
}

/// The job that is under way.
pub struct Running {
    pub path: PathBuf,
    pub progress: Progress,
    server: Server<Job>,
    outcome: Receiver<Result<String>>,
}

#[derive(Default)]
pub struct Exports {
    running: Option<Running>,
    waiting: VecDeque<Job>,
}

impl Exports {
    pub fn push(&mut self, job: Job) {
        self.waiting.push_back(job);
    }

    pub fn is_waiting(&self) -> bool {
        self.running.is_none() && !self.waiting.is_empty()
    }

    pub fn is_idle(&self) -> bool {
        self.running.is_none() && self.waiting.is_empty()
    }

    /// Ends all jobs, and waits for the one under way to remove its temporary file.
    pub fn stop(&mut self) {
        self.waiting.clear();
        if let Some(mut running) = self.running.take() {
            running.progress.cancel();
            running.server.join();
        }
    }

    pub fn running(&self) -> Option<&Running> {
        self.running.as_ref()
    }

    /// Starts the next job if none is running. Returns the message for a job that has just ended.
    pub fn poll(&mut self, adapter: Option<&str>) -> Option<Result<String>> {
        let ended = self.running.as_ref().and_then(Running::end);
        self.running.take_if(|_| ended.is_some());
        if self.running.is_none()
            && let Some(job) = self.waiting.pop_front()
        {
            let path = job.path.clone();
            let progress = Progress::default();
            let watched = progress.clone();
            let adapter = adapter.map(String::from);
            let (outbox, outcome) = channel();
            let server = Server::new(
                async move |job: Job| job.write(adapter.as_deref(), &watched).await,
                outbox,
            );
            server.send(job);
            self.running = Some(Running { path, progress, server, outcome });
        }
        ended
    }
}

impl Drop for Exports {
    fn drop(&mut self) {
        self.stop();
    }
}

impl Running {
    /// The message for the user, once the job has ended.
    fn end(&self) -> Option<Result<String>> {
        Some(match background::receive(&self.outcome, Duration::ZERO)? {
            Err(_) if self.progress.is_cancelled() => Ok("Cancelled; nothing was written".into()),
            outcome => outcome,
        })
    }
}

impl Job {
    async fn write(self, adapter: Option<&str>, progress: &Progress) -> Result<String> {
        let create = if self.replace { AtomicFile::create } else { AtomicFile::create_new };
        let path = match self.work {
            Work::Picture(Format::Png, options) if IN_BROWSER => {
                let options = still::Options { bits: options.bits, dpi: options.vector.dpi };
                let still = Still::new(&self.scene)?;
                let renderer = &mut Renderer::new(&Gpu::new(adapter)?);
                still.write_png_async(renderer, options, create(&self.path)?, progress).await
            }
            Work::Picture(format, options) => {
                picture::write(&self.scene, format, options, create(&self.path)?, adapter, progress)
            }
            Work::Mesh(format, options) => {
                mesh::write(&self.scene, format, options, create(&self.path)?, progress)
            }
            Work::Video(timeline, framing) => {
                let animation = Animation::new(self.scene, timeline, framing)?;
                if IN_BROWSER {
                    let renderer = &mut Renderer::new(&Gpu::new(adapter)?);
                    animation.write_gif_async(renderer, create(&self.path)?, progress).await
                } else {
                    animation.save(&self.path, create, adapter, progress)
                }
            }
        }?;
        let saved = format!("Saved {}", std::path::absolute(&path).unwrap_or(path).display());
        Ok([vec![saved], progress.notes()].concat().join("\n"))
    }
}
