//! The command line and the link that reproduce a scene: its source, and a flag for each change.

use super::Document;
use crate::error::{Error, Result};
use crate::formats::link;
use crate::scene::presets::Preset;
use crate::scene::{Parameter, Scene};

impl Document {
    /// The URL fragment, after the `#`, of a link to this document.
    pub fn link(&self) -> Result<String> {
        let preset = self.source.path.as_ref().and_then(|path| Preset::find(path.to_str()?));
        link::write(&self.scene, preset)
    }

    /// A `render` command for a POSIX shell. If flags cannot express every change, the scene is
    /// given as a link.
    pub fn command_line(&self) -> Result<String> {
        let unsaid =
            |_| Error::invalid("flags cannot say all of this scene; save it, then copy again");
        let words = match self.flags() {
            Some(words) => words,
            None => vec![format!("#{}", self.link().map_err(unsaid)?)],
        };
        let words: Vec<_> = words.iter().map(|word| quoted(word)).collect();
        Ok([&["ramula render".into()], &words[..], &["-o tree.png".into()]].concat().join(" "))
    }

    /// The source, and the flags that turn it into this scene. Keyframes are ignored, as the
    /// command draws a still.
    fn flags(&self) -> Option<Vec<String>> {
        let mut words = Vec::new();
        if let Some(path) = &self.source.path {
            let path = path.to_string_lossy();
            words.push(if path.starts_with('-') { format!("./{path}") } else { path.into() });
        }
        words.extend(self.source.entry.iter().map(|entry| format!("--entry={entry}")));

        let still = Scene { keyframes: self.source.scene.keyframes.clone(), ..self.scene.clone() };
        for (name, text) in still.changes_from(&self.source.scene)? {
            match Parameter::find(&name).filter(|_| self.scene.named(&name).is_none()) {
                None => words.extend(["--set".into(), format!("{name}={text}")]),
                Some(flag) if flag.bare == Some(text.as_str()) => words.push(format!("--{name}")),
                Some(flag) if flag.bare.is_some() || text.starts_with('-') => {
                    words.push(format!("--{name}={text}"))
                }
                Some(_) => words.extend([format!("--{name}"), text]),
            }
        }
        Some(words)
    }
}

fn quoted(word: &str) -> String {
    let plain = |c: char| c.is_ascii_alphanumeric() || "-_./=,:+".contains(c);
    if !word.is_empty() && !word.starts_with('=') && word.chars().all(plain) {
        word.into()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

#[cfg(test)]
mod tests {
    use glam::DVec2;

    use super::*;
    use crate::tree::random::split_mix;
    use crate::viewer::state::Origin;

    #[test]
    fn it_has_a_flag_for_each_change_and_no_other() {
        let mut opened = Scene::default();
        opened.set("depth", "5").unwrap();
        let mut document = Document::from(opened);
        assert_eq!(document.command_line().unwrap(), "ramula render --depth 5 -o tree.png");
        let changes =
            [("theta-left", "-20"), ("ratio", "1/sqrt(2)"), ("depth", "inf"), ("smooth", "0.5")];
        for (name, text) in changes {
            document.scene.set(name, text).unwrap();
        }
        let flags = "--theta-left=-20 --ratio '1/sqrt(2)' --depth inf --smooth=0.5";
        assert_eq!(document.command_line().unwrap(), format!("ramula render {flags} -o tree.png"));
    }

    #[cfg(unix)]
    #[test]
    fn a_shell_reads_each_word_back_as_text() {
        for word in ["it's", "$HOME `id` *", "a\nb", "", "#1a2b3c", "\\'\""] {
            let script = format!("printf %s {}", quoted(word));
            let output = std::process::Command::new("sh").args(["-c", &script]).output().unwrap();
            assert_eq!(output.stdout, word.as_bytes());
        }
    }

    /// The scene that a copied command draws. It has no quoted spaces.
    fn drawn_by(line: &str) -> Scene {
        let words = line.replace('=', " ").replace('\'', "");
        let words: Vec<_> = words.split(' ').collect();
        let mut scene = Scene::open(words[2]).unwrap();
        for flag in words[3..words.len() - 2].chunks(2) {
            scene.set(&flag[0][2..], flag[1]).unwrap();
        }
        scene
    }

    #[test]
    fn the_link_and_the_command_give_back_any_view() {
        let mut seed = 27;
        let mut any = move || (split_mix(&mut seed) % 2001) as f64 / 1000.0 - 1.0;
        for name in ["default", "golden", "fern"].repeat(4) {
            let mut document = Document::from(Origin::open(name.as_ref(), None).unwrap());
            let model = document.scene.model().unwrap();
            for step in 0..12 {
                let view = document.scene.view_of(&model, model.bounds).unwrap();
                let pixel = DVec2::new(any(), any()) * 300.0;
                document.scene.camera = match step % 4 {
                    0 => view.zoomed((2.0 * any()).exp(), DVec2::new(960.0, 540.0)),
                    1 => view.zoomed((2.0 * any() + 1.0).exp(), pixel.round()),
                    2 if model.is_solid() => view.orbited(pixel, true),
                    _ => view.panned(pixel),
                };
                let link = document.link().unwrap();
                assert!(link.starts_with("preset="), "{link}");
                assert_eq!(link::Link::parse(&format!("#{link}")).unwrap().scene, document.scene);
                assert_eq!(drawn_by(&document.command_line().unwrap()), document.scene);
            }
        }
    }

    #[test]
    fn a_tree_that_flags_cannot_say_is_named_by_its_link() {
        let document = Document::from(Scene::open("fern").unwrap());
        let line = document.command_line().unwrap();
        assert_eq!(Scene::open(line.split('\'').nth(1).unwrap()).unwrap(), document.scene);
    }
}
