//! `--slurm`: workers that run as Slurm jobs.

use std::path::PathBuf;

use cellfarm_coordinator::slurm::Fleet;

use crate::failure::Failure;
use crate::output;
use crate::session::Location;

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
pub async fn supply_workers(request: Request, stop: impl Future<Output = ()>) -> Result<(), Failure> {
    let Request { jobs, sbatch_args, worker_access, store } = request;
    let binary = std::env::current_exe()
        .map_err(|error| Failure::failed(format!("cannot find this program's path for the Slurm jobs: {error}")))?;
    let mut fleet = Fleet::new(jobs as usize, &binary, &worker_access, sbatch_args)
        .map_err(|error| if error.is_bad_input() { Failure::bad_input(error) } else { Failure::failed(error) })?;
    output::note(format!("submitting workers to Slurm, with their logs in {}", fleet.logs().display()));
    let ended = fleet.keep_running(stop).await;
    // The results are whole either way, so jobs that are left over do not fail the run.
    if let Err(error) = fleet.cancel().await {
        error.to_string().lines().for_each(|line| tracing::warn!("{line}"));
    }
    let resume = Location { store, access: None }.command(&format!("resume --slurm {jobs}"));
    ended.map_err(|error| {
        Failure::failed(format!("{error}\nThe finished work is saved. To go on: {resume} -- SBATCH_ARGS"))
    })
}
