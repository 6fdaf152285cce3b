//! The recent rate of a growing count.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

const WINDOW: Duration = Duration::from_secs(10);
const STEP: Duration = Duration::from_secs(1);

/// Remembers the count about once a second, for the last ten seconds or the last two changes.
pub struct Meter {
    samples: VecDeque<(Instant, f64)>,
    count: f64,
}

impl Meter {
    pub fn new(now: Instant) -> Self {
        Self { samples: VecDeque::from([(now, 0.0)]), count: 0.0 }
    }

    pub fn set(&mut self, count: f64, now: Instant) {
        if count == self.count {
            return;
        }
        self.count = count;
        if self.samples.back().is_none_or(|(at, _)| now - *at >= STEP) {
            self.samples.push_back((now, count));
        }
        while self.samples.len() > 2 && now - self.samples[1].0 > WINDOW {
            self.samples.pop_front();
        }
    }

    pub fn per_second(&self, now: Instant) -> f64 {
        let (then, before) = self.samples[0];
        (self.count - before) / (now - then).as_secs_f64().max(1e-3)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn follows_a_change_of_rate() {
        let start = Instant::now();
        let mut meter = Meter::new(start);
        for second in 1..=60 {
            let count = if second <= 30 { second } else { 30 + 5 * (second - 30) };
            meter.set(f64::from(count), start + STEP * second);
        }
        assert_eq!(meter.per_second(start + STEP * 60), 5.0);
    }
}
