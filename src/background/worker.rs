//! Background work that answers one question at a time, so that its caller never waits for long.
//!
//! The caller puts its current question in every frame. Questions that come and go while it
//! is busy are never answered, so a dragged slider builds no queue.

use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use super::server::{self, Server};
use crate::error::Result;

/// The caller's end of such work, which ends when this is dropped.
pub struct Worker<Q, A> {
    server: Server<Q>,
    answers: Receiver<Result<A>>,
    /// The latest question that was sent.
    asked: Option<Q>,
    busy: bool,
}

impl<Q: Clone + PartialEq + Send + 'static, A: Send + 'static> Worker<Q, A> {
    pub fn new(answer: impl AsyncFnMut(Q) -> Result<A> + Send + 'static) -> Self {
        let (outbox, answers) = channel();
        Self { server: Server::new(answer, outbox), answers, asked: None, busy: false }
    }

    /// Asks `question` unless it was the last one, and waits up to `timeout` for its answer.
    ///
    /// Returns the newest answer that has come in, which may be to an earlier question.
    pub fn ask(&mut self, question: &Q, timeout: Duration) -> Option<(Q, Result<A>)> {
        let earlier = self.receive(Duration::ZERO);
        if self.busy || self.asked.as_ref() == Some(question) {
            return earlier;
        }
        self.busy = self.server.send(question.clone());
        self.asked = Some(question.clone());
        self.receive(timeout).or(earlier)
    }

    /// The question that is being answered, with its answer if that comes within `timeout`.
    pub fn receive(&mut self, timeout: Duration) -> Option<(Q, Result<A>)> {
        if !self.busy {
            return None;
        }
        let answer = server::receive(&self.answers, timeout)?;
        self.busy = false;
        Some((self.asked.clone()?, answer))
    }

    /// Ends the thread, and waits until it has dropped all that it holds.
    pub fn join(&mut self) {
        self.server.join();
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
        let mut worker = Worker::new(async move |n: u32| Ok(n + gate.recv().unwrap_or(0)));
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
