//! Contains the panics of other people's readers, to which a damaged file is a surprise.

use std::cell::Cell;

thread_local! {
    static IS_READING: Cell<bool> = const { Cell::new(false) };
}

/// Whether a panic on this thread will be reported as a damaged file, so that a panic hook need not print it.
pub fn is_reading() -> bool {
    IS_READING.get()
}
