//! Runs the binary in a scratch folder, and times it.

use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use cellfarm_campaign::Campaign;
use cellfarm_proto::v1::control_client::ControlClient;
use cellfarm_proto::v1::{FarmStatus, StatusRequest};
use cellfarm_proto::{Access, CLIENT_ACCESS_FILE};
use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;

const PATIENCE: Duration = Duration::from_secs(600);

pub struct Seconds {
    pub wall: f64,
    /// User and system time of all threads.
    pub cpu: f64,
}

/// A folder with `bench.toml` and a store of its own.
pub struct Workspace {
    folder: tempfile::TempDir,
    program: PathBuf,
}

/// It is killed when dropped.
pub struct Running(Child);

/// Times a whole `run` of a campaign's text in a new store.
pub fn time_run(campaign: &str, threads: usize) -> Seconds {
    Workspace::new(campaign).time(&["run", "bench.toml", "--threads", &threads.to_string()])
}

impl Workspace {
    pub fn new(campaign: &str) -> Self {
        Self::of_program(campaign, env!("CARGO_BIN_EXE_cellfarm").as_ref())
    }

    /// The same for another build of cellfarm.
    pub fn of_program(campaign: &str, program: &Path) -> Self {
        let workspace = Self { folder: tempfile::tempdir().unwrap(), program: program.into() };
        workspace.define(campaign);
        workspace
    }

    /// Replaces `bench.toml`.
    pub fn define(&self, campaign: &str) {
        std::fs::write(self.folder.path().join("bench.toml"), campaign).unwrap();
    }

    pub fn campaign(&self) -> Campaign {
        Campaign::load(&self.folder.path().join("bench.toml")).unwrap()
    }

    pub fn store(&self) -> PathBuf {
        self.folder.path().join("cellfarm-store")
    }

    pub fn start(&self, args: &[&str]) -> Running {
        let mut command = Command::new(&self.program);
        command.args(args).current_dir(&self.folder).env_remove("CELLFARM_STORE");
        Running(command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap())
    }

    pub fn time(&self, args: &[&str]) -> Seconds {
        self.time_while(args, |_| {})
    }

    /// The time of a command, and its peak memory in MB. Watching the memory takes a little of another core.
    pub fn time_and_memory(&self, args: &[&str]) -> (Seconds, f64) {
        let mut peak_mb = 0.0;
        let seconds = self.time_while(args, |running| {
            while let Some(so_far) = running.peak_memory_mb() {
                peak_mb = so_far;
                std::thread::sleep(Duration::from_millis(2));
            }
        });
        (seconds, peak_mb)
    }

    fn time_while(&self, args: &[&str], watch: impl FnOnce(&Running)) -> Seconds {
        let (started, cpu_before) = (Instant::now(), cpu_s(UsageWho::RUSAGE_CHILDREN));
        let mut running = self.start(args);
        watch(&running);
        assert!(running.0.wait().unwrap().success(), "cellfarm {args:?} failed");
        Seconds { wall: started.elapsed().as_secs_f64(), cpu: cpu_s(UsageWho::RUSAGE_CHILDREN) - cpu_before }
    }

    pub fn access(&self, file: &str) -> Option<Access> {
        Access::read(&self.store().join(file)).ok()
    }

    /// Waits until a coordinator runs here whose status meets `condition`. It asks ever more rarely.
    pub fn wait_for(&self, condition: impl Fn(&FarmStatus) -> bool) {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        let ask = || async {
            let mut control = ControlClient::new(self.access(CLIENT_ACCESS_FILE)?.connect().await.ok()?);
            Some(control.get_status(StatusRequest {}).await.ok()?.into_inner())
        };
        let started = Instant::now();
        while !runtime.block_on(ask()).is_some_and(|status| condition(&status)) {
            assert!(started.elapsed() < PATIENCE, "the coordinator did not get there");
            std::thread::sleep((started.elapsed() / 20).clamp(Duration::from_millis(2), Duration::from_millis(200)));
        }
    }
}

impl Running {
    /// User and system time so far, which Linux counts in hundredths of a second.
    pub fn cpu_s(&self) -> f64 {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", self.0.id())).unwrap();
        let fields = stat.rsplit_once(") ").unwrap().1.split(' ');
        fields.skip(11).take(2).map(|ticks| ticks.parse::<f64>().unwrap() / 100.0).sum()
    }

    /// `None` once it has ended.
    pub fn peak_memory_mb(&self) -> Option<f64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.0.id())).ok()?;
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
        Some(peak.trim_end_matches("kB").trim().parse::<f64>().ok()? * 1024.0 / 1e6)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub fn own_cpu_s() -> f64 {
    cpu_s(UsageWho::RUSAGE_SELF)
}

fn cpu_s(who: UsageWho) -> f64 {
    let usage = getrusage(who).unwrap();
    (usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6
}
