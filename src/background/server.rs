//! The two ways to run work apart from its caller: one for a desktop, and one for a browser.

pub use imp::{Server, Task, receive};

#[cfg(not(target_family = "wasm"))]
mod imp {
    use std::panic::{AssertUnwindSafe, catch_unwind};
    use std::sync::mpsc::{Receiver, Sender, channel};
    use std::thread::JoinHandle;
    use std::time::Duration;

    use crate::error::{Error, Result};

    /// Answers each question that it is sent. Its thread ends when it is dropped.
    pub struct Server<Q> {
        questions: Sender<Q>,
        thread: Option<JoinHandle<()>>,
    }

    impl<Q: Send + 'static> Server<Q> {
        pub fn new<A: Send + 'static>(
            mut answer: impl AsyncFnMut(Q) -> Result<A> + Send + 'static,
            outbox: Sender<Result<A>>,
        ) -> Self {
            let (questions, inbox) = channel();
            let thread = std::thread::spawn(move || {
                for question in inbox {
                    // A panic in one answer must not crash the window and lose the user's scene.
                    let answer =
                        catch_unwind(AssertUnwindSafe(|| pollster::block_on(answer(question))));
                    let fault =
                        || Error::System("this is a bug in ramula; the terminal has more".into());
                    if outbox.send(answer.unwrap_or_else(|_| Err(fault()))).is_err() {
                        break;
                    }
                }
            });
            Self { questions, thread: Some(thread) }
        }

        /// Tells whether an answer will come.
        pub fn send(&self, question: Q) -> bool {
            self.questions.send(question).is_ok()
        }

        /// Ends the thread, and waits until it has dropped all that it holds.
        pub fn join(&mut self) {
            self.questions = channel().0;
            drop(self.thread.take().map(JoinHandle::join));
        }
    }

    /// Work that gives no answer. Dropping this waits for its end.
    pub struct Task(Option<JoinHandle<()>>);

    impl Task {
        pub fn spawn(work: impl FnOnce() + Send + 'static) -> Self {
            Self(Some(std::thread::spawn(work)))
        }

        pub fn is_finished(&self) -> bool {
            self.0.as_ref().is_none_or(JoinHandle::is_finished)
        }
    }

    impl Drop for Task {
        fn drop(&mut self) {
            drop(self.0.take().map(JoinHandle::join));
        }
    }

    /// The next of `answers`, if it comes within `timeout`.
    pub fn receive<A>(answers: &Receiver<A>, timeout: Duration) -> Option<A> {
        answers.recv_timeout(timeout).ok()
    }
}

/// In a browser an answer is computed as soon as it is asked for, until it first awaits the GPU.
#[cfg(target_family = "wasm")]
mod imp {
    use std::cell::Cell;
    use std::rc::Rc;
    use std::sync::mpsc::{Receiver, Sender};
    use std::task::{Context, Waker};
    use std::time::Duration;

    use crate::error::Result;

    pub struct Server<Q>(Box<dyn Fn(Q) -> bool>);

    impl<Q: 'static> Server<Q> {
        pub fn new<A: 'static>(
            answer: impl AsyncFnMut(Q) -> Result<A> + 'static,
            outbox: Sender<Result<A>>,
        ) -> Self {
            let idle = Rc::new(Cell::new(Some(answer)));
            Self(Box::new(move |question| {
                let Some(mut answer) = idle.take() else { return false };
                let (idle, outbox) = (idle.clone(), outbox.clone());
                let mut work = Box::pin(async move {
                    drop(outbox.send(answer(question).await));
                    idle.set(Some(answer));
                });
                if work.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending() {
                    wasm_bindgen_futures::spawn_local(work);
                }
                true
            }))
        }

        pub fn send(&self, question: Q) -> bool {
            self.0(question)
        }

        pub fn join(&mut self) {}
    }

    /// Work that is done once the current frame has been handed to the browser.
    pub struct Task;

    impl Task {
        pub fn spawn(work: impl FnOnce() + 'static) -> Self {
            wasm_bindgen_futures::spawn_local(async move { work() });
            Self
        }

        pub fn is_finished(&self) -> bool {
            true
        }
    }

    pub fn receive<A>(answers: &Receiver<A>, _timeout: Duration) -> Option<A> {
        answers.try_recv().ok()
    }
}
