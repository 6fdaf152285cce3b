//! Keeps workers running as Slurm jobs.
//!
//! Slurm is given workers, never tasks, so a job that ends costs no more than any other worker that leaves.

mod commands;
mod error;
mod job;
mod roster;
mod script;

use std::path::{Path, PathBuf};
use std::pin::{Pin, pin};
use std::time::{Duration, Instant};

use tokio::time::timeout;

pub use self::error::Error;
use self::job::Job;
use self::roster::Roster;

/// A job's worker leaves after so long without a task, which ends the jobs of a coordinator that was killed.
const IDLE_EXIT: Duration = Duration::from_secs(60);
const LOG_FOLDER: &str = "slurm-logs";

/// A number of identical jobs, each of which runs one worker.
pub struct Fleet {
    roster: Roster,
    script: String,
    sbatch_args: Vec<String>,
    logs: PathBuf,
}

impl Fleet {
    /// Prepares `size` jobs, and submits none yet. Both paths must be absolute, and the same on the nodes.
    pub fn new(size: usize, binary: &Path, worker_access: &Path, sbatch_args: Vec<String>) -> Result<Self, Error> {
        commands::check_sbatch_args(&sbatch_args)?;
        let logs = worker_access.with_file_name(LOG_FOLDER);
        let script = script::for_worker(binary, worker_access, &logs)?;
        std::fs::create_dir_all(&logs).map_err(|source| Error::LogFolder { path: logs.clone(), source })?;
        Ok(Self { roster: Roster::new(size, Instant::now()), script, sbatch_args, logs })
    }

    /// The folder of the jobs' logs. It lies beside the access file, where the nodes are known to reach.
    pub fn logs(&self) -> &Path {
        &self.logs
    }

    /// Submits jobs and replaces those that end, until `stop` completes. Call [`Self::cancel`] however it ends.
    pub async fn keep_running(&mut self, stop: impl Future<Output = ()>) -> Result<(), Error> {
        let mut stop = pin!(stop);
        loop {
            while self.roster.has_vacancy(Instant::now()) {
                if has_completed(stop.as_mut()).await {
                    return Ok(());
                }
                // `stop` must not cut this short: a job whose id is not read cannot be cancelled.
                match commands::submit(&self.script, &self.sbatch_args).await {
                    Ok(job) => self.roster.submitted(job, Instant::now()),
                    Err(error @ Error::Start { .. }) => return Err(error),
                    Err(error) => self.roster.failed(error, Instant::now()),
                }
            }
            self.roster.verdict()?;
            tokio::select! {
                () = &mut stop => return Ok(()),
                looked = self.look_at_queue() => looked?,
            }
        }
    }

    /// Cancels the jobs that have not ended.
    pub async fn cancel(self) -> Result<(), Error> {
        let jobs: Vec<Job> = self.roster.jobs().cloned().collect();
        commands::cancel(&jobs).await
    }

    async fn look_at_queue(&mut self) -> Result<(), Error> {
        tokio::time::sleep(self.roster.pause(Instant::now())).await;
        let queue = match commands::list(self.roster.jobs()).await {
            Ok(queue) => queue,
            Err(error @ Error::Start { .. }) => return Err(error),
            Err(error) => return self.roster.queue_unreadable(error, Instant::now()),
        };
        // Jobs that fail together are one failure, as they most likely have one cause.
        if let Some((job, state)) = self.roster.observe(&queue, Instant::now()).pop() {
            let log = self.logs.join(format!("{}.log", job.id));
            self.roster.failed(Error::of_job(job.id, state, log), Instant::now());
        }
        Ok(())
    }
}

async fn has_completed(future: Pin<&mut impl Future<Output = ()>>) -> bool {
    timeout(Duration::ZERO, future).await.is_ok()
}
