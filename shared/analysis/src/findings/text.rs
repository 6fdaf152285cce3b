//! The sentences of a report, and the phrases that they share.

use cellfarm_campaign::results::Estimate;

use crate::best::TIE;
use crate::markup::significant;

/// A longer list names this many and counts the rest.
const MOST_LISTED: usize = 6;

/// All plain text.
#[derive(Default)]
pub struct Findings {
    pub headline: String,
    /// The best row's figures, each with its name.
    pub figures: Vec<(String, &'static str)>,
    /// Reasons to doubt the headline or a plot.
    pub cautions: Vec<String>,
    pub remarks: Vec<String>,
}

impl Findings {
    pub fn say(&mut self, is_caution: bool, sentence: String) {
        if is_caution { self.cautions.push(sentence) } else { self.remarks.push(sentence) }
    }
}

pub fn percent(share: f64) -> String {
    match 100.0 * share {
        percent if percent > 99.9 && percent < 100.0 => "over 99.9%".into(),
        percent => format!("{}%", significant(percent, if percent < 99.5 { 2 } else { 3 })),
    }
}

/// Such as `1 drop` or `20 drops`.
pub fn drops(count: impl TryInto<u64>) -> String {
    match count.try_into().unwrap_or(u64::MAX) {
        1 => "1 drop".into(),
        count => format!("{count} drops"),
    }
}

pub fn listed(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = items.len().checked_sub(MOST_LISTED).filter(|more| *more > 0).map(|more| format!("and {more} more"));
    items.take(MOST_LISTED).chain(more).collect::<Vec<_>>().join("; ")
}

/// Whether a difference between two means near `ee` is beyond both chance and the solvers' tolerance.
pub fn is_clear(difference: Estimate, ee: f64) -> bool {
    difference.ci95.is_some_and(|ci95| difference.value.abs() > ci95.max(TIE * ee))
}

pub fn size(difference: Estimate) -> Estimate {
    Estimate { value: difference.value.abs(), ..difference }
}
