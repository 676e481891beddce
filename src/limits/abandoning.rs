//! Ends long work whose result nobody is waiting for any more, such as a walk after Ctrl-C in Python.

use std::sync::{Mutex, PoisonError};
use std::thread::ThreadId;

use crate::error::{Error, ErrorKind, Result};

static ABANDONED: Mutex<Vec<ThreadId>> = Mutex::new(Vec::new());

/// Makes the walks that this thread has begun, or will begin, end soon with an error.
pub fn abandon(thread: ThreadId) {
    ABANDONED.lock().unwrap_or_else(PoisonError::into_inner).push(thread);
}

/// Fails if the work of this thread has been abandoned.
pub(crate) fn check_wanted(thread: ThreadId) -> Result<()> {
    let is_abandoned = ABANDONED.lock().unwrap_or_else(PoisonError::into_inner).contains(&thread);
    if is_abandoned { Err(stopped()) } else { Ok(()) }
}

/// The error of work that was told to stop. It means nothing else.
pub(crate) fn stopped() -> Error {
    ErrorKind::Callback.because("the work was stopped")
}
