//! Shows on stderr what the library tells: a bar on a terminal, and otherwise a plain line now and then.

use std::collections::HashSet;
use std::io::{self, IsTerminal};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use cellfarm_analysis::printable;
use cellfarm_campaign::shell_quote;
use cellfarm_coordinator::launch::Notice;
use cellfarm_proto::v1::{CampaignStatus, RunState};

use super::output::{self, bar};
use crate::monitor::{Event, Monitor};

/// Plain lines come this often at first, and ever more rarely, so that the log of a long run stays short.
const FIRST_LINE: Duration = Duration::from_secs(2);
const RAREST_LINE: Duration = Duration::from_secs(60);

/// Shows the progress of campaigns, and each of their problems once.
#[derive(Clone)]
pub struct Progress(Arc<Mutex<State>>);

struct State {
    on_terminal: bool,
    started: Instant,
    next_line: Duration,
    reported: HashSet<String>,
    latest: Vec<CampaignStatus>,
}

/// A monitor that shows every event.
pub fn monitor() -> Monitor {
    Progress::new().monitor()
}

impl Progress {
    pub fn new() -> Self {
        let on_terminal = io::stderr().is_terminal() && !indicatif::ProgressDrawTarget::stderr().is_hidden();
        let (reported, latest) = Default::default();
        Self(Arc::new(State { on_terminal, started: Instant::now(), next_line: FIRST_LINE, reported, latest }.into()))
    }

    pub fn monitor(&self) -> Monitor {
        let progress = self.clone();
        Monitor::new(move |event| match event {
            Event::Note(text) => output::note(text),
            Event::Warning(text) => output::warn(text),
            Event::Listening { address, worker_access } => {
                let file = shell_quote(&worker_access.to_string_lossy());
                output::note(format!("listening on {address}; add workers with: cellfarm worker --access {file}"));
            }
            Event::Launcher(notice @ Notice::NoWorkerArrives { .. }) => {
                output::warn(format!("{notice}; give --advertise a name that they can reach"));
            }
            Event::Launcher(notice) => output::warn(notice),
            Event::Campaigns(campaigns) => progress.state().show(campaigns),
            Event::Progress { done, total } => _ = bar::show("{wide_bar} {percent:>3}%, {eta} left", done, total),
        })
    }

    /// How the campaigns last stood.
    pub fn latest(&self) -> Vec<CampaignStatus> {
        self.state().latest.clone()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    fn show(&mut self, campaigns: &[CampaignStatus]) {
        self.latest = campaigns.into();
        for problem in campaigns.iter().flat_map(|campaign| &campaign.problems) {
            if self.reported.insert(problem.clone()) {
                output::warn(problem);
            }
        }
        let running: Vec<_> = campaigns.iter().filter(|campaign| campaign.state() == RunState::Running).collect();
        let name = match running[..] {
            [] => return bar::clear(),
            [only] => printable(&only.name),
            _ => format!("{} campaigns", running.len()),
        };
        let (done, total) = running.iter().fold((0, 0), |(done, total), each| (done + each.done, total + each.total));
        let rate: f64 = running.iter().filter_map(|campaign| campaign.rate_per_s).sum();
        let pace = match running.iter().filter_map(|campaign| campaign.time_left_s).reduce(f64::max) {
            Some(left_s) => format!(", {rate:.*}/s, {} left", if rate < 10.0 { 2 } else { 0 }, duration(left_s)),
            None => String::new(),
        };
        let elapsed = self.started.elapsed();
        if self.on_terminal {
            // A total of 0, before the points are counted, would show as complete.
            let bar = bar::show("{prefix} {wide_bar} {pos}/{len} ({percent}%){msg}", done, total.max(1));
            bar.set_prefix(name);
            bar.set_message(pace);
        } else if elapsed >= self.next_line {
            self.next_line = elapsed + (elapsed / 4).clamp(FIRST_LINE, RAREST_LINE);
            let percent = (100.0 * done as f64 / total.max(1) as f64).floor();
            output::note(format!("{name}: {done}/{total} ({percent}%){pace}"));
        }
    }
}

/// Such as `42 s`, `3 min 05 s` or `2 d 07 h`.
pub fn duration(seconds: f64) -> String {
    match seconds.ceil() as u64 {
        seconds @ ..60 => format!("{seconds} s"),
        seconds @ ..3600 => format!("{} min {:02} s", seconds / 60, seconds % 60),
        seconds @ ..86_400 => format!("{} h {:02} min", seconds / 3600, seconds / 60 % 60),
        seconds => format!("{} d {:02} h", seconds / 86_400, seconds / 3600 % 24),
    }
}
