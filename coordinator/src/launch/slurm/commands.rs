//! Runs `sbatch`, `squeue` and `scancel`. No shell stands between, so arguments arrive as they were given.

use std::collections::BTreeSet;
use std::io::ErrorKind;
use std::process::Stdio;
use std::time::Duration;

use tokio::io::AsyncWriteExt;
use tokio::process::Command;
use tokio::time::timeout;

use super::Error;
use super::job::{Job, Queue, SQUEUE_FORMAT, parse_rows};

const PATIENCE: Duration = Duration::from_secs(60);
const JOBS_PER_SCANCEL: usize = 1000;
/// The starts of variables that would hide jobs, make a command block, or give a worker the memory limit of a job that
/// the coordinator runs in.
const UNWANTED_VARIABLES: [&str; 4] = ["SQUEUE_", "SCANCEL_", "SBATCH_WAIT=", "SLURM_MEM_PER_NODE="];

/// Refuses the options with which `sbatch` blocks, runs something else, or prints no id.
pub fn check_sbatch_args(args: &[String]) -> Result<(), Error> {
    let is_refused = |arg: &&String| {
        matches!(arg.split('=').next(), Some("--wait" | "-W" | "--wrap" | "--test-only" | "--quiet" | "-Q"))
    };
    args.iter().find(is_refused).map_or(Ok(()), |arg| Err(Error::Argument(arg.clone())))
}

pub async fn submit(script: &str, args: &[String]) -> Result<Job, Error> {
    let output = run("sbatch", ["--parsable".to_owned()].iter().chain(args), script).await?;
    let no_id = || Error::Command { program: "sbatch", message: format!("it printed no job id, but {output:?}") };
    Job::parse(&output).ok_or_else(no_id)
}

/// All of the user's jobs on the clusters of `jobs`. Asking by id would fail for a job that Slurm has forgotten.
pub async fn list(jobs: impl Iterator<Item = &Job>) -> Result<Queue, Error> {
    let mut queue = Queue::new();
    for cluster in jobs.map(|job| job.cluster.as_deref()).collect::<BTreeSet<_>>() {
        let args = ["--noheader", "--me", "--all", "--states=all", SQUEUE_FORMAT].map(String::from);
        let output = run("squeue", args.iter().chain(&cluster_option(cluster)), "").await?;
        parse_rows(&output, cluster, &mut queue);
    }
    Ok(queue)
}

/// Tries them all, and returns the last error.
pub async fn cancel(jobs: &[Job]) -> Result<(), Error> {
    let mut result = Ok(());
    for batch in jobs.chunk_by(|a, b| a.cluster == b.cluster).flat_map(|jobs| jobs.chunks(JOBS_PER_SCANCEL)) {
        let ids = batch.iter().map(|job| job.id.to_string());
        let args: Vec<_> = cluster_option(batch[0].cluster.as_deref()).into_iter().chain(ids).collect();
        if let Err(cause) = run("scancel", args.iter(), "").await {
            result = Err(Error::NotCancelled { jobs: args.join(" "), cause: cause.into() });
        }
    }
    result
}

fn cluster_option(cluster: Option<&str>) -> Option<String> {
    cluster.map(|name| format!("--clusters={name}"))
}

/// The stdout of a command that succeeds in time.
async fn run(program: &'static str, args: impl Iterator<Item = &String>, stdin: &str) -> Result<String, Error> {
    let mut command = Command::new(program);
    command.args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).kill_on_drop(true);
    // In a group of its own, it is not hit by the terminal's Ctrl-C.
    command.process_group(0);
    for (name, _) in std::env::vars_os() {
        if UNWANTED_VARIABLES.iter().any(|start| format!("{}=", name.display()).starts_with(start)) {
            command.env_remove(name);
        }
    }
    let failed = |message: String| Error::Command { program, message };
    let mut child = command.spawn().map_err(|source| match source.kind() {
        ErrorKind::NotFound | ErrorKind::PermissionDenied => Error::Start { program, source },
        _ => failed(source.to_string()),
    })?;
    let finished = async {
        if let Some(mut pipe) = child.stdin.take() {
            // A command that ends without reading has its reason on stderr.
            let _ = pipe.write_all(stdin.as_bytes()).await;
        }
        child.wait_with_output().await
    };
    let output = timeout(PATIENCE, finished)
        .await
        .map_err(|_| failed(format!("no answer in {} s", PATIENCE.as_secs())))?
        .map_err(|error| failed(error.to_string()))?;
    match String::from_utf8_lossy(&output.stderr).trim() {
        _ if output.status.success() => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
        "" => Err(failed(output.status.to_string())),
        message => Err(failed(message.into())),
    }
}
