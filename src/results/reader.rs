//! One campaign's results, read the same way from a store and through a coordinator.

use cellfarm_campaign::Campaign;
use cellfarm_campaign::results::{Batch, Estimate, Row, SeDistribution};
use cellfarm_coordinator::store::Store;

use super::Source;
use super::remote::Remote;
use crate::failure::Failure;
use crate::session::Location;

/// A coordinator may end between being found and being asked. Its store is then free to read.
const ATTEMPTS: usize = 3;

/// Every method blocks, so use it outside an async runtime.
pub struct Reader {
    campaign: Campaign,
    /// The fingerprints that the campaign ran under, oldest first.
    fingerprints: Vec<u64>,
    fingerprint: u64,
    backend: Backend,
}

enum Backend {
    Local(Store),
    Remote(Box<Remote>),
}

impl Reader {
    /// Calls `read` on the results of the release that last ran the campaign, and then lets go of the store. It starts
    /// again if a coordinator on the store ends meanwhile.
    pub fn read<T>(
        location: &Location,
        name: &str,
        read: impl Fn(&mut Self) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let mut attempt = 1;
        loop {
            let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build();
            let runtime = runtime.map_err(|error| Failure::failed(format!("cannot start a thread: {error}")))?;
            let source = runtime.block_on(Source::open(location))?;
            let may_end = matches!(source, Source::Remote(_)) && location.access.is_none();
            let opened = match source {
                Source::Local(store) => store.campaign(name).map_err(Failure::from).and_then(|stored| {
                    let mut reader = Self::of_store(&store, &store.load(&stored)?, stored.fingerprint);
                    reader.fingerprints.splice(..0, stored.earlier_fingerprints);
                    Ok(reader)
                }),
                Source::Remote(connection) => Remote::open(runtime, connection, name).map(|(remote, campaign)| Self {
                    campaign,
                    fingerprints: remote.fingerprints(),
                    fingerprint: remote.last_fingerprint(),
                    backend: Backend::Remote(remote.into()),
                }),
            };
            match opened.and_then(|mut reader| read(&mut reader)) {
                Err(Failure::Failed(_)) if may_end && attempt < ATTEMPTS => attempt += 1,
                ended => return ended,
            }
            std::thread::sleep(std::time::Duration::from_millis(100));
        }
    }

    /// Reads a store that this process holds.
    pub fn of_store(store: &Store, campaign: &Campaign, fingerprint: u64) -> Self {
        let backend = Backend::Local(store.clone());
        Self { campaign: campaign.clone(), fingerprints: vec![fingerprint], fingerprint, backend }
    }

    pub fn campaign(&self) -> &Campaign {
        &self.campaign
    }

    /// The numerical fingerprint of the results that it reads.
    pub fn fingerprint(&self) -> u64 {
        self.fingerprint
    }

    /// Reads the results of an earlier release that ran the campaign, named by its fingerprint in hexadecimal.
    pub fn choose_fingerprint(&mut self, text: &str) -> Result<(), Failure> {
        let chosen = u64::from_str_radix(text, 16).ok().filter(|chosen| self.fingerprints.contains(chosen));
        self.fingerprint = chosen.ok_or_else(|| {
            let known: Vec<_> = self.fingerprints.iter().map(|known| format!("{known:016x}")).collect();
            Failure::bad_input(format!("--fingerprint {text}: the campaign has run under {}", known.join(", ")))
        })?;
        Ok(())
    }

    /// A row for each scheme at each point, in the campaign's order.
    pub fn rows(&self) -> Result<Vec<Row>, Failure> {
        self.rows_at(&(0..self.campaign.point_count()).collect::<Vec<_>>())
    }

    /// The rows of some points.
    pub fn rows_at(&self, points: &[usize]) -> Result<Vec<Row>, Failure> {
        match &self.backend {
            _ if points.is_empty() => Ok(Vec::new()),
            Backend::Remote(remote) => remote.rows(self.fingerprint, points, self.campaign.point_count()),
            Backend::Local(store) => points.iter().try_fold(Vec::new(), |mut rows, index| {
                rows.extend(store.rows(&self.campaign, &self.campaign.point(*index), self.fingerprint)?);
                Ok(rows)
            }),
        }
    }

    /// Visits the stored records of a row, in drop order. In mid-run there may be more than the row counted.
    pub fn batches(&self, row: &Row, mut visit: impl FnMut(Batch) -> Result<(), Failure>) -> Result<(), Failure> {
        match &self.backend {
            _ if row.summary.drops == 0 => Ok(()),
            Backend::Remote(remote) => remote.batches(self.fingerprint, row, visit),
            Backend::Local(store) => {
                let series = self.campaign.point(row.point).series_key(row.scheme);
                store.batches(series, self.fingerprint, 0..row.wanted_drops)?.try_for_each(|batch| visit(batch?))
            }
        }
    }

    /// The spectral efficiencies of the users in a row's feasible drops.
    pub fn se_distribution(&self, row: &Row) -> Result<SeDistribution, Failure> {
        match &self.backend {
            Backend::Remote(remote) => remote.se_distribution(self.fingerprint, row),
            Backend::Local(store) => {
                let point = self.campaign.point(row.point);
                Ok(store.se_distribution(&self.campaign, &point, row.scheme, self.fingerprint, row.wanted_drops)?)
            }
        }
    }

    /// For each pair, the mean of the first row's EE less the second's, over the drops that both solved.
    pub fn leads_mbit_per_j(&self, pairs: &[(&Row, &Row)]) -> Result<Vec<Option<Estimate>>, Failure> {
        match &self.backend {
            Backend::Remote(remote) => remote.leads(self.fingerprint, pairs),
            Backend::Local(store) => {
                let series = |row: &Row| self.campaign.point(row.point).series_key(row.scheme);
                let lead = |(row, rival): &(&Row, &Row)| {
                    let drops = row.wanted_drops.min(rival.wanted_drops);
                    Ok(store.lead_mbit_per_j(series(row), series(rival), self.fingerprint, drops)?)
                };
                pairs.iter().map(lead).collect()
            }
        }
    }
}
