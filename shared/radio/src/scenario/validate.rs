//! Which scenarios can be solved.

use std::ops::RangeInclusive;

use super::{Bits, Fading, Floors, MAX_BITS, PerUser, Pilots, Scenario};

/// The most access points in a scenario.
pub const MAX_APS: usize = 16_384;
/// The most users in a scenario.
pub const MAX_USERS: usize = 2_048;
/// The most antennas of one access point.
pub const MAX_ANTENNAS: usize = 4_096;

/// A value that no network can have.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{key}` {problem}")]
#[non_exhaustive]
pub struct ScenarioError {
    /// The field at fault.
    pub key: &'static str,
    /// What is wrong and how to mend it, worded to follow the key.
    pub problem: String,
}

type Checked = Result<(), ScenarioError>;

fn refuse(key: &'static str, problem: String) -> Checked {
    Err(ScenarioError { key, problem })
}

fn count(key: &'static str, value: usize, range: RangeInclusive<usize>) -> Checked {
    if range.contains(&value) {
        return Ok(());
    }
    refuse(key, format!("is {value}; use a whole number from {} to {}", range.start(), range.end()))
}

fn number(key: &'static str, value: f64, range: RangeInclusive<f64>) -> Checked {
    if range.contains(&value) {
        return Ok(());
    }
    let show = |x: f64| if x == 0.0 || (1e-3..1e6).contains(&x.abs()) { format!("{x}") } else { format!("{x:e}") };
    refuse(key, format!("is {}; use a number from {} to {}", show(value), show(*range.start()), show(*range.end())))
}

impl Scenario {
    /// Checks every field. The ranges are far wider than any real network, and keep the arithmetic from overflowing.
    pub fn validate(&self) -> Result<(), ScenarioError> {
        count("aps", self.aps, 1..=MAX_APS)?;
        count("antennas", self.antennas, 1..=MAX_ANTENNAS)?;
        count("users", self.users, 1..=MAX_USERS)?;
        if let Bits::Fixed(bits) = self.bits {
            count("bits", bits.into(), 1..=MAX_BITS.into())?;
        }
        count("coherence_samples", self.coherence_samples, 2..=1_000_000_000)?;
        self.validate_pilots()?;
        if let Floors::Fixed(floors) = &self.min_se {
            self.per_user("min_se", floors, 0.0..=100.0)?;
        }
        self.per_user("max_power_w", &self.max_power_w, 1e-12..=1e6)?;
        number("pilot_power_w", self.pilot_power_w, 1e-12..=1e6)?;
        number("amplifier_efficiency", self.amplifier_efficiency, 1e-6..=1.0)?;
        number("ap_power_w", self.ap_power_w, 0.0..=1e9)?;
        number("user_power_w", self.user_power_w, 0.0..=1e9)?;
        number("antenna_power_w", self.antenna_power_w, 0.0..=1e9)?;
        number("backhaul_power_w", self.backhaul_power_w, 0.0..=1e9)?;
        number("backhaul_mbps", self.backhaul_mbps, 1e-6..=1e12)?;
        number("coherence_s", self.coherence_s, 1e-12..=1e6)?;
        number("bandwidth_hz", self.bandwidth_hz, 1.0..=1e13)?;
        number("noise_figure_db", self.noise_figure_db, 0.0..=100.0)?;
        number("side_m", self.side_m, 1e-3..=1e7)?;
        number("shadowing_db", self.shadowing_db, 0.0..=40.0)?;
        count("fading_samples", self.fading_samples, 1..=10_000_000)?;
        number("azimuth_spread_deg", self.azimuth_spread_deg, 0.0..=3600.0)?;
        number("elevation_spread_deg", self.elevation_spread_deg, 0.0..=3600.0)?;
        count("cluster_size", self.cluster_size, 1..=MAX_APS)?;
        number("cluster_share", self.cluster_share, 1e-6..=1.0)?;
        number("sleep_power_w", self.sleep_power_w, 0.0..=1e9)?;
        if self.carried_bits().any(|bits| self.fixed_power(bits).total_w() < 1e-12) {
            let problem =
                "is 0, as is every other fixed consumption, so the efficiency has no maximum; make one positive";
            return refuse("ap_power_w", problem.into());
        }
        self.validate_gains()?;
        self.validate_positions()
    }

    fn validate_positions(&self) -> Checked {
        let (aps, users) = (self.ap_positions.as_deref(), self.user_positions.as_deref());
        if let Some(held) = aps.map(|aps| aps.points().len()).filter(|held| *held != self.aps) {
            return match self.gains {
                Some(_) => refuse("ap_positions", format!("has {held} APs, but the gains have {}", self.aps)),
                None => refuse("aps", format!("is {}, but `ap_positions` has {held} APs; leave it out", self.aps)),
            };
        }
        if let Some(held) = users.map(|users| users.points().len()) {
            if let Some(gains) = self.gains.as_ref().filter(|gains| gains.users() != held) {
                return refuse("user_positions", format!("has {held} users, but the gains have {}", gains.users()));
            }
            if self.users > held {
                let problem = format!("is {}, but `user_positions` has only {held}; use at most that many", self.users);
                return refuse("users", problem);
            }
        }
        if !self.has_geometry() && (aps.is_some() || users.is_some()) {
            let key = if aps.is_some() { "ap_positions" } else { "user_positions" };
            return refuse(key, "goes with `gains` only if both `ap_positions` and `user_positions` are given".into());
        }
        if !self.has_geometry() && self.fading != Fading::Uncorrelated {
            let problem = "needs the directions of the links, which `gains` lack; give `ap_positions` and \
                           `user_positions` too, or leave it out";
            return refuse("fading", problem.into());
        }
        if !self.wrap_around && aps.is_some() && users.is_some() {
            return Ok(());
        }
        for (key, positions) in [("ap_positions", aps), ("user_positions", users)] {
            let Some(positions) = positions else { continue };
            if let Some(row) = positions.first_outside(self.side_m) {
                let ([x, y], side_m) = (positions.points()[row], self.side_m);
                let problem = format!(
                    "has the place ({x}, {y}) in row {}, outside the square of {side_m} m from (0, 0) in which places \
                     are drawn or wrapped; raise `side_m`, or move the places",
                    row + 1
                );
                return refuse(key, problem);
            }
        }
        Ok(())
    }

    fn validate_pilots(&self) -> Checked {
        let (length, block) = (self.pilot_length, self.coherence_samples);
        if length >= block {
            let problem = format!(
                "is {length}, which leaves no data in a block of {block} samples; lower it or raise `coherence_samples`"
            );
            return refuse("pilot_length", problem);
        }
        count("pilot_length", length, 1..=block - 1)?;
        let Pilots::Listed(pilots) = &self.pilots else { return Ok(()) };
        self.one_each("pilots", pilots.len())?;
        match pilots.iter().find(|pilot| **pilot >= length) {
            Some(pilot) => {
                refuse("pilots", format!("names pilot {pilot}; use 0 to {}, or raise `pilot_length`", length - 1))
            }
            None => Ok(()),
        }
    }

    fn validate_gains(&self) -> Checked {
        let Some(gains) = &self.gains else { return Ok(()) };
        if self.aps != gains.aps() {
            return refuse("aps", format!("is {}, but the gains have {} APs; leave it out", self.aps, gains.aps()));
        }
        if self.users > gains.users() {
            let (asked, held) = (self.users, gains.users());
            return refuse("users", format!("is {asked}, but the gains have only {held} users; use at most that many"));
        }
        Ok(())
    }

    fn one_each(&self, key: &'static str, listed: usize) -> Checked {
        if listed == self.users {
            return Ok(());
        }
        refuse(key, format!("lists {listed} values for {} users; give one for each user", self.users))
    }

    fn per_user(&self, key: &'static str, values: &PerUser, range: RangeInclusive<f64>) -> Checked {
        match values {
            PerUser::All(value) => number(key, *value, range),
            PerUser::Each(values) => {
                self.one_each(key, values.len())?;
                values.iter().try_for_each(|value| number(key, *value, range.clone()))
            }
        }
    }
}
