//! Damaged files, and files that claim too much.

use super::formats::*;
use super::{assert_refused, linear, to_linear};
use crate::{assert_says, with_gains};

const GAINS: [f64; 6] = [-80.5, -90.25, -100.0, -85.125, -95.75, -105.5];
const TEXT: &str = "ap,a,b,c\nroof,-80.5,-90.25,-100\nmast,-85.125,-95.75,-105.5\n";

/// One in so many cases is tried on the formats that are slow to read without optimization, unless
/// `CELLFARM_FUZZ_CASES` asks for a longer run.
fn sparingly() -> usize {
    if std::env::var_os("CELLFARM_FUZZ_CASES").is_some() { 1 } else { 23 }
}

/// The file cut at every length, and with each of its bits flipped.
fn damaged(file: &[u8]) -> impl Iterator<Item = (String, Vec<u8>)> {
    let flipped = |bit: usize| {
        let mut bytes = file.to_vec();
        bytes[bit / 8] ^= 1 << (bit % 8);
        (format!("bit {bit} flipped"), bytes)
    };
    (0..file.len())
        .map(|length| (format!("cut to {length}"), file[..length].into()))
        .chain((0..8 * file.len()).map(flipped))
}

#[track_caller]
fn assert_never_misread(file: &[u8], step: usize) {
    assert_eq!(linear(&with_gains(file, "").unwrap()), to_linear(&GAINS));
    for (damage, bytes) in damaged(file).step_by(step) {
        match with_gains(bytes, "") {
            Ok(campaign) => assert_eq!(linear(&campaign), to_linear(&GAINS), "{damage}"),
            Err(error) => assert_says(error, &["gains.dat"]),
        }
    }
}

#[test]
fn gzip_is_refused_or_right() {
    assert_never_misread(&gzip(TEXT.as_bytes()), 1);
    assert_never_misread(&gzip(&npy_of(&[2, 3], &GAINS)), 1);
}

#[test]
fn compressed_mat_is_refused_or_right() {
    let (matrix, vector) = (doubles("beta", &[2, 3], &GAINS), doubles("noise", &[1, 2], &[-94.0, -95.0]));
    assert_never_misread(&mat(&[compressed(&matrix), compressed(&vector)]), 1);
    assert_never_misread(&mat(&[compressed(&structs("s", &["beta"], &[doubles("", &[2, 3], &GAINS)]))]), 1);
}

#[test]
fn npz_is_refused_or_right() {
    assert_never_misread(
        &zip(&[("noise.npy", &npy_of(&[2], &[-94.0, -95.0])), ("beta.npy", &npy_of(&[2, 3], &GAINS))]),
        sparingly(),
    );
}

#[test]
fn xlsx_is_refused_or_right() {
    assert_never_misread(&xlsx(&[("Gains", TEXT)]), sparingly());
}

#[test]
fn ods_is_refused_or_right() {
    assert_never_misread(&ods(TEXT), sparingly());
}

#[test]
fn compressed_hdf5_is_refused_or_right() {
    assert_never_misread(&hdf5(&[2, 3], &GAINS), sparingly());
}

/// Snappy has no checksum, so a flipped bit in a value cannot be noticed.
#[test]
fn parquet_is_refused_or_keeps_its_shape() {
    for (damage, bytes) in damaged(&parquet(&["a", "b", "c"].map(String::from), &GAINS)).step_by(sparingly()) {
        match with_gains(bytes, "") {
            Ok(campaign) => assert!(damage.starts_with("bit") && campaign.point(0).scenario.aps == 2, "{damage}"),
            Err(error) => assert_says(error, &["gains.dat"]),
        }
    }
}

#[test]
fn what_claims_too_much_is_refused() {
    let stack = "gains_axes = ['drops', 'aps', 'users']";
    assert_refused(npy("<f8", "False", "(200000, 100, 20)", &[]), stack, &["200000 × 100 × 20", "250000000 gains"]);
    assert_refused(npy("<f8", "False", "(100000, 100, 20)", &[]), stack, &["cut short"]);
    assert_refused(npy("<f8", "False", "(100000, 100, 20)", &[]), "", &["gains_axes"]);
    assert_refused(npy("[('ap', '<f8')]", "False", "(4000000000,)", &[]), "", &["250 million cells"]);
    assert_refused(mat(&[holding("g", 5, &[60_000, 60_000], &[])]), "", &["50000000 gains"]);
    assert_refused(mat(&[holding("c", 1, &[1 << 30, 1 << 30], &[])]), "gains_variable = 'c'", &["cut short"]);
    let cell = "<table:table-cell table:number-columns-repeated='9000' office:value-type='float' office:value='-80'/>";
    let rows = format!("<table:table-row table:number-rows-repeated='9000'>{cell}</table:table-row>");
    assert_refused(ods_of_rows(&rows), "", &["10 million cells"]);
    assert_refused("-90\n".repeat(1_000_001), "", &["a million lines with only one cell"]);
    // A footer that claims a schema of two billion elements.
    assert_refused(b"PAR1\x15\x02\x19\xfc\xff\xff\xff\xff\x07\x09\0\0\0PAR1", "", &["claims more than it holds"]);
}
