//! Whatever brings in results while a run lasts: the worker in this process, and those that it starts elsewhere.

use std::fs::File;
use std::io::Read;
use std::path::{Path, absolute};
use std::time::Duration;

use cellfarm_coordinator::Coordinator;
use cellfarm_coordinator::launch::slurm::Fleet;
use cellfarm_coordinator::launch::ssh::Hosts;
use cellfarm_coordinator::launch::{self, Launcher};
use cellfarm_worker::Worker;
use tokio::sync::watch;
use tokio::task::{JoinError, JoinSet};

use super::settings::Run;
use crate::error::Error;
use crate::monitor::Event;

/// How long a stopped run waits for the drops in hand.
const DRAIN: Duration = Duration::from_secs(1);

/// Dropping it ends the worker in this process at once.
pub(super) struct Suppliers<'a> {
    run: &'a Run,
    local: JoinSet<Result<(), Error>>,
    launchers: JoinSet<Result<(), Error>>,
    is_dismissed: watch::Sender<bool>,
}

impl<'a> Suppliers<'a> {
    pub fn new(run: &'a Run) -> Self {
        Self { run, local: JoinSet::new(), launchers: JoinSet::new(), is_dismissed: watch::Sender::new(false) }
    }

    fn dismissed(&self) -> impl Future<Output = ()> + use<> {
        let mut is_dismissed = self.is_dismissed.subscribe();
        async move { _ = is_dismissed.wait_for(|is_dismissed| *is_dismissed).await }
    }

    pub fn start_local(&mut self, coordinator: &Coordinator) {
        if self.run.local_threads() > 0 {
            let mut worker = Worker::local(coordinator.local_worker_access());
            worker.threads = self.run.local_threads();
            let dismissed = self.dismissed();
            self.local.spawn(async { Ok(worker.run(dismissed).await?) });
        }
    }

    /// Starts the workers on other machines.
    pub fn launch(&mut self, coordinator: &Coordinator) -> Result<(), Error> {
        let mut launchers = Vec::<Box<dyn Launcher>>::new();
        if let Some(slurm) = &self.run.slurm {
            let program = self.run.program.as_ref().ok_or(Error::NoProgram)?;
            let worker_access = absolute(self.run.hosting.shared_worker_access())
                .map_err(|source| Error::System { action: "find the working folder", source })?;
            let fleet = Fleet::new(slurm.jobs as usize, program, &worker_access, slurm.sbatch_args.clone());
            let fleet = fleet.map_err(launch::Error::Slurm)?;
            self.run
                .monitor
                .note(format!("submitting workers to Slurm, with their logs in {}", fleet.logs().display()));
            launchers.push(Box::new(fleet));
        }
        if !self.run.ssh.is_empty() {
            let binary = self.run.program.clone().filter(|program| !is_script(program));
            launchers.push(Box::new(Hosts::new(self.run.ssh.clone(), binary)));
        }
        for launcher in launchers {
            let monitor = self.run.monitor.clone();
            let notify = move |notice| monitor.tell(Event::Launcher(&notice));
            let supplying = coordinator.launch(launcher, self.dismissed(), notify);
            self.launchers.spawn(async { Ok(supplying.await?) });
        }
        Ok(())
    }

    /// Completes if one of them gives up.
    pub async fn failure(&mut self) -> Error {
        loop {
            let joined = tokio::select! {
                Some(joined) = self.local.join_next() => joined,
                Some(joined) = self.launchers.join_next() => joined,
                else => std::future::pending().await,
            };
            if let Err(error) = outcome(joined) {
                return error;
            }
        }
    }

    /// Ends the workers on other machines. With `drain`, it also waits a moment for the drops in hand here.
    pub async fn dismiss(&mut self, drain: bool) {
        self.is_dismissed.send_replace(true);
        if drain {
            let _ = tokio::time::timeout(DRAIN, self.local.join_next()).await;
        }
        while let Some(joined) = self.launchers.join_next().await {
            if let Err(error) = outcome(joined) {
                self.run.monitor.warn(error);
            }
        }
    }
}

/// A script, such as the command that the Python package installs, is of no use when it is copied to another machine.
fn is_script(program: &Path) -> bool {
    let mut start = [0; 2];
    File::open(program).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == *b"#!"
}

fn outcome(joined: Result<Result<(), Error>, JoinError>) -> Result<(), Error> {
    joined.map_err(|error| Error::System { action: "keep the workers going", source: error.into() })?
}
