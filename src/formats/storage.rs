//! Where files are: on the disk or, in a browser, in memory on their way from and to the page.

use std::collections::BTreeMap;
use std::io::{self, Cursor, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Whether the program runs in a browser, and so has no disk.
pub const IN_BROWSER: bool = cfg!(target_family = "wasm");

/// The files that the user has given the page, and those that are ready to be downloaded.
static RECEIVED: Mutex<BTreeMap<PathBuf, Arc<[u8]>>> = Mutex::new(BTreeMap::new());
static FINISHED: Mutex<Vec<(PathBuf, Vec<u8>)>> = Mutex::new(Vec::new());

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A file that is open for reading.
pub trait Source: Read + Seek {}

impl<T: Read + Seek> Source for T {}

pub fn open(path: &Path) -> io::Result<Box<dyn Source>> {
    if !IN_BROWSER {
        return Ok(Box::new(std::fs::File::open(path)?));
    }
    let bytes = locked(&RECEIVED).get(path).cloned().ok_or(io::ErrorKind::NotFound)?;
    Ok(Box::new(Cursor::new(bytes)))
}

/// Lets [`open`] find a file that was picked or dropped.
#[cfg(target_family = "wasm")]
pub fn receive(path: &Path, bytes: Vec<u8>) {
    locked(&RECEIVED).insert(path.into(), bytes.into());
}

/// The files that have been written since the last call.
#[cfg(target_family = "wasm")]
pub fn take_finished() -> Vec<(PathBuf, Vec<u8>)> {
    std::mem::take(&mut locked(&FINISHED))
}

/// A file that is being written in memory. Clones share it.
#[derive(Clone, Default)]
pub struct Download(Arc<Mutex<Vec<u8>>>);

impl Download {
    pub fn finish(self, path: &Path) {
        locked(&FINISHED).push((path.into(), std::mem::take(&mut locked(&self.0))));
    }
}

impl Write for Download {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        locked(&self.0).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
