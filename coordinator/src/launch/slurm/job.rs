//! Jobs and their states, as `sbatch` and `squeue` print them.

use std::collections::BTreeMap;

/// The columns that [`parse_rows`] reads. `%F` is the job's number, or that of its array.
pub const SQUEUE_FORMAT: &str = "--format=%F|%T|%r";

/// The state of each job that Slurm still knows.
pub type Queue = BTreeMap<Job, State>;

/// What names a job.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Job {
    /// Set if `sbatch` was told `--clusters`.
    pub cluster: Option<String>,
    pub id: u64,
}

/// A job's state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct State {
    pub phase: Phase,
    /// In Slurm's words, such as `PENDING (Resources)`.
    pub text: String,
}

/// What a state means here. An array is in the first phase that any of its jobs is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    Running,
    /// Queued, held by a person, suspended, or on its way in or out.
    Waiting,
    /// Slurm could not start it, and holds it until somebody releases it.
    Stuck,
    /// The worker failed, or could not be started.
    Failed,
    /// Ended by its time limit, another job or its node, through no fault of its own.
    Evicted,
    /// Cancelled, or the worker left in good order.
    Left,
    /// A federation gave it to another cluster, whose own row says more if there is one.
    Moved,
}

impl Job {
    /// Reads `ID` or `ID;CLUSTER` from the output of `sbatch --parsable`, to which sites may add lines.
    ///
    /// A site's wrapper may drop that option, and print `Submitted batch job ID [on cluster CLUSTER]`.
    pub fn parse(output: &str) -> Option<Self> {
        let in_words = |line: &str| {
            let words: Vec<_> = line.split_once("Submitted batch job ")?.1.split_whitespace().collect();
            let cluster = if let [_, "on", "cluster", name, ..] = words[..] { Some(name.into()) } else { None };
            Some(Self { cluster, id: words.first()?.trim_end_matches(['.', ',']).parse().ok()? })
        };
        let bare = |line: &str| {
            let (id, cluster) = line.split_once(';').map_or((line, None), |(id, cluster)| (id, Some(cluster.into())));
            Some(Self { cluster, id: id.parse().ok()? })
        };
        let lines = || output.lines().rev().map(str::trim);
        lines().find_map(in_words).or_else(|| lines().find_map(bare))
    }
}

impl State {
    pub fn new(name: &str, reason: &str) -> Self {
        let phase = match name {
            "RUNNING" => Phase::Running,
            "FAILED" | "OUT_OF_MEMORY" | "BOOT_FAIL" | "DEADLINE" => Phase::Failed,
            "TIMEOUT" | "PREEMPTED" | "NODE_FAIL" => Phase::Evicted,
            "COMPLETED" | "CANCELLED" => Phase::Left,
            "REQUEUE_HOLD" | "SPECIAL_EXIT" | "RESV_DEL_HOLD" => Phase::Stuck,
            "PENDING" if is_hold_after_failure(reason) => Phase::Stuck,
            "REVOKED" => Phase::Moved,
            _ => Phase::Waiting,
        };
        Self { phase, text: if matches!(reason, "" | "None") { name.into() } else { format!("{name} ({reason})") } }
    }
}

/// Such as `launch failed requeued held` or `JobHoldMaxRequeue`, but not `JobHeldUser`.
fn is_hold_after_failure(reason: &str) -> bool {
    let reason = reason.to_lowercase();
    reason.contains("requeue") && (reason.contains("held") || reason.contains("hold"))
}

/// Adds the rows that `squeue` printed for `cluster`, and skips all other lines.
pub fn parse_rows(output: &str, cluster: Option<&str>, queue: &mut Queue) {
    for line in output.lines() {
        let [id, name, reason] = line.splitn(3, '|').map(str::trim).collect::<Vec<_>>()[..] else { continue };
        let Ok(id) = id.parse() else { continue };
        let (job, state) = (Job { cluster: cluster.map(String::from), id }, State::new(name, reason));
        if queue.get(&job).is_none_or(|known| state.phase < known.phase) {
            queue.insert(job, state);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_is_found_among_a_sites_own_lines() {
        assert_eq!(Job::parse("Billed to project 7\n42\n"), Some(Job { cluster: None, id: 42 }));
        assert_eq!(Job::parse("42;north\nThank you\n"), Some(Job { cluster: Some("north".into()), id: 42 }));
        assert_eq!(Job::parse("Submitted batch job 42\n7\n"), Some(Job { cluster: None, id: 42 }));
        assert_eq!(Job::parse("Submitted batch job 42 on cluster north\n"), Job::parse("42;north"));
        assert_eq!(Job::parse("try again\n"), None);
    }

    #[test]
    fn an_array_lives_while_any_of_its_jobs_does() {
        let mut queue = Queue::new();
        let rows = "CLUSTER: north\n7|FAILED|NonZeroExitCode\n7|RUNNING|None\n7|TIMEOUT|TimeLimit\n8|NEW_STATE|a|b\n";
        parse_rows(rows, None, &mut queue);
        let found: Vec<_> = queue.iter().map(|(job, state)| (job.id, state.phase, state.text.as_str())).collect();
        assert_eq!(found, [(7, Phase::Running, "RUNNING"), (8, Phase::Waiting, "NEW_STATE (a|b)")]);
    }
}
