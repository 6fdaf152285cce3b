//! How a run ends when it is told to, and what it then says.

use std::process::Command;

use nix::sys::signal::Signal;

use super::*;
use crate::farm::harness::{ENDLESS, Process, counts, status, wait_for_status};

fn with_endless_campaign() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("endless.toml", ENDLESS);
    sandbox
}

/// Starts the command from a shell that has first run `prelude`.
fn start_after(sandbox: &Sandbox, prelude: &str, arguments: &str) -> Process {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("{prelude}\nexec \"$0\" {arguments}"), env!("CARGO_BIN_EXE_cellfarm")]);
    Process::spawn(sandbox, shell.current_dir(sandbox.path("")).env_remove("CELLFARM_STORE"))
}

#[test]
fn the_hint_after_ctrl_c_repeats_the_flags_of_the_run_and_works() {
    let sandbox = with_endless_campaign();
    let flags = "--threads 0 --listen 127.0.0.1:0 --advertise localhost --keys 'my keys' --worker-access shared.toml \
                 --format csv --store 'it'\\''s here'";
    let mut arguments = format!("run endless.toml {flags}");
    for _ in 0..2 {
        let run = start_after(&sandbox, "", &arguments);
        run.wait_for_log("listening");
        run.signal(Signal::SIGINT);
        arguments = format!("resume {flags}");
        assert_says(&run.exits(130).stderr, &[&format!("To go on: cellfarm {arguments}\n")]);
    }
}

#[test]
fn the_hint_after_a_failure_of_slurm_repeats_the_arguments_for_sbatch() {
    let sandbox = with_endless_campaign();
    let flags = "--listen 127.0.0.1:0 --slurm 2 -- --partition=short '--comment=my job'";
    let stderr = start_after(&sandbox, "PATH=$PWD", &format!("run endless.toml {flags}")).exits(1).stderr;
    assert_says(&stderr, &["cannot run sbatch", &format!("To go on: cellfarm resume {flags}\n")]);
}

#[test]
fn a_hangup_saves_the_work_as_sigterm_does() {
    let sandbox = with_endless_campaign();
    let run = Process::start(&sandbox, &words("run endless.toml --threads 1"));
    run.wait_until_at_work(&sandbox);
    run.signal(Signal::SIGHUP);
    let (computed, _) = counts(&run.exits(130));
    assert!(computed > 0 && status(&sandbox)["campaigns"][0]["done"] == computed);

    let (serve, worker) = (Process::serve(&sandbox), Process::worker(&sandbox));
    worker.wait_until_at_work(&sandbox);
    for process in [worker, serve] {
        process.signal(Signal::SIGHUP);
        process.exits(0);
    }
}

#[test]
fn a_run_that_was_started_to_ignore_a_hangup_goes_on() {
    let sandbox = with_endless_campaign();
    let run = start_after(&sandbox, "trap '' HUP", "run endless.toml --threads 1");
    run.wait_until_at_work(&sandbox);
    run.signal(Signal::SIGHUP);
    // A run that had taken the signal would hand in only the two tasks that it holds.
    let done = || wait_for_status(&sandbox, "it answers", |_| true).campaigns[0].done;
    for _ in 0..5 {
        let before = done();
        wait_for_status(&sandbox, "more results arrive", |status| status.campaigns[0].done > before);
    }
    run.signal(Signal::SIGTERM);
    run.exits(130);
}
