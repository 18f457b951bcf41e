//! The command that draws a scene again: its source, and a flag for each difference from that.

use super::Document;
use crate::error::{Error, Result};
use crate::scene::parameters::{parameters, to_text};

/// The words by which parameters are unset.
const DEFAULT_WORDS: [&str; 3] = ["auto", "fit", "chord"];

impl Document {
    /// A line for a POSIX shell. It fails if flags cannot say all that was changed.
    pub fn command_line(&self) -> Result<String> {
        let mut words = vec!["ramula".to_owned(), "render".into()];
        if let Some(path) = &self.source.path {
            let path = path.to_string_lossy();
            words.push(if path.starts_with('-') { format!("./{path}") } else { path.into() });
        }
        words.extend(self.source.entry.iter().map(|entry| format!("--entry={entry}")));

        // Applying each flag as the command would shows which others are still needed.
        let mut rebuilt = self.source.scene.clone();
        for parameter in parameters() {
            let (name, wanted) = (parameter.name, self.scene.get(parameter.name));
            if rebuilt.get(name) == wanted {
                continue;
            }
            let texts = wanted.map_or(DEFAULT_WORDS.map(String::from).into(), |text| vec![text]);
            match texts.into_iter().find(|text| rebuilt.set(name, text).is_ok()) {
                Some(text) if parameter.bare == Some(text.as_str()) => {
                    words.push(format!("--{name}"))
                }
                Some(text) if parameter.bare.is_some() || text.starts_with('-') => {
                    words.push(format!("--{name}={text}"));
                }
                Some(text) => words.extend([format!("--{name}"), text]),
                None => {}
            }
        }
        for (name, value) in self.scene.tree.family.get().named() {
            if rebuilt.get(&name) != Some(to_text(value))
                && rebuilt.set(&name, &to_text(value)).is_ok()
            {
                words.extend(["--set".into(), format!("{name}={}", to_text(value))]);
            }
        }
        if rebuilt != self.scene {
            return Err(Error::invalid(
                "flags cannot say all of this scene; save it, then copy again",
            ));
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
