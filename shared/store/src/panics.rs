//! Catches the panics of sled, which come on some damage and on a full disk.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

thread_local!(static EXPECTED: Cell<bool> = const { Cell::new(false) });

/// Whether the store will catch a panic on this thread, and report it as an error.
///
/// The store sets no panic hook. A program's own hook can ask this, and print nothing if it is true.
pub fn panic_is_expected() -> bool {
    EXPECTED.get()
}

/// `None` if `work` panics.
pub(crate) fn caught<T>(work: impl FnOnce() -> T) -> Option<T> {
    EXPECTED.set(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    EXPECTED.set(false);
    result.ok()
}
