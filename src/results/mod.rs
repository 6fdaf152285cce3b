//! Reads results from a store or a coordinator, and gives them as tables and files.

mod export;
mod inputs;
mod reader;
mod recompute;
mod remote;
mod report;
mod selection;
mod verify;

use std::num::NonZero;
use std::path::Path;
use std::time::Duration;

use cellfarm_analysis::{Ranking, Table, best_table, summary_table};
use cellfarm_campaign::results::{Row, RowStatus};
use cellfarm_campaign::{Campaign, Definition};
pub use export::Level;
use reader::Backend;
pub(crate) use reader::Reader;
use recompute::Chosen;
use selection::Filter;
pub use verify::Verification;

use crate::error::Error;
use crate::location::Location;
use crate::monitor::Monitor;

/// A coordinator may end between being found and being asked. Its store is then free to read.
const ATTEMPTS: usize = 3;

/// The results of one campaign, also in mid-run.
///
/// It holds nothing open: each call reads what is there at that time, and then lets go of the store.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Results {
    /// Where they are.
    pub location: Location,
    /// The campaign's name, or the path of its file.
    pub name: String,
    /// Each is `KEY=VALUE`, and keeps the rows with that variant, scheme, status or value of a scenario key. A repeated
    /// key allows several values.
    pub conditions: Vec<String>,
    /// The numerical fingerprint, in hexadecimal, of an earlier release whose results are wanted. By default it is
    /// that of the release that last ran the campaign.
    pub fingerprint: Option<String>,
    /// Threads for the calls that solve drops again. By default all cores.
    pub threads: Option<NonZero<usize>>,
    /// Hears how a call is going, and stops it.
    pub monitor: Monitor,
}

impl Results {
    /// All rows of the campaign with that name or file.
    pub fn new(location: Location, name: impl Into<String>) -> Self {
        let (name, monitor) = (name.into(), Monitor::default());
        Self { location, name, conditions: Vec::new(), fingerprint: None, threads: None, monitor }
    }

    /// The campaign as it was last run.
    pub fn campaign(&self) -> Result<Campaign, Error> {
        self.attempt(|backend| Ok(self.open(backend)?.campaign().clone()))
    }

    /// The means and 95% intervals, with a row for each scheme at each point.
    pub fn summary(&self) -> Result<Table, Error> {
        self.read(|chosen| Ok(summary_table(chosen.reader.campaign(), chosen.rows)))
    }

    /// Of each group of rows that differ only in `keys`, the one with the highest mean energy efficiency, and its lead.
    pub fn best(&self, keys: &[&str], ranking: Ranking) -> Result<Table, Error> {
        let best = self.read(|chosen| best_table(chosen.reader, chosen.rows, keys, ranking))?;
        best.note.iter().for_each(|note| self.monitor.note(note));
        Ok(best.table)
    }

    /// The whole summary, unless another campaign has taken this one's name.
    pub(crate) fn summary_of(&self, campaign: &Campaign) -> Result<Table, Error> {
        self.attempt(|backend| match self.open(backend)? {
            reader if reader.campaign().definition() == campaign.definition() => {
                Ok(summary_table(campaign, &reader.rows()?))
            }
            _ => Err(Error::Replaced { name: campaign.name().into() }),
        })
    }

    /// Calls `read` with the rows that meet the conditions.
    fn read<T>(&self, read: impl Fn(&Chosen) -> Result<T, Error>) -> Result<T, Error> {
        self.attempt(|backend| {
            let reader = self.open(backend)?;
            let rows = &self.select(&reader, &self.conditions)?;
            let threads = self.threads.map_or_else(cellfarm_worker::available_threads, NonZero::get);
            read(&Chosen { reader: &reader, rows, threads, monitor: &self.monitor })
        })
    }

    /// Calls `read`, and again if a coordinator on the store ends meanwhile. Any other failure would only recur.
    fn attempt<T>(&self, read: impl Fn(&Backend) -> Result<T, Error>) -> Result<T, Error> {
        let may_end = matches!(self.location, Location::Store(_));
        for _ in 1..ATTEMPTS {
            match read(&Backend::open(&self.location, &self.monitor)?) {
                Err(error) if may_end && error.is_lost_coordinator() => std::thread::sleep(Duration::from_millis(100)),
                ended => return ended,
            }
        }
        read(&Backend::open(&self.location, &self.monitor)?)
    }

    fn open(&self, backend: &Backend) -> Result<Reader, Error> {
        self.open_named(backend, &self.name)
    }

    fn open_named(&self, backend: &Backend, name: &str) -> Result<Reader, Error> {
        let mut reader = match Reader::open(backend, name) {
            Err(error) if error.is_unknown_campaign() && Path::new(name).is_file() => {
                self.open_by_file(backend, name.as_ref())
            }
            opened => opened,
        }?;
        if let Some(fingerprint) = &self.fingerprint {
            reader.choose_fingerprint(fingerprint)?;
        }
        Ok(reader)
    }

    /// Warns if the stored results are not those of the file as it stands.
    fn open_by_file(&self, backend: &Backend, file: &Path) -> Result<Reader, Error> {
        let loaded = Campaign::load(file);
        let name = loaded.as_ref().map_or_else(|_| Campaign::name_in(file), |campaign| Ok(campaign.name().into()))?;
        let (mut reader, file) = (Reader::open(backend, &name)?, file.display());
        match loaded {
            Ok(campaign) => {
                if let Some(keys) = changed_keys(reader.campaign().definition(), campaign.definition()) {
                    self.monitor.warn(format!(
                        "{file} differs from the last run of `{name}` in {keys}; these are the results of that run, \
                         until you run the file again"
                    ));
                }
                reader.in_file = Some(campaign.definition().clone());
            }
            Err(error) => self.monitor.warn(format!("cannot tell whether {file} has changed since it ran: {error}")),
        }
        Ok(reader)
    }

    fn select(&self, reader: &Reader, conditions: &[String]) -> Result<Vec<Row>, Error> {
        let filter = Filter::new(reader.campaign(), conditions)?;
        let mut rows = reader.rows_at(&filter.points(reader.campaign()))?;
        rows.retain(|row| filter.keeps(row));
        let partial = rows.iter().filter(|row| row.status == RowStatus::Partial).count();
        if partial > 0 {
            self.monitor
                .note(format!("{partial} of {} rows are partial: they cover the drops stored so far", rows.len()));
        }
        Ok(rows)
    }
}

/// The keys in which two campaigns differ, for a message, or `None` if they are the same.
pub(crate) fn changed_keys(earlier: &Definition, later: &Definition) -> Option<String> {
    let keys: Vec<_> = later.differences(earlier).iter().map(|key| format!("`{key}`")).collect();
    (!keys.is_empty()).then(|| keys.join(", "))
}
