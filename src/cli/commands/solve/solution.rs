//! One solved drop, and its forms for programs.

use cellfarm_analysis::{Cell, Table};
use cellfarm_radio::{Allocation, Deployment, Network, Outcome, Scenario, Scheme};
use serde_json::json;

pub struct Solution<'a> {
    pub scenario: &'a Scenario,
    pub scheme: Scheme,
    pub drop: u64,
    pub outcome: Outcome,
    /// That of the allocation, or else the scenario's own.
    pub deployment: Deployment,
    pilots: Vec<usize>,
    link_se_bps_hz: Option<Vec<f64>>,
}

impl<'a> Solution<'a> {
    pub fn new(network: &mut Network, scenario: &'a Scenario, scheme: Scheme, drop: u64, samples: Option<u64>) -> Self {
        let outcome = network.solve(scheme);
        let (pilots, deployment, link_se_bps_hz) = match &outcome {
            Outcome::Solved(solved) => {
                let link_se_bps_hz = samples.map(|samples| network.link_se_bps_hz(solved, samples));
                (solved.pilots.clone(), network.deployment_of(solved), link_se_bps_hz)
            }
            _ => (network.pilots(), network.deployment(), None),
        };
        Self { scenario, scheme, drop, outcome, deployment, pilots, link_se_bps_hz }
    }

    pub fn status(&self) -> &'static str {
        match self.outcome {
            Outcome::Solved(_) => "ok",
            Outcome::Infeasible => "infeasible",
            Outcome::OverCapacity => "over-capacity",
            Outcome::Failed(_) => "failed",
        }
    }

    fn allocation(&self) -> Option<&Allocation> {
        if let Outcome::Solved(allocation) = &self.outcome { Some(allocation) } else { None }
    }

    pub fn varies_deployment(&self) -> bool {
        self.scenario.varies_deployment(self.scheme)
    }

    pub fn to_json(&self, network: &mut Network) -> serde_json::Value {
        let mut object = json!({ "status": self.status(), "scheme": self.scheme, "drop": self.drop });
        if let Some(allocation) = self.allocation() {
            object["ee_mbit_per_j"] = json!(allocation.ee_mbit_per_j);
            object["sum_se_bps_hz"] = json!(allocation.sum_se_bps_hz());
            object["power_w"] = json!(allocation.power_w);
            object["used_bits"] = json!(allocation.used_bits);
            object["powers_w"] = json!(allocation.powers_w);
            object["se_bps_hz"] = json!(allocation.se_bps_hz);
            object["floors_bps_hz"] = json!(allocation.floors_bps_hz);
            object["trace"] = json!(allocation.trace);
            object["filters"] = json!(network.filters(allocation));
        }
        if let Some(link_se_bps_hz) = &self.link_se_bps_hz {
            object["link_se_bps_hz"] = json!(link_se_bps_hz);
        }
        object["pilots"] = json!(self.pilots);
        object["gains"] = json!(network.gains());
        if let Some((aps, users)) = network.ap_positions_m().zip(network.user_positions_m()) {
            object["ap_positions_m"] = json!(aps);
            object["user_positions_m"] = json!(users);
        }
        object["serves"] = self.of_links(Deployment::serves);
        object["link_bits"] = self.of_links(Deployment::link_bits);
        if let Some(allocation) = self.allocation().filter(|_| self.varies_deployment()) {
            object["awake_aps"] = json!(allocation.awake_aps);
            object["used_backhaul_mbps"] = json!(allocation.used_backhaul_mbps);
        }
        object
    }

    /// A row for each access point.
    fn of_links<T: Into<serde_json::Value>>(&self, value: fn(&Deployment, usize, usize) -> T) -> serde_json::Value {
        let row = |ap| (0..self.scenario.users).map(|user| value(&self.deployment, ap, user)).collect::<Vec<_>>();
        (0..self.scenario.aps).map(row).collect()
    }

    pub fn users(&self) -> Table {
        let link = self.link_se_bps_hz.as_ref().map(|_| "link_se_bps_hz");
        let mut table =
            Table::new(["user", "pilot", "transmit_power_w", "se_bps_hz", "floor_bps_hz"].into_iter().chain(link));
        for (user, pilot) in self.pilots.iter().enumerate() {
            let of = |part: fn(&Allocation) -> &[f64]| Cell::from(self.allocation().map(|all| part(all)[user]));
            let figures = [of(|all| &all.powers_w), of(|all| &all.se_bps_hz), of(|all| &all.floors_bps_hz)];
            let link = self.link_se_bps_hz.as_ref().map(|link| link[user].into());
            table.push([user.into(), (*pilot).into()].into_iter().chain(figures).chain(link).collect());
        }
        table
    }

    /// The users' rows, each ending with the figures of the whole drop.
    pub fn flat_table(&self) -> Table {
        let figure = |pick: fn(&Allocation) -> Cell| self.allocation().map_or(Cell::Empty, pick);
        let mut whole = vec![
            ("status", self.status().into()),
            ("ee_mbit_per_j", figure(|solved| solved.ee_mbit_per_j.into())),
            ("power_w", figure(|solved| solved.power_w.into())),
            ("used_bits", figure(|solved| solved.used_bits.map(u64::from).into())),
        ];
        if self.varies_deployment() {
            whole.push(("awake_aps", figure(|solved| solved.awake_aps.into())));
            whole.push(("used_backhaul_mbps", figure(|solved| solved.used_backhaul_mbps.into())));
        }
        let mut table = self.users();
        table.columns.extend(whole.iter().map(|(name, _)| name.to_string()));
        table.rows.iter_mut().for_each(|row| row.extend(whole.iter().map(|(_, cell)| cell.clone())));
        table
    }
}
