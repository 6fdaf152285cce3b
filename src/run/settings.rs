//! Where a run keeps its results, and who computes them.

use std::path::PathBuf;

use cellfarm_campaign::Campaign;
use cellfarm_campaign::compute::Shard;
use cellfarm_coordinator::launch::ssh::Host;
use cellfarm_worker::{available_memory_bytes, available_threads};

use crate::error::Error;
use crate::hosting::Hosting;
use crate::monitor::Monitor;
use crate::workload::require_memory;

/// How to run campaigns. Start from [`Run::new`], and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// The store, and how other machines reach the run.
    pub hosting: Hosting,
    /// Threads to compute on in this process. By default all cores, or none with `slurm`. With 0, the run waits for
    /// workers from elsewhere.
    pub threads: Option<usize>,
    /// Workers to keep running as Slurm jobs. The run then listens on every interface, unless `hosting` says otherwise.
    pub slurm: Option<Slurm>,
    /// Hosts on which to start a worker through the user's own `ssh`.
    pub ssh: Vec<Host>,
    /// The share of a campaign to compute, for stores that are merged later. A resumed campaign keeps its share.
    pub shard: Shard,
    /// The absolute path of the `cellfarm` command. `slurm` needs it, and `ssh` copies it to hosts that lack it.
    pub program: Option<PathBuf>,
    /// Hears how the run is going, and stops it.
    pub monitor: Monitor,
}

/// What a run asks of Slurm.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Slurm {
    /// How many jobs to keep going.
    pub jobs: u32,
    /// Arguments for `sbatch`, such as the partition.
    pub sbatch_args: Vec<String>,
}

impl Slurm {
    /// So many jobs, each submitted with these arguments.
    pub fn new(jobs: u32, sbatch_args: Vec<String>) -> Self {
        Self { jobs, sbatch_args }
    }
}

impl Run {
    /// A run on all cores of this machine, into the store in that folder.
    pub fn new(store: impl Into<PathBuf>) -> Self {
        let (hosting, monitor) = (Hosting::new(store), Monitor::default());
        Self { hosting, threads: None, slurm: None, ssh: Vec::new(), shard: Shard::WHOLE, program: None, monitor }
    }

    /// Refuses a campaign that this machine would have to compute, and cannot.
    pub fn check_memory(&self, campaign: &Campaign) -> Result<(), Error> {
        let available = available_memory_bytes();
        let points = campaign.points().take_while(|_| !self.expects_remote_workers());
        let mut points = points.filter(|point| !point.scenario.over_capacity());
        points.try_for_each(|point| require_memory(campaign, &point, campaign.schemes(), available).map(drop))
    }

    pub(super) fn local_threads(&self) -> usize {
        self.threads.unwrap_or_else(|| if self.slurm.is_some() { 0 } else { available_threads() })
    }

    pub(super) fn expects_remote_workers(&self) -> bool {
        !self.ssh.is_empty() || self.takes_any_worker()
    }

    /// Whether the user may want to start workers by hand.
    pub(super) fn takes_any_worker(&self) -> bool {
        self.hosting.listen.is_some() || self.slurm.is_some() || self.local_threads() == 0 && self.ssh.is_empty()
    }
}
