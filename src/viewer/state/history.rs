//! Undo and redo. One gesture makes one step, however many frames it lasts.

/// The most steps that are kept.
const STEPS: usize = 200;

/// Keys and wheel clicks closer together than this, in seconds, are one gesture.
const PAUSE: f64 = 0.6;

/// What made a change.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gesture {
    /// A click or a command, which is a step of its own.
    Single,
    /// The drag that began at this time.
    Drag(f64),
    /// A key or the wheel, at this time.
    Run(f64),
}

pub struct History<T> {
    past: Vec<T>,
    future: Vec<T>,
    latest: Gesture,
}

impl<T> Default for History<T> {
    fn default() -> Self {
        Self { past: Vec::new(), future: Vec::new(), latest: Gesture::Single }
    }
}

impl<T> History<T> {
    /// Notes that `gesture` changed the state from `before`.
    pub fn record(&mut self, before: T, gesture: Gesture) {
        let continues = match (self.latest, gesture) {
            (Gesture::Drag(began), Gesture::Drag(begins)) => began == begins,
            (Gesture::Run(then), Gesture::Run(now)) => now - then < PAUSE,
            _ => false,
        };
        if !continues {
            self.past.push(before);
            self.past.drain(..self.past.len().saturating_sub(STEPS));
        }
        self.future.clear();
        self.latest = gesture;
    }

    pub fn undo(&mut self, present: &mut T) {
        self.future.extend(self.past.pop().map(|past| std::mem::replace(present, past)));
        self.latest = Gesture::Single;
    }

    pub fn redo(&mut self, present: &mut T) {
        self.past.extend(self.future.pop().map(|future| std::mem::replace(present, future)));
        self.latest = Gesture::Single;
    }

    pub fn can_undo(&self) -> bool {
        !self.past.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }
}

#[cfg(test)]
mod tests {
    use super::Gesture::{Drag, Run, Single};
    use super::*;

    #[test]
    fn a_gesture_is_one_step_and_a_new_change_ends_the_future() {
        let mut history = History::default();
        let gestures = [Drag(1.0), Drag(1.0), Drag(1.1), Run(2.0), Run(2.3), Run(4.0), Single];
        for (before, gesture) in gestures.into_iter().enumerate() {
            history.record(before, gesture);
        }
        let mut present = gestures.len();
        for expected in [6, 5, 3, 2, 0, 0] {
            history.undo(&mut present);
            assert_eq!(present, expected);
        }
        history.redo(&mut present);
        assert_eq!(present, 2);
        history.record(present, Single);
        assert!(!history.can_redo());
    }
}
