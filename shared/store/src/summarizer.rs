//! Adds up the results of running campaigns as they arrive, so that a query never has many to read.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, PoisonError};

use cellfarm_campaign::{Campaign, SeriesKey};

use crate::frame::Series;
use crate::sheets::Sheets;
use crate::stage::Stage;
use crate::{Result, Shared, lock};

/// A pass starts after this many new records, or when this many series have some.
const PASS_RECORDS: u64 = 1 << 15;
const PASS_SERIES: usize = 1 << 12;
/// With more records than this waiting for the next pass, the store is behind.
const BACKLOG_RECORDS: u64 = 1 << 17;

#[derive(Default)]
pub(crate) struct Summarizer {
    news: Mutex<News>,
    wake: Condvar,
    stopped: AtomicBool,
    in_pass: AtomicBool,
}

/// What has happened since the last pass began.
#[derive(Default)]
struct News {
    /// The last word on each campaign: its name, and what to watch, if anything.
    campaigns: Vec<(String, Option<(Campaign, u64)>)>,
    series: HashSet<Series>,
    records: u64,
}

struct Watched {
    sheets: Sheets,
    /// Each series with the index of each point that uses it, sorted.
    points: Vec<(SeriesKey, usize)>,
}

impl Summarizer {
    pub fn watch(&self, campaign: &Campaign, fingerprint: u64) {
        self.tell(campaign.name(), Some((campaign.clone(), fingerprint)));
    }

    pub fn forget(&self, name: &str) {
        self.tell(name, None);
    }

    fn tell(&self, name: &str, watched: Option<(Campaign, u64)>) {
        let campaigns = &mut lock(&self.news).campaigns;
        campaigns.retain(|(other, _)| other != name);
        campaigns.push((name.into(), watched));
    }

    /// Hears of the series that a commit added to, and how many records it added in all.
    pub fn count(&self, series: Vec<Series>, records: u64) {
        let mut news = lock(&self.news);
        news.series.extend(series);
        news.records += records;
        if news.is_due() {
            self.wake.notify_all();
        }
    }

    /// Whether the next pass is already overdue. A query would then have ever more to read.
    pub fn is_behind(&self) -> bool {
        self.in_pass.load(Relaxed) && lock(&self.news).records > BACKLOG_RECORDS
    }

    pub fn stop(&self) {
        let _news = lock(&self.news);
        self.stopped.store(true, Relaxed);
        self.wake.notify_all();
    }

    pub fn is_stopped(&self) -> bool {
        self.stopped.load(Relaxed)
    }
}

impl News {
    fn is_due(&self) -> bool {
        self.records >= PASS_RECORDS || self.series.len() >= PASS_SERIES
    }
}

impl Shared {
    pub(crate) fn summarize_regularly(&self) {
        let summarizer = &self.summarizer;
        let mut watched: Vec<Watched> = Vec::new();
        while !summarizer.is_stopped() {
            let idle = |news: &mut News| !news.is_due() && !summarizer.is_stopped();
            let waited = summarizer.wake.wait_while(lock(&summarizer.news), idle);
            let news = std::mem::take(&mut *waited.unwrap_or_else(PoisonError::into_inner));
            if news.records > BACKLOG_RECORDS {
                self.syncer.announce_relief();
            }
            summarizer.in_pass.store(true, Relaxed);
            for (name, new) in news.campaigns {
                watched.retain(|each| each.sheets.campaign.name() != name);
                watched.extend(new.map(|(campaign, fingerprint)| self.begin_watching(&campaign, fingerprint)));
            }
            let mut added_up = HashMap::new();
            // Whatever goes wrong here goes wrong again for the query that needs the sum, which reports it.
            watched.retain(|each| self.pass(each, &news.series, &mut added_up).is_ok());
            added_up.into_iter().for_each(|(series, end)| self.recent.release(series, end));
            summarizer.in_pass.store(false, Relaxed);
        }
    }

    fn begin_watching(&self, campaign: &Campaign, fingerprint: u64) -> Watched {
        let mut points = Vec::new();
        for point in campaign.points().take_while(|_| !self.summarizer.is_stopped()) {
            points.extend(campaign.schemes().iter().map(|scheme| (point.series_key(*scheme), point.index)));
        }
        points.sort_unstable();
        Watched { sheets: Sheets::of(campaign, fingerprint), points }
    }

    /// Adds up the points that use one of the series that have grown. For each series that an unfinished sheet uses,
    /// `added_up` gets the drop below which none of its sums needs the records again.
    fn pass(
        &self,
        Watched { sheets, points }: &Watched,
        grown: &HashSet<Series>,
        added_up: &mut HashMap<Series, u64>,
    ) -> Result<()> {
        let mut touched = BTreeSet::new();
        for series in grown.iter().filter(|series| series.fingerprint == sheets.fingerprint) {
            let from_it = points[points.partition_point(|(key, _)| *key < series.key)..].iter();
            touched.extend(from_it.take_while(|(key, _)| *key == series.key).map(|(_, point)| *point));
        }
        let numbers: BTreeSet<usize> = touched.iter().map(|point| sheets.holding(*point)).collect();
        for sheet in numbers.into_iter().take_while(|_| !self.summarizer.is_stopped()) {
            let stages = self.stages(sheets, sheet)?;
            if stages.iter().all(Stage::is_complete) {
                self.add_up_sheet(sheets, sheet, &stages)?;
                continue;
            }
            for (_, stage) in sheets.points(sheet).zip(&stages).filter(|(point, _)| touched.contains(point)) {
                for sum in stage.sums() {
                    let end = self.prepare(sum)?;
                    for key in sum.other.into_iter().chain([sum.series.key]) {
                        let least = added_up.entry(Series { key, ..sum.series }).or_insert(end);
                        *least = end.min(*least);
                    }
                }
            }
        }
        Ok(())
    }
}
