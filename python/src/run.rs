//! Runs a campaign.

use std::fmt::Display;
use std::path::PathBuf;

use cellfarm::{Error, Hosting, Run, Slurm};
use pyo3::prelude::*;

use crate::call::call;
use crate::campaign::Campaign;
use crate::error::{bad_input, exception};

/// The flags of `cellfarm run`, as the items of a dict.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Flags {
    store: PathBuf,
    threads: Option<usize>,
    listen: Option<String>,
    advertise: Option<String>,
    keys: Option<PathBuf>,
    worker_access: Option<PathBuf>,
    ssh: Vec<String>,
    slurm: Option<u32>,
    sbatch_args: Vec<String>,
    shard: Option<String>,
    program: Option<PathBuf>,
}

fn parsed<T, E: Display>(argument: &str, text: &str, parse: impl Fn(&str) -> Result<T, E>) -> PyResult<T> {
    parse(text).map_err(|problem| bad_input(format!("`{argument}` is {text:?}: {problem}")))
}

impl Flags {
    fn into_run(self) -> PyResult<Run> {
        let mut run = Run::new(self.store);
        run.hosting.listen = self.listen.map(|text| parsed("listen", &text, Hosting::listen_address)).transpose()?;
        run.hosting.advertise =
            self.advertise.map(|text| parsed("advertise", &text, Hosting::advertised_host)).transpose()?;
        (run.hosting.keys, run.hosting.worker_access) = (self.keys, self.worker_access);
        run.ssh = self.ssh.iter().map(|host| parsed("ssh", host, str::parse)).collect::<PyResult<_>>()?;
        run.slurm = self.slurm.map(|jobs| Slurm::new(jobs, self.sbatch_args));
        if let Some(shard) = self.shard {
            run.shard = parsed("shard", &shard, str::parse)?;
        }
        (run.threads, run.program) = (self.threads, self.program);
        Ok(run)
    }
}

/// Computes what the store lacks. Drops on which a solver gave up are a warning, as the other results are good.
#[pyfunction]
pub fn run(campaign: &Campaign, flags: Flags, listener: &Bound<PyAny>) -> PyResult<()> {
    let mut run = flags.into_run()?;
    let ended = call(listener, |monitor| {
        run.monitor = monitor;
        run.campaign(&campaign.0)
    })?;
    match ended.check() {
        Err(failed @ Error::FailedDrops { .. }) => listener.call_method1("warn", (failed.to_string(),)).map(drop),
        checked => checked.map_err(exception),
    }
}
