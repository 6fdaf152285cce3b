//! Which plots a report has, and in what order.

mod closeups;
mod layout;
mod metric;
mod network;
mod plot;
mod sweeps;

use cellfarm_campaign::results::Figure;
use cellfarm_radio::{Bits, Scheme};
use plot::Sections;
pub use plot::{Plot, Section};
use sweeps::Sweep;

use crate::grid::{Entry, Grid};
use crate::study::{Study, Winner};

/// The plots of one campaign, with those that matter most in the first section.
///
/// A plot that needs a drop solved again is made only if its name `is_wanted`.
pub fn of_study(study: &Study, is_wanted: impl Fn(&str) -> bool) -> Vec<Section> {
    let (grid, mut sections) = (&study.grid, Sections::default());
    if let Some(winner) = &study.winner {
        let main = Sweep { grid, x: grid.by_length()[0], anchor: winner.row };
        let leading = [
            main.plot(&metric::EE),
            main.plot(&metric::FORMULA_ERROR),
            closeups::user_se(grid, &grid.schemes, &winner.distributions),
            is_wanted(network::NAME).then(|| network::network(study, winner)).flatten(),
        ];
        sections.add("At a glance", leading);
        add_sweeps(study, winner, &main, &mut sections);
        sections.add("Formula against simulation", [main.formula_and_simulation(), main.plot(&metric::LINK_EE)]);
    }
    let shares = grid.entries().filter_map(|(row, entry)| Some((row, entry.feasible_share()?)));
    if let Some((anchor, _)) = shares.filter(|(_, share)| *share < 1.0).min_by(|a, b| a.1.total_cmp(&b.1)) {
        // A scheme that ignores the floors is always feasible, which says nothing about them.
        let is_telling = |entry: &Entry| entry.feasible_share().is_some_and(|share| share < 1.0);
        let along = |x| Sweep { grid, x, anchor }.plot_where(&metric::FEASIBLE, is_telling);
        sections.add("Feasibility", grid.by_length().into_iter().map(along));
    }
    let winner = study.winner.iter().filter(|_| is_wanted(closeups::CONVERGENCE));
    sections.add("Convergence", winner.map(|winner| closeups::convergence(study, winner)));
    sections.0
}

fn add_sweeps(study: &Study, winner: &Winner, main: &Sweep, sections: &mut Sections) {
    let (grid, axes) = (main.grid, main.grid.by_length());
    let chooses_bits = study.campaign.points().any(|point| point.scenario.bits == Bits::Best);
    let lets_sleep = grid.entries().any(|(_, entry)| entry.summary().mean(Figure::AwakeAps).is_some());
    let along_main = [
        main.plot(&metric::SUM_SE),
        main.plot(&metric::POWER),
        main.plot_where(&metric::GAIN, |entry| entry.row.scheme != Scheme::EqualPower),
        main.plot_where(&metric::USED_BITS, |_| chooses_bits),
        main.plot_where(&metric::AWAKE_APS, |_| lets_sleep),
    ];
    sections.add(&format!("Against {}", main.x.words), along_main);
    for x in &axes[1..] {
        let means = [&metric::EE, &metric::SUM_SE, &metric::POWER].map(|metric| Sweep { x, ..*main }.plot(metric));
        sections.add(&format!("Against {}", x.words), means);
    }
    let pairs = [(0, 1), (0, 2), (1, 2)].into_iter().filter(|(_, y)| *y < axes.len());
    sections.add("Two keys at once", pairs.map(|(x, y)| Some(Sweep { x: axes[x], ..*main }.heat_map(axes[y]))));
    let by_key = grid.axes.first().and_then(|_| closeups::watts(study, winner.row, main.x));
    let by_scheme =
        (by_key.is_none() || grid.schemes.len() > 1).then(|| closeups::watts(study, winner.row, &grid.schemes));
    let user_se = closeups::user_se(grid, main.x, &winner.swept_distributions);
    sections.add("Rates and watts", [user_se, main.trade_off(), by_key, by_scheme.flatten()]);
}

/// The plots of several campaigns side by side. `grid` has an axis for them.
pub fn of_campaigns(grid: &Grid, anchor: usize) -> Vec<Section> {
    let mut sections = Sections::default();
    for x in grid.by_length() {
        let means = [&metric::EE, &metric::SUM_SE, &metric::POWER].map(|metric| Sweep { grid, x, anchor }.plot(metric));
        sections.add(&format!("Against {}", x.words), means);
    }
    sections.0
}
