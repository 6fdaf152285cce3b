//! What a campaign found, in sentences. Each appears only when it applies, and names the key to change.

mod check;
mod costs;
mod floors;
mod gain;
mod ranking;
mod rows;
mod text;

use cellfarm_campaign::results::{Row, RowStatus};
pub use ranking::verdict;
pub use text::Findings;

use crate::study::Study;

/// `effort` is the share, up to 1, of the usual time that may go into solving drops again.
pub fn find(study: &Study, self_check: bool, effort: f64) -> Findings {
    let mut findings = Findings::default();
    if let Some(winner) = &study.winner {
        ranking::announce(study, winner, &mut findings);
        if self_check || !winner.simulated.is_empty() {
            check::simulate(study, winner, effort, &mut findings);
        }
        gain::split(study, winner, effort, &mut findings);
        floors::price(study, winner, effort, &mut findings);
        costs::question(study, winner, &mut findings);
    } else {
        let is_settled = |row: &Row| row.status != RowStatus::Partial && row.summary.failed == 0;
        findings.headline =
            match study.rows.iter().any(|row| row.summary.drops > 0) && study.rows.iter().all(is_settled) {
                true => "No drop is feasible: no powers within the limits meet every floor. Lower min_se.".into(),
                false => "No drop has been solved, so there is no energy efficiency to compare.".into(),
            };
    }
    rows::survey(study, &mut findings);
    findings
}
