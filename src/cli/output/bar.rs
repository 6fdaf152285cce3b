//! The one progress bar on stderr. Messages appear above it, and it goes before results are printed.

use std::sync::{Mutex, MutexGuard, PoisonError};

use indicatif::{ProgressBar, ProgressStyle};

static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

fn current() -> MutexGuard<'static, Option<ProgressBar>> {
    BAR.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Moves the bar, which is first made from `template` if none is up. It shows only if stderr is a terminal.
pub fn show(template: &str, done: u64, total: u64) -> ProgressBar {
    let new = || {
        let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        ProgressBar::new(total).with_style(style)
    };
    let bar = current().get_or_insert_with(new).clone();
    if bar.length() != Some(total) {
        bar.set_length(total);
    }
    bar.set_position(done);
    bar
}

pub fn clear() {
    if let Some(bar) = current().take() {
        bar.finish_and_clear();
    }
}

/// Hides the bar while `write` writes.
pub fn above<T>(write: impl FnOnce() -> T) -> T {
    let bar = current().clone();
    match bar {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}
