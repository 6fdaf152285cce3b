//! The threads that compute, and the queue and the memory that they share.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use cellfarm_campaign::compute::Computer;
use cellfarm_proto::v1::Finished;
use tokio::sync::mpsc;

use crate::error::Error;
use crate::job::{Brake, Job};

/// A job's results, with the brake that could have stopped it.
pub type Done = (Finished, Arc<Brake>);

/// Its threads end when it is dropped, each after the job in hand.
pub struct Pool(Arc<Shared>);

struct Shared {
    state: Mutex<State>,
    changed: Condvar,
    memory_bytes: u64,
}

#[derive(Default)]
struct State {
    queue: VecDeque<Job>,
    used_bytes: u64,
    closed: bool,
}

impl Pool {
    pub fn start(threads: usize, memory_bytes: u64, done: &mpsc::UnboundedSender<Done>) -> Result<Self, Error> {
        let pool = Self(Arc::new(Shared { state: Mutex::default(), changed: Condvar::new(), memory_bytes }));
        for number in 0..threads {
            let (shared, done) = (pool.0.clone(), done.clone());
            let work = move || shared.work(memory_bytes / threads as u64, &done);
            std::thread::Builder::new().name(format!("solver-{number}")).spawn(work).map_err(Error::Thread)?;
        }
        Ok(pool)
    }

    pub fn push(&self, job: Job) {
        self.0.lock().queue.push_back(job);
        self.0.changed.notify_one();
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.0.lock().closed = true;
        self.0.changed.notify_all();
    }
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn work(&self, share_bytes: u64, done: &mpsc::UnboundedSender<Done>) {
        let mut computer = Computer::new();
        while let Some(job) = self.take() {
            let finished = job.compute(&mut computer);
            // A thread may keep its buffers only while every other could do the same.
            let large = job.memory_bytes > share_bytes;
            if large {
                computer = Computer::new();
            }
            let mut state = self.lock();
            state.used_bytes -= job.memory_bytes;
            if large || !state.queue.is_empty() {
                self.changed.notify_all();
            }
            drop(state);
            if done.send((finished, job.brake)).is_err() {
                return;
            }
        }
    }

    /// Waits until the next job fits beside those that are running.
    fn take(&self) -> Option<Job> {
        let must_wait = |state: &mut State| {
            let fits = |job: &Job| state.used_bytes == 0 || state.used_bytes + job.memory_bytes <= self.memory_bytes;
            !state.closed && !state.queue.front().is_some_and(fits)
        };
        let mut state = self.changed.wait_while(self.lock(), must_wait).unwrap_or_else(PoisonError::into_inner);
        let job = state.queue.pop_front().filter(|_| !state.closed)?;
        state.used_bytes += job.memory_bytes;
        Some(job)
    }
}
