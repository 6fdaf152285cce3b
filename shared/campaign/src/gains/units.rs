//! The unit of a file's values, and the values that stand for "not heard". Both are judged before any offset.

use super::names::{Meaning, meaning, simple};
use super::numbers::Numbers;
use super::options::{Options, Reading, ticked};
use super::survey::{Extreme, Survey};
use crate::value::format_number;

/// Positive values up to this could well be SNRs, powers or path losses in dB.
const LARGEST_LIKELY_DB: f64 = 200.0;
/// A whole number that is this far from all others is suspected of being a marker.
const MARKER_GAP_DB: f64 = 20.0;
/// What programs write for "not heard", with either sign.
const MARKERS: [f64; 14] =
    [0.0, 1.0, 99.0, 100.0, 127.0, 128.0, 200.0, 250.0, 255.0, 300.0, 999.0, 1000.0, 9999.0, 32768.0];

pub(super) fn decibels(linear: f64) -> f64 {
    10.0 * libm::log10(linear)
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unit {
    Linear,
    Decibels,
    LossDecibels,
}

/// How a file's values become gains.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    pub unit: Unit,
    pub is_stated: bool,
    marker: f64,
}

impl Scale {
    /// The scale, and a survey of the values that it does not take for missing.
    pub fn of(values: &[f64], options: &Options) -> (Self, Survey) {
        let unit = match options.unit.as_deref() {
            Some("linear") => Unit::Linear,
            Some("loss-db") => Unit::LossDecibels,
            _ => Unit::Decibels,
        };
        let mut scale = Self { unit, is_stated: options.unit.is_some(), marker: options.marker.unwrap_or(f64::NAN) };
        let survey = Survey::of(values, |value| scale.is_missing(value));
        if !scale.is_stated && survey.negatives == 0 {
            scale.unit = Unit::Linear;
        }
        (scale, survey)
    }

    pub fn is_missing(&self, value: f64) -> bool {
        // A file of single precision holds the marker rounded.
        value.is_nan()
            || value == f64::NEG_INFINITY
            || value == self.marker
            || value == f64::from(self.marker as f32)
            || value == f64::INFINITY && self.unit == Unit::LossDecibels
    }

    /// Turns a value into a linear gain. Stored results are named after these bits, so the formulas must not change.
    pub fn to_linear(self, offset_db: f64) -> impl Fn(f64) -> f64 {
        let offset = libm::exp10(offset_db / 10.0);
        move |value| match self.unit {
            _ if self.is_missing(value) => 0.0,
            Unit::Linear if value == 0.0 => 0.0,
            Unit::Linear => value * offset,
            Unit::Decibels => libm::exp10((value + offset_db) / 10.0),
            Unit::LossDecibels => libm::exp10((-value + offset_db) / 10.0),
        }
    }

    pub fn describe(&self) -> &'static str {
        match (self.unit, self.is_stated) {
            (Unit::Decibels, false) => "in dB (it has negative values)",
            (Unit::Linear, false) => "linear (it has no negative value)",
            (Unit::Decibels, true) => "in dB",
            (Unit::Linear, true) => "linear",
            (Unit::LossDecibels, _) => "path losses in dB",
        }
    }
}

fn if_marker(value: f64) -> String {
    format!("if {0} means \"not heard\", set gains_missing = {0}", format_number(value))
}

/// Refuses a likely marker that would be read as a strong link, and warns of one that would be read as a weak link.
pub(super) fn judge_markers(
    numbers: &Numbers,
    scale: Scale,
    survey: &Survey,
    options: &Options,
) -> Reading<Vec<String>> {
    let says = |at: Extreme, what: &str| {
        let more = if at.count > 1 { format!(", which occurs {} times,", at.count) } else { String::new() };
        format!("{}: {}{more} {what}; {}", numbers.place(at.index), format_number(at.value), if_marker(at.value))
    };
    let is_usual = |at: Extreme| at.count > 1 || MARKERS.contains(&at.value.abs());
    // One negative marker would turn linear gains or path losses into gains in dB.
    if let Some((low, gap)) = survey
        .low
        .whole_and_gap()
        .filter(|(low, _)| !scale.is_stated && survey.negatives == low.count && is_usual(*low))
        && let Some(high) = survey.high.first.filter(|high| high.value > 0.0)
        && (high.value <= 1.0 || gap >= MARKER_GAP_DB && 2 * survey.like_losses > survey.count - low.count)
    {
        return Err(says(low, "is its only negative value") + ", and otherwise gains_unit = \"db\"");
    }
    let (strong, weak, sign) = match scale.unit {
        Unit::Linear => return Ok(Vec::new()),
        Unit::Decibels => (survey.high, survey.low, 1.0),
        Unit::LossDecibels => (survey.low, survey.high, -1.0),
    };
    let mut warnings = Vec::new();
    if let Some((top, gap)) = strong.whole_and_gap().filter(|(top, _)| sign * top.value >= -1.0 && is_usual(*top)) {
        let others = sign * top.value - gap;
        let is_far = others <= -MARKER_GAP_DB || top.value.abs() >= 99.0 && gap >= 2.0 * MARKER_GAP_DB;
        let message = says(top, "would be by far the strongest link");
        match options.marker {
            None if is_far && top.value.abs() <= 1.0 => return Err(message + ", and otherwise gains_missing = \"NaN\""),
            None if is_far => return Err(message),
            Some(marker) if is_far && marker.is_finite() => {
                warnings.push(message + ", and write NaN for the other marker")
            }
            None if top.value == 0.0 => warnings.push(says(top, "was read as the strongest link")),
            _ => {}
        }
    }
    // A receiver's floor shows as one whole value that is far more common than its neighbour.
    let is_heap = |count: usize, beside: usize| count >= 3 && 50 * count >= survey.count && count > 4 * beside;
    let is_marker = |(bottom, gap): &(Extreme, f64)| {
        let is_far = *gap >= MARKER_GAP_DB && is_usual(*bottom) && (bottom.count > 1 || bottom.value.abs() != 100.0);
        is_far || is_heap(bottom.count, weak.second.map_or(0, |next| next.count))
    };
    match weak.whole_and_gap().filter(is_marker) {
        Some((bottom, _)) => warnings.push(says(bottom, "was read as a weak link")),
        None if warnings.is_empty()
            && is_heap(survey.zeros, 0)
            && 4 * (survey.wholes - survey.zeros) < survey.zeros =>
        {
            warnings.push(format!("{} of its values are exactly 0; {}", survey.zeros, if_marker(0.0)));
        }
        None => {}
    }
    Ok(warnings)
}

/// Refuses values that could be in another unit, and warns of those that probably are.
pub(super) fn judge_unit(numbers: &Numbers, scale: Scale, survey: &Survey, offset_db: f64) -> Reading<Option<String>> {
    let most = survey.high.first.map_or(0.0, |high| high.value);
    let (are_like_losses, name) =
        (survey.negatives == 0 && 2 * survey.like_losses > survey.count - survey.zeros, &numbers.name);
    let is_called_loss = meaning(name) == Some(Meaning::Loss) && most > 1.0 && survey.negatives == 0;
    match scale.unit {
        Unit::Linear
            if !scale.is_stated
                && (are_like_losses
                    || is_called_loss
                    || offset_db < 0.0 && most > 1.0 && most <= LARGEST_LIKELY_DB) =>
        {
            Err(format!(
                "its values, up to {}, could be path losses, powers in dB or linear; set gains_unit = \"loss-db\" for \
                 path losses, or else \"db\" or \"linear\", and shift powers and SNRs to gains with `gains_offset_db`",
                format_number(most)
            ))
        }
        Unit::LossDecibels if 2 * survey.negatives > survey.count => {
            Err("most of its values are negative, which path losses are not; set gains_unit = \"db\"".into())
        }
        Unit::Decibels
            if is_called_loss || are_like_losses && survey.low.first.is_some_and(|low| low.value >= 50.0) =>
        {
            Ok(Some("its values look like path losses; if they are, set gains_unit = \"loss-db\"".into()))
        }
        Unit::Decibels if offset_db == 0.0 && simple(name).ends_with("dbm") => Ok(Some(format!(
            "{} is a power, and was read as a gain; set `gains_offset_db` to minus the transmit power in dBm",
            ticked(name)
        ))),
        _ => Ok(None),
    }
}

/// The message for `values[index]`, which gives no gain from 0 to 1.
pub(super) fn impossible(numbers: &Numbers, index: usize, scale: Scale) -> String {
    let value = numbers.values[index];
    let problem = match scale.unit {
        _ if value.is_infinite() => {
            return format!("{}: {value} is no gain; write -Inf or NaN for a link not heard", numbers.place(index));
        }
        Unit::Linear if value < 0.0 => "is negative, which no linear gain is",
        Unit::Linear => "gives a linear gain above 1, or 0 dB",
        _ => "gives a gain above 0 dB",
    };
    let mut advice = Vec::new();
    advice.extend((value.fract() == 0.0).then(|| if_marker(value)));
    advice.push(match scale.unit {
        Unit::Linear if value < 0.0 => "for gains in dB, set gains_unit = \"db\"".into(),
        Unit::LossDecibels => "check `gains_offset_db`, which is added to the gain after the change of sign".into(),
        _ => "for path losses, set gains_unit = \"loss-db\"; shift powers and SNRs to gains with `gains_offset_db`"
            .into(),
    });
    if !numbers.is_stack && !numbers.is_of_links {
        let labels = if index == 0 { "gains_labels = true, gains_header = true or " } else { "" };
        advice.push(format!("if it is a label or a coordinate, set {labels}`gains_skip`"));
    }
    format!("{}: {} {problem}; {}", numbers.place(index), format_number(value), advice.join("; "))
}
