//! Opening a file, a link or pasted text in the panels.

use super::{Arrival, Dialog, Panels};
use crate::formats::link::Link;
use crate::formats::open;
use crate::scene::Scene;
use crate::viewer::state::State;

impl Panels {
    /// Opens what has arrived, or says why it cannot.
    pub(super) fn open(&mut self, arrival: Arrival, state: &mut State) {
        let opened = match arrival {
            Arrival::File(path) => state.open(&path, None),
            Arrival::Text(text) => match state.paste(&text) {
                Err(error) if open::is_lsystem(&text) => {
                    self.mend(state, text, &error.to_string());
                    Ok(())
                }
                pasted => pasted,
            },
            Arrival::Link(address) => Link::parse(&address).and_then(|link| {
                self.hidden = !link.has_panels || self.full_screen;
                state.shows_counts = !self.hidden;
                if link.opens_score {
                    self.dialog = Some(Dialog::Score(Box::default()));
                }
                self.arriving_address = Some(link.lit.clone());
                state.follow(link)
            }),
        };
        state.news = opened.err().map(Err);
    }

    /// Puts an L-system with a mistake into the Rules box, with the `reason` why it is refused.
    fn mend(&mut self, state: &mut State, text: String, reason: &str) {
        if state.document.scene.get("rules").is_none() {
            let mut scene = Scene::default();
            if scene.set("axiom", "F").is_ok() {
                state.take_tree(&scene);
            }
        }
        self.controls.form.refuse(state, "rules", text, reason);
        (self.hidden, self.measuring) = (false, false);
    }
}
