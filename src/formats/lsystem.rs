//! An L-system as a text file, in the layout of The Algorithmic Beauty of Plants.

use crate::error::Result;
use crate::scene::family::lsystem::Lsystem;
use crate::scene::{Depth, Family, Scene};

/// Whether a text starts an entry of Fractint's, such as `Koch {`. The book's braces are in rules.
pub fn has_entries(text: &str) -> bool {
    text.lines().filter_map(|line| line.split(';').next()?.split_once('{')).any(|(title, rest)| {
        let rest = rest.trim().to_lowercase();
        let is_heading = rest.is_empty() || rest.contains("angle") || rest.contains("axiom");
        is_heading && !title.contains([':', '=', '>', '→', '#', '['])
    })
}

/// The scene of a text, and what the user should know of how it was read.
pub fn read(text: &str) -> Result<(Scene, Vec<String>)> {
    let mut lsystem = Lsystem::of_text(text)?;
    let depth = lsystem.pasted.depth.take();
    let notes = std::mem::take(&mut lsystem.pasted.notes);
    let mut scene = Scene::of(Family::Lsystem(lsystem));
    scene.tree.branching.depth = depth.unwrap_or(Depth::Auto);
    Ok((scene, notes))
}
