//! Fetches the gains that tasks name, once for all of them.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use cellfarm_campaign::{GainsId, decode_gains};
use cellfarm_proto::v1::GainsRequest;
use cellfarm_proto::v1::tasks_client::TasksClient;
use cellfarm_proto::{Connection, describe};
use cellfarm_radio::Gains;
use tokio::task::JoinSet;

use crate::compute::Job;

/// Keeps a worker from asking again and again for gains that it cannot get.
const PAUSE_AFTER_FAILURE: Duration = Duration::from_millis(500);

pub struct GainsCache {
    /// By digest, the oldest first.
    kept: VecDeque<(Vec<u8>, Arc<Gains>)>,
    /// Older gains go once all together take more than this.
    limit_bytes: u64,
    waiting: HashMap<Vec<u8>, Vec<Job>>,
    fetches: JoinSet<(Vec<u8>, Option<Arc<Gains>>)>,
}

impl GainsCache {
    pub fn new(memory_bytes: u64) -> Self {
        let limit_bytes = (memory_bytes / 8).min(1 << 30);
        Self { kept: VecDeque::new(), limit_bytes, waiting: HashMap::new(), fetches: JoinSet::new() }
    }

    /// Returns the job if it can run now. Otherwise it comes out of [`Self::arrival`].
    pub fn supply(&mut self, mut job: Job, client: &TasksClient<Connection>) -> Option<Job> {
        job.scenario.gains =
            self.kept.iter().find(|(digest, _)| *digest == job.gains_digest).map(|(_, gains)| gains.clone());
        if job.gains_digest.is_empty() || job.scenario.gains.is_some() {
            return Some(job);
        }
        let waiting = self.waiting.entry(job.gains_digest.clone()).or_default();
        if waiting.is_empty() {
            let (client, digest) = (client.clone(), job.gains_digest.clone());
            self.fetches.spawn(async move {
                let fetched = fetch(client, digest.clone()).await;
                if let Err(reason) = &fetched {
                    tracing::warn!(reason, "could not fetch a task's gains");
                    tokio::time::sleep(PAUSE_AFTER_FAILURE).await;
                }
                (digest, fetched.ok())
            });
        }
        waiting.push(job);
        None
    }

    /// The jobs that waited for the next fetch to end, and whether they now have their gains.
    pub async fn arrival(&mut self) -> (Vec<Job>, bool) {
        let Some(Ok((digest, gains))) = self.fetches.join_next().await else { return std::future::pending().await };
        let mut jobs = self.waiting.remove(&digest).unwrap_or_default();
        let Some(gains) = gains else { return (jobs, false) };
        jobs.iter_mut().for_each(|job| job.scenario.gains = Some(gains.clone()));
        self.kept.push_back((digest, gains));
        let bytes = |(_, gains): &(Vec<u8>, Arc<Gains>)| size_of_val(gains.values()) as u64;
        while self.kept.len() > 2 && self.kept.iter().map(bytes).sum::<u64>() > self.limit_bytes {
            self.kept.pop_front();
        }
        (jobs, true)
    }
}

async fn fetch(mut client: TasksClient<Connection>, digest: Vec<u8>) -> Result<Arc<Gains>, String> {
    let request = GainsRequest { digest: digest.clone() };
    let mut chunks = client.fetch_gains(request).await.map_err(|status| describe(&status))?.into_inner();
    let mut bytes = Vec::new();
    while let Some(chunk) = chunks.message().await.map_err(|status| describe(&status))? {
        bytes.extend_from_slice(&chunk.data);
    }
    let decode = move || match decode_gains(&bytes) {
        Ok(gains) if GainsId::of(&gains).0[..] == digest => Ok(Arc::new(gains)),
        _ => Err("they arrived damaged".to_owned()),
    };
    tokio::task::spawn_blocking(decode).await.map_err(|error| error.to_string())?
}
