//! The ways in which a scene comes from outside the panels.

use std::path::PathBuf;

use egui::{Event, InputState};

use crate::formats::link;

pub enum Arrival {
    File(PathBuf),
    Link(String),
    /// The text of a scene or of an L-system.
    Text(String),
}

impl Arrival {
    /// The file that was dropped on the window, or the text that was pasted. Pastes are ignored
    /// while `is_typed_in`, which means that a text field has the keyboard.
    pub fn in_input(input: &InputState, is_typed_in: bool) -> Option<Self> {
        let pasted = |event: &Event| match event {
            Event::Paste(text) if is_typed_in || text.trim().is_empty() => None,
            Event::Paste(text) if link::is_link(text) && !text.trim().contains('\n') => {
                Some(Self::Link(text.clone()))
            }
            Event::Paste(text) => Some(Self::Text(text.clone())),
            _ => None,
        };
        let dropped = input.raw.dropped_files.first().map(|file| Self::File(file.path().into()));
        dropped.or_else(|| input.events.iter().find_map(pasted))
    }
}
