//! How many cores there are, and work that is spread over them.

use std::sync::atomic::{AtomicUsize, Ordering};

/// The cores of this process: those of the machine, within the limits of its affinity, its cgroup and its Slurm job.
pub fn available_threads() -> usize {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let granted = std::env::var("SLURM_CPUS_ON_NODE").ok().and_then(|text| text.trim().parse().ok());
    granted.filter(|granted| *granted > 0).map_or(cores, |granted| cores.min(granted))
}

/// Runs jobs `0..count` on up to `threads` threads, the calling one among them, and returns their results in order.
///
/// Each thread has a workspace `W`, which its jobs share.
pub fn in_parallel<W: Default, T: Send>(
    count: usize,
    threads: usize,
    job: impl Fn(&mut W, usize) -> T + Sync,
) -> Vec<T> {
    let next = AtomicUsize::new(0);
    let work = || {
        let mut workspace = W::default();
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        numbers.take_while(|number| *number < count).map(|number| (number, job(&mut workspace, number))).collect()
    };
    let mut results: Vec<(usize, T)> = std::thread::scope(|scope| {
        // The others take over the share of a thread that cannot start.
        let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, work).ok();
        let helpers: Vec<_> = (1..threads.min(count)).filter_map(spawn).collect();
        let mut results: Vec<_> = work();
        for helper in helpers {
            results.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_by_key(|(number, _)| *number);
    results.into_iter().map(|(_, result)| result).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_come_in_order_on_any_number_of_threads() {
        for (count, threads) in [(0, 4), (1, 0), (500, 3)] {
            assert!(in_parallel(count, threads, |_: &mut (), number| number).into_iter().eq(0..count));
        }
    }
}
