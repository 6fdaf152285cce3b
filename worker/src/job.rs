//! Task in, results out.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use cellfarm_campaign::compute::{Computer, Recipe, memory_bytes};
use cellfarm_campaign::results::Batch;
use cellfarm_campaign::{GainsId, Inputs};
use cellfarm_proto::v1::{Finished, Task, Ticket};
use cellfarm_radio::{Scenario, Scheme};

/// A task that runs longer than this hands in what it has, so that a crash loses little however wrong its size was.
const BUDGET: Duration = Duration::from_secs(1);
/// How long a job that was asked to stop may take over the drop in hand.
const GRACE: Duration = Duration::from_secs(2);

/// A task, read and ready to run once it has its inputs.
pub struct Job {
    pub ticket: Ticket,
    pub recipe: Recipe,
    /// What must be put into `recipe` first.
    pub inputs: Inputs,
    /// Whether those are one matrix of gains, which all tasks of the point share.
    pub shares_gains: bool,
    pub memory_bytes: u64,
    pub brake: Arc<Brake>,
    schemes: Vec<Scheme>,
}

/// Stops a job from another thread.
#[derive(Default)]
pub struct Brake {
    asked_at: OnceLock<Instant>,
    at_once: Arc<AtomicBool>,
}

impl Brake {
    /// Lets the job finish the drop in hand, unless [`Self::enforce`] finds that this takes too long.
    pub fn stop_after_drop(&self) {
        self.asked_at.get_or_init(Instant::now);
    }

    pub fn stop_at_once(&self) {
        self.at_once.store(true, Ordering::Relaxed);
    }

    /// Call it now and then.
    pub fn enforce(&self) {
        if self.asked_at.get().is_some_and(|asked_at| asked_at.elapsed() >= GRACE) {
            self.stop_at_once();
        }
    }

    fn is_applied(&self) -> bool {
        self.asked_at.get().is_some()
    }
}

impl Job {
    pub fn new(task: Task) -> Result<Self, String> {
        let scenario: Scenario = serde_json::from_str(&task.scenario).map_err(|error| error.to_string())?;
        let schemes: Result<Vec<_>, _> = task.schemes.iter().map(|name| name.parse::<Scheme>()).collect();
        let schemes = schemes.map_err(|error| error.to_string())?;
        let mut recipe = Recipe::new(scenario, task.seed);
        recipe.link_level_samples = task.link_level_samples;
        Ok(Self {
            ticket: task.ticket.ok_or("it has no ticket")?,
            memory_bytes: memory_bytes(&recipe.scenario, &schemes),
            recipe,
            inputs: Inputs::from_bytes(&task.gains_digest).map_err(|error| error.to_string())?,
            shares_gains: task.gains_digest.len() == size_of::<GainsId>(),
            brake: Arc::default(),
            schemes,
        })
    }

    /// Gives the task back.
    pub fn untouched(&self) -> Finished {
        Finished { ticket: Some(self.ticket.clone()), ..Finished::default() }
    }

    pub fn compute(&self, computer: &mut Computer) -> Finished {
        if self.brake.is_applied() {
            return self.untouched();
        }
        let (started, first) = (Instant::now(), self.ticket.first_drop);
        let go_on = || !self.brake.is_applied() && started.elapsed() < BUDGET;
        computer.set_stop(self.brake.at_once.clone());
        let batches = computer.records(&self.recipe, &self.schemes, first..first + self.ticket.drops, go_on);
        let drops = batches.first().map_or(0, |batch| batch.drops().end - first);
        Finished {
            drops,
            batches: batches.iter().filter(|_| drops > 0).map(Batch::encode).collect(),
            elapsed_us: started.elapsed().as_micros() as u64,
            ..self.untouched()
        }
    }
}
