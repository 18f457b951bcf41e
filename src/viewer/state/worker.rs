//! A thread that answers one question at a time, so that the window never waits for long.
//!
//! The window puts its current question in every frame. Questions that come and go while the
//! thread is busy are never answered, so a dragged slider builds no queue.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use crate::error::{Error, Result};

/// The window's end of such a thread. The thread ends when this is dropped.
pub struct Worker<Q, A> {
    questions: Sender<Q>,
    answers: Receiver<Result<A>>,
    /// The latest question that was sent.
    asked: Option<Q>,
    busy: bool,
    /// Its answer, if that has come and has not been taken.
    arrived: Option<Result<A>>,
    thread: Option<JoinHandle<()>>,
}

impl<Q: Clone + PartialEq + Send + 'static, A: Send + 'static> Worker<Q, A> {
    pub fn new(mut answer: impl FnMut(&Q) -> Result<A> + Send + 'static) -> Self {
        let (questions, inbox) = channel();
        let (outbox, answers) = channel();
        let thread = std::thread::spawn(move || {
            for question in inbox {
                // A fault in one answer must not take the user's scene with it.
                let answer = catch_unwind(AssertUnwindSafe(|| answer(&question)));
                let fault =
                    || Error::System("this is a bug in ramula; the terminal has more".into());
                if outbox.send(answer.unwrap_or_else(|_| Err(fault()))).is_err() {
                    break;
                }
            }
        });
        Self { questions, answers, asked: None, busy: false, arrived: None, thread: Some(thread) }
    }

    /// Asks `question` unless it was the last one, and waits up to `patience` for its answer.
    ///
    /// Returns the newest answer that has come in, which may be to an earlier question.
    pub fn ask(&mut self, question: &Q, patience: Duration) -> Option<(Q, Result<A>)> {
        let earlier = self.receive(Duration::ZERO);
        if self.busy || self.asked.as_ref() == Some(question) {
            return earlier;
        }
        self.busy = self.questions.send(question.clone()).is_ok();
        self.asked = Some(question.clone());
        self.receive(patience).or(earlier)
    }

    /// The question that is being answered, with its answer if that comes within `patience`.
    pub fn receive(&mut self, patience: Duration) -> Option<(Q, Result<A>)> {
        let answer = self
            .arrived
            .take()
            .or_else(|| self.busy.then(|| self.answers.recv_timeout(patience).ok())?)?;
        self.busy = false;
        Some((self.asked.clone()?, answer))
    }

    /// Waits until the thread is idle, and leaves its answer to be received.
    pub fn wait(&mut self) {
        if self.busy && self.arrived.is_none() {
            self.arrived = self.answers.recv().ok();
        }
    }

    /// Ends the thread, and waits until it has dropped all that it holds.
    pub fn join(&mut self) {
        self.questions = channel().0;
        drop(self.thread.take().map(JoinHandle::join));
    }

    /// Lets the last question be asked again, because its answer may have changed.
    pub fn forget(&mut self) {
        self.asked.take_if(|_| !self.busy);
    }

    pub fn is_busy(&self) -> bool {
        self.busy
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn questions_that_pass_while_it_is_busy_are_skipped() {
        let (release, gate) = channel();
        let mut worker = Worker::new(move |&n: &u32| Ok(n + gate.recv().unwrap_or(0)));
        for n in 1..=3 {
            assert!(worker.ask(&n, Duration::ZERO).is_none());
        }
        release.send(10).unwrap();
        release.send(20).unwrap();
        let unwrapped = |(question, answer): (u32, Result<u32>)| (question, answer.unwrap());
        assert_eq!(worker.receive(Duration::MAX).map(unwrapped), Some((1, 11)));
        assert_eq!(worker.ask(&4, Duration::MAX).map(unwrapped), Some((4, 24)));
        assert!(worker.ask(&4, Duration::MAX).is_none() && !worker.is_busy());
    }
}
