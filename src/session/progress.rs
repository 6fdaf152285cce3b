//! Progress on stderr: a bar on a terminal, and otherwise a plain line now and then.

use std::collections::HashSet;
use std::io::{self, IsTerminal};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use cellfarm_proto::v1::{CampaignStatus, RunState};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::failure::Failure;
use crate::output;

/// Plain lines come this often at first, and ever more rarely, so that the log of a long run stays short.
const FIRST_LINE: Duration = Duration::from_secs(2);
const RAREST_LINE: Duration = Duration::from_secs(60);

static BAR: OnceLock<ProgressBar> = OnceLock::new();

/// Shows the progress of campaigns, and each of their problems once. The bar goes when it is dropped.
pub struct Progress {
    on_terminal: bool,
    started: Instant,
    next_line: Duration,
    reported: HashSet<String>,
}

impl Progress {
    pub fn new() -> Self {
        let on_terminal = io::stderr().is_terminal() && !indicatif::ProgressDrawTarget::stderr().is_hidden();
        Self { on_terminal, started: Instant::now(), next_line: FIRST_LINE, reported: HashSet::new() }
    }

    pub fn show(&mut self, campaigns: &[CampaignStatus]) {
        for problem in campaigns.iter().flat_map(|campaign| &campaign.problems) {
            if self.reported.insert(problem.clone()) {
                above_the_bar(|| output::warn(problem));
            }
        }
        let running: Vec<_> = campaigns.iter().filter(|campaign| campaign.state() == RunState::Running).collect();
        let name = match running[..] {
            [] => return,
            [only] => output::printable(&only.name),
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
            let bar = BAR.get_or_init(new_bar);
            bar.update(|state| {
                state.set_len(total);
                state.set_pos(done);
            });
            bar.set_prefix(name);
            bar.set_message(pace);
        } else if elapsed >= self.next_line {
            self.next_line = elapsed + (elapsed / 4).clamp(FIRST_LINE, RAREST_LINE);
            let percent = (100.0 * done as f64 / total.max(1) as f64).floor();
            output::note(format!("{name}: {done}/{total} ({percent}%){pace}"));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(bar) = BAR.get() {
            bar.finish_and_clear();
        }
    }
}

fn new_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{prefix} {wide_bar} {pos}/{len} ({percent}%){msg}");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(1).with_style(style).with_finish(ProgressFinish::AndClear)
}

pub(super) fn above_the_bar<T>(write: impl FnOnce() -> T) -> T {
    match BAR.get() {
        Some(bar) => bar.suspend(write),
        None => write(),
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

/// Why a campaign that has ended is not complete, if it is not.
pub fn outcome(campaign: &CampaignStatus) -> Result<(), Failure> {
    let CampaignStatus { name, done, total, failed, .. } = campaign;
    match campaign.state() {
        RunState::Done if *failed == 0 => Ok(()),
        RunState::Done => Err(Failure::failed(format!("{failed} of the {total} results of `{name}` are failed drops"))),
        RunState::Cancelled => Err(Failure::failed(format!("`{name}` was cancelled at {done} of {total}"))),
        _ => Err(Failure::failed(format!("`{name}` could not be finished, and stands at {done} of {total}"))),
    }
}
