//! Contains the panics of other people's readers, to which a damaged file is a surprise.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::error::{Reading, damaged};

thread_local! {
    static IS_READING: Cell<bool> = const { Cell::new(false) };
}

/// Whether a panic on this thread will be reported as a damaged file, so that a panic hook need not print it.
pub fn is_reading() -> bool {
    IS_READING.get()
}

pub(crate) fn contain<T>(read: impl FnOnce() -> Reading<T>) -> Reading<T> {
    let was_reading = IS_READING.replace(true);
    let outcome = catch_unwind(AssertUnwindSafe(read));
    IS_READING.set(was_reading);
    outcome.unwrap_or_else(|_| Err(damaged("its parts contradict each other")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_damaged_file() {
        let outcome: Reading<()> = contain(|| panic!("reading: {}", is_reading()));
        assert!(matches!(outcome, Err(crate::ReadError::Damaged(_))));
        assert!(contain(|| Ok(is_reading())).unwrap() && !is_reading());
    }
}
