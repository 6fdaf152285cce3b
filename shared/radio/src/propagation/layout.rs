//! Where the access points and users stand.

use crate::Scenario;
use crate::matrix::Vector;
use crate::random::{DropId, Purpose, Stream};
use crate::simd::Lanes;

/// Coordinates in metres.
#[derive(Default)]
pub struct Places {
    pub x: Vector,
    pub y: Vector,
}

#[derive(Default)]
pub struct Layout {
    pub aps: Places,
    pub users: Places,
    /// The side of the square if it wraps around, and otherwise infinite.
    period_m: f64,
}

impl Places {
    fn draw(&mut self, count: usize, side_m: f64, mut stream: Stream) {
        self.x.reset(count);
        self.y.reset(count);
        for (x, y) in self.x.iter_mut().zip(self.y.iter_mut()) {
            (*x, *y) = (side_m * stream.uniform(), side_m * stream.uniform());
        }
    }
}

impl Layout {
    /// Uniform in the square. A larger network of the same drop holds the smaller one's places.
    pub fn draw(&mut self, scenario: &Scenario, drop: DropId) {
        self.aps.draw(scenario.aps, scenario.side_m, drop.stream(Purpose::ApPositions));
        self.users.draw(scenario.users, scenario.side_m, drop.stream(Purpose::UserPositions));
        self.period_m = if scenario.wrap_around { scenario.side_m } else { f64::INFINITY };
    }

    /// Squared distances in m² from the point `from` to the eight places in one line of `to`.
    #[inline(always)]
    pub fn squared_distances<V: Lanes>(&self, cpu: V::Cpu, from: (f64, f64), to: &Places, line: usize) -> V {
        let period = V::splat(cpu, self.period_m);
        let x = (V::load(cpu, &to.x.lines()[line]) - V::splat(cpu, from.0)).abs();
        let y = (V::load(cpu, &to.y.lines()[line]) - V::splat(cpu, from.1)).abs();
        let (x, y) = (x.min(period - x), y.min(period - y));
        x.mul_add(x, y * y)
    }
}
