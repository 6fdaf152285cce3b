//! Where a value lies along an axis, and which values have a tick.

use cellfarm_campaign::format_number;

use super::font;

/// Up to this many swept values each get a tick.
const MOST_TICKS: usize = 12;
/// The most steps between round ticks.
const MOST_STEPS: f64 = 7.0;

#[derive(Clone)]
pub struct Scale {
    ends: (f64, f64),
    is_log: bool,
    pub(super) is_named: bool,
    pub(super) ticks: Vec<(f64, String)>,
}

fn tick(value: f64) -> (f64, String) {
    (value, format_number(value + 0.0).replace('-', "−"))
}

/// The least and the most.
pub fn extent(values: impl IntoIterator<Item = f64>) -> Option<(f64, f64)> {
    values.into_iter().map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

impl Scale {
    /// For results: a little room around the values, and from zero unless that would flatten them.
    pub fn around(values: impl IntoIterator<Item = f64>) -> Self {
        let (least, most) = extent(values).unwrap_or((0.0, 1.0));
        let least = if least > 0.0 && least < 0.4 * most { 0.0 } else { least };
        let margin =
            (0.07 * (most - least)).max(1e-3 * most.abs()).max(if least == most && most == 0.0 { 1.0 } else { 0.0 });
        let (low, high) = (if least >= 0.0 { (least - margin).max(0.0) } else { least - margin }, most + margin);
        Self::between(low, high)
    }

    /// With ticks at the multiples of 1, 2 or 5 times a power of ten.
    pub fn between(low: f64, high: f64) -> Self {
        let finest = (high - low) / MOST_STEPS;
        let decade = libm::exp10(libm::log10(finest).floor());
        let step = decade * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * decade >= finest).unwrap_or(10.0);
        let decimals = (-libm::log10(step * 1.01).floor()).max(0.0) as usize;
        let label = |value: f64| match value {
            0.0 => "0".into(),
            _ if decimals > 5 || value.abs() >= 1e7 => format_number(format!("{value:.5e}").parse().unwrap_or(value)),
            _ => format!("{value:.decimals$}"),
        };
        let first = (low / step - 1e-9).ceil();
        let values = (0..=MOST_STEPS as u8).map(|at| (first + f64::from(at)) * step);
        let ticks =
            values.filter(|value| *value <= high + 1e-9 * step).map(|value| (value, label(value).replace('-', "−")));
        Self { ends: (low, high), is_log: false, is_named: false, ticks: ticks.collect() }
    }

    /// For the rising values of a swept key, at least two: logarithmic if they grow by factors rather than by steps.
    pub fn of_values(values: &[f64]) -> Self {
        let (first, last) = (values[0], values[values.len() - 1]);
        let unevenness = |gap: fn(&[f64]) -> f64| extent(values.windows(2).map(gap)).map_or(1.0, |(a, b)| b / a);
        let by_steps = unevenness(|pair| pair[1] - pair[0]);
        let is_log =
            first > 0.0 && last >= 4.0 * first && unevenness(|pair| libm::log(pair[1] / pair[0])) < by_steps * 0.99;
        let margin = if values.len() < 4 { 0.12 } else { 0.05 };
        let mut scale = match is_log {
            true => {
                let factor = libm::pow(last / first, margin);
                Self { ends: (first / factor, last * factor), is_log, is_named: false, ticks: Vec::new() }
            }
            false => Self::between(first - margin * (last - first), last + margin * (last - first)),
        };
        if is_log || values.len() <= MOST_TICKS && by_steps < 1.01 {
            scale.ticks = values.iter().copied().step_by(values.len().div_ceil(MOST_TICKS)).map(tick).collect();
        } else if values.iter().all(|value| value.fract() == 0.0) {
            let whole = scale.ticks.iter().filter(|(value, _)| (value - value.round()).abs() < 1e-9);
            scale.ticks = whole.map(|(value, _)| tick(value.round())).collect();
        }
        scale
    }

    /// Names at the positions 0, 1, 2, ….
    pub fn of_names(names: &[String]) -> Self {
        let ticks = names.iter().enumerate().map(|(at, name)| (at as f64, name.clone())).collect();
        Self { ends: (-0.5, names.len() as f64 - 0.5), is_log: false, is_named: true, ticks }
    }

    /// For things that are counted from 0, each of which takes a stretch of the axis.
    pub fn of_count(count: usize) -> Self {
        let mut scale = Self::between(-0.5, count as f64 - 0.5);
        scale.ticks = scale.ticks.iter().filter(|(at, _)| at.fract() == 0.0).map(|(at, _)| tick(*at)).collect();
        scale
    }

    /// From 0 at the low end to 1 at the high end, and never beyond.
    pub(super) fn share(&self, value: f64) -> f64 {
        let (low, high) = self.ends;
        let share =
            if self.is_log { libm::log(value / low) / libm::log(high / low) } else { (value - low) / (high - low) };
        share.clamp(0.0, 1.0)
    }

    pub(super) fn starts_at_zero(&self) -> bool {
        self.ends.0 == 0.0
    }

    pub(super) fn label_width(&self) -> f64 {
        font::widest(self.ticks.iter().map(|(_, label)| label))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_values_that_grow_by_factors_get_a_log_axis() {
        for values in [&[1.0, 2.0, 4.0][..], &[5.0, 10.0, 20.0, 50.0, 100.0], &[0.001, 0.01, 0.1]] {
            assert!(Scale::of_values(values).is_log, "{values:?}");
        }
        for values in [&[1.0, 4.0][..], &[1.0, 2.0, 3.0, 4.0, 5.0], &[0.0, 1.0, 2.0, 4.0], &[20.0, 60.0, 100.0]] {
            assert!(!Scale::of_values(values).is_log, "{values:?}");
        }
    }

    #[test]
    fn ticks_are_round() {
        let labels =
            |low, high| Scale::between(low, high).ticks.into_iter().map(|(_, label)| label).collect::<Vec<_>>();
        assert_eq!(labels(0.0, 1000.0), ["0", "200", "400", "600", "800", "1000"]);
        assert_eq!(labels(-0.12, 0.31), ["−0.1", "0", "0.1", "0.2", "0.3"]);
    }
}
