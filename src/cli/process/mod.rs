//! What is set for the whole process, which no library may do.

mod log;
mod signals;

pub use log::log_from;
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use nix::sys::signal::{SigSet, Signal};
pub use signals::{Signals, stop_on_signal};

/// Call it before any thread starts.
pub fn prepare() {
    // With the signal blocked, a write beyond `ulimit -f` fails like any other on a full disk.
    let _ = SigSet::from(Signal::SIGXFSZ).thread_block();
    // The store and the readers of files catch what a damaged file does to other people's code, and report it in words.
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !cellfarm_store::panic_is_expected() && !cellfarm_tables::is_reading() {
            usual(panic);
        }
    }));
}

/// A coordinator needs a file descriptor for each worker, and the usual soft limit is 1,024.
pub fn allow_many_workers() {
    if let Ok((_, hard)) = getrlimit(Resource::RLIMIT_NOFILE) {
        let _ = setrlimit(Resource::RLIMIT_NOFILE, hard, hard);
    }
}
