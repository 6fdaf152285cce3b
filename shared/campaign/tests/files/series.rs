//! The keys under which results are stored.

use cellfarm_campaign::SeriesKey;
use cellfarm_radio::Scheme;
use sha2::{Digest, Sha256};

use super::{parse, with_gains};

fn key(text: &str) -> SeriesKey {
    parse(text).point(0).series_key(Scheme::MaxEe)
}

fn hash(bytes: impl AsRef<[u8]>) -> String {
    Sha256::digest(bytes)[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// If this fails, existing stores no longer find their results.
#[test]
fn the_encoding_and_the_defaults_are_pinned() {
    let defaults = "[scenario]\naps = 100\nantennas = 1\nusers = 20\nbits = 2\npilot_length = 20\npilots = 'round-robin'\n\
        min_se = 'equal-power'\ndistortion = 'published'\npilot_power_w = 0.2\nmax_power_w = 1\n\
        amplifier_efficiency = 0.3\nap_power_w = 0.825\nuser_power_w = 0.1\nantenna_power_w = 0\nbackhaul_power_w = 1\n\
        backhaul_mbps = 100\ncoherence_samples = 200\ncoherence_s = 0.001\nbandwidth_hz = 20e6\nnoise_figure_db = 9\n\
        side_m = 1000\nwrap_around = true\npath_loss = 'three-slope'\nshadowing = 'independent'\nshadowing_db = 8";
    assert_eq!(key(defaults).to_string(), hash("scheme=max-ee\nseed=1\n"));
    let changed =
        "seed = 7\nlink_level_samples = 50\n[scenario]\nwrap_around = false\nusers = 2\nbits = 'best'\nmin_se = [0, 1]";
    let text = "bits=best\nlink_level_samples=50\nmin_se=0000000000000000,3ff0000000000000,\nscheme=max-ee\nseed=7\n\
                users=4000000000000000\nwrap_around=false\n";
    assert_eq!(key(changed).to_string(), hash(text));
    let gains = hash([1u64.to_le_bytes(), 1u64.to_le_bytes(), 0.5f64.to_le_bytes()].concat());
    let text = format!("aps=3ff0000000000000\ngains={gains}\nscheme=max-ee\nseed=1\nusers=3ff0000000000000\n");
    assert_eq!(with_gains("0.5", "").unwrap().point(0).series_key(Scheme::MaxEe).to_string(), hash(text));
}

#[test]
fn spellings_of_one_scenario_share_a_key() {
    let same = [
        ("bits = 3", "bits = 3.0"),
        ("aps = 16\nantennas = 4", "total_antennas = 64\nantennas = 4"),
        ("users = 3\npilot_length = 3", "users = 3\npilot_length = 'users'"),
        ("users = 2\nmin_se = 0", "users = 2\nmin_se = [0, -0.0]"),
        ("users = 3\npilot_length = 2", "users = 3\npilot_length = 2\npilots = [0, 1, 0]"),
        ("bits = 'unquantized'", "bits = 'unquantized'\nbackhaul_mbps = 1"),
    ];
    for (one, other) in same {
        assert_eq!(key(&format!("[scenario]\n{one}")), key(&format!("name = 'b'\ndrops = 5\n[scenario]\n{other}")));
    }
    assert_eq!(key("[scenario]\nbits = 3"), key("[sweep]\nbits = [3, 4]"));
}

#[test]
fn gains_count_by_their_values() {
    let key = |text, keys| with_gains(text, keys).unwrap().point(0).series_key(Scheme::MaxEe);
    assert_eq!(key("-80,-90", ""), key("a\n-70\n-80", "gains_rows = 'users'\ngains_offset_db = -10\nside_m = 5"));
    assert_ne!(key("-80,-90", ""), key("-80,-91", ""));
}
