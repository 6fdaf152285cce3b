//! Drawing the gains of one drop.

mod layout;
mod path_loss;
mod shadowing;
#[cfg(test)]
mod tests;

use std::collections::HashMap;

pub use path_loss::PathLoss;
pub use shadowing::Shadowing;

use self::layout::Layout;
use crate::matrix::Matrix;
use crate::random::{DropId, Purpose};
use crate::simd::Cpu;
use crate::{Gains, Scenario};

#[derive(Default)]
pub struct Propagation {
    layout: Layout,
    /// Linear gains β, a row for each user. The padding is zero.
    pub gains: Matrix,
}

impl Propagation {
    pub fn draw(&mut self, cpu: Cpu, scenario: &Scenario, drop: DropId) {
        if let Some(given) = &scenario.gains {
            return self.pick_users(given, scenario.users, drop);
        }
        self.layout.draw(scenario, drop);
        self.gains.reshape(scenario.users, scenario.aps);
        scenario.shadowing.draw(cpu, &self.layout, &mut drop.stream(Purpose::Shadowing), &mut self.gains);
        path_loss::apply(cpu, scenario.path_loss, &self.layout, scenario.shadowing_db, &mut self.gains);
    }

    /// Takes all the given users in order, or else `users` different ones at random.
    fn pick_users(&mut self, given: &Gains, users: usize, drop: DropId) {
        let held = given.users();
        let mut stream = drop.stream(Purpose::UserChoice);
        // The start of a Fisher-Yates shuffle that stores only the places it has touched.
        let mut moved = HashMap::new();
        self.gains.reset(users, given.aps());
        for user in 0..users {
            let mut column = user;
            if users < held {
                let place = user + stream.index(held - user);
                let displaced = *moved.get(&user).unwrap_or(&user);
                column = moved.insert(place, displaced).unwrap_or(place);
            }
            for (gain, given) in self.gains[user].iter_mut().zip(given.values()[column..].iter().step_by(held)) {
                *gain = *given;
            }
        }
    }
}
