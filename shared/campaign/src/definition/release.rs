//! What the first release can read. These lists describe that release, so they never grow.

use super::Definition;
use crate::name::is_plain_letter;
use crate::value::Value;

#[rustfmt::skip]
const KEYS: &[&str] = &[
    "aps", "antennas", "users", "bits", "pilot_length", "pilots", "min_se", "distortion", "pilot_power_w",
    "max_power_w", "amplifier_efficiency", "ap_power_w", "user_power_w", "antenna_power_w", "backhaul_power_w",
    "backhaul_mbps", "coherence_samples", "coherence_s", "bandwidth_hz", "noise_figure_db", "side_m", "wrap_around",
    "path_loss", "shadowing", "shadowing_db", "total_antennas", "gains", "gains_variable", "gains_rows", "gains_unit",
    "gains_missing", "gains_offset_db", "gains_header", "gains_labels",
];

/// The names that its keys take.
#[rustfmt::skip]
const CHOICES: &[&str] = &[
    "best", "unquantized", "users", "aps", "round-robin", "random", "greedy", "least-interference", "equal-power",
    "published", "exact-variance", "three-slope", "urban-micro", "independent", "correlated", "db", "linear",
];

/// Its keys that take any text.
const FREE_TEXT: &[&str] = &["gains", "gains_variable", "gains_missing"];

const SCHEMES: &[&str] =
    &["max-ee", "max-ee-sca", "max-sum-se", "min-power", "max-min", "fractional", "full-power", "equal-power"];

/// Whether the first release has this key.
pub(crate) fn is_first_release_key(key: &str) -> bool {
    KEYS.contains(&key)
}

impl Definition {
    /// Whether the first release would refuse it. A store that holds such a definition must say so in its format.
    pub fn needs_later_release(&self) -> bool {
        let is_known = |(key, value): (&str, &Value)| {
            let is_choice = |text| FREE_TEXT.contains(&key) || CHOICES.contains(&text);
            is_first_release_key(key) && value.as_text().is_none_or(is_choice)
        };
        let is_first_release = self.features.is_empty()
            && self.stacks.is_empty()
            && self.positions.is_empty()
            && self.together.is_empty()
            && self.labels.is_empty()
            && self.name.chars().all(is_plain_letter)
            && self.schemes.iter().all(|scheme| SCHEMES.contains(&scheme.name()))
            && self.given().all(is_known);
        !is_first_release
    }
}
