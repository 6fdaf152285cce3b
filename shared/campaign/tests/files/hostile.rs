//! Seeded arbitrary bytes: every reader ends with a valid campaign or a message that names the file.

use cellfarm_campaign::{Campaign, Definition, decode_gains};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::campaigns::FULL;
use super::data::formats::{compressed, doubles, mat, npy_of};
use super::{assert_says, parse, with_gains};

const WORDS: &[&str] = &[
    ",",
    ";",
    "\t",
    " ",
    "\n",
    "\n",
    "\r",
    "\"",
    "#",
    "0",
    "1",
    "2",
    "-80",
    "1e-9",
    "1e999",
    "NaN",
    "a",
    "é",
    "−",
    "[",
    "]",
    "{",
    "=",
    "sep=",
    "\u{feff}",
    "\u{a0}",
    "99999999999999999999",
];

/// `CELLFARM_FUZZ_CASES` asks for a longer run.
fn cases() -> usize {
    std::env::var("CELLFARM_FUZZ_CASES").map_or(3000, |cases| cases.parse().unwrap())
}

fn mutate(original: &[u8], rng: &mut ChaCha8Rng) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..rng.random_range(1..4) {
        let start = rng.random_range(0..=bytes.len());
        let end = (start + rng.random_range(0..5)).min(bytes.len());
        let replacement = match rng.random_range(0..4) {
            0 => (start..end).map(|_| rng.random()).collect(),
            1 => (start..end).map(|_| *[0, 0x7f, 0xff].choose(rng).unwrap()).collect(),
            2 => WORDS.choose(rng).unwrap().as_bytes().to_vec(),
            _ => Vec::new(),
        };
        bytes.splice(start..end, replacement);
    }
    bytes
}

#[test]
fn gains_files() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let gains = [-80.0, -90.0, -100.0, -85.0, -95.0, -105.0];
    let matrix = doubles("beta", &[2, 3], &gains);
    let (array, text) = (npy_of(&[2, 3], &gains), b"Title\nap,a,b\nx,-80,\"-9,5\"\ny,,-70\n");
    let mut accepted = 0;
    for case in 0..cases() {
        let bytes = match case % 6 {
            0 => mutate(&array, &mut rng),
            1 => mutate(&mat(&[matrix.clone(), compressed(&matrix)]), &mut rng),
            2 => mat(&[compressed(&mutate(&matrix, &mut rng))]),
            3 => mutate(text, &mut rng),
            4 => (0..rng.random_range(0..25)).flat_map(|_| WORDS.choose(&mut rng).unwrap().bytes()).collect(),
            _ => (0..rng.random_range(0..200)).map(|_| rng.random()).collect(),
        };
        assert!(decode_gains(&bytes).is_err());
        let keys = ["", "", "gains_header = true", "gains_labels = true", "gains_rows = 'users'"];
        match with_gains(&bytes, keys.choose(&mut rng).unwrap()) {
            Ok(campaign) => accepted += usize::from(campaign.point(0).scenario.validate().is_ok()),
            Err(error) => assert_says(error, &["gains.dat"]),
        }
    }
    assert!(accepted > cases() / 50, "only {accepted} were read to the end");
}

#[test]
fn campaign_files_and_definitions() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let (file, original) = (tempfile::NamedTempFile::new().unwrap(), parse(FULL));
    let json = original.definition().to_json();
    let (mut files, mut definitions) = (0, 0);
    for _ in 0..cases() {
        std::fs::write(&file, mutate(FULL.as_bytes(), &mut rng)).unwrap();
        match Campaign::load(file.path()) {
            Ok(campaign) => {
                assert_eq!(parse(&campaign.to_toml()).definition(), campaign.definition());
                files += 1;
            }
            Err(error) => assert_says(error, &[file.path().to_str().unwrap()]),
        }
        let received = Definition::from_json(&mutate(json.as_bytes(), &mut rng));
        if let Ok(campaign) = received.and_then(|definition| Campaign::from_definition(definition, |_| None)) {
            assert!(campaign.points().all(|point| point.scenario.validate().is_ok()));
            definitions += usize::from(campaign.definition() != original.definition());
        }
    }
    assert!(files > cases() / 100, "only {files} files were accepted");
    assert!(definitions > cases() / 500, "only {definitions} changed definitions were accepted");
}

#[test]
fn deep_nesting_is_refused() {
    for open in ["[", "{a="] {
        assert!(Campaign::parse(&format!("drops = {}", open.repeat(100_000)), "deep.toml".as_ref()).is_err());
    }
}
