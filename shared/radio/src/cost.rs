//! Estimates of the time and memory that a drop takes, for sizing tasks and warning users.

use crate::channel::samples::MOST_KEPT_BYTES;
use crate::control::summit;
use crate::receiver::combiners::{self, Sizes};
use crate::scenario::{ClusterRule, Combining, Fading, PilotRule, Pilots, Scenario, Shadowing};
use crate::schemes::Scheme;

/// Seconds for one multiply-add in a matrix product, and for one link in a pass over the gains, on a 3 GHz core with AVX2.
const PRODUCT_S: f64 = 6e-11;
const LINK_S: f64 = 8e-10;
/// The same for a multiply-add on eight samples, for one in plain code, and for drawing a Gaussian.
const LINE_S: f64 = 8e-10;
const SCALAR_S: f64 = 6e-10;
const GAUSSIAN_S: f64 = 2.5e-9;
/// The rounds of adapting the combiners that a scheme which optimizes usually takes.
const ROUNDS: f64 = 4.0;

impl Scenario {
    /// A rough estimate of the seconds that one core needs to draw a drop and solve it by `scheme`.
    pub fn cost_s(&self, scheme: Scheme, link_samples: Option<u64>) -> f64 {
        let (aps, users) = (self.aps as f64, self.users as f64);
        let links = aps * users;
        let mut drawing = 8.0 * LINK_S * links;
        if self.is_correlated() {
            let of_aps = if self.shadowing == Shadowing::Correlated {
                PRODUCT_S * cube(aps)
            } else {
                SCALAR_S * links * users / 2.0
            };
            drawing += of_aps + PRODUCT_S * cube(users);
        }
        let solving = if self.is_plain() && scheme.traits().design.is_none() {
            self.plain_s(scheme)
        } else {
            self.general_s(scheme)
        };
        let correlating = 1.0 + self.sizes().entries.sqrt() / 10.0;
        let simulating = link_samples.unwrap_or(0) as f64 * self.antennas as f64 * (links + aps) * 7e-9 * correlating;
        drawing + self.carried_bits().count() as f64 * solving + simulating
    }

    /// One resolution on the paper's fast path.
    fn plain_s(&self, scheme: Scheme) -> f64 {
        let (aps, users, sharing) = (self.aps as f64, self.users as f64, self.users_on_a_pilot());
        let links = aps * users;
        let evaluation =
            1e-6 + links * (LINK_S + 2.0 * PRODUCT_S * (sharing * sharing - 1.0)) + users * cube(sharing) * 2e-10;
        let newton_step =
            2e-6 + evaluation + PRODUCT_S * users * users * (aps * (sharing + 1.0) + users * (sharing + 3.0));
        let pilots = if self.pilots == Pilots::Rule(PilotRule::Greedy) { users * 3.0 * LINK_S * links } else { 0.0 };
        pilots + self.control_s(scheme, evaluation, newton_step)
    }

    /// One resolution with the general receiver.
    fn general_s(&self, scheme: Scheme) -> f64 {
        let (sizes, traits) = (self.sizes(), scheme.traits());
        let Sizes { aps, users, pilots, links, entries, .. } = sizes;
        let (streams, sharing) =
            if self.receiver.is_central() { (users, 1.0) } else { (links, self.users_on_a_pilot()) };
        let evaluation = 1e-6
            + users * (1e-7 + cube(sharing) * 2e-10)
            + streams * (3e-9 + 3.0 * PRODUCT_S * (users + sharing * sharing));
        let newton_step = 2e-6 + 3.0 * evaluation + PRODUCT_S * users * users * (streams + users * (sharing + 3.0));
        let describing = links * (4e-8 + SCALAR_S * (entries * (entries.sqrt() + sharing + users / 4.0) + users));
        let mut preparing = aps * users * (1e-7 + SCALAR_S * entries * (30.0 + 2.0 * entries.sqrt())) + describing;
        if self.pilots == Pilots::Rule(PilotRule::Greedy) {
            preparing += if entries > 1.0 { users / 2.0 * preparing } else { 3.0 * LINK_S * aps * users * users };
        }
        if !self.receiver.is_sampled() {
            return preparing + self.control_s(scheme, evaluation, newton_step);
        }

        let blocks = self.fading_samples.div_ceil(8) as f64;
        let drawing = blocks * aps * pilots * 16.0 * self.antennas as f64 * GAUSSIAN_S;
        let adapting = describing + blocks * LINE_S * combiners::new(self.receiver).effort(&sizes).multiply_adds;
        let rounds = if traits.newton_steps == 0.0 {
            1.0
        } else if traits.design.is_some() {
            4.0 * ROUNDS
        } else {
            ROUNDS
        };
        let rounds = rounds + if traits.starts_again && self.users <= summit::MOST_USERS { users } else { 0.0 };
        let draws = if self.sample_bytes() > MOST_KEPT_BYTES as f64 { rounds } else { 1.0 };
        let solves = if traits.design.is_some() { 2.0 } else { rounds };
        preparing + draws * drawing + rounds * adapting + solves * self.control_s(scheme, evaluation, newton_step)
    }

    fn control_s(&self, scheme: Scheme, evaluation: f64, newton_step: f64) -> f64 {
        let (users, steps) = (self.users as f64, scheme.traits().newton_steps);
        // Algorithm 1 spends its steps on programs whose size does not depend on the access points.
        match scheme == Scheme::MaxEeSca {
            true => steps * (2e-6 + 3e-8 * users * users + 8.0 * PRODUCT_S * cube(users)) + 100.0 * newton_step,
            false if steps > 0.0 => steps * newton_step + 6.0 * evaluation,
            false => evaluation,
        }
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
        (8.0 * numbers) as u64 + if self.is_plain() { 0 } else { self.general_bytes() }
    }

    /// The same for one scheme. A design scheme needs the general receiver, whatever the scenario.
    pub fn memory_bytes_for(&self, scheme: Scheme) -> u64 {
        let is_design = scheme.traits().design.is_some();
        self.memory_bytes() + if is_design && self.is_plain() { self.general_bytes() } else { 0 }
    }

    fn general_bytes(&self) -> u64 {
        let sizes = self.sizes();
        let (users, sharing) = (sizes.users + 8.0, self.users_on_a_pilot() + 4.0);
        let statistics = sizes.aps * (sizes.entries * (3.0 * users + sizes.pilots) + 8.0 * users);
        let streams = 2.0 * (sizes.links + 4.0 * users) * (users + sharing + 4.0);
        let mut bytes = 8.0 * (statistics + streams);
        if self.receiver.is_sampled() {
            bytes += 64.0 * combiners::new(self.receiver).effort(&sizes).lines;
            bytes += Some(self.sample_bytes()).filter(|bytes| *bytes <= MOST_KEPT_BYTES as f64).unwrap_or(0.0);
        }
        bytes as u64
    }

    fn sample_bytes(&self) -> f64 {
        let sizes = self.sizes();
        128.0 * self.fading_samples.div_ceil(8) as f64 * sizes.aps * sizes.pilots * sizes.dimension
    }

    /// Whether it is the paper's model, which has a fast path.
    fn is_plain(&self) -> bool {
        self.receiver == Combining::Mr && self.fading == Fading::Uncorrelated && self.clusters == ClusterRule::All
    }

    fn sizes(&self) -> Sizes {
        let (aps, users, antennas) = (self.aps as f64, self.users as f64, self.antennas as f64);
        let pilots = users.min(self.pilot_length as f64);
        let wanted = match self.clusters {
            ClusterRule::All | ClusterRule::StrongestUsers => aps * users,
            ClusterRule::OnePerPilot => (aps * pilots).max(users),
            ClusterRule::StrongestAps => users * aps.min(self.cluster_size as f64),
            // Gains fall off like a power of the distance, so the share left out falls like one of the links taken.
            ClusterRule::GainShare => users * aps.min(0.5 + 0.5 / (1.0 - self.cluster_share)),
        };
        let is_limited = self.clusters != ClusterRule::All && !self.receiver.is_central();
        let bits = self.asked_bits().next().flatten().filter(|_| is_limited).map_or(0, usize::from);
        let links = wanted.min(aps * self.most_signals(bits, self.users).max(1) as f64);
        let (dimension, entries) = if self.fading == Fading::Uncorrelated {
            (antennas.min(pilots), 1.0)
        } else {
            (antennas, antennas * antennas)
        };
        Sizes { aps, users, pilots, links, dimension, entries }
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
