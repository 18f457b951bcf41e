//! Files that appear whole or not at all.
//!
//! The bytes go to a hidden file beside the target, which is synced and then renamed over it. So an
//! interruption or a full disk leaves an earlier file as it was. A symbolic link is followed and
//! kept. A pipe or a device cannot be renamed over, and is written directly; `-` is standard output.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

use crate::{Error, Result};

/// The longest chain of symbolic links that is followed, as on Linux.
const MAX_LINKS: usize = 40;
/// How many numbered names [`AtomicFile::create_new`] tries.
const MAX_NAMES: u32 = 100_000;

/// The temporary files now open in this process, for [`abandon_all_and_exit`].
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every unfinished file and ends the process: what an interrupt should do.
pub fn abandon_all_and_exit(status: i32) -> ! {
    // The lock is held to the end, so that no other thread begins another file.
    let paths = unfinished();
    for path in paths.iter() {
        let _ = fs::remove_file(path);
    }
    std::process::exit(status)
}

/// Replaces the file at `path` with `bytes`.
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
    /// The first failed write. Encoders that finish in `Drop` swallow theirs.
    failure: Option<io::Error>,
}

impl AtomicFile {
    /// Begins a file that will replace whatever is at `path`.
    pub fn create(path: &Path) -> Result<Self> {
        Self::open(path).map_err(Error::writing(path))
    }

    /// Begins a file that will take the first free name of `tree.png`, `tree-2.png` and so on.
    pub fn create_new(path: &Path) -> Result<Self> {
        Self::drafted(path, path.into(), false).map_err(Error::writing(path))
    }

    fn open(path: &Path) -> io::Result<Self> {
        if is_standard_output(path) {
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
        Self { path, sink: BufWriter::with_capacity(1 << 16, sink), draft, failure: None }
    }

    /// The name asked for, for messages.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The temporary file, for another program to fill. A stream has none.
    pub fn temporary_path(&self) -> Option<&Path> {
        self.draft.as_ref().map(|draft| &*draft.temporary)
    }

    /// Puts the file in place, unless any write to it failed, and returns the name it took.
    pub fn commit(mut self) -> Result<PathBuf> {
        let flushed = self.failure.take().map_or_else(|| self.sink.flush(), Err);
        let Self { path, sink, draft, .. } = self;
        drop(sink);
        let named = flushed.and_then(|()| draft.map_or_else(|| Ok(path.clone()), Draft::publish));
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
    _listing: Listing,
}

/// An entry in [`UNFINISHED`], for as long as it lives.
struct Listing(PathBuf);

impl Drop for Listing {
    fn drop(&mut self) {
        unfinished().retain(|path| *path != self.0);
    }
}

impl Draft {
    fn beside(target: PathBuf, overwrite: bool) -> io::Result<Self> {
        let Some(folder) = target.parent() else {
            return Err(io::Error::new(ErrorKind::InvalidInput, "the file has no name"));
        };
        let mut listed = unfinished();
        // `File::create_new` obeys the umask, where tempfile's own files are private.
        let made = (tempfile::Builder::new().prefix(".ramula-").suffix(".part"))
            .make_in(folder, |path| File::create_new(path));
        let (file, temporary) = match made {
            Err(error) if error.kind() == ErrorKind::NotFound && !folder.exists() => {
                let message = format!("the folder {} does not exist", folder.display());
                return Err(io::Error::new(ErrorKind::NotFound, message));
            }
            made => made?.into_parts(),
        };
        listed.push(temporary.to_path_buf());
        let _listing = Listing(temporary.to_path_buf());
        Ok(Self { file, temporary, target, overwrite, _listing })
    }

    fn publish(self) -> io::Result<PathBuf> {
        let Self { file, mut temporary, target, overwrite, _listing } = self;
        // A network file system may report a full disk only now.
        file.sync_data()?;
        drop(file);
        if overwrite {
            temporary.persist(&target)?;
            return Ok(target);
        }
        for name in (1..=MAX_NAMES).map(|number| numbered(&target, number)) {
            match temporary.persist_noclobber(&name) {
                Ok(()) => return Ok(name),
                Err(taken) if taken.error.kind() == ErrorKind::AlreadyExists => {
                    temporary = taken.path;
                }
                Err(failed) => return Err(failed.error),
            }
        }
        Err(io::Error::new(ErrorKind::AlreadyExists, "every numbered name is taken"))
    }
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
mod tests {
    use super::*;

    #[test]
    fn an_abandoned_file_leaves_the_earlier_one_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("tree.csv");
        write(&path, "earlier").unwrap();
        let mut file = AtomicFile::create(&path).unwrap();
        file.write_all(&vec![b'x'; 1 << 20]).unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "earlier");
        drop(file);
        assert_eq!(fs::read_to_string(&path).unwrap(), "earlier");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn a_new_file_takes_the_first_free_name() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("tree.v1.png");
        let file = AtomicFile::create_new(&path).unwrap();
        write(&path, "came meanwhile").unwrap();
        assert_eq!(file.commit().unwrap(), folder.path().join("tree.v1-2.png"));
        assert_eq!(fs::read_to_string(&path).unwrap(), "came meanwhile");
    }

    #[test]
    fn unwritable_paths_are_refused_at_once_with_the_cause() {
        let folder = tempfile::tempdir().unwrap();
        let refusal = |path: &Path| AtomicFile::create(path).err().unwrap().to_string();
        assert!(refusal(folder.path()).contains("names a folder"));
        assert!(refusal(&folder.path().join("absent/tree.png")).contains("does not exist"));
    }

    #[cfg(unix)]
    #[test]
    fn links_and_permissions_are_kept() {
        use std::os::unix::fs::{PermissionsExt, symlink};
        let folder = tempfile::tempdir().unwrap();
        let [link, real, plain] = ["link", "real", "plain"].map(|name| folder.path().join(name));
        let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
        symlink("real", &link).unwrap();
        write(&link, "first").unwrap();
        fs::write(&plain, "").unwrap();
        assert_eq!(mode(&real), mode(&plain));
        fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
        write(&link, "second").unwrap();
        assert!(link.is_symlink());
        assert_eq!((fs::read_to_string(&real).unwrap().as_str(), mode(&real)), ("second", 0o640));
    }

    #[test]
    fn a_swallowed_failure_still_stops_the_commit() {
        let full_after_four_bytes = Box::new(io::Cursor::new([0; 4]));
        let mut file = AtomicFile::new(Path::new("tree.png"), full_after_four_bytes, None);
        let _ = file.write_all(&vec![0; 1 << 20]);
        file.sink = BufWriter::new(Box::new(io::sink()));
        assert!(file.commit().is_err());
    }
}
