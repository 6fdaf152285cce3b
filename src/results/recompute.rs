//! Solves stored drops again from their seeds, on all cores, and hands them back in order.

use std::num::NonZero;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use cellfarm_campaign::results::{Batch, Fault, Record, Row};
use cellfarm_campaign::{Campaign, Point};
use cellfarm_radio::{Allocation, Outcome, Scheme, Solver};

use super::Reader;
use crate::failure::Failure;

/// Drops are solved in rounds of at most this much estimated work for each thread, and this many users in all.
const ROUND_S: f64 = 1.0;
const ROUND_USERS: usize = 200_000;

/// One drop as the store has it, and as this release solves it.
pub struct Recomputed<'a> {
    pub point: &'a Point,
    pub scheme: Scheme,
    pub drop: u64,
    /// A batch of this one drop.
    pub stored: &'a Batch,
    pub fresh: &'a Solved,
}

pub struct Solved {
    /// A batch of this one drop, as a worker would send it.
    pub batch: Batch,
    pub allocation: Option<Allocation>,
    pub link_se_bps_hz: Option<Vec<f64>>,
}

struct Job {
    /// Its place in `Round::rows`.
    row: usize,
    stored: Batch,
    fresh: OnceLock<Solved>,
}

#[derive(Default)]
struct Round {
    rows: Vec<(Point, Scheme)>,
    jobs: Vec<Job>,
    cost_s: f64,
    users: usize,
}

/// Recomputes the stored drops of `rows` that `wanted` picks from the row, the drop's place in it, and its record.
pub fn recompute(
    reader: &Reader,
    rows: &[Row],
    threads: Option<NonZero<usize>>,
    wanted: impl Fn(&Row, u64, &Record) -> bool,
    mut visit: impl FnMut(Recomputed) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let campaign = reader.campaign();
    let threads = threads.or(std::thread::available_parallelism().ok()).map_or(1, NonZero::get);
    let mut round = Round::default();
    for row in rows {
        let point = campaign.point(row.point);
        let cost_s = point.scenario.cost_s(row.scheme, campaign.link_level_samples());
        let mut place = 0;
        reader.batches(row, |batch| {
            for ((_, record), stored) in batch.records().zip(batch.split(0)) {
                place += 1;
                if !wanted(row, place - 1, &record) {
                    continue;
                }
                if round.rows.last().is_none_or(|(last, scheme)| (last.index, *scheme) != (row.point, row.scheme)) {
                    round.rows.push((point.clone(), row.scheme));
                }
                round.jobs.push(Job { row: round.rows.len() - 1, stored, fresh: OnceLock::new() });
                (round.cost_s, round.users) = (round.cost_s + cost_s, round.users + point.scenario.users);
                let is_long = round.cost_s > ROUND_S * threads as f64 && round.jobs.len() >= threads;
                if is_long || round.users > ROUND_USERS {
                    std::mem::take(&mut round).run(campaign, threads, &mut visit)?;
                }
            }
            Ok(())
        })?;
    }
    round.run(campaign, threads, &mut visit)
}

impl Round {
    fn run(
        self,
        campaign: &Campaign,
        threads: usize,
        visit: &mut impl FnMut(Recomputed) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let next = AtomicUsize::new(0);
        let fresh = |job: &Job, solver: &mut Solver| {
            let (point, scheme) = &self.rows[job.row];
            solve(solver, campaign, point, *scheme, job.stored.drops().start)
        };
        let work = || {
            let mut solver = Solver::new();
            while let Some(job) = self.jobs.get(next.fetch_add(1, Relaxed)) {
                job.fresh.get_or_init(|| fresh(job, &mut solver));
            }
        };
        std::thread::scope(|scope| {
            for _ in 1..threads.min(self.jobs.len()) {
                // This thread takes over the share of one that cannot start.
                let _ = std::thread::Builder::new().spawn_scoped(scope, work);
            }
            work();
        });
        self.jobs.iter().try_for_each(|job| {
            let (point, scheme) = &self.rows[job.row];
            let fresh = job.fresh.get_or_init(|| fresh(job, &mut Solver::new()));
            visit(Recomputed { point, scheme: *scheme, drop: job.stored.drops().start, stored: &job.stored, fresh })
        })
    }
}

fn solve(solver: &mut Solver, campaign: &Campaign, point: &Point, scheme: Scheme, drop: u64) -> Solved {
    let samples = campaign.link_level_samples();
    let mut batch = Batch::new(drop, point.scenario.users, samples.is_some());
    let solved = catch_unwind(AssertUnwindSafe(|| {
        let mut network = solver.draw(&point.scenario, campaign.seed(), drop).ok()?;
        let outcome = network.solve(scheme);
        let link_se_bps_hz = match (&outcome, samples) {
            (Outcome::Solved(allocation), Some(samples)) => Some(network.link_se_bps_hz(allocation, samples)),
            _ => None,
        };
        Some((outcome, link_se_bps_hz))
    }));
    let Ok(Some((outcome, link_se_bps_hz))) = solved else {
        *solver = Solver::new();
        batch.push_failed(Fault::Panic);
        return Solved { batch, allocation: None, link_se_bps_hz: None };
    };
    batch.push(&outcome, link_se_bps_hz.as_deref());
    let allocation = if let Outcome::Solved(allocation) = outcome { Some(allocation) } else { None };
    Solved { batch, allocation, link_se_bps_hz }
}
