//! Fetches the gains, positions and networks that tasks name, once for all the tasks that wait for them.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use cellfarm_campaign::{GainsId, decode_gains};
use cellfarm_proto::v1::GainsRequest;
use cellfarm_proto::v1::tasks_client::TasksClient;
use cellfarm_proto::{Connection, describe};
use cellfarm_radio::Gains;
use tokio::task::JoinSet;

use crate::job::Job;

/// Keeps a worker from asking again and again for gains that it cannot get.
const PAUSE_AFTER_FAILURE: Duration = Duration::from_millis(500);
const MOST_SHARED_BYTES: u64 = 1 << 30;
/// A few chunks, as neighbouring tasks share one. More would make the memory grow with the stack.
const RECENT_BYTES: u64 = 8 << 20;

/// A job and whether it can run. If not, it is to be given back.
pub type Supplied = (Job, bool);

pub struct InputCache {
    /// Gains that serve every drop of a point, and may be large.
    shared: Shelf,
    /// Chunks of stacks, and positions.
    recent: Shelf,
    waiting: Vec<Waiting>,
    fetches: JoinSet<(GainsId, Option<Arc<Gains>>)>,
}

/// The matrices that were used last.
struct Shelf {
    /// The one that was used longest ago comes first.
    kept: VecDeque<(GainsId, Arc<Gains>)>,
    limit_bytes: u64,
}

struct Waiting {
    job: Job,
    /// `None` for a matrix that is on its way.
    matrices: HashMap<GainsId, Option<Arc<Gains>>>,
}

impl InputCache {
    pub fn new(memory_bytes: u64) -> Self {
        let shared = Shelf::new((memory_bytes / 8).min(MOST_SHARED_BYTES));
        Self { shared, recent: Shelf::new(RECENT_BYTES), waiting: Vec::new(), fetches: JoinSet::new() }
    }

    /// Returns the job if it needs no fetch. Otherwise it comes out of [`Self::arrival`].
    pub fn supply(&mut self, job: Job, client: &TasksClient<Connection>) -> Option<Supplied> {
        let mut matrices = HashMap::new();
        for id in job.inputs.ids() {
            let awaited = self.waiting.iter().find_map(|other| other.matrices.get(&id).cloned());
            let found = self.shared.get(id).or_else(|| self.recent.get(id)).map(Some).or(awaited);
            if found.is_none() {
                self.fetches.spawn(fetch_or_pause(client.clone(), id));
            }
            matrices.insert(id, found.flatten());
        }
        let waiting = Waiting { job, matrices };
        if waiting.is_complete() {
            return Some(waiting.open());
        }
        self.waiting.push(waiting);
        None
    }

    /// The jobs that waited only for the next fetch to end.
    pub async fn arrival(&mut self) -> Vec<Supplied> {
        let Some(Ok((id, gains))) = self.fetches.join_next().await else { return std::future::pending().await };
        if let Some(gains) = &gains {
            let is_shared = self.waiting.iter().any(|each| each.job.shares_gains && each.matrices.contains_key(&id));
            if is_shared { &mut self.shared } else { &mut self.recent }.put(id, gains.clone());
        }
        let is_over = |waiting: &mut Waiting| {
            let Some(slot @ None) = waiting.matrices.get_mut(&id) else { return false };
            slot.clone_from(&gains);
            gains.is_none() || waiting.is_complete()
        };
        self.waiting.extract_if(.., is_over).map(Waiting::open).collect()
    }
}

impl Shelf {
    fn new(limit_bytes: u64) -> Self {
        Self { kept: VecDeque::new(), limit_bytes }
    }

    fn get(&mut self, id: GainsId) -> Option<Arc<Gains>> {
        let (_, gains) = self.kept.remove(self.kept.iter().position(|(kept, _)| *kept == id)?)?;
        self.kept.push_back((id, gains.clone()));
        Some(gains)
    }

    /// Two are kept whatever their size, so that two campaigns can take turns.
    fn put(&mut self, id: GainsId, gains: Arc<Gains>) {
        self.kept.push_back((id, gains));
        let bytes = |(_, gains): &(GainsId, Arc<Gains>)| size_of_val(gains.values()) as u64;
        while self.kept.len() > 2 && self.kept.iter().map(bytes).sum::<u64>() > self.limit_bytes {
            self.kept.pop_front();
        }
    }
}

impl Waiting {
    fn is_complete(&self) -> bool {
        self.matrices.values().all(Option::is_some)
    }

    fn open(mut self) -> Supplied {
        let opened = self.job.inputs.open(|id| self.matrices.get(&id).cloned().flatten());
        let can_run = opened.map(|inputs| self.job.recipe.set_inputs(inputs)).is_ok();
        (self.job, can_run)
    }
}

async fn fetch_or_pause(client: TasksClient<Connection>, id: GainsId) -> (GainsId, Option<Arc<Gains>>) {
    let fetched = fetch(client, id).await;
    if let Err(reason) = &fetched {
        // A campaign that has just ended, or a lost connection, is the usual cause. The coordinator reports others.
        tracing::info!(reason, "could not fetch a task's gains");
        tokio::time::sleep(PAUSE_AFTER_FAILURE).await;
    }
    (id, fetched.ok())
}

async fn fetch(mut client: TasksClient<Connection>, id: GainsId) -> Result<Arc<Gains>, String> {
    let request = GainsRequest { digest: id.0.to_vec() };
    let mut pieces = client.fetch_gains(request).await.map_err(|status| describe(&status))?.into_inner();
    let mut bytes = Vec::new();
    while let Some(piece) = pieces.message().await.map_err(|status| describe(&status))? {
        bytes.extend_from_slice(&piece.data);
    }
    let decode = move || match decode_gains(&bytes) {
        Ok(gains) if GainsId::of(&gains) == id => Ok(Arc::new(gains)),
        _ => Err("they arrived damaged".to_owned()),
    };
    tokio::task::spawn_blocking(decode).await.map_err(|error| error.to_string())?
}
