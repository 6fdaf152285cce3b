//! The caller's own powers, pilots and links on a drawn drop.

use super::{Network, Solver};
use crate::math::matrix::Matrix;
use crate::outcome::Outcome;
use crate::receiver::{Detail, FAINTEST_POWER_W};
use crate::scenario::MAX_BITS;
use crate::schemes::Scheme;

/// Powers that were computed in single precision may exceed their limit by this share.
const LIMIT_TOLERANCE: f64 = 1e-6;

/// Choices to put in place of a drop's own. Start from the default, which changes nothing, and set fields.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Replacement {
    /// Each user's pilot, counted from 0. The scenario's rule forms the clusters anew for them.
    pub pilots: Option<Vec<usize>>,
    /// Whether each link is served, with a row for each access point.
    pub serves: Option<Vec<bool>>,
    /// The bits of each link, in the same order. A link with none is not served.
    pub link_bits: Option<Vec<u8>>,
}

/// Powers, pilots or links that do not suit the drop. Users and access points are counted from 0.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum InputError {
    /// There are too many values, or too few.
    #[error("{given} {what} were given; the network needs {needed}")]
    #[non_exhaustive]
    Count {
        /// What they are.
        what: &'static str,
        /// How many there are.
        given: usize,
        /// How many there must be.
        needed: usize,
    },
    /// A power is negative, not a number, or over its limit.
    #[error("user {user} has the power {watts}; give watts from 0 to its `max_power_w` of {limit_w}")]
    #[non_exhaustive]
    Power {
        /// Whose it is.
        user: usize,
        /// The power.
        watts: f64,
        /// Its limit.
        limit_w: f64,
    },
    /// A pilot does not exist.
    #[error("user {user} has pilot {pilot}; use 0 to {}, or raise `pilot_length`", pilots - 1)]
    #[non_exhaustive]
    Pilot {
        /// Whose it is.
        user: usize,
        /// The pilot.
        pilot: usize,
        /// How many there are.
        pilots: usize,
    },
    /// No quantizer is that fine.
    #[error("the link of AP {ap} and user {user} has {bits} bits; use 0 to {MAX_BITS}")]
    #[non_exhaustive]
    Bits {
        /// Its access point.
        ap: usize,
        /// Its user.
        user: usize,
        /// Its bits.
        bits: u8,
    },
}

fn check_count(what: &'static str, given: Option<usize>, needed: usize) -> Result<(), InputError> {
    given.filter(|given| *given != needed).map_or(Ok(()), |given| Err(InputError::Count { what, given, needed }))
}

impl Network<'_> {
    /// What these powers achieve with the best filters, whether or not they meet the floors. The allocation names the
    /// scheme [`Scheme::FullPower`], which also takes its powers as given.
    pub fn evaluate(&mut self, powers_w: &[f64]) -> Result<Outcome, InputError> {
        self.check_powers(powers_w)?;
        Ok(self.best_of_resolutions(|network, setup| {
            network.allocate(Scheme::FullPower, setup, &|user| powers_w[user], |problem| {
                let watts = problem.receiver.users().iter().map(|user| powers_w[*user]).collect();
                Ok(problem.adapted_to(watts))
            })
        }))
    }

    /// The derivative of user k's SE by user j's power, in bit/s/Hz per watt, with a row for each k.
    ///
    /// It is exact for `mr` and `central-mmse`, and holds the other receivers' combiners fixed. It is for the
    /// resolution that [`Self::evaluate`] chooses, and all NaN if that solves nothing.
    pub fn jacobian(&mut self, powers_w: &[f64]) -> Result<Vec<f64>, InputError> {
        self.check_powers(powers_w)?;
        let (users, mut resolutions) = (self.scenario.users, self.resolutions());
        let bits = match (resolutions.next(), resolutions.next()) {
            (only, None) => only,
            _ => {
                if let Outcome::Solved(best) = self.evaluate(powers_w)? {
                    Some(best.used_bits)
                } else {
                    None
                }
            }
        };
        let slopes =
            bits.and_then(|bits| self.with_setup(bits, |network, setup| setup.fits.then(|| network.slopes(powers_w))));
        Ok(slopes.unwrap_or_else(|| vec![f64::NAN; users * users]))
    }

    /// Puts the caller's choices in place of the drop's own, or of earlier ones. The floors stay those of the drawn
    /// network, and links that the backhaul cannot carry make the drop [over capacity](Outcome::OverCapacity).
    pub fn replace(&mut self, replacement: Replacement) -> Result<(), InputError> {
        let (Replacement { pilots, serves, link_bits }, users) = (replacement, self.scenario.users);
        check_count("pilots", pilots.as_ref().map(Vec::len), users)?;
        check_count("links", serves.as_ref().map(Vec::len), self.scenario.aps * users)?;
        check_count("bits", link_bits.as_ref().map(Vec::len), self.scenario.aps * users)?;
        if let Some((user, pilot)) =
            pilots.iter().flatten().enumerate().find(|(_, pilot)| **pilot >= self.scenario.pilot_length)
        {
            return Err(InputError::Pilot { user, pilot: *pilot, pilots: self.scenario.pilot_length });
        }
        if let Some((at, bits)) = link_bits.iter().flatten().enumerate().find(|(_, bits)| **bits > MAX_BITS) {
            return Err(InputError::Bits { ap: at / users, user: at % users, bits: *bits });
        }
        let earlier = std::mem::take(&mut self.replacement);
        self.replacement = Replacement {
            pilots: pilots.or(earlier.pilots),
            serves: serves.or(earlier.serves),
            link_bits: link_bits.or(earlier.link_bits),
        };
        self.setup = None;
        Ok(())
    }

    fn check_powers(&self, powers_w: &[f64]) -> Result<(), InputError> {
        check_count("powers", Some(powers_w.len()), self.scenario.users)?;
        powers_w.iter().copied().enumerate().try_for_each(|(user, watts)| {
            let limit_w = self.scenario.max_power_w.of(user);
            let is_allowed = (0.0..=limit_w * (1.0 + LIMIT_TOLERANCE)).contains(&watts);
            if is_allowed { Ok(()) } else { Err(InputError::Power { user, watts, limit_w }) }
        })
    }

    /// With SINR = p f, ∂SINR_k/∂p_j is f_k on the diagonal, less SINR_k times what a watt of j takes from ln f_k.
    fn slopes(&mut self, powers_w: &[f64]) -> Vec<f64> {
        let (users, Solver { receivers, terms, .. }) = (powers_w.len(), &mut *self.solver);
        let (receiver, mut harms) = (receivers.active(), Matrix::default());
        let watts: Vec<f64> = receiver.users().iter().map(|user| powers_w[*user].max(FAINTEST_POWER_W)).collect();
        receiver.set_unserved_powers(&|user| powers_w[user]);
        receiver.adapt(&watts, Detail::Slopes);
        let per_watt = receiver.evaluate(&watts).to_vec();
        receiver.harms_per_watt(&watts, users, &mut harms);
        let mut slopes = vec![0.0; users * users];
        for (k, user) in receiver.users().iter().enumerate() {
            let (row, sinr) = (&mut slopes[user * users..][..users], per_watt[k] * powers_w[*user]);
            let per_sinr = terms.accounting.se_bps_hz(1.0 / (1.0 + sinr));
            row.iter_mut().zip(&harms[k]).for_each(|(slope, harm)| *slope -= per_sinr * sinr * harm);
            row[*user] += per_sinr * per_watt[k];
        }
        slopes
    }
}
