//! `--slurm`, against mock commands. `.ci/slurm.sh` runs it against Slurm itself.

mod cluster;
mod sites;

use cellfarm_proto::Access;
use nix::sys::signal::Signal;

use self::cluster::Cluster;
use crate::farm::harness::{Process, TINY, bytes_of, counts};
use crate::support::{Sandbox, wait_until};

#[test]
fn jobs_give_the_bytes_of_a_local_run_and_are_cancelled_at_the_end() {
    let cluster = Cluster::new();
    cluster.set("sbatch.run", "");
    assert_eq!(counts(&cluster.start(&["--slurm", "1"]).exits(0)), (80, 0));
    assert_eq!(cluster.get("scancel.calls"), "1\n");

    let local = Sandbox::new();
    local.write("tiny.toml", TINY);
    local.ok(&["run", "tiny.toml"]);
    assert_eq!(bytes_of(&cluster.sandbox, "tiny"), bytes_of(&local, "tiny"));

    assert_eq!(counts(&cluster.start(&["--slurm", "1"]).exits(0)), (0, 80));
    assert_eq!(cluster.calls("sbatch"), 1, "a finished campaign needs no job");
}

#[test]
fn jobs_that_time_out_are_preempted_or_cancelled_are_replaced() {
    let cluster = Cluster::new();
    let mut command = cluster.command(&["--slurm", "4"]);
    // A filter from the user's profile must not hide the jobs.
    command.env("SQUEUE_PARTITION", "other");
    let run = Process::spawn(&cluster.sandbox, &mut command);
    cluster.wait_for_job(4);
    (1..=4).for_each(|id| cluster.set(&format!("{id}.state"), "RUNNING|None"));
    cluster.wait_until_seen();
    for (id, end) in [(1, "TIMEOUT|TimeLimit"), (2, "PREEMPTED|None"), (3, "CANCELLED|None")] {
        cluster.set(&format!("{id}.state"), end);
    }
    cluster.wait_for_job(7);
    cluster.wait_until_seen();
    run.signal(Signal::SIGTERM);
    run.exits(130);
    assert_eq!(cluster.get("scancel.calls"), "4 5 6 7\n");
}

#[test]
fn ctrl_c_cancels_even_the_job_that_is_being_submitted() {
    let cluster = Cluster::new();
    cluster.set("sbatch.hold", "");
    let run = cluster.start(&["--slurm", "100000"]);
    cluster.wait_for_job(1);
    run.signal(Signal::SIGINT);
    cluster.unset("sbatch.hold");
    assert!(run.exits(130).stderr.contains("cellfarm resume"));
    assert_eq!(cluster.get("scancel.calls").split_whitespace().count(), cluster.calls("sbatch"));
}

#[test]
fn refused_submissions_end_the_run_in_slurms_words() {
    let cluster = Cluster::new();
    let message = "sbatch: error: invalid partition specified: shrot";
    cluster.set("sbatch.error", message);
    let stderr = cluster.start(&["--slurm", "8", "--", "--partition=shrot"]).exits(1).stderr;
    assert!(
        stderr.contains(&format!("error: giving up after 3 failures in a row: sbatch failed: {message}")),
        "{stderr}"
    );
    assert_eq!((cluster.calls("sbatch"), cluster.calls("scancel")), (3, 0));
}

#[test]
fn failing_jobs_end_the_run_with_their_state_and_log() {
    let cluster = Cluster::new();
    let run = cluster.start(&["--slurm", "1"]);
    for id in 1..=3 {
        cluster.wait_for_job(id);
        if id > 1 {
            cluster
                .sandbox
                .write(format!("cellfarm-store/slurm-logs/{id}.log"), "chatter\n".repeat(1000) + "no route\n");
        }
        cluster.set(&format!("{id}.state"), "FAILED|NonZeroExitCode");
    }
    let stderr = run.exits(1).stderr;
    for text in ["job 1 ended as FAILED (NonZeroExitCode), and left no log", "3.log ends:", "  no route\n"] {
        assert!(stderr.contains(text), "{stderr}");
    }
    assert_eq!((cluster.calls("sbatch"), stderr.matches("chatter").count()), (3, 4));
}

#[test]
fn a_controller_that_is_down_costs_neither_jobs_nor_results() {
    let cluster = Cluster::new();
    for command in ["squeue", "scancel"] {
        cluster.set(&format!("{command}.error"), "Unable to contact slurm controller");
    }
    let run = cluster.start(&["--slurm", "2"]);
    wait_until("squeue has failed often", || cluster.calls("squeue") > 3);
    let _worker = Process::worker(&cluster.sandbox);
    let output = run.exits(0);
    assert_eq!((counts(&output), cluster.calls("sbatch")), ((80, 0), 2));
    assert!(output.stderr.contains("Unable to contact") && output.stderr.contains("scancel 1 2"), "{}", output.stderr);
}

#[test]
fn paths_and_arguments_stay_text_and_the_key_stays_in_its_file() {
    let cluster = Cluster::new();
    cluster.set("sbatch.run", "");
    let (store, comment) = ("it's \"100%j\" $(touch ran); `touch ran`", "--comment=a 'b' $(touch ran)");
    cluster.start(&["--store", store, "--slurm", "1", "--", comment, "-c", "2"]).exits(0);
    assert_eq!(cluster.get("1.args"), format!("--parsable\n{comment}\n-c\n2\n"));
    assert!(!cluster.sandbox.path("ran").exists() && !cluster.sandbox.path("mock/ran").exists());

    let script = cluster.get("1.script");
    assert!(script.contains(r#"/it's \"100%%j\" $(touch ran); `touch ran`/slurm-logs/%j.log""#), "{script}");
    let key = Access::read(&cluster.sandbox.path(store).join("worker-access.toml")).unwrap().key;
    assert!(!script.contains(&key) && !cluster.get("1.log").contains(&key));
}

#[test]
fn what_sbatch_cannot_take_is_refused_before_any_job() {
    let cluster = Cluster::new();
    for (args, named) in [
        (["--slurm", "1", "--", "--wrap=sleep 1"], "--wrap"),
        (["--slurm", "1", "--", "--wait"], "--wait"),
        (["--slurm", "1", "--store", "a\ntouch ran"], "control characters"),
    ] {
        let stderr = cluster.start(&args).exits(2).stderr;
        assert!(stderr.contains(named), "{stderr}");
    }
    assert_eq!(cluster.calls("sbatch"), 0);
}

#[test]
fn a_machine_without_slurm_is_told_so() {
    let cluster = Cluster::new();
    let mut command = cluster.command(&["--slurm", "1"]);
    command.env("PATH", cluster.sandbox.path("nothing"));
    let stderr = Process::spawn(&cluster.sandbox, &mut command).exits(1).stderr;
    assert!(stderr.contains("cannot run sbatch") && stderr.contains("PATH"), "{stderr}");
}
