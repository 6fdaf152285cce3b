//! The farm's connected workers, and the orders that wait to be sent to them.

use std::collections::VecDeque;
use std::sync::Arc;

use cellfarm_campaign::{Campaign, GainsId, SeriesKey};
use cellfarm_proto::v1::{Hello, Orders, Task, Ticket};
use cellfarm_radio::Gains;
use tokio::sync::{mpsc, oneshot};

use super::{Farm, State};
use crate::ledger::{Exit, ProcessId, TaskId, Work, WorkerId};
use crate::meter::Meter;
use crate::ticket::Sealer;

const MAX_ORDERS_BYTES: usize = 1 << 20;
const MAX_THREADS: u32 = 4096;
const MAX_TEMPLATES: usize = 256;

/// One worker's session. Dropping it ends the session's streams.
pub struct Link {
    pub name: String,
    pub address: String,
    pub threads: u32,
    pub computed: u64,
    pub meter: Meter,
    /// The store's receipt for each message of results that is not yet on disk.
    pub unsaved: VecDeque<u64>,
    pub saved: u64,
    /// It has said goodbye, and stays only until its results are saved.
    leaving: bool,
    tasks: VecDeque<Task>,
    revoked: Vec<u64>,
    /// Tells the outgoing stream to fetch orders. They pile up here meanwhile, so a busy stream sends fewer messages.
    bell: mpsc::Sender<()>,
    _open: oneshot::Sender<()>,
}

/// What all tasks of a point share.
pub struct Template {
    task: Task,
    keys: Vec<SeriesKey>,
    users: u32,
}

impl Link {
    pub fn ring(&self) {
        let _ = self.bell.try_send(());
    }
}

impl Farm {
    /// Admits a worker. The bell rings when it has orders, and `open` is dropped when it is sent away.
    pub fn join(
        self: &Arc<Self>,
        hello: &Hello,
        address: String,
        bell: mpsc::Sender<()>,
        open: oneshot::Sender<()>,
    ) -> Option<WorkerId> {
        let name: String = hello.name.chars().filter(|letter| !letter.is_control()).take(100).collect();
        self.update(|state, now| {
            if state.closed {
                return None;
            }
            tracing::info!(worker = name, address, "joined");
            let id = WorkerId(state.next_id());
            state.ledger.join(id, ProcessId(hello.process), hello.memory_bytes, now);
            let link = Link {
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
                _open: open,
            };
            state.links.insert(id, link);
            Some(id)
        })
    }

    pub fn offer(self: &Arc<Self>, id: WorkerId, threads: u32) {
        self.update(|state, _| {
            let Some(link) = state.links.get_mut(&id) else { return };
            link.threads = threads.min(MAX_THREADS);
            state.ledger.offer(id, link.threads);
        });
    }

    pub fn heartbeat(&self, id: WorkerId) {
        let mut state = self.lock();
        state.ledger.heard(id, std::time::Instant::now());
        state.links.get(&id).inspect(|link| link.ring());
    }

    /// Frees a worker's tasks, and ends its session once its results are saved.
    pub fn goodbye(self: &Arc<Self>, id: WorkerId) {
        self.update(|state, _| {
            state.ledger.leave(id, Exit::Orderly);
            let Some(link) = state.links.get_mut(&id) else { return };
            tracing::info!(worker = link.name, "left");
            (link.leaving, link.threads) = (true, 0);
            link.ring();
        });
    }

    /// Ends a session that broke off, or whose worker broke the rules.
    pub fn disconnect(self: &Arc<Self>, id: WorkerId, exit: Exit, reason: &str) {
        self.update(|state, _| {
            state.ledger.leave(id, exit);
            if let Some(link) = state.links.remove(&id).filter(|link| !link.leaving) {
                tracing::warn!(worker = link.name, reason, "lost a worker; its tasks go to others");
            }
        });
    }

    /// The next message for a worker whose bell has rung.
    pub fn take_orders(&self, id: WorkerId) -> Option<Orders> {
        let mut state = self.lock();
        let link = state.links.get_mut(&id)?;
        let (mut tasks, mut bytes) = (Vec::new(), 0);
        while bytes < MAX_ORDERS_BYTES
            && let Some(task) = link.tasks.pop_front()
        {
            bytes += prost::Message::encoded_len(&task);
            tasks.push(task);
        }
        let orders = Orders { tasks, revoked: std::mem::take(&mut link.revoked), saved: link.saved };
        if link.leaving && link.unsaved.is_empty() {
            state.links.remove(&id);
        } else if !link.tasks.is_empty() {
            link.ring();
        }
        Some(orders)
    }

    /// Gains of a running campaign. A worker's key opens no others.
    pub fn gains(&self, id: GainsId) -> Option<Arc<Gains>> {
        self.lock().runs.values().find_map(|run| run.campaign.gains(id).cloned())
    }
}

impl State {
    pub(super) fn assign(&mut self, worker: WorkerId, id: TaskId, work: &Work, sealer: &Sealer) {
        let (Some(link), Some(run)) = (self.links.get_mut(&worker), self.runs.get(&work.campaign)) else { return };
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
            users: template.users,
            link_level: template.task.link_level_samples.is_some(),
            seal: Vec::new(),
        };
        let schemes = work.series.iter().map(|(scheme, _)| run.campaign.schemes()[*scheme].name().into()).collect();
        link.tasks.push_back(Task { ticket: Some(sealer.seal(ticket)), schemes, ..template.task.clone() });
        link.ring();
    }

    pub(super) fn revoke(&mut self, worker: WorkerId, id: TaskId) {
        let Some(link) = self.links.get_mut(&worker) else { return };
        match link.tasks.iter().position(|task| task.ticket.as_ref().is_some_and(|ticket| ticket.task == id.0)) {
            Some(unsent) => _ = link.tasks.remove(unsent),
            None => link.revoked.push(id.0),
        }
        link.ring();
    }

    pub(super) fn expel(&mut self, worker: WorkerId) {
        if let Some(link) = self.links.remove(&worker) {
            tracing::warn!(worker = link.name, reason = "it fell silent", "lost a worker; its tasks go to others");
        }
    }
}

impl Template {
    fn new(campaign: &Campaign, index: usize) -> Self {
        let point = campaign.point(index);
        let task = Task {
            scenario: serde_json::to_string(&point.scenario).expect("a scenario has no map and no fallible field"),
            gains_digest: point.gains_id.map(|id| id.0.to_vec()).unwrap_or_default(),
            seed: campaign.seed(),
            link_level_samples: campaign.link_level_samples(),
            ..Task::default()
        };
        let keys = campaign.schemes().iter().map(|scheme| point.series_key(*scheme)).collect();
        Self { task, keys, users: point.scenario.users as u32 }
    }
}
