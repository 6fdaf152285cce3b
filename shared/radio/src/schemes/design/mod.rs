//! Designing the network: which access points sleep, and how many bits each link gets.
//!
//! The search holds a design with its best powers. The multipliers of that power problem put a price on each user's
//! SINR, and with those prices the market proposes changes. A proposal is kept only if its own best powers,
//! found from the last ones, meet the floors and raise the energy efficiency.
//!
//! Many changes are proposed at once while that works. Then single ones are tried, the most promising first: putting
//! an access point to sleep, waking one, or both. The search ends when several in a row have failed.

mod market;
mod search;

use self::search::{Design, Search};
use crate::control::Workspace;
use crate::control::problem::Powers;
use crate::control::terms::Promise;
use crate::receiver::deployment::Deployment;
use crate::receiver::general::General;
use crate::receiver::{Detail, Receiver, Site};

/// A sampled receiver's search holds the combiners, and starts again so often with those of its answer.
const SAMPLED_PASSES: usize = 3;

/// What a design may change. Either way it uses only links that the scenario's own clusters serve.
#[derive(Clone, Copy, PartialEq)]
pub enum Freedom {
    /// Which access points sleep. The others keep their links as they are.
    Sleep,
    /// The bits of each link, down to none.
    Bits,
}

/// A network that beats the scenario's own, with the best powers for the users that the receiver is left serving.
///
/// `start_w` are every user's best powers on the scenario's own network, for which `receiver` is prepared.
pub fn improve(
    freedom: Freedom,
    site: &Site,
    (receiver, promise, work): (&mut General, &Promise, &mut Workspace),
    start_w: Vec<f64>,
    start_mbit_per_j: f64,
) -> Option<(Deployment, Powers)> {
    let passes = if receiver.is_sampled() { SAMPLED_PASSES } else { 1 };
    let mut search = Search::new(freedom, site, receiver, promise, work);
    let (links, multipliers) = (site.deployment.links(), vec![0.0; start_w.len()]);
    let mut best =
        Design { links, powers: Powers::default(), all_w: start_w, multipliers, ee_mbit_per_j: start_mbit_per_j };
    let mut trace = Vec::new();
    for _ in 0..passes {
        if search.receiver.is_sampled() {
            search.receiver.redeploy(Deployment::new(site.scenario, best.links.clone()));
            let served_w: Vec<f64> = search.receiver.users().iter().map(|user| best.all_w[*user]).collect();
            search.receiver.adapt(&served_w, Detail::Slopes);
        }
        let (steps, to_beat) = (search.run(&best), best.ee_mbit_per_j);
        // With its own combiners the last design may just miss a floor, and then earlier ones are tried.
        let mut backwards = (0..usize::BITS).map_while(|doubling| steps.len().checked_sub(1 << doubling));
        let confirm =
            |at: usize| Some((at, search.confirm(&steps[at])?)).filter(|(_, design)| design.ee_mbit_per_j > to_beat);
        let Some((at, design)) = backwards.find_map(confirm) else { break };
        let is_between = |ee: &f64| *ee > to_beat && *ee < design.ee_mbit_per_j;
        trace
            .extend(steps[..at].iter().map(|step| step.ee_mbit_per_j).filter(is_between).chain([design.ee_mbit_per_j]));
        best = design;
    }
    if trace.is_empty() {
        return None;
    }
    let deployment = Deployment::new(site.scenario, best.links);
    search.receiver.redeploy(deployment.clone());
    Some((deployment, Powers { trace, start_ee_mbit_per_j: Some(start_mbit_per_j), ..best.powers }))
}
