//! Hardware that the model gives away, and so favours.

use cellfarm_radio::{Bits, Scenario};

use super::text::Findings;
use crate::study::{Study, Winner};

pub fn question(study: &Study, winner: &Winner, findings: &mut Findings) {
    let best = study.point(winner.row).scenario;
    let scheme = study.scheme(winner.row);
    let rivals = study.grid.entries().filter(|(_, entry)| entry.row.scheme == scheme && study.field.admits(entry));
    let is_any_rival =
        |is_so: &dyn Fn(&Scenario) -> bool| rivals.clone().any(|(row, _)| is_so(&study.point(row).scenario));

    if best.antenna_power_w == 0.0 && best.antennas > 1 {
        let wins_by_it = is_any_rival(&|rival| rival.antennas < best.antennas);
        let effect =
            if wins_by_it { "favours the points that have more of them" } else { "flatters the energy efficiency" };
        let sentence = format!("Antennas cost no power here, which {effect}. Set antenna_power_w.");
        findings.say(wins_by_it, sentence);
    }
    // The backhaul's watts are in proportion to its load, so this is its price for each Mbit/s.
    let price = |scenario: &Scenario| scenario.backhaul_power_w / scenario.backhaul_mbps;
    if best.bits == Bits::Unquantized {
        findings.remarks.push(
            "An unquantized backhaul is charged no power, so these figures are bounds. Set bits for a network that can \
             be built."
                .into(),
        );
    } else if best.backhaul_power_w == 0.0 {
        findings.cautions.push(
            "The backhaul costs no power here, which favours more bits and more APs. Set backhaul_power_w.".into(),
        );
    } else if is_any_rival(&|rival| rival.backhaul_mbps < best.backhaul_mbps && price(rival) > 1.001 * price(&best)) {
        findings.cautions.push(
            "In this model a faster backhaul draws fewer watts for the same traffic, because backhaul_power_w is its \
             consumption at full load whatever its capacity. That favours the fastest. To price capacity, sweep \
             backhaul_power_w together with backhaul_mbps."
                .into(),
        );
    }
}
