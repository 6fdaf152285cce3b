//! What is set for the whole process, which no library may do.

mod log;
mod signals;

use std::time::Duration;

pub use log::log_from;
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use nix::sys::signal::{SigSet, Signal};
pub use signals::{Signals, stop_on_signal};

const KEPT_FREE_BYTES: usize = 8 << 20;
/// sled has made its tables by then. They are mostly zeros, which take no memory only in pages that are mapped anew.
const START_UP: Duration = Duration::from_millis(100);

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

/// Readies the process for the load of many workers.
pub fn allow_many_workers() {
    let _ = std::thread::Builder::new().spawn(keep_freed_memory);
    // Each worker takes a file descriptor, and the usual soft limit is 1,024.
    if let Ok((_, hard)) = getrlimit(Resource::RLIMIT_NOFILE) {
        let _ = setrlimit(Resource::RLIMIT_NOFILE, hard, hard);
    }
}

/// glibc hands freed memory back to the system beyond twice the largest block that it has seen freed. Without a large
/// one, the pages of each of sled's write buffers would have to be mapped and cleared anew.
fn keep_freed_memory() {
    std::thread::sleep(START_UP);
    drop(std::hint::black_box(Vec::<u8>::with_capacity(KEPT_FREE_BYTES / 2)));
}
