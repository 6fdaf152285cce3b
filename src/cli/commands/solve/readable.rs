//! One drop, for a person.

use cellfarm_analysis::{Cell, Table, printable, significant};
use cellfarm_campaign::format_number;
use cellfarm_radio::{Allocation, Bits, Outcome, Scheme};

use super::solution::Solution;
use crate::cli::failure::Failure;
use crate::cli::output::{self, Format};

impl Solution<'_> {
    /// `label` names the point, and `capacity_advice` is its own.
    pub fn print(&self, label: &str, capacity_advice: Option<String>) -> Result<(), Failure> {
        let at = if label.is_empty() { String::new() } else { format!(" at {}", printable(label)) };
        output::line(format!("{} on drop {}{at}: {}", self.scheme, self.drop, self.status()))?;
        let allocation = match &self.outcome {
            Outcome::Solved(allocation) => allocation,
            Outcome::Infeasible => {
                return output::line("No powers within the limits meet every floor; lower `min_se`.");
            }
            Outcome::OverCapacity => {
                let advice = capacity_advice.unwrap_or_else(|| "does not fit the backhaul".into());
                return output::line(format!("The network {advice}; lower `bits` or raise `backhaul_mbps`."));
            }
            Outcome::Failed(_) => return Ok(()),
        };
        output::line("")?;
        self.totals(allocation).iter().try_for_each(|(name, value)| output::line(format!("{name:19}{value}")))?;
        let mut tables = vec![self.users()];
        tables.extend(self.varies_deployment().then(|| self.links()));
        tables.extend((allocation.trace.len() > 1).then(|| iterations(allocation)));
        tables.iter().try_for_each(|table| output::line("").and_then(|()| output::table(table, Format::Table)))
    }

    fn totals(&self, allocation: &Allocation) -> Vec<(&'static str, String)> {
        let (fixed, watts) = (allocation.fixed_power, |watts: f64| format!("{watts:.3} W"));
        let bits = match allocation.used_bits {
            Some(bits) if self.scheme == Scheme::MaxEeJoint => format!("each link's own, starting from {bits}"),
            bits => bits.map_or("unquantized".into(), |bits| bits.to_string()),
        };
        let mut totals = vec![
            ("energy efficiency", format!("{} Mbit/J", significant(allocation.ee_mbit_per_j, 5))),
            ("sum SE", format!("{} bit/s/Hz", significant(allocation.sum_se_bps_hz(), 5))),
            ("bits", bits),
        ];
        if self.varies_deployment() {
            let asleep: Vec<_> = (0..self.scenario.aps).filter(|ap| !self.deployment.is_awake(*ap)).collect();
            let (used, capacity) = (allocation.used_backhaul_mbps, format_number(self.scenario.backhaul_mbps));
            totals.extend([
                ("awake APs", format!("{} of {}", allocation.awake_aps, self.scenario.aps)),
                ("asleep", if asleep.is_empty() { "none".into() } else { in_runs(&asleep) }),
                ("backhaul in use", format!("{used:.2} of {capacity} Mbit/s, on average over the awake APs")),
            ]);
        }
        totals.extend([("power", watts(allocation.power_w)), ("  APs", watts(fixed.aps_w))]);
        totals.extend(self.varies_deployment().then(|| ("  sleeping APs", watts(fixed.sleeping_w))));
        let amplifiers_w = allocation.powers_w.iter().sum::<f64>() / self.scenario.amplifier_efficiency;
        totals.extend([
            ("  backhaul", watts(fixed.backhaul_w)),
            ("  user circuits", watts(fixed.user_circuits_w)),
            ("  user amplifiers", watts(amplifiers_w)),
        ]);
        totals
    }

    /// A row for each access point that is awake, and each number of bits on its links.
    fn links(&self) -> Table {
        let mut table = Table::new(["ap", "link_bits", "users"]);
        for ap in 0..self.scenario.aps {
            let served = (0..self.scenario.users).filter(|user| self.deployment.serves(ap, *user));
            let mut links: Vec<_> = served.map(|user| (self.deployment.link_bits(ap, user), user)).collect();
            links.sort_unstable();
            for alike in links.chunk_by(|one, other| one.0 == other.0) {
                let bits = (self.scenario.bits != Bits::Unquantized).then_some(u64::from(alike[0].0));
                let users: Vec<_> = alike.iter().map(|(_, user)| *user).collect();
                table.push(vec![ap.into(), bits.into(), in_runs(&users).into()]);
            }
        }
        table
    }
}

fn iterations(allocation: &Allocation) -> Table {
    let mut table = Table::new(["iteration", "ee_mbit_per_j"]);
    table.rows = (1u64..).zip(&allocation.trace).map(|(at, ee)| vec![Cell::from(at), (*ee).into()]).collect();
    table
}

/// Rising numbers as `0, 3-7, 9`.
fn in_runs(numbers: &[usize]) -> String {
    let run = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    numbers.chunk_by(|one, next| one + 1 == *next).map(run).collect::<Vec<_>>().join(", ")
}
