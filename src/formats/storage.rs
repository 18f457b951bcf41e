//! Where files are: on the disk or, in a browser, in memory on their way from and to the page.

use std::io::{self, Cursor, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Whether the program runs in a browser, and so has no disk.
pub const IN_BROWSER: bool = cfg!(target_family = "wasm");

/// The most bytes of earlier files that are kept besides the latest. They are kept because a file
/// is read again when another of its entries is chosen.
const EARLIER_BYTES: usize = 16 << 20;

/// The files that the user has given the page, and those that are ready to be downloaded.
static RECEIVED: Mutex<Received> = Mutex::new(Received(Vec::new()));
static FINISHED: Mutex<Vec<(PathBuf, Vec<u8>)>> = Mutex::new(Vec::new());

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Files in memory, the latest first.
struct Received(Vec<(PathBuf, Arc<[u8]>)>);

impl Received {
    fn get(&self, path: &Path) -> Option<Arc<[u8]>> {
        self.0.iter().find(|file| file.0 == path).map(|file| file.1.clone())
    }

    #[cfg_attr(not(any(target_family = "wasm", test)), expect(dead_code))]
    fn insert(&mut self, path: &Path, bytes: Vec<u8>) {
        let mut room = EARLIER_BYTES;
        self.0.retain(|(name, bytes)| {
            let stays = name != path && bytes.len() <= room;
            if stays {
                room -= bytes.len();
            }
            stays
        });
        self.0.insert(0, (path.into(), bytes.into()));
    }
}

/// A file that is open for reading.
pub trait Source: Read + Seek {}

impl<T: Read + Seek> Source for T {}

pub fn open(path: &Path) -> io::Result<Box<dyn Source>> {
    if !IN_BROWSER {
        return Ok(Box::new(std::fs::File::open(path)?));
    }
    let bytes = locked(&RECEIVED).get(path).ok_or(io::ErrorKind::NotFound)?;
    Ok(Box::new(Cursor::new(bytes)))
}

/// Lets [`open`] find a file that was picked or dropped.
#[cfg(target_family = "wasm")]
pub fn receive(path: &Path, bytes: Vec<u8>) {
    locked(&RECEIVED).insert(path, bytes);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_file_stays_and_earlier_ones_while_they_are_small() {
        let mut received = Received(Vec::new());
        let half = EARLIER_BYTES / 2;
        let files =
            [("a", 1), ("b", half), ("c", 9), ("c", half), ("d", 3 * half), ("e", 3 * half)];
        for (name, bytes) in files {
            received.insert(Path::new(name), vec![0; bytes]);
        }
        let kept = ["a", "b", "c", "d", "e"].map(|name| Some(received.get(Path::new(name))?.len()));
        assert_eq!(kept, [None, Some(half), Some(half), None, Some(3 * half)]);
    }
}
