//! Ending on a signal without leaving a partial file.
//!
//! A signal that is ignored at the start stays ignored: `nohup` does that to SIGHUP, and a script
//! does it to the SIGINT of its background jobs.

use crate::formats::unfinished::abandon_and_exit;

/// What shells report for a program that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

pub fn clean_up_on_signals() {
    // This takes SIGINT, SIGTERM and SIGHUP together, or declines them all if any is ignored.
    if ctrlc::try_set_handler(|| abandon_and_exit(INTERRUPTED)).is_err() {
        #[cfg(unix)]
        catch_those_not_ignored();
    }
}

#[cfg(unix)]
fn catch_those_not_ignored() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

    // Linux lists the ignored signals as a bit mask. Elsewhere only SIGTERM is safe to catch.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let mask = mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok());
    let is_free =
        |&signal: &i32| mask.map_or(signal == SIGTERM, |mask| mask >> (signal - 1) & 1 == 0);
    let free = [SIGHUP, SIGINT, SIGTERM].into_iter().filter(is_free);
    if let Ok(mut signals) = signal_hook::iterator::Signals::new(free) {
        std::thread::spawn(move || {
            if signals.forever().next().is_some() {
                abandon_and_exit(INTERRUPTED);
            }
        });
    }
}
