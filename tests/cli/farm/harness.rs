//! Processes in the background, and campaigns for them to run.

use std::fs::File;
use std::path::PathBuf;
use std::process::{Child, Command};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use cellfarm_proto::Access;
use cellfarm_proto::v1::control_client::ControlClient;
use cellfarm_proto::v1::{FarmStatus, StatusRequest};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use tokio::runtime::Runtime;

use crate::support::{Output, Sandbox, wait_until};

pub const WORKER_ACCESS: &str = "cellfarm-store/worker-access.toml";
pub const CLIENT_ACCESS: &str = "cellfarm-store/client-access.toml";

/// A few milliseconds of work.
pub const TINY: &str = "drops = 20\n[scenario]\naps = 8\nusers = 3\n[sweep]\nbits = [2, 3]\n";
/// It never ends while a test watches.
pub const ENDLESS: &str = "drops = 1e9\n";
/// Long enough to be disturbed on its way.
pub const LONG: &str = "drops = 4000\n[scenario]\naps = 300\n[sweep]\nbits = [1, 2, 3]\n";
pub const LONG_TOTAL: u64 = 4000 * 3 * 2;

pub static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| Runtime::new().unwrap());

/// Every bit of `LONG` after an undisturbed local run.
pub static UNDISTURBED: LazyLock<String> = LazyLock::new(|| {
    let sandbox = Sandbox::new();
    sandbox.write("long.toml", LONG);
    sandbox.ok(&["run", "long.toml"]);
    bytes_of(&sandbox, "long")
});

/// A campaign's aggregates, and then each of its drops.
pub fn bytes_of(sandbox: &Sandbox, name: &str) -> String {
    sandbox.ok(&["export", name, "--output", "drops.csv"]);
    sandbox.ok(&["query", name, "--format", "csv"]).stdout + &sandbox.read("drops.csv")
}

/// The numbers of the line `N computed, M reused`, which must end stderr.
#[track_caller]
pub fn counts(output: &Output) -> (u64, u64) {
    let line = output.stderr.lines().last().unwrap_or_default();
    let counts = line.strip_suffix(" reused").and_then(|line| line.split_once(" computed, "));
    let (computed, reused) = counts.unwrap_or_else(|| panic!("no closing line in:\n{}", output.stderr));
    (computed.parse().unwrap(), reused.parse().unwrap())
}

/// A running `cellfarm`, which is killed when this is dropped.
pub struct Process {
    child: Child,
    stdout: PathBuf,
    stderr: PathBuf,
}

impl Process {
    pub fn start(sandbox: &Sandbox, args: &[&str]) -> Self {
        Self::spawn(sandbox, &mut sandbox.command(args))
    }

    pub fn spawn(sandbox: &Sandbox, command: &mut Command) -> Self {
        static STARTED: AtomicUsize = AtomicUsize::new(0);
        let number = STARTED.fetch_add(1, Ordering::Relaxed);
        let [stdout, stderr] = ["out", "err"].map(|stream| sandbox.path(format!("{number}.{stream}")));
        let child =
            command.stdout(File::create(&stdout).unwrap()).stderr(File::create(&stderr).unwrap()).spawn().unwrap();
        Self { child, stdout, stderr }
    }

    /// A coordinator on loopback that is ready for calls.
    pub fn serve(sandbox: &Sandbox) -> Self {
        let serve = Self::start(sandbox, &["serve", "--listen", "127.0.0.1:0"]);
        serve.wait_for_log("listening");
        serve
    }

    pub fn worker(sandbox: &Sandbox) -> Self {
        Self::start(sandbox, &["worker", "--access", WORKER_ACCESS, "--threads", "1"])
    }

    pub fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.child.id() as i32), signal).unwrap();
    }

    /// Its user time so far, in hundredths of a second.
    pub fn cpu_ticks(&self) -> u64 {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", self.child.id())).unwrap();
        stat.rsplit_once(") ").unwrap().1.split(' ').nth(11).unwrap().parse().unwrap()
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(&self.stderr).unwrap()
    }

    #[track_caller]
    pub fn wait_for_log(&self, text: &str) {
        wait_until(&format!("the log says {text:?}"), || self.log().contains(text));
    }

    /// What it has computed, as the coordinator sees it, or `None` if it is not connected.
    pub fn computed(&self, status: &FarmStatus) -> Option<u64> {
        let suffix = format!(":{}", self.child.id());
        status.workers.iter().find(|worker| worker.name.ends_with(&suffix)).map(|worker| worker.computed)
    }

    #[track_caller]
    pub fn wait_until_at_work(&self, sandbox: &Sandbox) {
        wait_for_status(sandbox, "a worker has results", |status| self.computed(status) > Some(0));
    }

    #[track_caller]
    pub fn exits(mut self, code: i32) -> Output {
        wait_until("the process ends", || self.child.try_wait().unwrap().is_some());
        let stdout = std::fs::read_to_string(&self.stdout).unwrap();
        let output = Output { code: self.child.wait().unwrap().code(), stdout, stderr: self.log() };
        assert_eq!(output.code, Some(code), "{}", output.stderr);
        output
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
        if std::thread::panicking() {
            eprintln!("--- {}\n{}", self.stderr.display(), std::fs::read_to_string(&self.stderr).unwrap_or_default());
        }
    }
}

pub fn access(sandbox: &Sandbox, file: &str) -> Access {
    Access::read(&sandbox.path(file)).unwrap()
}

/// Asks the coordinator directly, which is quicker than `cellfarm status`, until `condition` holds.
#[track_caller]
pub fn wait_for_status(sandbox: &Sandbox, what: &str, condition: impl Fn(&FarmStatus) -> bool) -> FarmStatus {
    let ask = || async {
        let connection = Access::read(&sandbox.path(CLIENT_ACCESS)).ok()?.connect().await.ok()?;
        Some(ControlClient::new(connection).get_status(StatusRequest {}).await.ok()?.into_inner())
    };
    let mut found = None;
    wait_until(what, || {
        found = RUNTIME.block_on(ask()).filter(&condition);
        found.is_some()
    });
    found.unwrap()
}

/// What `cellfarm status --format json` prints.
pub fn status(sandbox: &Sandbox) -> serde_json::Value {
    serde_json::from_str(&sandbox.ok(&["status", "--format", "json"]).stdout).unwrap()
}
