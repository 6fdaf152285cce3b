//! Task in, results out.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use cellfarm_campaign::results::{Batch, Fault};
use cellfarm_proto::v1::{Finished, Task, Ticket};
use cellfarm_radio::{Outcome, Scenario, Scheme, Solver};

/// A task that runs longer than this hands in what it has, so that a crash loses little however wrong its size was.
const BUDGET: Duration = Duration::from_secs(1);

/// A task, read and ready to run.
pub struct Job {
    pub ticket: Ticket,
    pub scenario: Scenario,
    /// Empty if the gains are drawn. Otherwise they must be put into `scenario` first.
    pub gains_digest: Vec<u8>,
    pub memory_bytes: u64,
    /// Ends the job between two drops.
    pub stop: Arc<AtomicBool>,
    seed: u64,
    schemes: Vec<Scheme>,
    link_level_samples: Option<u64>,
}

impl Job {
    pub fn new(task: Task) -> Result<Self, String> {
        let scenario: Scenario = serde_json::from_str(&task.scenario).map_err(|error| error.to_string())?;
        let schemes: Result<_, _> = task.schemes.iter().map(|name| name.parse::<Scheme>()).collect();
        Ok(Self {
            ticket: task.ticket.ok_or("it has no ticket")?,
            memory_bytes: scenario.memory_bytes(),
            scenario,
            gains_digest: task.gains_digest,
            stop: Arc::default(),
            seed: task.seed,
            schemes: schemes.map_err(|error| error.to_string())?,
            link_level_samples: task.link_level_samples,
        })
    }

    /// Gives the task back.
    pub fn untouched(&self) -> Finished {
        Finished { ticket: Some(self.ticket.clone()), ..Finished::default() }
    }

    pub fn compute(&self, solver: &mut Solver) -> Finished {
        self.compute_with(solver, Self::solve)
    }

    fn compute_with(&self, solver: &mut Solver, solve: impl Fn(&Self, &mut Solver, u64, &mut [Batch])) -> Finished {
        let started = Instant::now();
        let first = self.ticket.first_drop;
        let empty = Batch::new(first, self.scenario.users, self.link_level_samples.is_some());
        let mut batches = vec![empty; self.schemes.len()];
        let mut drops = 0;
        while drops < self.ticket.drops
            && !self.stop.load(Ordering::Relaxed)
            && (drops == 0 || started.elapsed() < BUDGET)
        {
            let drop = first + drops;
            // A panic fails one scheme. The others go on with fresh buffers, as if it had never run.
            while let Some(scheme) = next_scheme(&batches, drop) {
                if catch_unwind(AssertUnwindSafe(|| solve(self, solver, drop, &mut batches))).is_err() {
                    *solver = Solver::new();
                    let scheme = next_scheme(&batches, drop).unwrap_or(scheme);
                    batches[scheme].push_failed(Fault::Panic);
                }
            }
            drops += 1;
        }
        Finished {
            drops,
            batches: batches.iter().filter(|_| drops > 0).map(Batch::encode).collect(),
            elapsed_us: started.elapsed().as_micros() as u64,
            ..self.untouched()
        }
    }

    /// Draws a drop once, and solves it by each scheme that has no record of it yet.
    fn solve(&self, solver: &mut Solver, drop: u64, batches: &mut [Batch]) {
        let mut drawn = solver.draw(&self.scenario, self.seed, drop);
        while let Some(scheme) = next_scheme(batches, drop) {
            match &mut drawn {
                Ok(network) => {
                    let outcome = network.solve(self.schemes[scheme]);
                    let link_se_bps_hz = match (&outcome, self.link_level_samples) {
                        (Outcome::Solved(allocation), Some(samples)) => {
                            Some(network.link_se_bps_hz(allocation, samples))
                        }
                        _ => None,
                    };
                    batches[scheme].push(&outcome, link_se_bps_hz.as_deref());
                }
                Err(_) => batches[scheme].push_failed(Fault::Other),
            }
        }
    }
}

/// The first scheme that has no record of `drop`.
fn next_scheme(batches: &[Batch], drop: u64) -> Option<usize> {
    batches.iter().position(|batch| batch.drops().end == drop)
}

#[cfg(test)]
mod tests {
    use cellfarm_campaign::results::Record;

    use super::*;

    fn job() -> Job {
        let task = Task {
            ticket: Some(Ticket { first_drop: 10, drops: 3, ..Ticket::default() }),
            scenario: r#"{"aps": 8, "users": 2}"#.into(),
            schemes: vec!["max-ee".into(), "equal-power".into()],
            ..Task::default()
        };
        Job::new(task).unwrap()
    }

    fn records(finished: &Finished) -> Vec<Vec<Record>> {
        let decode = |bytes: &Vec<u8>| Batch::decode(bytes).unwrap().records().map(|(_, record)| record).collect();
        finished.batches.iter().map(decode).collect()
    }

    #[test]
    fn a_panic_fails_one_scheme_of_one_drop() {
        let mut expected = records(&job().compute(&mut Solver::new()));
        expected[0][1] = Record::Failed(Fault::Panic);
        let finished = job().compute_with(&mut Solver::new(), |job, solver, drop, batches| {
            assert!((drop, next_scheme(batches, drop)) != (11, Some(0)), "boom");
            job.solve(solver, drop, batches);
        });
        assert_eq!(records(&finished), expected);
    }

    #[test]
    fn a_stopped_job_hands_in_its_whole_drops() {
        let finished = job().compute_with(&mut Solver::new(), |job, solver, drop, batches| {
            job.stop.store(drop == 11, Ordering::Relaxed);
            job.solve(solver, drop, batches);
        });
        assert_eq!(finished.drops, 2);
        assert!(records(&finished).iter().all(|records| records.len() == 2));
    }
}
