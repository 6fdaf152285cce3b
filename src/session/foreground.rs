//! `run` and `resume`: a coordinator and a worker in one process, until the campaigns have ended.

use std::net::Ipv4Addr;
use std::path::absolute;
use std::time::Duration;

use cellfarm_campaign::{Campaign, shell_quote};
use cellfarm_coordinator::store::Store;
use cellfarm_coordinator::{Coordinator, too_large};
use cellfarm_proto::WORKER_ACCESS_FILE;
use cellfarm_proto::v1::{CampaignStatus, RunState};
use cellfarm_worker::{Source, Worker, available_memory_bytes, available_threads};
use tokio::sync::watch;
use tokio::task::JoinSet;
use tracing::Level;

use super::progress::outcome;
use super::{Hosting, MAX_THREADS, Progress, Signals, failure};
use crate::failure::Failure;
use crate::output::{self, Format};
use crate::slurm;

const REDRAW: Duration = Duration::from_millis(200);
/// How long Ctrl-C waits for the drops in hand.
const DRAIN: Duration = Duration::from_secs(1);

/// The flags of `run` and `resume`.
#[derive(clap::Args)]
pub struct RunOptions {
    /// Threads to compute on here; 0 leaves the work to remote workers [default: all cores, or 0 with --slurm]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(0..=MAX_THREADS))]
    threads: Option<u16>,
    /// How to print the results
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
    #[command(flatten)]
    pub hosting: Hosting,
    /// Keep this many workers running as Slurm jobs. Listens on every interface unless --listen says otherwise
    #[arg(long, value_name = "JOBS", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    slurm: Option<u32>,
    /// Arguments for sbatch, such as --partition=short
    #[arg(last = true, value_name = "SBATCH_ARGS", requires = "slurm")]
    sbatch_args: Vec<String>,
}

/// Whatever brings in results, while the campaigns run.
struct Suppliers {
    local: JoinSet<Result<(), Failure>>,
    slurm: JoinSet<Result<(), Failure>>,
    stop: watch::Sender<bool>,
}

impl RunOptions {
    fn threads(&self) -> usize {
        self.threads.map_or_else(|| if self.slurm.is_some() { 0 } else { available_threads() }, usize::from)
    }

    fn expects_remote_workers(&self) -> bool {
        self.hosting.listen.is_some() || self.slurm.is_some() || self.threads() == 0
    }

    /// Refuses a campaign that this machine would have to compute, and cannot.
    pub fn check_memory(&self, campaign: &Campaign) -> Result<(), Failure> {
        let available = available_memory_bytes();
        let points = campaign.points().take_while(|_| !self.expects_remote_workers());
        let mut needs =
            points.filter(|point| !point.scenario.over_capacity()).map(|point| (point.scenario.memory_bytes(), point));
        match needs.find(|(needed, _)| *needed > available) {
            Some((needed, point)) => Err(Failure::BadInput(too_large(campaign, &point, needed, available))),
            None => Ok(()),
        }
    }
}

/// Computes what `store` lacks of the campaigns, prints their tables, and closes the store.
pub fn run_campaigns(mut options: RunOptions, store: Store, campaigns: &[Campaign]) -> Result<(), Failure> {
    super::log_from(Level::WARN);
    if options.slurm.is_some() {
        options.hosting.listen.get_or_insert((Ipv4Addr::UNSPECIFIED, 0).into());
    }
    let runtime = if options.expects_remote_workers() { super::serving_runtime() } else { super::runtime() }?;
    let computed = super::block_on(runtime, compute(&options, &store, campaigns));
    let printed = computed.and_then(|statuses| {
        for campaign in campaigns {
            if campaigns.len() > 1 {
                output::note(format!("`{}`:", campaign.name()));
            }
            crate::results::print_table(&store, campaign, cellfarm_radio::fingerprint(), options.format)?;
        }
        Ok(statuses)
    });
    let closed = store.close().map_err(failure);
    let statuses = printed?;
    closed?;
    conclude(&statuses, |arguments| options.hosting.command(arguments))
}

/// Says how to get each report, and ends stderr with the counts, or with an error if anything is missing or failed.
pub fn conclude(statuses: &[CampaignStatus], command: impl Fn(&str) -> String) -> Result<(), Failure> {
    for status in statuses.iter().filter(|status| status.state() == RunState::Done) {
        let (name, folder) = (shell_quote(&status.name), shell_quote(&format!("{}-report", status.name)));
        output::note(format!("for plots: {}", command(&format!("report {name} --output {folder}"))));
    }
    output::note(counts(statuses));
    statuses.iter().try_for_each(outcome)
}

fn counts(statuses: &[CampaignStatus]) -> String {
    let (done, computed) = statuses.iter().fold((0, 0), |sums, each| (sums.0 + each.done, sums.1 + each.computed));
    format!("{computed} computed, {} reused", done - computed)
}

async fn compute(options: &RunOptions, store: &Store, campaigns: &[Campaign]) -> Result<Vec<CampaignStatus>, Failure> {
    let mut signals = Signals::catch()?;
    let coordinator = options.hosting.start(store)?;
    let mut suppliers = Suppliers { local: JoinSet::new(), slurm: JoinSet::new(), stop: watch::Sender::new(false) };
    let own = || campaigns.iter().filter_map(|campaign| coordinator.status(campaign.name())).collect::<Vec<_>>();

    let mut progress = Progress::new();
    let ended = async {
        for campaign in campaigns {
            coordinator.submit(campaign.clone()).map_err(failure)?.notices.iter().for_each(output::note);
        }
        suppliers.start_local(options, &coordinator);
        let mut redraw = tokio::time::interval(REDRAW);
        let mut slurm_jobs = options.slurm;
        loop {
            tokio::select! {
                () = coordinator.idle() => return Ok(()),
                error = coordinator.failure() => return Err(failure(error)),
                _ = signals.next() => return Err(Failure::Interrupted),
                Some(ended) = suppliers.local.join_next() => ended.map_err(Failure::failed)??,
                Some(ended) = suppliers.slurm.join_next() => ended.map_err(Failure::failed)??,
                _ = redraw.tick() => {
                    let running = coordinator.running();
                    if let Some(jobs) = slurm_jobs.take_if(|_| running.iter().any(|each| each.done < each.total)) {
                        suppliers.start_slurm(options, jobs)?;
                    }
                    progress.show(&running);
                }
            }
        }
    }
    .await;

    suppliers.stop.send_replace(true);
    if matches!(ended, Err(Failure::Interrupted)) {
        let _ = tokio::time::timeout(DRAIN, suppliers.local.join_next()).await;
    }
    let jobs_cancelled = suppliers.slurm.join_next().await.unwrap_or(Ok(Ok(()))).map_err(Failure::failed);
    let statuses = own();
    progress.show(&statuses);
    drop(progress);
    // The coordinator closes before it can see its own worker vanish, and warn of that.
    suppliers.local.abort_all();
    let saved = coordinator.stop().map_err(failure);
    match ended {
        Err(Failure::Interrupted) => {
            if let Err(Failure::Failed(message)) = jobs_cancelled.flatten() {
                output::warn(message);
            }
            saved?;
            output::note(format!(
                "interrupted, with the finished work saved. To go on: {}",
                options.hosting.command("resume")
            ));
            output::note(counts(&statuses));
            Err(Failure::Interrupted)
        }
        _ => ended.and(saved).and(jobs_cancelled.flatten()).map(|()| statuses),
    }
}

impl Suppliers {
    fn stopped(&self) -> impl Future<Output = ()> + use<> {
        let mut stop = self.stop.subscribe();
        async move { _ = stop.wait_for(|stop| *stop).await }
    }

    fn start_local(&mut self, options: &RunOptions, coordinator: &Coordinator) {
        if options.expects_remote_workers() {
            let file = shell_quote(&options.hosting.store.join(WORKER_ACCESS_FILE).to_string_lossy());
            output::note(format!(
                "listening on {}; add workers with: cellfarm worker --access {file}",
                coordinator.bound()
            ));
        }
        if options.threads() > 0 {
            let mut worker = Worker::new(Source::Given(coordinator.local_worker_access()));
            worker.threads = options.threads();
            let stopped = self.stopped();
            self.local.spawn(async { worker.run(stopped).await.map_err(Failure::failed) });
        }
    }

    fn start_slurm(&mut self, options: &RunOptions, jobs: u32) -> Result<(), Failure> {
        let store = absolute(&options.hosting.store).map_err(Failure::failed)?;
        let worker_access = match &options.hosting.worker_access {
            Some(path) if path.is_dir() => absolute(path.join(WORKER_ACCESS_FILE)).map_err(Failure::failed)?,
            Some(path) => absolute(path).map_err(Failure::failed)?,
            None => store.join(WORKER_ACCESS_FILE),
        };
        let request = slurm::Request { jobs, sbatch_args: options.sbatch_args.clone(), worker_access, store };
        self.slurm.spawn(slurm::supply_workers(request, self.stopped()));
        Ok(())
    }
}
