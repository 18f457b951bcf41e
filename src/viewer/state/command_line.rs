//! The command and the link that draw a scene again: its source, and a flag for each difference from that.

use super::Document;
use crate::error::{Error, Result};
use crate::formats::link;
use crate::scene::Parameter;
use crate::scene::presets::Preset;

impl Document {
    /// The part of a link to it after the `#`.
    pub fn link(&self) -> Result<String> {
        let preset = self.source.path.as_ref().and_then(|path| Preset::find(path.to_str()?));
        link::write(&self.scene, preset)
    }

    /// A line for a POSIX shell. It fails if flags cannot say all that was changed.
    pub fn command_line(&self) -> Result<String> {
        let mut words = vec!["ramula".to_owned(), "render".into()];
        if let Some(path) = &self.source.path {
            let path = path.to_string_lossy();
            words.push(if path.starts_with('-') { format!("./{path}") } else { path.into() });
        }
        words.extend(self.source.entry.iter().map(|entry| format!("--entry={entry}")));

        let changes = self.scene.changes_from(&self.source.scene).ok_or_else(|| {
            Error::invalid("flags cannot say all of this scene; save it, then copy again")
        })?;
        for (name, text) in changes {
            match Parameter::find(&name).filter(|_| self.scene.named(&name).is_none()) {
                None => words.extend(["--set".into(), format!("{name}={text}")]),
                Some(flag) if flag.bare == Some(text.as_str()) => words.push(format!("--{name}")),
                Some(flag) if flag.bare.is_some() || text.starts_with('-') => {
                    words.push(format!("--{name}={text}"))
                }
                Some(_) => words.extend([format!("--{name}"), text]),
            }
        }
        words.extend(["-o".into(), "tree.png".into()]);
        Ok(words.iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" "))
    }
}

fn quoted(word: &str) -> String {
    let plain = |c: char| c.is_ascii_alphanumeric() || "-_./=,:+".contains(c);
    match !word.is_empty() && !word.starts_with('=') && word.chars().all(plain) {
        true => word.into(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::Scene;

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
}
