//! Histories that would take hours on a cluster.

use super::*;
use crate::slurm::job::State;

/// A roster, a queue and a clock.
struct Cluster {
    roster: Roster,
    queue: Queue,
    now: Instant,
    submissions: u64,
}

fn job(id: u64) -> Job {
    Job { cluster: None, id }
}

fn refusal() -> Error {
    Error::Command { program: "sbatch", message: "over the limit".into() }
}

impl Cluster {
    /// With jobs 1 to `size` pending.
    fn new(size: usize) -> Self {
        let now = Instant::now();
        let mut cluster = Self { roster: Roster::new(size, now), queue: Queue::new(), now, submissions: 0 };
        cluster.pass(0);
        cluster
    }

    /// Lets time pass, and fills the vacancies.
    fn pass(&mut self, seconds: u64) {
        self.now += Duration::from_secs(seconds);
        self.look();
        while self.roster.has_vacancy(self.now) {
            self.submissions += 1;
            self.roster.submitted(job(self.submissions), self.now);
            self.queue.insert(job(self.submissions), State::new("PENDING", "Priority"));
        }
    }

    fn look(&mut self) {
        if let Some((job, state)) = self.roster.observe(&self.queue, self.now).pop() {
            self.roster.failed(Error::Job { id: job.id, state, log: "log".into(), log_tail: None }, self.now);
        }
    }

    /// Takes a job through states, ten seconds apart.
    fn play(&mut self, id: u64, states: &[&str]) {
        for name in states {
            self.queue.insert(job(id), State::new(name, "None"));
            self.look();
            self.pass(10);
        }
    }

    fn ids(&self) -> Vec<u64> {
        self.roster.jobs().map(|job| job.id).collect()
    }
}

#[test]
fn jobs_that_end_through_no_fault_are_replaced_for_ever() {
    for end in ["TIMEOUT", "PREEMPTED", "NODE_FAIL", "CANCELLED", "COMPLETED"] {
        let mut cluster = Cluster::new(1);
        for id in 1..=20 {
            cluster.play(id, &["RUNNING", end]);
        }
        assert_eq!(cluster.ids(), [21], "{end}");
    }
}

#[test]
fn a_requeued_or_suspended_job_is_kept_and_a_forgotten_one_replaced() {
    let mut cluster = Cluster::new(1);
    cluster.play(1, &["RUNNING", "SUSPENDED", "COMPLETING", "REQUEUED", "PENDING", "RUNNING"]);
    assert_eq!(cluster.ids(), [1]);
    cluster.queue.clear();
    cluster.pass(1);
    assert_eq!(cluster.ids(), [2]);
}

#[test]
fn a_job_that_slurm_holds_after_a_failure_is_cancelled_and_counted() {
    let held = ["launch failed requeued held", "job requeued in held state", "JobHoldMaxRequeue"];
    for (name, reason) in held.map(|reason| ("PENDING", reason)).into_iter().chain([("REQUEUE_HOLD", "None")]) {
        let mut cluster = Cluster::new(1);
        for id in 1..=3 {
            cluster.queue.insert(job(id), State::new(name, reason));
            cluster.look();
            cluster.pass(10);
        }
        assert_eq!(cluster.roster.abandoned(), [1, 2, 3].map(job), "{reason}");
        assert!(cluster.roster.verdict().is_err());
    }
    assert_eq!(State::new("PENDING", "JobHeldUser").phase, Phase::Waiting);
}

#[test]
fn a_full_queue_is_waited_for_however_long() {
    let mut now = Instant::now();
    let mut roster = Roster::new(1, now);
    for _ in 0..100 {
        assert!(roster.has_vacancy(now));
        roster.failed(Error::Full("QOSMaxSubmitJobPerUserLimit".into()), now);
        assert!(!roster.has_vacancy(now) && roster.verdict().is_ok());
        now += roster.pause(now);
        roster.observe(&Queue::new(), now);
    }
    assert_eq!(roster.pause(now), LONGEST_PAUSE);
}

#[test]
fn three_failures_in_a_row_end_it() {
    for history in [&["RUNNING", "FAILED"][..], &["OUT_OF_MEMORY"], &["CANCELLED"], &["COMPLETED"]] {
        let mut cluster = Cluster::new(1);
        for id in 1..=3 {
            assert!(cluster.roster.verdict().is_ok());
            cluster.play(id, history);
        }
        assert_eq!(cluster.submissions, 3);
        let Err(Error::GaveUp { failures: 3, last }) = cluster.roster.verdict() else { panic!("{history:?}") };
        assert!(matches!(*last, Error::Job { id: 3, .. }));
    }
}

#[test]
fn failures_far_apart_do_not_add_up() {
    let mut cluster = Cluster::new(1);
    for id in 1..=10 {
        cluster.play(id, &["RUNNING"]);
        cluster.pass(3600);
        cluster.play(id, &["FAILED"]);
    }
    assert_eq!(cluster.ids(), [11]);
}

#[test]
fn a_bad_node_stops_submissions_but_not_the_jobs_that_work() {
    let mut cluster = Cluster::new(2);
    cluster.play(1, &["RUNNING"]);
    for id in 2..=4 {
        cluster.play(id, &["FAILED"]);
    }
    cluster.pass(3600);
    assert_eq!(cluster.ids(), [1]);
    assert!(cluster.roster.verdict().is_ok());
    cluster.play(1, &["TIMEOUT"]);
    assert_eq!(cluster.ids(), [5, 6]);
}

#[test]
fn a_refusal_is_retried_after_a_growing_wait() {
    let mut now = Instant::now();
    let mut roster = Roster::new(1, now);
    for wait in [BACKOFF, 2 * BACKOFF] {
        roster.failed(refusal(), now);
        now += wait;
        assert!(!roster.has_vacancy(now - Duration::from_millis(1)) && roster.has_vacancy(now));
    }
}

#[test]
fn an_outage_is_borne_for_a_while_and_holds_back_submissions() {
    let start = Instant::now();
    let mut roster = Roster::new(1, start);
    assert!(roster.queue_unreadable(refusal(), start).is_ok());
    assert!(!roster.has_vacancy(start));
    roster.observe(&Queue::new(), start);
    assert!(roster.has_vacancy(start));
    assert!(roster.queue_unreadable(refusal(), start + LONGEST_OUTAGE).is_ok());
    assert!(roster.queue_unreadable(refusal(), start + 2 * LONGEST_OUTAGE).is_err());
}

#[test]
fn a_quiet_queue_is_read_rarely() {
    let mut cluster = Cluster::new(1);
    cluster.play(1, &["RUNNING"]);
    cluster.pass(3600);
    assert_eq!(cluster.roster.pause(cluster.now), LONGEST_PAUSE);
    cluster.queue.clear();
    cluster.pass(0);
    assert_eq!(cluster.roster.pause(cluster.now), SHORTEST_PAUSE);
}
