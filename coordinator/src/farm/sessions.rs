//! The farm's connected workers, and the orders that wait to be sent to them.

use std::collections::VecDeque;
use std::sync::Arc;

use cellfarm_campaign::{Campaign, Point, SeriesKey};
use cellfarm_proto::v1::{Hello, Orders, Task, Ticket};
use tokio::sync::{mpsc, oneshot};

use super::features::Announced;
use super::{Farm, State};
use crate::ledger::{Exit, Means, ProcessId, TaskId, Work, WorkerId};
use crate::meter::Meter;
use crate::ticket::Signer;

const MAX_ORDERS_BYTES: usize = 1 << 20;
const MAX_THREADS: u32 = 4096;
const MAX_TEMPLATES: usize = 256;

/// One worker's session. Dropping it ends the session's streams.
pub struct Session {
    pub name: String,
    pub address: String,
    pub threads: u32,
    pub computed: u64,
    pub meter: Meter,
    /// The store's receipt for each message of results that is not yet on disk.
    pub unsaved: VecDeque<u64>,
    pub saved: u64,
    /// It stays only until its results are saved, and it has been told so.
    leaving: bool,
    tasks: VecDeque<Task>,
    revoked: Vec<u64>,
    /// Tells the outgoing stream to fetch orders. They pile up here meanwhile, so a busy stream sends fewer messages.
    bell: mpsc::Sender<()>,
    /// Dropped when the session ends. It is used before that only for a farewell.
    farewell: Option<oneshot::Sender<()>>,
}

/// What all tasks of a point share.
pub struct Template {
    task: Task,
    keys: Vec<SeriesKey>,
    point: Point,
}

impl Session {
    pub fn ring(&self) {
        let _ = self.bell.try_send(());
    }

    /// Ends it after one more message, as the coordinator is stopping on purpose.
    pub(super) fn dismiss(&mut self) {
        if !std::mem::replace(&mut self.leaving, true) {
            self.farewell.take().map(|farewell| farewell.send(()));
        }
        self.tasks.clear();
        self.ring();
    }
}

impl Farm {
    /// Admits a worker. The bell rings when it has orders, and `farewell` completes when its session ends.
    pub fn join(
        self: &Arc<Self>,
        hello: &Hello,
        features: &Announced,
        address: String,
        bell: mpsc::Sender<()>,
        farewell: oneshot::Sender<()>,
    ) -> Option<WorkerId> {
        let name: String = hello.name.chars().filter(|letter| !letter.is_control()).take(100).collect();
        self.update(|state, now| {
            if state.closed {
                return None;
            }
            tracing::info!(worker = name, address, "joined");
            let id = WorkerId(state.next_id());
            let means = Means { features: state.features.of_worker(features), memory_bytes: hello.memory_bytes };
            state.ledger.join(id, ProcessId(hello.process), means, now);
            let session = Session {
                name,
                address,
                threads: 0,
                computed: 0,
                meter: Meter::new(now),
                unsaved: VecDeque::new(),
                saved: 0,
                leaving: false,
                tasks: VecDeque::new(),
                revoked: Vec::new(),
                bell,
                farewell: Some(farewell),
            };
            state.sessions.insert(id, session);
            Some(id)
        })
    }

    pub fn offer(self: &Arc<Self>, id: WorkerId, threads: u32) {
        self.update(|state, _| {
            let Some(session) = state.sessions.get_mut(&id) else { return };
            session.threads = threads.min(MAX_THREADS);
            state.ledger.offer(id, session.threads);
        });
    }

    pub fn heartbeat(&self, id: WorkerId) {
        let mut state = self.lock();
        state.ledger.heard(id, std::time::Instant::now());
        state.sessions.get(&id).inspect(|session| session.ring());
    }

    /// Frees a worker's tasks, and ends its session once its results are saved.
    pub fn goodbye(self: &Arc<Self>, id: WorkerId) {
        self.update(|state, _| {
            state.ledger.leave(id, Exit::Orderly);
            let Some(session) = state.sessions.get_mut(&id) else { return };
            tracing::info!(worker = session.name, "left");
            (session.leaving, session.threads) = (true, 0);
            session.ring();
        });
    }

    /// Ends a session that broke off, or whose worker broke the rules.
    pub fn disconnect(self: &Arc<Self>, id: WorkerId, exit: Exit, reason: &str) {
        self.update(|state, _| {
            state.ledger.leave(id, exit);
            if let Some(session) = state.sessions.remove(&id).filter(|session| !session.leaving && !state.closed) {
                tracing::warn!(worker = session.name, reason, "lost a worker; its tasks go to others");
            }
        });
    }

    /// The next message for a worker whose bell has rung.
    pub fn take_orders(&self, id: WorkerId) -> Option<Orders> {
        let mut state = self.lock();
        let session = state.sessions.get_mut(&id)?;
        let (mut tasks, mut bytes) = (Vec::new(), 0);
        while bytes < MAX_ORDERS_BYTES
            && let Some(task) = session.tasks.pop_front()
        {
            bytes += prost::Message::encoded_len(&task);
            tasks.push(task);
        }
        let orders = Orders { tasks, revoked: std::mem::take(&mut session.revoked), saved: session.saved };
        if session.leaving && session.unsaved.is_empty() {
            state.sessions.remove(&id);
        } else if !session.tasks.is_empty() {
            session.ring();
        }
        Some(orders)
    }
}

impl State {
    pub(super) fn assign(&mut self, worker: WorkerId, id: TaskId, work: &Work, signer: &Signer) {
        let (Some(session), Some(run)) = (self.sessions.get_mut(&worker), self.runs.get(&work.campaign)) else {
            return;
        };
        if self.templates.len() > MAX_TEMPLATES {
            self.templates.clear();
        }
        let template = self.templates.entry((work.campaign, work.index));
        let template = template.or_insert_with(|| Template::new(&run.campaign, work.index));
        let ticket = Ticket {
            task: id.0,
            series: work.series.iter().flat_map(|(scheme, _)| template.keys[*scheme].0).collect(),
            first_drop: work.drops.start,
            drops: work.drops.end - work.drops.start,
            users: template.point.scenario.users as u32,
            link_level: template.task.link_level_samples.is_some(),
            seal: Vec::new(),
        };
        let schemes = work.series.iter().map(|(scheme, _)| run.campaign.schemes()[*scheme].name().into()).collect();
        let gains_digest = template.point.inputs(work.drops.clone()).to_bytes();
        session.tasks.push_back(Task {
            ticket: Some(signer.sign(ticket)),
            schemes,
            gains_digest,
            ..template.task.clone()
        });
        session.ring();
    }

    pub(super) fn revoke(&mut self, worker: WorkerId, id: TaskId) {
        let Some(session) = self.sessions.get_mut(&worker) else { return };
        match session.tasks.iter().position(|task| task.ticket.as_ref().is_some_and(|ticket| ticket.task == id.0)) {
            Some(unsent) => _ = session.tasks.remove(unsent),
            None => session.revoked.push(id.0),
        }
        session.ring();
    }

    pub(super) fn expel(&mut self, worker: WorkerId) {
        if let Some(session) = self.sessions.remove(&worker) {
            tracing::warn!(worker = session.name, reason = "it fell silent", "lost a worker; its tasks go to others");
        }
    }
}

impl Template {
    fn new(campaign: &Campaign, index: usize) -> Self {
        let point = campaign.point(index);
        let task = Task {
            scenario: point.scenario_json(campaign.schemes()),
            seed: campaign.seed(),
            link_level_samples: campaign.link_level_samples(),
            ..Task::default()
        };
        let keys = campaign.schemes().iter().map(|scheme| point.series_key(*scheme)).collect();
        Self { task, keys, point }
    }
}
