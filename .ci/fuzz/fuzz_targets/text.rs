//! Text, read as gains, as positions and as powers. The first byte chooses which, and the keys.
#![no_main]

use std::sync::LazyLock;

use cellfarm_campaign::{Campaign, read_powers};

const SCENARIOS: [&str; 8] = [
    "gains = 'data'",
    "gains = 'data'\ngains_rows = 'users'\ngains_offset_db = -100\ngains_unit = 'db'",
    "gains = 'data'\ngains_unit = 'loss-db'\ngains_missing = 0\ngains_skip = []",
    "gains = 'data'\ngains_header = true\ngains_labels = true\ngains_missing = 'x'",
    "gains = 'data'\ngains_header = false\ngains_labels = false\ngains_skip = [2]",
    "gains = 'data'\ngains_columns = { ap = 1, user = 2, gain = 3 }",
    "ap_positions = 'data'",
    "user_positions = 'data'",
];

static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((choice, text)) = data.split_first() else { return };
    let file = FOLDER.path().join("data");
    std::fs::write(&file, text).unwrap();
    match SCENARIOS.get(usize::from(*choice) % (SCENARIOS.len() + 1)) {
        Some(keys) => {
            if let Ok(campaign) = Campaign::parse(&format!("[scenario]\n{keys}"), &file.with_file_name("fuzz.toml")) {
                campaign.scenario_at(&campaign.point(0), 0).unwrap().validate().unwrap();
            }
        }
        None => {
            if let Ok(powers) = read_powers(&file, None, 2) {
                assert_eq!(powers.values.len(), 2 * powers.drops);
            }
        }
    }
});
