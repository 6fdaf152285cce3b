//! Decides when to submit, when to look at the queue, and when to give up. It runs nothing, and time is an argument.

#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::error::Error;
use super::job::{Job, Phase, Queue};
use super::script::IDLE_EXIT;

/// After so many failures in a row nothing is submitted, until a job that is left does well.
const MAX_FAILURES: u32 = 3;
/// The wait after a failure, times the number in a row.
const BACKOFF: Duration = Duration::from_secs(2);
/// A job that runs so long has a worker that reached the coordinator, or that would have left by now.
const PROOF: Duration = IDLE_EXIT.saturating_mul(2);
/// The queue is read often after a change and rarely otherwise, as all users of a cluster share its controller.
const SHORTEST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
/// How long no job may run before the user is told why.
const QUIET_WAIT: Duration = Duration::from_secs(30);
/// A job that has run so long should have a worker here.
const ARRIVAL: Duration = Duration::from_secs(10);
/// How long `squeue` may keep failing. The workers go on meanwhile.
const LONGEST_OUTAGE: Duration = Duration::from_secs(30 * 60);

/// The jobs that have not been seen to end.
pub struct Roster {
    size: usize,
    /// When each was first seen to run.
    jobs: BTreeMap<Job, Option<Instant>>,
    /// Jobs that are struck off, but stay in the queue until they are cancelled.
    abandoned: Vec<Job>,
    streak: Option<Streak>,
    /// Slurm has said that it is full, and the queue has not been looked at since.
    is_full: bool,
    told_of_full: bool,
    last_change: Instant,
    told_of_wait: bool,
    unreadable_since: Option<Instant>,
}

/// Failures, with no job doing well between them.
struct Streak {
    failures: u32,
    last: Error,
    last_at: Instant,
}

impl Roster {
    pub fn new(size: usize, now: Instant) -> Self {
        Self {
            size,
            jobs: BTreeMap::new(),
            abandoned: Vec::new(),
            streak: None,
            is_full: false,
            told_of_full: false,
            last_change: now,
            told_of_wait: false,
            unreadable_since: None,
        }
    }

    pub fn jobs(&self) -> impl Iterator<Item = &Job> {
        self.jobs.keys()
    }

    /// The jobs to cancel, though the run goes on. Call [`Self::cancelled`] once they are.
    pub fn abandoned(&self) -> &[Job] {
        &self.abandoned
    }

    pub fn cancelled(&mut self) {
        self.abandoned.clear();
    }

    /// Whether a job has run for long enough to have reached the coordinator.
    pub fn expects_worker(&self, now: Instant) -> bool {
        self.jobs.values().flatten().any(|started| now - *started >= ARRIVAL)
    }

    /// Whether to submit a job now.
    pub fn has_vacancy(&self, now: Instant) -> bool {
        let may_retry =
            |streak: &Streak| streak.failures < MAX_FAILURES && now >= streak.last_at + BACKOFF * streak.failures;
        let takes_jobs = !self.is_full && self.unreadable_since.is_none();
        self.jobs.len() < self.size && takes_jobs && self.streak.as_ref().is_none_or(may_retry)
    }

    /// How long to wait before the next look at the queue.
    pub fn pause(&self, now: Instant) -> Duration {
        ((now - self.last_change) / 4).clamp(SHORTEST_PAUSE, LONGEST_PAUSE)
    }

    pub fn submitted(&mut self, job: Job, now: Instant) {
        tracing::info!(job = job.id, "submitted a Slurm job");
        self.jobs.insert(job, None);
        self.last_change = now;
    }

    /// Counts a refused submission, or a failed job. A full queue does not count, and only makes the next one wait.
    pub fn failed(&mut self, error: Error, now: Instant) {
        if let Error::Full(_) = error {
            self.is_full = true;
            if !std::mem::replace(&mut self.told_of_full, true) {
                tracing::warn!("waiting with {} of {} jobs, as {error}", self.jobs.len(), self.size);
            }
            return;
        }
        let failures = self.streak.as_ref().map_or(1, |streak| streak.failures + 1);
        if failures == 1 {
            error.to_string().lines().for_each(|line| tracing::warn!("{line}"));
        } else if failures == MAX_FAILURES && !self.jobs.is_empty() {
            tracing::warn!("after {failures} failures, going on with {} of {} Slurm jobs", self.jobs.len(), self.size);
        }
        self.streak = Some(Streak { failures, last: error, last_at: now });
        self.last_change = now;
    }

    /// Strikes off the jobs that have ended, and returns those that count as failed, with their states.
    pub fn observe(&mut self, queue: &Queue, now: Instant) -> Vec<(Job, String)> {
        (self.unreadable_since, self.is_full) = (None, false);
        let mut failed = Vec::new();
        for (job, started) in std::mem::take(&mut self.jobs) {
            // Slurm forgets a job some minutes after its end.
            let (phase, text) = queue.get(&job).map_or((Phase::Left, "unknown"), |state| (state.phase, &state.text));
            if matches!(phase, Phase::Stuck | Phase::Moved) {
                self.abandoned.push(job.clone());
            }
            match phase {
                Phase::Waiting => _ = self.jobs.insert(job, started),
                Phase::Running => {
                    let started = started.unwrap_or(now);
                    self.streak.take_if(|streak| started > streak.last_at && now - started >= PROOF);
                    self.jobs.insert(job, Some(started));
                }
                Phase::Failed | Phase::Stuck => failed.push((job, text.into())),
                // Jobs that end before they are seen to run would otherwise be replaced for ever.
                Phase::Left | Phase::Moved if started.is_none() => failed.push((job, text.into())),
                Phase::Left | Phase::Moved | Phase::Evicted => {
                    tracing::info!(job = job.id, state = text, "a Slurm job has ended");
                    self.streak = None;
                    self.last_change = now;
                }
            }
        }
        self.tell_of_wait(queue, now);
        failed
    }

    /// Bears with a failing `squeue` for a while.
    pub fn queue_unreadable(&mut self, error: Error, now: Instant) -> Result<(), Error> {
        let since = *self.unreadable_since.get_or_insert_with(|| {
            tracing::warn!("no Slurm job is replaced until squeue answers again; {error}");
            now
        });
        if now - since < LONGEST_OUTAGE { Ok(()) } else { Err(error) }
    }

    /// An error if no job is left, and none will be submitted.
    pub fn verdict(&mut self) -> Result<(), Error> {
        match self.streak.take_if(|streak| streak.failures >= MAX_FAILURES && self.jobs.is_empty()) {
            Some(Streak { failures, last, .. }) => Err(Error::GaveUp { failures, last: last.into() }),
            None => Ok(()),
        }
    }

    fn tell_of_wait(&mut self, queue: &Queue, now: Instant) {
        let states = || self.jobs.keys().filter_map(|job| Some((job.id, queue.get(job)?)));
        if states().any(|(_, state)| state.phase == Phase::Running) {
            self.told_of_wait = false;
        } else if let Some((id, state)) = states().next()
            && now - self.last_change >= QUIET_WAIT
            && !std::mem::replace(&mut self.told_of_wait, true)
        {
            tracing::warn!("no Slurm job is running; job {id} is {}", state.text);
        }
    }
}
