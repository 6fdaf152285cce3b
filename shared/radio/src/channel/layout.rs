//! Where the access points and users stand.

use crate::channel::random::{DropId, Purpose, Stream};
use crate::math::matrix::Vector;
use crate::math::simd::{Cpu, LANES, Lanes};
use crate::scenario::{ApLayout, Scenario};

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
    fn set(&mut self, count: usize, points: impl Iterator<Item = [f64; 2]>) {
        self.x.reset(count);
        self.y.reset(count);
        for ((x, y), point) in self.x.iter_mut().zip(self.y.iter_mut()).zip(points) {
            [*x, *y] = point;
        }
    }

    /// Uniform in the square. A larger network of the same drop holds the smaller one's places.
    fn scatter(&mut self, cpu: Cpu, count: usize, side_m: f64, stream: &mut Stream) {
        self.x.reset(count);
        self.y.reset(count);
        let mut done = 0;
        while done < count {
            let shares = stream.uniform(cpu, (2 * (count - done)).div_ceil(LANES)).as_chunks::<2>().0;
            for ((x, y), shares) in self.x[done..].iter_mut().zip(&mut self.y[done..]).zip(shares) {
                [*x, *y] = shares.map(|share| side_m * share);
            }
            done += shares.len();
        }
    }

    pub fn points(&self) -> Vec<[f64; 2]> {
        self.x.iter().zip(self.y.iter()).map(|(x, y)| [*x, *y]).collect()
    }
}

/// The centres of the cells of the most nearly square grid that has enough, row by row.
fn grid(count: usize, side_m: f64) -> impl Iterator<Item = [f64; 2]> {
    let columns = (count - 1).isqrt() + 1;
    let centre = move |cell: usize, cells: usize| (cell as f64 + 0.5) * side_m / cells as f64;
    (0..count).map(move |at| [centre(at % columns, columns), centre(at / columns, count.div_ceil(columns))])
}

impl Layout {
    pub fn draw(&mut self, cpu: Cpu, scenario: &Scenario, drop: DropId) {
        let (aps, users, side_m) = (scenario.aps, scenario.users, scenario.side_m);
        match (&scenario.ap_positions, scenario.ap_layout) {
            (Some(given), _) => self.aps.set(aps, given.points().iter().copied()),
            (None, ApLayout::Grid) => self.aps.set(aps, grid(aps, side_m)),
            (None, ApLayout::Random) => self.aps.scatter(cpu, aps, side_m, &mut drop.stream(Purpose::ApPositions)),
        }
        match scenario.user_positions.as_ref().map(|given| given.points()) {
            Some(given) => self.users.set(users, drop.chosen_users(users, given.len()).map(|user| given[user])),
            None => self.users.scatter(cpu, users, side_m, &mut drop.stream(Purpose::UserPositions)),
        }
        self.period_m = if scenario.wrap_around { side_m } else { f64::INFINITY };
    }

    /// The shortest way from an access point to a user, around the edges if they wrap.
    pub fn way_m(&self, ap: usize, user: usize) -> [f64; 2] {
        let wrap = |way: f64| if way.abs() > self.period_m / 2.0 { way - self.period_m.copysign(way) } else { way };
        [wrap(self.users.x[user] - self.aps.x[ap]), wrap(self.users.y[user] - self.aps.y[ap])]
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
