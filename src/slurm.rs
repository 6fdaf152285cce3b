//! `--slurm`: workers that run as Slurm jobs.

use std::path::PathBuf;

use crate::failure::Failure;

/// What `run` and `resume` ask of Slurm.
pub struct Request {
    /// How many jobs to keep going.
    pub jobs: u32,
    /// What followed `--` on the command line.
    pub sbatch_args: Vec<String>,
    /// An absolute path.
    pub worker_access: PathBuf,
    /// An absolute path.
    pub store: PathBuf,
}

/// Keeps workers going until `stop` completes, then cancels their jobs. An earlier error ends the run.
///
/// It is started only if there is work to do, and awaited however the run ends.
pub async fn supply_workers(_request: Request, _stop: impl Future<Output = ()>) -> Result<(), Failure> {
    Err(Failure::failed("not built yet"))
}
