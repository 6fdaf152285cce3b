//! Gains from NumPy and MATLAB.

use std::io::Write;

use super::{assert_says, decibels, notes, with_gains};

const BY_ROW: [f64; 6] = [-80.0, -90.0, -100.0, -85.0, -95.0, -105.0];
const BY_COLUMN: [f64; 6] = [-80.0, -85.0, -90.0, -95.0, -100.0, -105.0];
const EXPECTED: [[f64; 3]; 2] = [[-80.0, -90.0, -100.0], [-85.0, -95.0, -105.0]];
const DOUBLE: u32 = 6;

pub fn npy(kind: &str, order: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{kind}', 'fortran_order': {order}, 'shape': {shape}, }}  \n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

pub fn doubles() -> Vec<u8> {
    BY_COLUMN.map(f64::to_le_bytes).concat()
}

fn element(kind: u32, data: &[u8]) -> Vec<u8> {
    let mut bytes = [&kind.to_le_bytes()[..], &(data.len() as u32).to_le_bytes(), data].concat();
    bytes.resize(bytes.len().next_multiple_of(8), 0);
    bytes
}

pub fn variable(name: &str, flags: u32, shape: &[u32], packed_as: u32, data: &[u8]) -> Vec<u8> {
    let words = |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
    let parts = [(6, &words(&[flags, 0])[..]), (5, &words(shape)), (1, name.as_bytes()), (packed_as, data)];
    element(14, &parts.map(|(kind, data)| element(kind, data)).concat())
}

pub fn compressed(variable: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(variable).unwrap();
    let packed = encoder.finish().unwrap();
    element(15, &packed)[..8 + packed.len()].to_vec()
}

pub fn mat(variables: &[Vec<u8>]) -> Vec<u8> {
    [format!("{:124}\0\x01IM", "MATLAB 5.0 MAT-file").into_bytes(), variables.concat()].concat()
}

#[test]
fn npy_of_either_order_and_any_real_type() {
    let files = [
        npy("<f8", "False", "(2, 3)", &BY_ROW.map(f64::to_le_bytes).concat()),
        npy("<f8", "True", "(2, 3)", &doubles()),
        npy(">f8", "False", "(2, 1, 3)", &BY_ROW.map(f64::to_be_bytes).concat()),
        npy("<f4", "False", "(2, 3)", &BY_ROW.map(|db| (db as f32).to_le_bytes()).concat()),
        npy("<i2", "False", "(2, 3)", &BY_ROW.map(|db| (db as i16).to_le_bytes()).concat()),
    ];
    files.iter().for_each(|file| assert_eq!(decibels(&with_gains(file, "").unwrap()), EXPECTED));
    let turned =
        with_gains(npy("<f8", "True", "(3, 2)", &BY_ROW.map(f64::to_le_bytes).concat()), "gains_rows = 'users'");
    assert_eq!(decibels(&turned.unwrap()), EXPECTED);
}

#[test]
fn a_marker_is_found_in_single_precision() {
    let file = npy("<f4", "False", "(1, 2)", &[-80.0, -99.9].map(f32::to_le_bytes).concat());
    assert_eq!(decibels(&with_gains(file, "gains_missing = -99.9").unwrap()), [[-80.0, f64::NEG_INFINITY]]);
}

#[test]
fn mat_plain_or_compressed_beside_other_variables() {
    let gains = variable("beta", DOUBLE, &[2, 3], 9, &doubles());
    let packed_small = variable("beta", DOUBLE, &[2, 3], 1, &BY_COLUMN.map(|db| db as i8 as u8));
    let (scalar, text) = (variable("M", DOUBLE, &[1, 1], 2, &[2]), variable("site", 4, &[2, 2], 16, b"abcd"));
    for variables in [vec![gains.clone()], vec![packed_small], vec![compressed(&scalar), compressed(&gains), text]] {
        let campaign = with_gains(mat(&variables), "").unwrap();
        assert_eq!(decibels(&campaign), EXPECTED);
        assert_says(notes(&campaign), &["variable `beta`"]);
    }
}

#[test]
fn gains_variable_chooses_among_matrices() {
    let file = mat(&[variable("xy", DOUBLE, &[3, 2], 9, &doubles()), variable("beta", DOUBLE, &[2, 3], 9, &doubles())]);
    assert_eq!(decibels(&with_gains(&file, "gains_variable = 'beta'").unwrap()), EXPECTED);
    assert_says(with_gains(&file, "").unwrap_err(), &["gains_variable", "`xy` (3 × 2), `beta` (2 × 3)"]);
    assert_says(with_gains(&file, "gains_variable = 'b'").unwrap_err(), &["no numeric variable `b`"]);
}

#[test]
fn what_cannot_be_read_is_refused_by_cause() {
    let mut flipped = compressed(&variable("beta", DOUBLE, &[2, 3], 9, &doubles()));
    *flipped.last_mut().unwrap() ^= 1;
    let refused = [
        (npy("<c16", "False", "(1, 3)", &doubles()), "complex"),
        (npy("|O", "False", "(2, 3)", &doubles()), "astype"),
        (npy("<f8", "False", "(2, 3, 4)", &doubles()), "2 × 3 × 4"),
        (npy("<f8", "False", "(7000, 7000)", &doubles()), "cut short"),
        (npy("<f8", "False", "(7100, 7100)", &doubles()), "50000000 gains"),
        (npy("<f8", "False", "(4294967296, 4294967296)", &doubles()), "50000000 gains"),
        (format!("{:124}\0\x02IM", "MATLAB 7.3 MAT-file").into_bytes(), "'-v7'"),
        (mat(&[variable("h", DOUBLE | 0x800, &[2, 3], 9, &doubles())]), "complex"),
        (mat(&[variable("g", 5, &[2, 3], 5, &[])]), "sparse"),
        (mat(&[variable("s", 2, &[1, 1], 5, &[])]), "no numeric matrix"),
        (mat(&[compressed(&variable("bomb", DOUBLE, &[60_000, 60_000], 1, &[0; 100_000]))]), "50000000 gains"),
        (mat(&[flipped]), "damaged"),
    ];
    refused.iter().for_each(|(file, cause)| assert_says(with_gains(file, "").unwrap_err(), &[cause]));
}
