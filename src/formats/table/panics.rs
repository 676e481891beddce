//! Turns a panic in the workbook library, which some damaged files cause, into an error.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use super::unpacking::damaged;
use crate::error::Result;

thread_local! {
    static IS_READING: Cell<bool> = const { Cell::new(false) };
}

/// `read` must own whatever it changes, since a panic may leave that half done.
pub(super) fn as_damage<T>(read: impl FnOnce() -> Result<T>) -> Result<T> {
    // The hook would print the panic before it is caught. A panic that will not be caught still goes to it.
    static WRAP_HOOK: Once = Once::new();
    WRAP_HOOK.call_once(|| {
        let hook = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_READING.get() || cfg!(panic = "abort") {
                hook(info);
            }
        }));
    });
    IS_READING.set(true);
    let result = panic::catch_unwind(AssertUnwindSafe(read));
    IS_READING.set(false);
    result.unwrap_or_else(|_| Err(damaged("a record in it cannot be read; save the table afresh, or as CSV")))
}
