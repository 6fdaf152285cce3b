//! Turns a file's numbers into linear gains, and judges whether they are believable.

use cellfarm_radio::{Gains, PerUser, Scenario};

use super::{Matrix, Options, Reading};
use crate::format_number;

/// The median user's strongest link, as a signal-to-noise ratio at full power, in any network worth simulating.
const PLAUSIBLE_SNR_DB: std::ops::RangeInclusive<f64> = -15.0..=70.0;

/// Positive values up to this could well be SNRs or powers in dB.
const LARGEST_LIKELY_DB: f64 = 200.0;

fn decibels(linear: f64) -> f64 {
    10.0 * libm::log10(linear)
}

/// The gains, and a line that says what was read.
pub(super) fn convert(mut matrix: Matrix, options: &Options) -> Reading<(Gains, String)> {
    let marker = options.number("gains_missing").unwrap_or(f64::NAN);
    // A file of single precision holds the marker rounded.
    let is_missing =
        |value: f64| value.is_nan() || [f64::NEG_INFINITY, marker, (marker as f32).into()].contains(&value);
    let stated = options.text("gains_unit");
    let is_db = stated.map_or_else(|| matrix.values.iter().any(|v| !is_missing(*v) && *v < 0.0), |unit| unit == "db");
    let offset_db = options.number("gains_offset_db").unwrap_or(0.0);
    if stated.is_none() && !is_db && offset_db < 0.0 {
        let most = matrix.values.iter().copied().filter(|value| !is_missing(*value)).fold(0.0, f64::max);
        if most > 1.0 && most <= LARGEST_LIKELY_DB {
            return Err(format!(
                "its values, up to {}, could be in dB or linear; set gains_unit = \"db\" or \"linear\"",
                format_number(most)
            ));
        }
    }
    let offset = libm::exp10(offset_db / 10.0);
    for index in 0..matrix.values.len() {
        let value = matrix.values[index];
        matrix.values[index] = match value {
            _ if is_missing(value) || !is_db && value == 0.0 => 0.0,
            _ if is_db => libm::exp10((value + offset_db) / 10.0),
            _ => value * offset,
        };
        if !(0.0..=1.0).contains(&matrix.values[index]) {
            return Err(impossible(&matrix, index, value, is_db));
        }
    }
    let heard = || matrix.values.iter().copied().filter(|gain| *gain > 0.0);
    let (Some(least), Some(most)) = (heard().reduce(f64::min), heard().reduce(f64::max)) else {
        return Err("no link in it is heard: every value is empty, zero or `gains_missing`".into());
    };
    let rows_are_users = options.text("gains_rows") == Some("users");
    let (aps, users) = if rows_are_users { (matrix.columns, matrix.rows) } else { (matrix.rows, matrix.columns) };
    let mut parts = vec![
        format!("{aps} APs × {users} users (a row for each {})", if rows_are_users { "user" } else { "AP" }),
        match (is_db, stated) {
            (true, None) => "in dB (it has negative values)".into(),
            (false, None) => "linear (it has no negative value)".into(),
            (true, _) => "in dB".into(),
            (false, _) => "linear".into(),
        },
        format!("{:.1} to {:.1} dB", decibels(least), decibels(most)),
        format!("{} of {} links missing", matrix.values.len() - heard().count(), matrix.values.len()),
    ];
    if offset_db != 0.0 {
        parts[2] += &format!(" after an offset of {} dB", format_number(offset_db));
    }
    parts.append(&mut matrix.remarks);
    let values = match matrix.is_column_major == rows_are_users {
        true => matrix.values,
        false => (0..aps * users).map(|at| matrix.values[at % users * aps + at / users]).collect(),
    };
    Ok((Gains::new(aps, users, values).map_err(|error| error.to_string())?, parts.join(", ")))
}

fn impossible(matrix: &Matrix, index: usize, value: f64, is_db: bool) -> String {
    let problem = match value {
        _ if value.is_infinite() => "is no gain; write -Inf or NaN for a link not heard",
        _ if value < 0.0 && !is_db => {
            "is negative, which no linear gain is; set gains_unit = \"db\", or `gains_missing`"
        }
        _ if is_db => {
            "gives a gain above 0 dB; negate path losses, or shift powers and SNRs to gains with `gains_offset_db`"
        }
        _ => {
            "gives a linear gain above 1, or 0 dB; negate path losses in dB, \
             or set `gains_unit` and shift powers and SNRs to gains with `gains_offset_db`"
        }
    };
    let may_be_label = index == 0 && !matrix.lines.is_empty() && value > 0.0 && value.fract() == 0.0;
    let labels = if may_be_label { ". If it is a label, set gains_labels = true or gains_header = true" } else { "" };
    format!("{}: {} {problem}{labels}", matrix.place(index), format_number(value))
}

/// Warnings on gains that are valid, but probably not what was meant.
pub(crate) fn doubts(scenario: &Scenario) -> Vec<String> {
    let Some(gains) = &scenario.gains else { return Vec::new() };
    let mut strongest = vec![0.0f64; gains.users()];
    for row in gains.values().chunks(gains.users()) {
        strongest.iter_mut().zip(row).for_each(|(most, gain)| *most = most.max(*gain));
    }
    let mut doubts = Vec::new();
    if let Some(first) = strongest.iter().position(|gain| *gain == 0.0) {
        let count = strongest.iter().filter(|gain| **gain == 0.0).count();
        doubts.push(format!(
            "no AP hears {count} of the users in the gains (the first is user {first}, counted from 0); \
             such a user gets no rate, and makes its drop infeasible under a positive `min_se`"
        ));
    }
    if let Some(first) = gains.values().chunks(gains.users()).position(|row| row.iter().all(|gain| *gain == 0.0)) {
        doubts.push(format!("AP {first} of the gains (counted from 0) hears nobody, and still consumes power"));
    }
    if strongest.contains(&1.0) {
        doubts.push("a gain is exactly 0 dB; if that means \"not heard\", set `gains_missing`".into());
    }
    strongest.retain(|gain| *gain > 0.0);
    strongest.sort_by(f64::total_cmp);
    let power_w = match &scenario.max_power_w {
        PerUser::All(power_w) => *power_w,
        PerUser::Each(powers_w) => powers_w.iter().copied().fold(0.0, f64::max),
    };
    let snr_db = strongest.get(strongest.len() / 2).map(|gain| decibels(gain * power_w / scenario.noise_w()));
    if let Some(snr_db) = snr_db.filter(|snr_db| !PLAUSIBLE_SNR_DB.contains(snr_db)) {
        doubts.push(format!(
            "the gains look implausible for a noise of {:.0} dBm: at full power, the median user's best link has an SNR \
             of {snr_db:.0} dB; they should be power gains, so check `gains_unit` and `gains_offset_db`",
            decibels(scenario.noise_w()) + 30.0
        ));
    }
    doubts
}
