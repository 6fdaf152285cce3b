//! One campaign's results, read the same way from a store and through a coordinator.

use std::sync::Arc;

use cellfarm_campaign::results::{Batch, Estimate, Row, SeDistribution};
use cellfarm_campaign::{Campaign, Definition};
use cellfarm_proto::Connection;
use cellfarm_store::Store;

use super::remote::Remote;
use crate::error::Error;
use crate::location::{Holder, Location};
use crate::monitor::Monitor;
use crate::runtime::Runtime;

/// An open store or a connection, from which any number of campaigns can be read.
#[derive(Clone)]
pub(super) enum Backend {
    Store(Store),
    Coordinator(Arc<Runtime>, Box<Connection>),
}

impl Backend {
    pub fn open(location: &Location, monitor: &Monitor) -> Result<Self, Error> {
        let runtime = Runtime::in_the_background()?;
        Ok(match runtime.block_on(location.holder(monitor))? {
            Holder::Store(store) => Self::Store(store),
            Holder::Coordinator(connection) => Self::Coordinator(runtime.into(), connection.into()),
        })
    }
}

/// The results of one campaign under one numerical fingerprint.
pub(crate) struct Reader {
    campaign: Campaign,
    /// The fingerprints that the campaign ran under, oldest first.
    fingerprints: Vec<u64>,
    fingerprint: u64,
    route: Route,
    pub(super) backend: Backend,
    /// What the campaign's file says today, if it was asked for by that file.
    pub(super) in_file: Option<Definition>,
}

enum Route {
    Local(Store),
    Remote(Box<Remote>),
}

impl Reader {
    /// Reads the results of the release that last ran the campaign.
    pub(super) fn open(backend: &Backend, name: &str) -> Result<Self, Error> {
        match backend {
            Backend::Store(store) => {
                let stored = store.campaign(name)?;
                let mut reader = Self::of_store(store, &store.load(&stored)?, stored.fingerprint);
                reader.fingerprints.splice(..0, stored.earlier_fingerprints);
                Ok(reader)
            }
            Backend::Coordinator(runtime, connection) => {
                let (remote, campaign) = Remote::open(runtime.clone(), Connection::clone(connection), name)?;
                let (fingerprints, fingerprint) = (remote.fingerprints(), remote.last_fingerprint());
                let (route, backend) = (Route::Remote(remote.into()), backend.clone());
                Ok(Self { campaign, fingerprints, fingerprint, route, backend, in_file: None })
            }
        }
    }

    /// Reads a store that this process holds.
    pub fn of_store(store: &Store, campaign: &Campaign, fingerprint: u64) -> Self {
        let (route, backend) = (Route::Local(store.clone()), Backend::Store(store.clone()));
        Self { campaign: campaign.clone(), fingerprints: vec![fingerprint], fingerprint, route, backend, in_file: None }
    }

    pub fn campaign(&self) -> &Campaign {
        &self.campaign
    }

    /// The numerical fingerprint of the results that it reads.
    pub fn fingerprint(&self) -> u64 {
        self.fingerprint
    }

    /// Reads the results of an earlier release that ran the campaign, named by its fingerprint in hexadecimal.
    pub fn choose_fingerprint(&mut self, text: &str) -> Result<(), Error> {
        let chosen = u64::from_str_radix(text, 16).ok().filter(|chosen| self.fingerprints.contains(chosen));
        self.fingerprint = chosen.ok_or_else(|| {
            let known = self.fingerprints.iter().map(|known| format!("{known:016x}")).collect();
            Error::Fingerprint { given: text.into(), known }
        })?;
        Ok(())
    }

    /// A row for each scheme at each point, in the campaign's order.
    pub fn rows(&self) -> Result<Vec<Row>, Error> {
        self.rows_at(&(0..self.campaign.point_count()).collect::<Vec<_>>())
    }

    /// The rows of some points.
    pub fn rows_at(&self, points: &[usize]) -> Result<Vec<Row>, Error> {
        match &self.route {
            _ if points.is_empty() => Ok(Vec::new()),
            Route::Remote(remote) => remote.rows(self.fingerprint, points, self.campaign.point_count()),
            Route::Local(store) => Ok(store.rows_at(&self.campaign, points, self.fingerprint)?),
        }
    }

    /// Visits the stored records of a row, in drop order. In mid-run there may be more than the row counted.
    pub fn batches(&self, row: &Row, mut visit: impl FnMut(Batch) -> Result<(), Error>) -> Result<(), Error> {
        match &self.route {
            _ if row.summary.drops == 0 => Ok(()),
            Route::Remote(remote) => remote.batches(self.fingerprint, row, visit),
            Route::Local(store) => {
                let series = self.campaign.point(row.point).series_key(row.scheme);
                store.batches(series, self.fingerprint, 0..row.wanted_drops)?.try_for_each(|batch| visit(batch?))
            }
        }
    }
}

impl cellfarm_analysis::Source for Reader {
    type Error = Error;

    fn campaign(&self) -> &Campaign {
        &self.campaign
    }

    fn batches(&self, row: &Row, visit: &mut dyn FnMut(Batch)) -> Result<(), Error> {
        Reader::batches(self, row, |batch| {
            visit(batch);
            Ok(())
        })
    }

    fn se_distribution(&self, row: &Row) -> Result<SeDistribution, Error> {
        match &self.route {
            Route::Remote(remote) => remote.se_distribution(self.fingerprint, row),
            Route::Local(store) => {
                let point = self.campaign.point(row.point);
                Ok(store.se_distribution(&self.campaign, &point, row.scheme, self.fingerprint, row.wanted_drops)?)
            }
        }
    }

    fn leads_mbit_per_j(&self, pairs: &[(&Row, &Row)]) -> Result<Vec<Option<Estimate>>, Error> {
        match &self.route {
            Route::Remote(remote) => remote.leads(self.fingerprint, pairs),
            Route::Local(store) => {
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
