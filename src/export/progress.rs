//! How far a long job has come, and a way to stop it.
//!
//! The job counts its steps on one clone of a [`Progress`]. The window watches and cancels through
//! another; on the command line the handle draws itself as a bar.

use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use crate::{Error, Result};

/// Jobs shorter than this show no bar and no estimate, which would only flash or mislead.
const DISPLAY_DELAY: Duration = Duration::from_millis(400);
/// The most notes that are kept. A note that quotes a number may differ in every frame.
const MAX_NOTES: usize = 8;

/// A shared count of a job's steps. The default draws nothing.
#[derive(Clone, Debug)]
pub struct Progress {
    bar: ProgressBar,
    cancelled: Arc<AtomicBool>,
    notes: Arc<Mutex<Vec<String>>>,
    on_terminal: bool,
}

impl Default for Progress {
    fn default() -> Self {
        Self {
            bar: ProgressBar::hidden(),
            cancelled: Arc::default(),
            notes: Arc::default(),
            on_terminal: false,
        }
    }
}

impl Progress {
    /// A handle that draws a bar with the time left on standard error, if that is a terminal.
    #[cfg_attr(not(cli), expect(dead_code))]
    pub fn on_terminal(label: impl Into<String>) -> Self {
        let style =
            ProgressStyle::with_template("{msg} {wide_bar:.green/dim} {percent:>3}%, {eta} left")
                .map_or_else(|_| ProgressStyle::default_bar(), |style| style.progress_chars("━╸─"));
        let bar = (ProgressBar::hidden().with_style(style))
            .with_message(label.into())
            .with_finish(ProgressFinish::AndClear);
        Self { bar, on_terminal: true, ..Self::default() }
    }

    /// Begins a job that has `steps` steps.
    pub fn start(&self, steps: u64) {
        self.bar.reset();
        self.bar.set_length(steps);
    }

    /// Counts finished steps. Fails if the job has been cancelled, so that `?` ends it.
    pub fn advance(&self, steps: u64) -> Result<()> {
        if self.on_terminal && self.bar.is_hidden() && self.bar.elapsed() > DISPLAY_DELAY {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.bar.inc(steps);
        if self.is_cancelled() { Err(Error::System("cancelled".into())) } else { Ok(()) }
    }

    /// Records notes for the user. On the command line each is printed immediately, and only once.
    pub fn note(&self, notes: &[String]) {
        let mut known = self.notes.lock().unwrap_or_else(PoisonError::into_inner);
        // A film's frames repeat a note with different numbers, so notes are compared without
        // digits.
        let words = |note: &str| note.replace(|c: char| c.is_ascii_digit(), "");
        let earlier: Vec<String> = known.iter().map(|note| words(note)).collect();
        for note in notes {
            if known.len() < MAX_NOTES && !known.contains(note) && !earlier.contains(&words(note)) {
                known.push(note.clone());
                if self.on_terminal {
                    let _ = self.bar.suspend(|| writeln!(std::io::stderr(), "note: {note}"));
                }
            }
        }
    }

    /// The job's notes so far.
    pub fn notes(&self) -> Vec<String> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// The share of the job that is done, from 0 to 1.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub fn fraction(&self) -> f32 {
        let steps = self.bar.length().unwrap_or(0).max(1);
        (self.bar.position() as f32 / steps as f32).min(1.0)
    }

    /// An estimate of the time left, once the job has run long enough to give one.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub fn time_left(&self) -> Option<Duration> {
        (self.bar.position() > 0 && self.bar.elapsed() > DISPLAY_DELAY).then(|| self.bar.eta())
    }

    /// Makes the job fail at its next step.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether any clone has been cancelled.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clone_watches_and_cancels_the_job() {
        let job = Progress::default();
        let watcher = job.clone();
        assert_eq!(watcher.fraction(), 0.0);
        job.start(4);
        job.advance(1).unwrap();
        assert_eq!(watcher.fraction(), 0.25);
        watcher.cancel();
        assert!(job.advance(1).is_err());
    }
}
