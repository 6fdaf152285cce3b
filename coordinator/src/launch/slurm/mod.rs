//! Keeps workers running as Slurm jobs.

mod commands;
mod error;
mod job;
mod roster;
mod script;

use std::path::{Path, PathBuf};
use std::pin::pin;
use std::time::{Duration, Instant};

use tokio::time::timeout;

pub use self::error::Error;
use self::job::Job;
use self::roster::Roster;
use super::contact::{Contact, Notice};

/// How long an `sbatch` that is under way may take to answer, once no more workers are wanted.
const LAST_ANSWER: Duration = Duration::from_secs(5);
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
        self.keep_running_for(None, stop).await
    }

    /// Cancels the jobs that have not ended.
    pub async fn cancel(self) -> Result<(), Error> {
        let jobs: Vec<Job> = self.roster.abandoned().iter().chain(self.roster.jobs()).cloned().collect();
        commands::cancel(&jobs).await
    }

    /// With a `contact`, it also tells the user if jobs run and no worker comes of them.
    pub(super) async fn keep_running_for(
        &mut self,
        mut contact: Option<&Contact>,
        stop: impl Future<Output = ()>,
    ) -> Result<(), Error> {
        let mut stop = pin!(stop);
        loop {
            while self.roster.has_vacancy(Instant::now()) {
                if timeout(Duration::ZERO, &mut stop).await.is_ok() {
                    return Ok(());
                }
                let mut submitting = pin!(self.submit());
                tokio::select! {
                    submitted = &mut submitting => submitted?,
                    () = &mut stop => {
                        // A job whose id is not read cannot be cancelled.
                        if timeout(LAST_ANSWER, submitting).await.is_err() {
                            tracing::warn!("sbatch gave no answer; if it queued a job, that ends once it has run idle");
                        }
                        return Ok(());
                    }
                }
            }
            self.roster.verdict()?;
            tokio::select! {
                () = &mut stop => return Ok(()),
                looked = self.look_at_queue() => looked?,
            }
            let is_overdue = |_: &mut _| self.roster.expects_worker(Instant::now());
            if let Some(contact) = contact.take_if(is_overdue).filter(|contact| contact.attendance().arrivals == 0) {
                contact.notify(Notice::NoWorkerArrives { address: contact.advertised.clone() });
            }
        }
    }

    async fn submit(&mut self) -> Result<(), Error> {
        match commands::submit(&self.script, &self.sbatch_args).await {
            Ok(job) => self.roster.submitted(job, Instant::now()),
            Err(error @ Error::Start { .. }) => return Err(error),
            Err(error) => self.roster.failed(error, Instant::now()),
        }
        Ok(())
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
        // If this fails, it is tried again after the next look, and at the end.
        if commands::cancel(self.roster.abandoned()).await.is_ok() {
            self.roster.cancelled();
        }
        Ok(())
    }
}
