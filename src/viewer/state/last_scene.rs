//! The scene that the window showed last, kept in the user's own folder for the next start.

use std::path::PathBuf;
use std::time::Duration;

use web_time::Instant;

use crate::error::{Error, Result};
use crate::formats::{atomic, open};
use crate::scene::Scene;

/// The delay from the user's last change to the autosave. It is short, so that a crash loses
/// little.
const DELAY: Duration = Duration::from_secs(2);

/// The autosaved scene. The default has no path, and saves nothing.
#[derive(Default)]
pub struct LastScene {
    path: Option<PathBuf>,
    /// The scene of the session before this one, until it is restored.
    pub earlier: Option<Scene>,
    /// Whether this session has a scene worth saving. The start-up animation, if untouched, is not.
    is_wanted: bool,
    due: Option<Instant>,
}

impl LastScene {
    pub fn at(path: PathBuf) -> Self {
        Self { earlier: open::scene(&path, None).ok(), path: Some(path), ..Self::default() }
    }

    /// In the folder where this system's programs keep their state.
    #[cfg_attr(not(cli), expect(dead_code))]
    pub fn in_usual_place() -> Self {
        let named = |name| std::env::var_os(name).map(PathBuf::from).filter(|p| p.is_absolute());
        let at_home = |folder| std::env::home_dir().map(|home| home.join(folder));
        let folder = match std::env::consts::OS {
            "windows" => named("LOCALAPPDATA"),
            "macos" => at_home("Library/Application Support"),
            _ => named("XDG_STATE_HOME").or_else(|| at_home(".local/state")),
        };
        folder.map(|folder| Self::at(folder.join("ramula").join("last.toml"))).unwrap_or_default()
    }

    /// Notes that the user has chosen or changed the scene.
    pub fn touch(&mut self) {
        (self.is_wanted, self.due) = (true, Some(Instant::now() + DELAY));
    }

    /// When [`LastScene::keep`] should next be called.
    #[cfg_attr(not(cli), expect(dead_code))]
    pub fn due(&self) -> Option<Instant> {
        self.due
    }

    pub fn keep(&mut self, scene: &Scene) -> Result<()> {
        self.due = None;
        let Some(path) = self.path.as_deref().filter(|_| self.is_wanted) else { return Ok(()) };
        path.parent().map_or(Ok(()), std::fs::create_dir_all).map_err(Error::writing(path))?;
        atomic::write(path, scene.to_toml()?)
    }
}
