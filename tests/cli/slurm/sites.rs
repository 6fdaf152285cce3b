//! What real sites do: limits, holds, federations, wrappers and firewalls.

use nix::sys::signal::Signal;

use super::cluster::Cluster;
use crate::farm::harness::counts;
use crate::support::wait_until;

#[test]
fn a_job_that_is_held_after_a_failure_is_cancelled_and_replaced() {
    let cluster = Cluster::new();
    let run = cluster.start(&["--slurm", "1"]);
    let held = "PENDING|launch failed requeued held";
    for (id, state) in [(1, held), (2, "REQUEUE_HOLD|None"), (3, held)] {
        cluster.wait_for_job(id);
        cluster.set(&format!("{id}.state"), state);
    }
    let stderr = run.exits(1).stderr;
    assert!(stderr.contains("3 failures in a row: Slurm job 3 ended as PENDING (launch failed"), "{stderr}");
    assert_eq!(cluster.get("scancel.calls"), "1\n2\n3\n");
}

#[test]
fn a_job_that_a_federation_has_moved_is_followed() {
    let cluster = Cluster::new();
    let _run = cluster.start(&["--slurm", "1"]);
    cluster.wait_for_job(1);
    cluster.set("federation", "1|RUNNING|None");
    cluster.wait_until_seen();
    cluster.set("1.state", "REVOKED|None");
    cluster.wait_until_seen();
    assert_eq!((cluster.calls("sbatch"), cluster.calls("scancel")), (1, 0));
    cluster.set("federation", "1|TIMEOUT|TimeLimit");
    cluster.wait_for_job(2);
}

#[test]
fn a_full_queue_or_a_limit_on_submitted_jobs_is_reported_and_waited_for() {
    let limit = "sbatch: error: QOSMaxSubmitJobPerUserLimit\nsbatch: error: Batch job submission failed: Job violates \
                 accounting/QOS policy (job submit limit, user's size and/or time limits)";
    for (file, reason) in [("sbatch.retry", "unable to accept job"), ("sbatch.error", "QOSMaxSubmitJobPerUserLimit")] {
        let cluster = Cluster::new();
        cluster.set(file, limit);
        cluster.set("sbatch.run", "");
        let run = cluster.start(&["--slurm", "1"]);
        run.wait_for_log(reason);
        wait_until("it has tried more often than a failure allows", || cluster.calls("sbatch") > 3);
        cluster.unset(file);
        let output = run.exits(0);
        assert_eq!((counts(&output), output.stderr.matches(reason).count()), ((80, 0), 1));
    }
}

#[test]
fn ctrl_c_does_not_wait_for_an_sbatch_that_never_answers() {
    let cluster = Cluster::new();
    cluster.set("sbatch.hold", "");
    let run = cluster.start(&["--slurm", "1"]);
    cluster.wait_for_job(1);
    run.signal(Signal::SIGINT);
    assert!(run.exits(130).stderr.contains("sbatch gave no answer"));
}

#[test]
fn jobs_that_a_wrapper_announces_in_words_are_cancelled() {
    let cluster = Cluster::new();
    cluster.set("sbatch.words", "");
    let run = cluster.start(&["--slurm", "2"]);
    cluster.wait_for_job(2);
    run.signal(Signal::SIGTERM);
    run.exits(130);
    assert_eq!(cluster.get("scancel.calls"), "1 2\n");
}

#[test]
fn jobs_that_run_without_a_worker_arriving_bring_advice() {
    let cluster = Cluster::new();
    let run = cluster.start(&["--slurm", "1"]);
    cluster.wait_for_job(1);
    cluster.set("1.state", "RUNNING|None");
    run.wait_for_log("--advertise");
    assert!(run.log().contains("no worker has arrived; the nodes may not reach 127.0.0.1:"), "{}", run.log());
}
