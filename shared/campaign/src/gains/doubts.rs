//! Whether a scenario's gains are believable.

use cellfarm_radio::{PerUser, Scenario};

use super::units::decibels;

/// The median user's strongest link, as a signal-to-noise ratio at full power, in any network worth simulating.
const PLAUSIBLE_SNR_DB: std::ops::RangeInclusive<f64> = -15.0..=70.0;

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
