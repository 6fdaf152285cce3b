//! A cluster of mock commands: see `mock.sh`.

use std::fs;
use std::os::unix::fs::symlink;
use std::process::Command;

use crate::farm::harness::{Process, TINY};
use crate::support::{Sandbox, wait_until};

const MOCK: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/slurm/mock.sh");

pub struct Cluster {
    pub sandbox: Sandbox,
}

impl Cluster {
    pub fn new() -> Self {
        let sandbox = Sandbox::new();
        sandbox.write("tiny.toml", TINY);
        fs::create_dir(sandbox.path("mock")).unwrap();
        for name in ["sbatch", "squeue", "scancel"] {
            symlink(MOCK, sandbox.path("mock").join(name)).unwrap();
        }
        Self { sandbox }
    }

    /// `cellfarm run` on loopback, with the mocks first on its PATH.
    pub fn command(&self, args: &[&str]) -> Command {
        let mock = self.sandbox.path("mock");
        let path = format!("{}:{}", mock.display(), std::env::var("PATH").unwrap());
        let mut command = self.sandbox.command(&["run", "tiny.toml", "--listen", "127.0.0.1:0"]);
        command.args(args).env("PATH", path).env("MOCK", mock).env("SLURM_CPUS_ON_NODE", "1");
        command
    }

    pub fn start(&self, args: &[&str]) -> Process {
        Process::spawn(&self.sandbox, &mut self.command(args))
    }

    /// Replaces one of the mocks' files in one step.
    pub fn set(&self, name: &str, contents: &str) {
        fs::rename(self.sandbox.write("draft", format!("{contents}\n")), self.sandbox.path("mock").join(name)).unwrap();
    }

    pub fn unset(&self, name: &str) {
        fs::remove_file(self.sandbox.path("mock").join(name)).unwrap();
    }

    /// One of the mocks' files, which is empty if it does not exist.
    pub fn get(&self, name: &str) -> String {
        fs::read_to_string(self.sandbox.path("mock").join(name)).unwrap_or_default()
    }

    pub fn calls(&self, command: &str) -> usize {
        self.get(&format!("{command}.calls")).lines().count()
    }

    #[track_caller]
    pub fn wait_for_job(&self, id: u32) {
        wait_until(&format!("job {id} is queued"), || self.get(&format!("{id}.state")).ends_with('\n'));
    }

    /// Waits until the coordinator has acted on the queue as it is now.
    #[track_caller]
    pub fn wait_until_seen(&self) {
        let before = self.calls("squeue");
        wait_until("the queue is read twice", || self.calls("squeue") >= before + 2);
    }
}
