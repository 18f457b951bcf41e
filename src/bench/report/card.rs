//! A result as a picture: the tree in the wind, with the figures as its caption.

use super::table::{number, with_spread};
use super::{Report, demos};
use crate::error::Result;
use crate::scene::Scene;

/// The most characters in a line, which then keeps off the tree.
const MAX_LINE: usize = 44;

impl Report {
    /// The scene of its card.
    pub fn card(&self) -> Result<Scene> {
        let mut lines = Vec::new();
        if let Some(demo) = &self.demo {
            lines.push(format!(
                "Demo {} fps at {}",
                with_spread(demo.fps, demo.spread),
                self.size_text()
            ));
            for scene in &demo.scenes {
                let [fps, low] = [scene.fps, scene.low_fps].map(Some).map(number);
                lines.push(format!("    {}: {fps}, 1% low {low}", scene.name));
            }
            lines.extend(demos::slowdown(demo));
        }
        lines.extend(self.score.score_version.map(|version| match self.score.score {
            Some(score) => format!(
                "Score {} (version {version}), verified",
                with_spread(score, self.score.score_spread)
            ),
            None => "No score: a result was wrong".into(),
        }));
        lines.extend(self.conditions.warnings());
        lines.extend([String::new(), self.adapter.name.clone(), self.adapter.details()]);
        // The date goes with the version, as the system's line has no room for it.
        let date =
            self.system.as_ref().map(|system| format!(", {}", system.date)).unwrap_or_default();
        lines.extend(self.machine().into_iter().map(|line| line.replace(&date, "")));
        lines.push(format!("ramula {}{date}", self.ramula));

        // A driver's name must stay text: in a caption, braces and backslashes have meanings.
        let plain = |line: &String| {
            let mut shown: String = line.chars().take(MAX_LINE - 1).collect();
            if shown.len() < line.len() {
                // Whole words only.
                shown.truncate(shown.rfind(' ').unwrap_or(shown.len()));
                shown.push('…');
            }
            shown.replace('{', "{{").replace('}', "}}").replace('\\', "/")
        };
        let mut scene = Scene::open("wind")?;
        scene.keyframes.clear();
        scene.set("caption", &lines.iter().map(plain).collect::<Vec<_>>().join("\n"))?;
        // The tree stands to the right of the caption.
        scene.set("center", "-3.1,2.2")?;
        scene.set("view-height", "7.6")?;
        Ok(scene)
    }
}
