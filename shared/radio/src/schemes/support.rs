//! Which schemes are defined for which scenarios.

use super::Scheme;
use super::design::Freedom;
use crate::scenario::{Bits, ClusterRule, Scenario, ScenarioError};

impl Scenario {
    /// Checks that `scheme` is defined here, and with `link_level` that its symbols can be simulated too.
    pub fn supports(&self, scheme: Scheme, link_level: bool) -> Result<(), ScenarioError> {
        let (traits, receiver) = (scheme.traits(), self.receiver);
        let refuse = |key, problem| Err(ScenarioError { key, problem });
        if !traits.receivers.contains(&receiver) {
            let names: Vec<String> = traits.receivers.iter().map(|receiver| format!("\"{receiver}\"")).collect();
            let names = names.join(" or ");
            return refuse(
                "receiver",
                format!("is \"{receiver}\", but the scheme `{scheme}` needs {names}; use that, or `max-ee`"),
            );
        }
        if traits.design == Some(Freedom::Bits) && !matches!(self.bits, Bits::Fixed(_)) {
            let bits = if self.bits == Bits::Best { "best" } else { "unquantized" };
            let problem = format!(
                "is \"{bits}\", but `{scheme}` chooses each link's bits itself; give the number of bits that it starts from"
            );
            return refuse("bits", problem);
        }
        if link_level && receiver.is_central() {
            let problem = format!(
                "is \"{receiver}\", whose SE is a bound that no simulation of symbols measures; leave out \
                 `link_level_samples`, or use a receiver that combines at the APs"
            );
            return refuse("receiver", problem);
        }
        Ok(())
    }

    /// Whether the access points that are awake, and their load, differ from drop to drop under `scheme`.
    pub fn varies_deployment(&self, scheme: Scheme) -> bool {
        self.clusters != ClusterRule::All || scheme.traits().design.is_some()
    }
}
