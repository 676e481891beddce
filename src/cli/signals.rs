//! Ctrl-C and SIGTERM.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

use signal_hook::consts::TERM_SIGNALS;

static FLAG: OnceLock<Arc<AtomicBool>> = OnceLock::new();

/// From now on a signal sets this flag instead of ending the process, so that a run can save its work.
pub(super) fn interrupt_flag() -> Arc<AtomicBool> {
    Arc::clone(FLAG.get_or_init(|| {
        let flag = Arc::default();
        if cfg!(not(unix)) {
            TERM_SIGNALS.iter().for_each(|&signal| drop(signal_hook::flag::register(signal, Arc::clone(&flag))));
        }
        flag
    }))
}

#[cfg(unix)]
pub(super) fn listen() {
    use std::sync::atomic::Ordering;
    use std::time::{Duration, Instant};

    use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};

    use super::exit::Exit;
    use crate::report::Verdict;

    /// Wrappers such as `timeout` deliver one signal twice, so only a later Ctrl-C means "stop saving".
    const IMPATIENCE: Duration = Duration::from_secs(1);

    // Catching SIGXFSZ turns a file-size limit from a sudden death into an error from the write.
    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXFSZ]) else { return };
    std::thread::spawn(move || {
        let mut first = None;
        for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            let insists = first.get_or_insert_with(Instant::now).elapsed() > IMPATIENCE && signal == SIGINT;
            match FLAG.get() {
                Some(flag) if !insists => flag.store(true, Ordering::Relaxed),
                _ => crate::output::abandon_and_exit(Exit::After(Verdict::Interrupted).status().into()),
            }
        }
    });
}

#[cfg(not(unix))]
pub(super) fn listen() {}
