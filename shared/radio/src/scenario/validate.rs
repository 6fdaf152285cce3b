//! Which scenarios can be solved.

use super::fields::FIELDS;
use super::{Fading, Pilots, Scenario};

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

impl Scenario {
    /// Checks each field against its limits in [`FIELDS`], and then the fields against each other.
    pub fn validate(&self) -> Result<(), ScenarioError> {
        for field in FIELDS {
            field.problem(self).map_or(Ok(()), |problem| refuse(field.name, problem))?;
        }
        self.validate_pilots()?;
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
        if length == 0 {
            return refuse("pilot_length", format!("is 0; use a whole number from 1 to {}", block - 1));
        }
        let Pilots::Listed(pilots) = &self.pilots else { return Ok(()) };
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
}
