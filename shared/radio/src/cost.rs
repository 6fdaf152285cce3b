//! Estimates of the time and memory that a drop takes, for sizing tasks and warning users.

use crate::{PilotRule, Pilots, Scenario, Scheme, Shadowing};

/// Seconds for one multiply-add in a matrix product, and for one link in a pass over the gains, on a 3 GHz core with AVX2.
const PRODUCT_S: f64 = 6e-11;
const LINK_S: f64 = 8e-10;

impl Scenario {
    /// A rough estimate of the seconds that one core needs to draw a drop and solve it by `scheme`.
    pub fn cost_s(&self, scheme: Scheme, link_samples: Option<u64>) -> f64 {
        let (aps, users, sharing) = (self.aps as f64, self.users as f64, self.users_on_a_pilot());
        let links = aps * users;
        let evaluation =
            1e-6 + links * (LINK_S + 2.0 * PRODUCT_S * (sharing * sharing - 1.0)) + users * cube(sharing) * 2e-10;
        let newton_step =
            2e-6 + evaluation + PRODUCT_S * users * users * (aps * (sharing + 1.0) + users * (sharing + 3.0));
        let steps = scheme.traits().newton_steps;
        // Algorithm 1 spends its steps on programs whose size does not depend on the access points.
        let solving = match steps > 100.0 {
            true => steps * (2e-6 + 3e-8 * users * users + 8.0 * PRODUCT_S * cube(users)) + 100.0 * newton_step,
            false if steps > 0.0 => steps * newton_step + 6.0 * evaluation,
            false => evaluation,
        };
        let pilots = if self.pilots == Pilots::Rule(PilotRule::Greedy) { users * 3.0 * LINK_S * links } else { 0.0 };
        let mut drawing = 8.0 * LINK_S * links;
        if self.is_correlated() {
            drawing += PRODUCT_S * (cube(aps) + cube(users));
        }
        let simulating = link_samples.unwrap_or(0) as f64 * self.antennas as f64 * (links + aps) * 7e-9;
        drawing + self.carried_bits().count() as f64 * (pilots + solving) + simulating
    }

    /// An upper estimate of the bytes that one [`Solver`](crate::Solver) needs.
    pub fn memory_bytes(&self) -> u64 {
        let (aps, users) = (self.aps as f64 + 8.0, self.users as f64 + 8.0);
        let sharing = self.users_on_a_pilot();
        let mut numbers = 12.0 * aps * users + 24.0 * users * users + users * sharing * (sharing + 1.0);
        numbers += (64.0 + sharing) * (aps + users);
        if self.is_correlated() {
            numbers += 3.0 * aps.max(users) * aps.max(users);
        }
        (8.0 * numbers) as u64
    }

    fn is_correlated(&self) -> bool {
        self.shadowing != Shadowing::Independent && self.gains.is_none()
    }

    /// The size of the largest group on one pilot, or a likely bound on it.
    fn users_on_a_pilot(&self) -> f64 {
        let even = self.users.div_ceil(self.pilot_length.max(1)) as f64;
        match &self.pilots {
            Pilots::Rule(PilotRule::RoundRobin) => even,
            Pilots::Rule(_) => (even + even.sqrt()).min(self.users as f64),
            Pilots::Listed(pilots) => {
                let mut sorted = pilots.clone();
                sorted.sort_unstable();
                sorted.chunk_by(|a, b| a == b).map(<[usize]>::len).max().unwrap_or(1) as f64
            }
        }
    }
}

fn cube(x: f64) -> f64 {
    x * x * x
}
