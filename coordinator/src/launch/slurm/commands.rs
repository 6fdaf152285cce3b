//! Runs `sbatch`, `squeue` and `scancel`. No shell stands between, so arguments arrive as they were given.

use std::collections::BTreeSet;
use std::io::ErrorKind;
use std::time::Duration;

use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::process::Command;
use tokio::time::timeout;

use super::error::Error;
use super::job::{Job, Phase, Queue, SQUEUE_FORMAT, parse_rows};
use crate::launch::child::Child;

const PATIENCE: Duration = Duration::from_secs(60);
const JOBS_PER_SCANCEL: usize = 1000;
/// The starts of variables that would hide jobs, make a command block, or give a worker the memory limit of a job that
/// the coordinator runs in.
const UNWANTED_VARIABLES: [&str; 5] =
    ["SQUEUE_", "SCANCEL_", "SBATCH_WAIT=", "SLURM_MEM_PER_NODE=", "SLURM_MEM_PER_CPU="];

/// Refuses the options with which `sbatch` blocks, runs something else, or prints no id.
pub fn check_sbatch_args(args: &[String]) -> Result<(), Error> {
    let is_refused = |arg: &&String| {
        matches!(arg.split('=').next(), Some("--wait" | "-W" | "--wrap" | "--test-only" | "--quiet" | "-Q"))
    };
    args.iter().find(is_refused).map_or(Ok(()), |arg| Err(Error::Argument(arg.clone())))
}

pub async fn submit(script: &str, args: &[String]) -> Result<Job, Error> {
    // Left alone, it would sleep and try again for two minutes.
    let is_retrying = |line: &str| line.contains("retrying");
    match run_unless("sbatch", ["--parsable".to_owned()].iter().chain(args), script, is_retrying).await {
        Ok(output) => Job::parse(&output).ok_or_else(|| Error::Command {
            program: "sbatch",
            message: format!("it printed no job id, but {output:?}"),
        }),
        Err(Error::Command { message, .. }) if is_retrying(&message) || is_full(&message) => {
            Err(Error::Full(message.replace('\n', "; ")))
        }
        Err(error) => Err(error),
    }
}

/// Whether `sbatch` refused a job only because too many are queued.
fn is_full(message: &str) -> bool {
    // One sentence stands for every limit of a site. A line before it names the limit, such as QOSMaxWallDurationPerJobLimit.
    let is_name = |word: &&str| ["QOS", "Assoc", "Max"].iter().any(|start| word.starts_with(start));
    match message.split_whitespace().find(is_name) {
        Some(limit) => limit.contains("Submit"),
        None => ["job submit limit", "temporarily", "queue full"].iter().any(|words| message.contains(words)),
    }
}

/// All of the user's jobs on the clusters of `jobs`. Asking by id would fail for a job that Slurm has forgotten.
pub async fn list(jobs: impl Iterator<Item = &Job>) -> Result<Queue, Error> {
    let mut queue = Queue::new();
    for cluster in jobs.map(|job| job.cluster.as_deref()).collect::<BTreeSet<_>>() {
        parse_rows(&squeue(cluster).await?, cluster, &mut queue);
        // A cluster that is asked by name does not follow its jobs to others.
        if cluster.is_some() && queue.values().any(|state| state.phase == Phase::Moved) {
            parse_rows(&squeue(None).await?, cluster, &mut queue);
        }
    }
    Ok(queue)
}

/// The rows of one cluster, or else of this one and of any federation that it is in.
async fn squeue(cluster: Option<&str>) -> Result<String, Error> {
    let scope = cluster_option(cluster).unwrap_or_else(|| "--federation".into());
    let args = ["--noheader", "--me", "--all", "--states=all", SQUEUE_FORMAT, &scope].map(String::from);
    run("squeue", args.iter()).await
}

/// Tries them all, and returns the last error.
pub async fn cancel(jobs: &[Job]) -> Result<(), Error> {
    let mut result = Ok(());
    for batch in jobs.chunk_by(|a, b| a.cluster == b.cluster).flat_map(|jobs| jobs.chunks(JOBS_PER_SCANCEL)) {
        let ids = batch.iter().map(|job| job.id.to_string());
        let args: Vec<_> = cluster_option(batch[0].cluster.as_deref()).into_iter().chain(ids).collect();
        if let Err(cause) = run("scancel", args.iter()).await {
            result = Err(Error::NotCancelled { jobs: args.join(" "), cause: cause.into() });
        }
    }
    result
}

fn cluster_option(cluster: Option<&str>) -> Option<String> {
    cluster.map(|name| format!("--clusters={name}"))
}

/// The stdout of a command that succeeds in time.
async fn run(program: &'static str, args: impl Iterator<Item = &String>) -> Result<String, Error> {
    run_unless(program, args, "", |_| false).await
}

/// The same, but the command fails as soon as it writes a line to stderr for which `is_futile` holds.
async fn run_unless(
    program: &'static str,
    args: impl Iterator<Item = &String>,
    stdin: &str,
    is_futile: fn(&str) -> bool,
) -> Result<String, Error> {
    let mut command = Command::new(program);
    command.args(args);
    for (name, _) in std::env::vars_os() {
        if UNWANTED_VARIABLES.iter().any(|start| format!("{}=", name.display()).starts_with(start)) {
            command.env_remove(name);
        }
    }
    let failed = |message: String| Error::Command { program, message };
    let (mut child, mut input, mut output, errors) =
        Child::spawn(&mut command).map_err(|source| match source.kind() {
            ErrorKind::NotFound | ErrorKind::PermissionDenied => Error::Start { program, source },
            _ => failed(source.to_string()),
        })?;
    let (mut stdout, mut stderr) = (Vec::new(), Vec::new());
    let write_and_read = async {
        // A command that ends without reading has its reason on stderr.
        let _ = input.write_all(stdin.as_bytes()).await;
        drop(input);
        output.read_to_end(&mut stdout).await.map_err(|error| error.to_string())
    };
    let watch_errors = async {
        let mut lines = BufReader::new(errors).split(b'\n');
        while let Ok(Some(line)) = lines.next_segment().await {
            let line = String::from_utf8_lossy(&line).into_owned();
            if is_futile(&line) {
                return Err(line);
            }
            stderr.push(line);
        }
        child.wait().await.map_err(|error| error.to_string())
    };
    let finished = timeout(PATIENCE, async { tokio::try_join!(write_and_read, watch_errors) }).await;
    let (_, status) =
        finished.unwrap_or_else(|_| Err(format!("no answer in {} s", PATIENCE.as_secs()))).map_err(failed)?;
    match stderr.join("\n").trim() {
        _ if status.success() => Ok(String::from_utf8_lossy(&stdout).into_owned()),
        "" => Err(failed(status.to_string())),
        message => Err(failed(message.into())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_limit_on_queued_jobs_is_worth_waiting_for() {
        let policy = "sbatch: error: Batch job submission failed: Job violates accounting/QOS policy (job submit limit, \
                      user's size and/or time limits)";
        for (limit, passes) in [
            ("QOSMaxSubmitJobPerUserLimit", true),
            ("AssocGrpSubmitJobsLimit", true),
            ("QOSMaxWallDurationPerJobLimit", false),
            ("AssocMaxCpuPerJobLimit", false),
        ] {
            assert_eq!(is_full(&format!("sbatch: error: {limit}\n{policy}")), passes, "{limit}");
        }
        assert!(is_full(policy) && !is_full("sbatch: error: invalid partition specified: shrot"));
    }
}
