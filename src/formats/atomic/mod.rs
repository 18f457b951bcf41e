//! Files that appear whole or not at all.
//!
//! The bytes go to a hidden file beside the target, which is synced and then renamed over it. So an
//! interruption or a full disk leaves an earlier file as it was. A symbolic link is followed and
//! kept. A pipe or a device cannot be renamed over, and is written directly; `-` is standard output.
//!
//! Windows refuses the rename while another program holds the target. Finished work is then kept
//! under a numbered name, which the error gives.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use tempfile::{PathPersistError, TempPath};

use super::storage::{Download, IN_BROWSER};
use super::unfinished::CleanupEntry;
use crate::{Error, Result};

/// The longest chain of symbolic links that is followed, as on Linux.
const MAX_LINKS: usize = 40;
/// How many numbered names [`AtomicFile::create_new`] tries.
const MAX_NAMES: u32 = 100_000;
/// The pause before each retry of a rename, in milliseconds. A virus scanner or a preview releases
/// a file within about a second.
const PAUSES: [u64; 6] = [10, 30, 60, 150, 250, 500];

/// Replaces the file at `path` with `bytes`.
#[cfg_attr(not(feature = "app"), expect(dead_code))]
pub fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    let mut file = AtomicFile::create(path)?;
    file.write_all(bytes.as_ref()).map_err(Error::writing(path))?;
    file.commit().map(drop)
}

/// Whether `path` names standard output.
pub fn is_standard_output(path: &Path) -> bool {
    path == Path::new("-") || path == Path::new("/dev/stdout")
}

/// A buffered file that takes its name on [`commit`](Self::commit), and vanishes if dropped before.
///
/// Create it before the work that fills it, so that an unwritable path is reported at once.
pub struct AtomicFile {
    path: PathBuf,
    sink: BufWriter<Box<dyn Write + Send>>,
    /// Absent for a stream.
    draft: Option<Draft>,
    /// In a browser, the memory buffer that `sink` writes to.
    download: Option<Download>,
    /// The first failed write. Encoders that finish in `Drop` swallow theirs.
    failure: Option<io::Error>,
}

impl AtomicFile {
    /// Begins a file that will replace whatever is at `path`.
    pub fn create(path: &Path) -> Result<Self> {
        Self::open(path).map_err(Error::writing(path))
    }

    /// Begins a file that will take the first free name of `tree.png`, `tree-2.png` and so on.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub fn create_new(path: &Path) -> Result<Self> {
        if IN_BROWSER {
            return Self::create(path);
        }
        Self::drafted(path, path.into(), false).map_err(Error::writing(path))
    }

    fn open(path: &Path) -> io::Result<Self> {
        if IN_BROWSER {
            let download = Download::default();
            return Ok(Self {
                download: Some(download.clone()),
                ..Self::new(path, Box::new(download), None)
            });
        } else if is_standard_output(path) {
            return Ok(Self::new(path, Box::new(io::stdout()), None));
        }
        let existing = match fs::metadata(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            metadata => Some(metadata?),
        };
        let ends_in_separator = path.to_string_lossy().ends_with(std::path::is_separator);
        if ends_in_separator || existing.as_ref().is_some_and(fs::Metadata::is_dir) {
            return Err(io::Error::new(ErrorKind::IsADirectory, "it names a folder, not a file"));
        }
        let Some(existing) = existing else {
            return Self::drafted(path, follow_links(path), true);
        };
        // Opening also proves that the file is not write-protected, which a rename would ignore.
        let file = File::options().append(true).open(path)?;
        if !existing.is_file() || path.starts_with("/dev/fd") || path.starts_with("/proc") {
            return Ok(Self::new(path, Box::new(file), None));
        }
        let replacement = Self::drafted(path, follow_links(path), true)?;
        if let Some(draft) = &replacement.draft {
            // Some file systems have no permissions to set.
            let _ = draft.file.set_permissions(existing.permissions());
        }
        Ok(replacement)
    }

    fn drafted(path: &Path, target: PathBuf, overwrite: bool) -> io::Result<Self> {
        let draft = Draft::beside(target, overwrite)?;
        Ok(Self::new(path, Box::new(draft.file.try_clone()?), Some(draft)))
    }

    fn new(path: &Path, sink: Box<dyn Write + Send>, draft: Option<Draft>) -> Self {
        let path = if path == Path::new("-") { "standard output".into() } else { path.into() };
        Self {
            path,
            sink: BufWriter::with_capacity(1 << 16, sink),
            draft,
            download: None,
            failure: None,
        }
    }

    /// The name asked for, for messages.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The temporary file, for another program to fill. A stream has none.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub fn temporary_path(&self) -> Option<&Path> {
        self.draft.as_ref().map(|draft| &*draft.temporary)
    }

    /// Puts the file in place, unless any write to it failed, and returns the name it took.
    pub fn commit(mut self) -> Result<PathBuf> {
        let flushed = self.failure.take().map_or_else(|| self.sink.flush(), Err);
        let Self { path, sink, draft, download, .. } = self;
        drop(sink);
        download.into_iter().for_each(|download| download.finish(&path));
        let publish = |draft: Draft| draft.publish(std::thread::sleep);
        let named = flushed.and_then(|()| draft.map_or_else(|| Ok(path.clone()), publish));
        named.map_err(Error::writing(&path))
    }

    fn remember<T>(&mut self, outcome: io::Result<T>) -> io::Result<T> {
        outcome.inspect_err(|error| {
            if error.kind() != ErrorKind::Interrupted {
                self.failure.get_or_insert_with(|| io::Error::new(error.kind(), error.to_string()));
            }
        })
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let outcome = self.sink.write(bytes);
        self.remember(outcome)
    }

    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        let outcome = self.sink.write_all(bytes);
        self.remember(outcome)
    }

    fn flush(&mut self) -> io::Result<()> {
        let outcome = self.sink.flush();
        self.remember(outcome)
    }
}

/// A temporary file and the name it is to take.
struct Draft {
    file: File,
    temporary: TempPath,
    target: PathBuf,
    overwrite: bool,
    _cleanup: CleanupEntry,
}

impl Draft {
    fn beside(target: PathBuf, overwrite: bool) -> io::Result<Self> {
        let Some(folder) = target.parent() else {
            return Err(io::Error::new(ErrorKind::InvalidInput, "the file has no name"));
        };
        let made = (tempfile::Builder::new().prefix(".ramula-").suffix(".part"))
            .make_in(folder, CleanupEntry::create);
        let ((file, _cleanup), temporary) = match made {
            Err(error) if error.kind() == ErrorKind::NotFound && !folder.exists() => {
                let message = format!("the folder {} does not exist", folder.display());
                return Err(io::Error::new(ErrorKind::NotFound, message));
            }
            made => made?.into_parts(),
        };
        Ok(Self { file, temporary, target, overwrite, _cleanup })
    }

    /// Gives the file its name. `pause` waits between tries.
    fn publish(self, mut pause: impl FnMut(Duration)) -> io::Result<PathBuf> {
        let Self { file, mut temporary, target, overwrite, _cleanup } = self;
        // A network file system may report a full disk only now.
        file.sync_data()?;
        drop(file);
        let mut pauses = PAUSES.into_iter().map(Duration::from_millis);
        let cause = loop {
            let renamed = if overwrite {
                temporary.persist(&target).map(|()| target.clone())
            } else {
                take_free_name(temporary, &target, 1)
            };
            let failure = match renamed {
                Ok(name) => return Ok(name),
                Err(failure) => failure,
            };
            temporary = failure.path;
            match pauses.next() {
                Some(time) => pause(time),
                None => break failure.error,
            }
        };
        let kept = match take_free_name(temporary, &target, 2) {
            Ok(name) => name,
            Err(failure) if failure.path.exists() => failure.path.keep()?,
            Err(_) => return Err(cause),
        };
        let message = format!("{cause}; the finished file is kept as {}", kept.display());
        Err(io::Error::new(cause.kind(), message))
    }
}

/// Renames a file to the first free name that is [`numbered`] from `first` up.
fn take_free_name(
    mut file: TempPath,
    target: &Path,
    first: u32,
) -> std::result::Result<PathBuf, PathPersistError> {
    for name in (first..=MAX_NAMES).map(|number| numbered(target, number)) {
        match file.persist_noclobber(&name) {
            Err(taken) if taken.error.kind() == ErrorKind::AlreadyExists => file = taken.path,
            outcome => return outcome.map(|()| name),
        }
    }
    let error = io::Error::new(ErrorKind::AlreadyExists, "every numbered name is taken");
    Err(PathPersistError { error, path: file })
}

/// `tree.png` for 1, `tree-2.png` for 2.
fn numbered(path: &Path, number: u32) -> PathBuf {
    if number == 1 {
        return path.into();
    }
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{number}"));
    path.with_file_name(name).with_added_extension(path.extension().unwrap_or_default())
}

/// Where a chain of symbolic links ends, whether or not a file is there yet.
fn follow_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(link) = fs::read_link(&path) else { break };
        path.pop();
        path.push(link);
    }
    path
}

#[cfg(test)]
mod tests;
