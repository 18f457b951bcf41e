//! What must be cleaned up if the process is interrupted: temporary files, and the subprocesses
//! that
//! are writing them.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Child, ExitStatus};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// How often a subprocess is polled for its exit. A blocking wait would hold the lock.
const POLL: Duration = Duration::from_millis(5);

struct Unfinished {
    files: Vec<PathBuf>,
    programs: Vec<Child>,
}

fn unfinished() -> MutexGuard<'static, Unfinished> {
    static ALL: Mutex<Unfinished> =
        Mutex::new(Unfinished { files: Vec::new(), programs: Vec::new() });
    ALL.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every unfinished file and ends the process: what an interrupt should do.
#[cfg_attr(not(cli), expect(dead_code))]
pub fn abandon_and_exit(status: i32) -> ! {
    // The lock is held to the end, so that no other thread begins another file.
    let mut all = unfinished();
    // Kill the subprocesses first, or one could recreate its file.
    for program in &mut all.programs {
        let _ = program.kill().and_then(|()| program.wait());
    }
    for path in &all.files {
        let _ = fs::remove_file(path);
    }
    std::process::exit(status)
}

/// Registers a file for removal on an interrupt, until this entry is dropped.
pub struct CleanupEntry(PathBuf);

impl CleanupEntry {
    /// Creates a file that obeys the umask, unlike `tempfile`'s, which only their owner can read.
    pub fn create(path: &Path) -> io::Result<(File, Self)> {
        let mut all = unfinished();
        let file = File::create_new(path)?;
        all.files.push(path.into());
        Ok((file, Self(path.into())))
    }
}

impl Drop for CleanupEntry {
    fn drop(&mut self) {
        unfinished().files.retain(|path| *path != self.0);
    }
}

/// A program that fills an unfinished file, by its process id.
pub struct Subprocess(u32);

impl Subprocess {
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub fn new(child: Child) -> Self {
        let id = child.id();
        unfinished().programs.push(child);
        Self(id)
    }

    /// Waits for the program to end.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub fn wait(self) -> io::Result<ExitStatus> {
        loop {
            let mut all = unfinished();
            let index = all.programs.iter().position(|child| child.id() == self.0);
            let index = index.ok_or(io::ErrorKind::NotFound)?;
            if all.programs[index].try_wait()?.is_some() {
                return all.programs.swap_remove(index).wait();
            }
            drop(all);
            std::thread::sleep(POLL);
        }
    }
}
