//! What lies between the users and the antennas: positions, path loss, shadowing, fading and its estimates.

pub mod estimates;
pub mod layout;
mod path_loss;
pub mod random;
pub mod samples;
mod scattering;
mod shadowing;
#[cfg(test)]
mod tests;

use self::layout::Layout;
use self::random::{DropId, Purpose};
use crate::math::matrix::Matrix;
use crate::math::simd::Cpu;
use crate::scenario::{Gains, Scenario};

/// A link this far under the noise, for one watt, counts as not heard. That keeps every product within range.
pub const FAINTEST_GAIN: f64 = 1e-30;

/// The places and mean gains of one drop.
#[derive(Default)]
pub struct Channel {
    /// Of no meaning if the scenario has no geometry.
    pub layout: Layout,
    /// Linear gains β, a row for each user. The padding is zero.
    pub gains: Matrix,
    /// Counts the draws, so that what was derived from one is not taken for the next.
    pub serial: u64,
}

impl Channel {
    pub fn draw(&mut self, cpu: Cpu, scenario: &Scenario, drop: DropId) {
        self.serial += 1;
        if scenario.has_geometry() {
            self.layout.draw(cpu, scenario, drop);
        }
        if let Some(given) = &scenario.gains {
            return self.take(given, scenario.users, drop);
        }
        self.gains.reshape(scenario.users, scenario.aps);
        scenario.shadowing.draw(cpu, &self.layout, &mut drop.stream(Purpose::Shadowing), &mut self.gains);
        path_loss::apply(cpu, scenario.path_loss, &self.layout, scenario.shadowing_db, &mut self.gains);
    }

    fn take(&mut self, given: &Gains, users: usize, drop: DropId) {
        self.gains.reset(users, given.aps());
        for (user, column) in drop.chosen_users(users, given.users()).enumerate() {
            let given = given.values()[column..].iter().step_by(given.users());
            self.gains[user].iter_mut().zip(given).for_each(|(gain, given)| *gain = *given);
        }
    }
}
