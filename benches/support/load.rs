//! A load generator: workers on loopback that answer each task at once, with results that were solved beforehand.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use cellfarm_campaign::results::Batch;
use cellfarm_proto::v1::tasks_client::TasksClient;
use cellfarm_proto::v1::worker_message::Kind;
use cellfarm_proto::v1::{Finished, Heartbeat, Hello, Offer, Orders, WorkerMessage};
use cellfarm_proto::{Access, PROTOCOL_VERSION, WORKER_ACCESS_FILE};
use cellfarm_radio::Solver;
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use tokio::runtime::{Builder, Runtime};
use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};
use tokio::task::JoinHandle;
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::Streaming;

use super::Workspace;

/// No task is answered with more.
const SOLVED_DROPS: u64 = 2500;
const HEARTBEAT: Duration = Duration::from_secs(1);

/// Its workers leave when it is dropped.
pub struct Generator {
    shared: Arc<Shared>,
    sessions: Vec<JoinHandle<Option<()>>>,
    _runtime: Runtime,
}

struct Shared {
    /// The first drops of each scheme at the first point, which stand in for all others.
    solved: Vec<Batch>,
    drop_us: u64,
    saved_tasks: AtomicU64,
    saved_drops: AtomicU64,
}

impl Generator {
    /// Connects to the workspace's coordinator, and submits its campaign.
    ///
    /// The workers claim that a drop takes `drop_us`, from which the coordinator sizes their tasks.
    pub fn start(workspace: &Workspace, workers: u64, drop_us: u64) -> Self {
        let (_, hard) = getrlimit(Resource::RLIMIT_NOFILE).unwrap();
        setrlimit(Resource::RLIMIT_NOFILE, hard, hard).unwrap();
        let campaign = workspace.campaign();
        let (scenario, mut solver) = (campaign.point(0).scenario, Solver::new());
        let solve = |scheme: &_| {
            let mut batch = Batch::new(0, scenario.users, false);
            for drop in 0..SOLVED_DROPS {
                batch.push(&solver.draw(&scenario, campaign.seed(), drop).unwrap().solve(*scheme), None);
            }
            batch
        };
        let solved = campaign.schemes().iter().map(solve).collect();

        workspace.wait_for(|_| true);
        let access = workspace.access(WORKER_ACCESS_FILE).unwrap();
        let shared = Arc::new(Shared { solved, drop_us, saved_tasks: 0.into(), saved_drops: 0.into() });
        let runtime = Builder::new_multi_thread().worker_threads(1).enable_all().build().unwrap();
        let start = |process| runtime.spawn(work(shared.clone(), runtime.block_on(join(&access, process))));
        let sessions = (0..workers).map(start).collect();
        workspace.time(&["submit", "bench.toml"]);
        Self { shared, sessions, _runtime: runtime }
    }

    /// The tasks that the coordinator has reported to be on disk, and their drops.
    pub fn saved(&self) -> [u64; 2] {
        assert!(!self.sessions.iter().any(JoinHandle::is_finished), "the coordinator dropped a worker");
        [self.shared.saved_tasks.load(Relaxed), self.shared.saved_drops.load(Relaxed)]
    }
}

type Session = (UnboundedSender<WorkerMessage>, Streaming<Orders>);

/// Opens a worker's session, on a connection of its own.
async fn join(access: &Access, process: u64) -> Session {
    let (outbox, queued) = unbounded_channel();
    let (protocol_version, fingerprint) = (PROTOCOL_VERSION, cellfarm_radio::fingerprint());
    let hello = Hello { protocol_version, fingerprint, process, memory_bytes: u64::MAX, ..Hello::default() };
    for kind in [Kind::Hello(hello), Kind::Offer(Offer { threads: 1 })] {
        outbox.send(WorkerMessage { kind: Some(kind) }).unwrap();
    }
    let mut client = TasksClient::new(access.connect().await.unwrap());
    (outbox, client.work(UnboundedReceiverStream::new(queued)).await.unwrap().into_inner())
}

/// Answers tasks until the session ends.
async fn work(shared: Arc<Shared>, (outbox, mut inbox): Session) -> Option<()> {
    let send = |kind| outbox.send(WorkerMessage { kind: Some(kind) }).ok();
    let (mut unsaved, mut saved) = (VecDeque::new(), 0);
    let (mut answers, mut answered_drops) = (Vec::new(), 0);
    loop {
        let Ok(orders) = tokio::time::timeout(HEARTBEAT, inbox.message()).await else {
            send(Kind::Heartbeat(Heartbeat {}))?;
            continue;
        };
        let orders = orders.ok()??;
        shared.saved_tasks.fetch_add(orders.saved - saved, Relaxed);
        shared.saved_drops.fetch_add(unsaved.drain(..(orders.saved - saved) as usize).sum(), Relaxed);
        saved = orders.saved;
        for ticket in orders.tasks.into_iter().filter_map(|task| task.ticket) {
            let drops = ticket.drops.min(SOLVED_DROPS);
            if std::mem::replace(&mut answered_drops, drops) != drops {
                answers = shared.solved.iter().map(|batch| batch.slice(0..drops).encode()).collect();
            }
            // A batch begins with its first drop.
            let batches =
                answers.iter().map(|batch| [&ticket.first_drop.to_le_bytes(), &batch[8..]].concat()).collect();
            send(Kind::Finished(Finished {
                ticket: Some(ticket),
                drops,
                batches,
                elapsed_us: drops * shared.drop_us,
            }))?;
            unsaved.push_back(drops);
        }
    }
}
