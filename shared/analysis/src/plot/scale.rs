//! Where a value lies along an axis, and which values are labelled.

use cellfarm_campaign::format_number;
use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;

use super::canvas::{Anchor, Canvas, FONT, text_width, widest};

const MOST_TICKS: usize = 12;

#[derive(Clone)]
pub struct Scale {
    ends: (f64, f64),
    is_log: bool,
    is_named: bool,
    pub(super) ticks: Vec<(f64, String)>,
}

impl Scale {
    /// For results: round ends around the values, and from zero unless that would flatten them.
    pub fn around(values: impl Iterator<Item = f64>) -> Self {
        let (least, most) = values.fold((f64::MAX, f64::MIN), |(least, most), x| (least.min(x), most.max(x)));
        let (least, most) = if least > most { (0.0, 1.0) } else { (least, most) };
        let least = if least > 0.0 && least < 0.4 * most { 0.0 } else { least };
        let margin =
            (0.06 * (most - least)).max(1e-3 * most.abs()).max(if least == most && most == 0.0 { 1.0 } else { 0.0 });
        let (low, high) = (if least >= 0.0 { (least - margin).max(0.0) } else { least - margin }, most + margin);
        Self::between(low, high)
    }

    pub fn between(low: f64, high: f64) -> Self {
        let points = RangedCoordf64::from(low..high).key_points(9usize);
        let step = if let [first, second, ..] = points[..] { second - first } else { high - low };
        let decimals = (-libm::log10(step * 1.01).floor()).max(0.0) as usize;
        let label = |value: f64| match value {
            _ if value.abs() < 1e-6 * step => "0".into(),
            _ if decimals > 5 || value.abs() >= 1e7 => format_number(format!("{value:.5e}").parse().unwrap_or(value)),
            _ => format!("{value:.decimals$}"),
        };
        let ticks = points.iter().map(|value| (*value, label(*value).replace('-', "−"))).collect();
        Self { ends: (low, high), is_log: false, is_named: false, ticks }
    }

    /// For the rising values of a swept key, at least two: logarithmic if they grow by factors rather than by steps.
    pub fn of_values(values: &[f64]) -> Self {
        let (first, last) = (values[0], values[values.len() - 1]);
        let unevenness = |gap: fn(&[f64]) -> f64| {
            let gaps = values.windows(2).map(gap);
            gaps.clone().fold(0.0, f64::max) / gaps.fold(f64::MAX, f64::min)
        };
        let by_steps = unevenness(|pair| pair[1] - pair[0]);
        let is_log =
            first > 0.0 && last >= 4.0 * first && unevenness(|pair| libm::log(pair[1] / pair[0])) < by_steps * 0.99;
        let margin = if values.len() < 4 { 0.12 } else { 0.04 };
        let mut scale = match is_log {
            true => {
                let factor = libm::pow(last / first, margin);
                Self { ends: (first / factor, last * factor), is_log, is_named: false, ticks: Vec::new() }
            }
            false => Self::between(first - margin * (last - first), last + margin * (last - first)),
        };
        if is_log || values.len() <= MOST_TICKS && by_steps < 1.01 {
            let shown = values.iter().step_by(values.len().div_ceil(MOST_TICKS));
            scale.ticks = shown.map(|value| (*value, format_number(*value).replace('-', "−"))).collect();
        } else if values.iter().all(|value| value.fract() == 0.0) {
            scale.ticks.retain(|(value, _)| (value - value.round()).abs() < 1e-9);
            scale
                .ticks
                .iter_mut()
                .for_each(|(value, label)| *label = format_number(value.round() + 0.0).replace('-', "−"));
        }
        scale
    }

    /// Names at the positions 0, 1, 2, ….
    pub fn of_names(names: &[String]) -> Self {
        let ticks =
            names.iter().enumerate().step_by(names.len().div_ceil(16)).map(|(at, name)| (at as f64, name.clone()));
        Self { ends: (-0.5, names.len() as f64 - 0.5), is_log: false, is_named: true, ticks: ticks.collect() }
    }

    /// From 0 at the low end to 1 at the high end, and never beyond.
    pub(super) fn share(&self, value: f64) -> f64 {
        let (low, high) = self.ends;
        let share =
            if self.is_log { libm::log(value / low) / libm::log(high / low) } else { (value - low) / (high - low) };
        share.clamp(0.0, 1.0)
    }

    pub(super) fn label_width(&self) -> f64 {
        widest(self.ticks.iter().map(|(_, label)| label))
    }

    fn is_crowded(&self, length: f64) -> bool {
        self.ticks.windows(2).any(|pair| {
            let room = (self.share(pair[1].0) - self.share(pair[0].0)) * length;
            room < (text_width(&pair[0].1) + text_width(&pair[1].1)) / 2.0 + 3.0
        })
    }

    /// The height that the labels take below a horizontal axis of this length.
    pub(super) fn label_height(&self, length: f64) -> f64 {
        FONT + 10.0 + if self.is_crowded(length) { 0.58 * self.label_width() } else { 0.0 }
    }

    /// How far the first label reaches left of such an axis, and the last one right of it.
    pub(super) fn overhang(&self, length: f64) -> (f64, f64) {
        let (left, right) = if self.is_crowded(length) { (0.85, 0.0) } else { (0.5, 0.5) };
        let reach = |(most_left, most_right): (f64, f64), (value, label): &(f64, String)| {
            let (x, width) = (self.share(*value) * length, text_width(label));
            (most_left.max(left * width - x), most_right.max(x + right * width - length))
        };
        self.ticks.iter().fold((0.0, 0.0), reach)
    }

    pub(super) fn draw_labels_below(&self, canvas: &Canvas, left: f64, length: f64, y: f64) {
        let (anchor, drop) = if self.is_crowded(length) { (Anchor::Slanted, 10.0) } else { (Anchor::Middle, 13.0) };
        for (value, label) in &self.ticks {
            canvas.text(label, (left + self.share(*value) * length, y + drop), anchor);
        }
    }

    pub(super) fn is_named(&self) -> bool {
        self.is_named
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
}
