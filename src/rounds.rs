//! Works on any number of drops on several threads, with bounded memory, and hands the results back in order.

use cellfarm_campaign::compute::{Computer, Recipe, in_parallel};
use cellfarm_campaign::{Campaign, Point};

use crate::error::Error;
use crate::monitor::Monitor;

/// A round ends once it has this much estimated work for each thread, or this many links in all.
const ROUND_S: f64 = 0.5;
const ROUND_LINKS: usize = 4_000_000;
/// The results of more would leave the cache before they are handed back.
const MOST_DROPS_A_THREAD: usize = 256;
/// Before that each thread gets a few drops, as the others wait for the last one.
const LEAST_DROPS_A_THREAD: usize = 4;

/// Collects jobs, each on one drop. When there are enough for a round, it calls `work` for each of them on any thread,
/// and then `visit` on the calling one.
pub(crate) struct Rounds<'a, Job, Work, Visit> {
    campaign: &'a Campaign,
    /// The campaign's, unless it is changed.
    pub seed: u64,
    threads: usize,
    monitor: &'a Monitor,
    work: Work,
    visit: Visit,
    stretches: Vec<Stretch<Job>>,
    load: Load,
}

/// Jobs on rising drops of one point. It holds all the networks of a stack from its first drop to its last.
struct Stretch<Job> {
    point: Point,
    jobs: Vec<(u64, Job)>,
}

#[derive(Default)]
struct Load {
    drops: usize,
    links: usize,
    cost_s: f64,
}

impl<Job> Stretch<Job> {
    fn drops(&self) -> std::ops::Range<u64> {
        self.jobs[0].0..self.jobs[self.jobs.len() - 1].0 + 1
    }

    fn can_take(&self, point: &Point, drop: u64) -> bool {
        let drops = self.drops();
        self.point.index == point.index && drop + 1 >= drops.end && drop - drops.start < 64 + 4 * self.jobs.len() as u64
    }
}

impl<'a, Job: Sync, Output: Send, Work, Visit> Rounds<'a, Job, Work, Visit>
where
    Work: Fn(&mut Computer, &Recipe, u64, &Job) -> Output + Sync,
    Visit: FnMut(&Point, u64, Job, Output) -> Result<(), Error>,
{
    pub fn new(campaign: &'a Campaign, threads: usize, monitor: &'a Monitor, work: Work, visit: Visit) -> Self {
        Self {
            campaign,
            seed: campaign.seed(),
            threads,
            monitor,
            work,
            visit,
            stretches: Vec::new(),
            load: Load::default(),
        }
    }

    /// Adds a job that takes about `cost_s` on one core.
    pub fn add(&mut self, point: &Point, drop: u64, job: Job, cost_s: f64) -> Result<(), Error> {
        match self.stretches.last_mut().filter(|last| last.can_take(point, drop)) {
            Some(last) => last.jobs.push((drop, job)),
            None => self.stretches.push(Stretch { point: point.clone(), jobs: vec![(drop, job)] }),
        }
        let load = &mut self.load;
        load.drops += 1;
        load.links += point.scenario.aps * point.scenario.users;
        load.cost_s += cost_s;
        let is_long = load.cost_s > ROUND_S * self.threads as f64 && load.drops >= LEAST_DROPS_A_THREAD * self.threads;
        let is_large = load.links > ROUND_LINKS && load.drops >= self.threads;
        if is_long || is_large || load.drops >= MOST_DROPS_A_THREAD * self.threads { self.run() } else { Ok(()) }
    }

    /// Does the jobs that are left.
    pub fn finish(mut self) -> Result<(), Error> {
        self.run()
    }

    fn run(&mut self) -> Result<(), Error> {
        let (stretches, monitor, work) = (std::mem::take(&mut self.stretches), self.monitor, &self.work);
        self.load = Load::default();
        let recipe = |stretch: &Stretch<Job>| Recipe::of(self.campaign, &stretch.point, stretch.drops());
        let mut recipes = stretches.iter().map(recipe).collect::<Result<Vec<_>, _>>()?;
        recipes.iter_mut().for_each(|recipe| recipe.seed = self.seed);
        let with_recipes = stretches.iter().zip(&recipes);
        let jobs: Vec<_> =
            with_recipes.flat_map(|(all, recipe)| all.jobs.iter().map(move |job| (recipe, job))).collect();
        let outputs = in_parallel(jobs.len(), self.threads, |computer: &mut Computer, at| {
            let (recipe, (drop, job)) = jobs[at];
            computer.set_stop(monitor.stop_flag());
            (!monitor.is_stopped()).then(|| work(computer, recipe, *drop, job))
        });
        // A solver that was stopped returns early, with numbers that mean nothing.
        monitor.go_on()?;
        let mut outputs = outputs.into_iter().flatten();
        for Stretch { point, jobs } in stretches {
            for ((drop, job), output) in jobs.into_iter().zip(&mut outputs) {
                (self.visit)(&point, drop, job, output)?;
            }
        }
        Ok(())
    }
}
