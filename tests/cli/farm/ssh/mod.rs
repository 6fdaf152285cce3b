//! `--ssh`, against a mock command. `.ci/ssh.sh` runs it against real servers.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

use cellfarm_proto::v1::FarmStatus;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::harness::*;
use crate::support::{Sandbox, wait_until};

const MOCK: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/farm/ssh/mock.sh");

/// A sandbox with the mock, and the host `lab`.
fn lab() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("tiny.toml", TINY);
    fs::create_dir_all(sandbox.path("mock/lab/bin")).unwrap();
    symlink(MOCK, sandbox.path("mock/ssh")).unwrap();
    sandbox
}

/// Makes the host one that cannot run this machine's binaries.
fn make_foreign(sandbox: &Sandbox) {
    let uname = sandbox.write("mock/lab/bin/uname", "#!/bin/sh\necho Plan9 mips\n");
    fs::set_permissions(uname, fs::Permissions::from_mode(0o755)).unwrap();
}

fn run(sandbox: &Sandbox, file: &str, hosts: &str) -> Process {
    let mock = sandbox.path("mock");
    let mut command = sandbox.command(&["run", file, "--threads", "0", &format!("--ssh={hosts}")]);
    command.env("PATH", format!("{}:{}", mock.display(), std::env::var("PATH").unwrap())).env("MOCK", mock);
    Process::spawn(sandbox, &mut command)
}

/// Waits until a worker other than `not` has results, and returns its process.
fn worker_at_work(sandbox: &Sandbox, not: Option<Pid>) -> Pid {
    let find = |status: &FarmStatus| {
        let at_work = status.workers.iter().filter(|worker| worker.computed > 0 && worker.threads == 1);
        let mut ids = at_work.map(|worker| Pid::from_raw(worker.name.rsplit(':').next().unwrap().parse().unwrap()));
        ids.find(|id| Some(*id) != not)
    };
    find(&wait_for_status(sandbox, "a worker has results", |status| find(status).is_some())).unwrap()
}

/// A process that nobody has waited for yet has no command line.
fn is_alive(id: Pid) -> bool {
    fs::read(format!("/proc/{id}/cmdline")).is_ok_and(|line| !line.is_empty())
}

#[test]
fn a_host_gets_the_binary_once_and_the_key_on_standard_input_while_another_fails() {
    let sandbox = lab();
    let output = run(&sandbox, "tiny.toml", "gone,lab:1").exits(0);
    assert_eq!(counts(&output), (80, 0));
    assert_eq!(output.stderr.matches("cannot start a worker on gone: ssh: connect").count(), 1, "{}", output.stderr);
    assert!(!sandbox.read("mock/lab.calls").contains(&access(&sandbox, WORKER_ACCESS).key));
    assert!(access(&sandbox, WORKER_ACCESS).address.starts_with("127.0.0.1:"));
    let local = Sandbox::new();
    local.write("tiny.toml", TINY);
    local.ok(&["run", "tiny.toml"]);
    assert_eq!(bytes_of(&sandbox, "tiny"), bytes_of(&local, "tiny"));

    let copies = || {
        let files = fs::read_dir(sandbox.path("mock/lab/.cache/cellfarm")).unwrap();
        files.map(|file| file.unwrap().metadata().unwrap().ino()).collect::<Vec<_>>()
    };
    let first = copies();
    sandbox.write("tiny.toml", format!("seed = 2\n{TINY}"));
    assert_eq!(counts(&run(&sandbox, "tiny.toml", "lab:1").exits(0)), (80, 0));
    assert_eq!((first.len(), copies()), (1, first));
}

#[test]
fn a_lost_worker_is_started_again_and_none_outlives_the_coordinator() {
    for signal in [Signal::SIGTERM, Signal::SIGKILL] {
        let sandbox = lab();
        make_foreign(&sandbox);
        symlink(env!("CARGO_BIN_EXE_cellfarm"), sandbox.path("mock/lab/bin/cellfarm")).unwrap();
        sandbox.write("endless.toml", ENDLESS);
        let run = run(&sandbox, "endless.toml", "lab:1");
        let first = worker_at_work(&sandbox, None);
        kill(first, Signal::SIGKILL).unwrap();
        let second = worker_at_work(&sandbox, Some(first));
        run.signal(signal);
        wait_until("the worker has gone", || !is_alive(second));
        assert!(!sandbox.path("mock/lab/.cache").exists());
    }
}

#[test]
fn a_run_with_no_host_left_ends_with_the_reason_of_each() {
    let sandbox = lab();
    make_foreign(&sandbox);
    let stderr = run(&sandbox, "tiny.toml", "gone,lab").exits(1).stderr;
    for text in ["every host has failed", "  gone: ssh: connect", "  lab: it cannot run this binary"] {
        assert!(stderr.contains(text), "{stderr}");
    }
    assert_eq!(["gone", "lab"].map(|host| sandbox.read(format!("mock/{host}.calls")).lines().count()), [3, 1]);
}

#[test]
fn a_name_that_could_be_an_option_or_a_command_is_refused_before_ssh_runs() {
    let sandbox = lab();
    for hosts in ["-oProxyCommand=touch ran", "lab,$(touch ran)", "lab;touch ran", "lab:0", "lab,,lab"] {
        run(&sandbox, "tiny.toml", hosts).exits(2);
    }
    assert_eq!(fs::read_dir(sandbox.path("mock")).unwrap().count(), 2);
}
