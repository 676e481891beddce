//! Ctrl-C and SIGTERM, in the same way on every system.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};

use super::exit::Exit;
use crate::report::Verdict;

/// Wrappers such as `timeout` deliver one signal twice, so only a later Ctrl-C means "stop saving".
const IMPATIENCE: Duration = Duration::from_secs(1);
/// Windows gives a thread no way to wait for a signal, so it looks this often.
const POLL: Duration = Duration::from_millis(10);

static FLAG: OnceLock<Arc<AtomicBool>> = OnceLock::new();

/// From now on a signal sets this flag instead of ending the process, so that a run can save its work.
pub(super) fn interrupt_flag() -> Arc<AtomicBool> {
    Arc::clone(FLAG.get_or_init(Arc::default))
}

pub(super) fn listen() {
    // Catching this turns a file-size limit from a sudden death into an error from the write.
    #[cfg(unix)]
    catch(signal_hook::consts::SIGXFSZ);
    let [pressed, terminated] = [SIGINT, SIGTERM].map(catch);
    std::thread::spawn(move || {
        let mut first = None;
        loop {
            std::thread::sleep(POLL);
            let [is_pressed, is_terminated] = [&pressed, &terminated].map(|flag| flag.swap(false, Ordering::Relaxed));
            if is_pressed || is_terminated {
                let insists = first.get_or_insert_with(Instant::now).elapsed() > IMPATIENCE && is_pressed;
                match FLAG.get() {
                    Some(flag) if !insists => flag.store(true, Ordering::Relaxed),
                    _ => crate::output::abandon_and_exit(Exit::After(Verdict::Interrupted).status().into()),
                }
            }
        }
    });
}

/// A flag that the signal sets. One that cannot be caught keeps its usual effect.
fn catch(signal: i32) -> Arc<AtomicBool> {
    let flag = Arc::default();
    drop(signal_hook::flag::register(signal, Arc::clone(&flag)));
    flag
}
