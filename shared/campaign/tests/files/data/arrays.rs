//! Gains from NumPy, MATLAB and HDF5.

use hdf5_pure::{AttrValue, MaxExtent};

use super::formats::*;
use super::{NOT_HEARD, assert_reads, assert_refused};
use crate::{assert_says, decibels, notes, with_gains};

const BY_ROW: [f64; 6] = [-80.0, -90.0, -100.0, -85.0, -95.0, -105.0];
const BY_COLUMN: [f64; 6] = [-80.0, -85.0, -90.0, -95.0, -100.0, -105.0];
const EXPECTED: [[f64; 3]; 2] = [[-80.0, -90.0, -100.0], [-85.0, -95.0, -105.0]];

fn by_column() -> Vec<u8> {
    packed(&BY_COLUMN)
}

#[test]
fn npy_of_either_order_and_any_real_type() {
    let files = [
        npy("<f8", "False", "(2, 3)", &BY_ROW.map(f64::to_le_bytes).concat()),
        npy("<f8", "True", "(2, 3)", &by_column()),
        npy(">f8", "False", "(2, 1, 3)", &BY_ROW.map(f64::to_be_bytes).concat()),
        npy("<f4", "False", "(2, 3)", &BY_ROW.map(|db| (db as f32).to_le_bytes()).concat()),
        npy(
            "<f2",
            "False",
            "(2L, 3L)",
            &[0xd500, 0xd5a0, 0xd640, 0xd550, 0xd5f0, 0xd690].map(u16::to_le_bytes).concat(),
        ),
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
    let gains = variable("beta", DOUBLE, &[2, 3], 9, &by_column());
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
    let file =
        mat(&[variable("xy", DOUBLE, &[3, 2], 9, &by_column()), variable("beta", DOUBLE, &[2, 3], 9, &by_column())]);
    assert_eq!(decibels(&with_gains(&file, "gains_variable = 'beta'").unwrap()), EXPECTED);
    assert_says(with_gains(&file, "").unwrap_err(), &["gains_variable", "`xy` (3 × 2), `beta` (2 × 3)"]);
    assert_says(with_gains(&file, "gains_variable = 'b'").unwrap_err(), &["no numeric variable `b`"]);
}

#[test]
fn what_cannot_be_read_is_refused_by_cause() {
    let mut flipped = compressed(&variable("beta", DOUBLE, &[2, 3], 9, &by_column()));
    *flipped.last_mut().unwrap() ^= 1;
    let refused = [
        (npy("<c16", "False", "(1, 3)", &by_column()), "complex"),
        (npy("|O", "False", "(2, 3)", &by_column()), "astype"),
        (npy("<f8", "False", "(2, 3, 4)", &[0; 192]), "2 × 3 × 4"),
        ([npy_of(&[2, 3], &BY_ROW), npy_of(&[2, 3], &BY_ROW)].concat(), "numpy.stack"),
        (npy("<f8", "False", "(7000, 7000)", &by_column()), "cut short"),
        (npy("<f8", "False", "(7100, 7100)", &by_column()), "50000000 gains"),
        (npy("<f8", "False", "(4294967296, 4294967296)", &by_column()), "50000000 gains"),
        (format!("{:124}\0\x02IM", "MATLAB 7.3 MAT-file").into_bytes(), "damaged"),
        (mat(&[variable("h", DOUBLE | 0x800, &[2, 3], 9, &by_column())]), "complex"),
        (mat(&[variable("g", 5, &[2, 3], 5, &[])]), "cut short"),
        (mat(&[structs("s", &["note"], &[variable("", 4, &[1, 2], 16, b"ab")])]), "no numeric matrix"),
        (mat(&[compressed(&variable("bomb", DOUBLE, &[60_000, 60_000], 1, &[0; 100_000]))]), "50000000 gains"),
        (mat(&[flipped]), "damaged"),
    ];
    refused.iter().for_each(|(file, cause)| assert_says(with_gains(file, "").unwrap_err(), &[cause]));
}

#[test]
fn other_variables_do_not_matter() {
    let complex = holding("h", DOUBLE | 0x800, &[2, 3], &[element(9, &by_column()), element(9, &by_column())]);
    let object = element(14, &[element(6, &[17, 0, 0, 0, 0, 0, 0, 0]), element(1, b"t"), element(1, b"MCOS")].concat());
    let wrapped = structs("s", &["other"], &[doubles("", &[2, 3], &[-1.0; 6])]);
    let broken = holding("c", 1, &[1, 1], &[element(9, &by_column())]);
    assert_reads(mat(&[complex, object, wrapped, broken, doubles("beta", &[2, 3], &BY_ROW)]), "", &BY_ROW);
    let pickled = npy("|O", "False", "(2, 2)", b"pickle");
    assert_reads(zip(&[("o.npy", &pickled), ("b.npy", &npy_of(&[2, 3], &BY_ROW))]), "", &BY_ROW);
}

#[test]
fn cells_and_structs_give_one_network_or_a_stack() {
    let second = BY_ROW.map(|db| db - 1.0);
    let members = [doubles("", &[2, 3], &BY_ROW), doubles("", &[2, 3], &second)];
    let hidden = mat_73_with(|file| {
        let mut refs = file.create_group("#refs#");
        matlab_doubles(refs.create_dataset("a"), &[2, 3], &BY_ROW);
        matlab_doubles(refs.create_dataset("b"), &[2, 3], &second);
        file.add_group(refs.finish());
        let cells = file.create_dataset("c").with_path_references(&["#refs#/a", "#refs#/b"]).with_shape(&[2, 1]);
        cells.set_attr("MATLAB_class", AttrValue::AsciiString("cell".into()));
    });
    let files = [
        (mat(&[holding("c", 1, &[1, 2], &members)]), "c{2}"),
        (mat(&[structs("r", &["beta"], &members)]), "r(2).beta"),
        (hidden, "c{2}"),
    ];
    for (file, name) in files {
        assert_refused(&file, "", &["2 × 3 × 2", "gains_axes"]);
        assert_reads(&file, &format!("gains_variable = '{name}'"), &second);
        for axes in ["['aps', 'users', 'drops']", "['drops', 'aps', 'users']"] {
            assert_reads(&file, &format!("gains_axes = {axes}"), &[BY_ROW, second].concat());
        }
    }
}

#[test]
fn a_sparse_field_of_version_7_3() {
    let file = mat_73_with(|file| {
        let mut outer = file.create_group("s");
        outer.set_attr("MATLAB_class", AttrValue::AsciiString("struct".into()));
        let mut matrix = outer.create_group("beta");
        matrix.set_attr("MATLAB_class", AttrValue::AsciiString("double".into()));
        matrix.set_attr("MATLAB_sparse", AttrValue::U64(2));
        matrix.create_dataset("data").with_f64_data(&[-80.0, -85.0, -95.0]);
        matrix.create_dataset("ir").with_u64_data(&[0, 1, 1]);
        matrix.create_dataset("jc").with_u64_data(&[0, 2, 3]);
        outer.add_group(matrix.finish());
        file.add_group(outer.finish());
    });
    let campaign = assert_reads(file, "gains_variable = 's.beta'", &[-80.0, NOT_HEARD, -85.0, -95.0]);
    assert_says(notes(&campaign), &["MAT v7.3, variable `s.beta`"]);
}

#[test]
fn an_hdf5_array_must_have_the_size_that_it_was_made_with() {
    let file = |rows| {
        let mut file = hdf5_pure::FileBuilder::new();
        let array = file.create_dataset("g").with_f64_data(&BY_ROW).with_shape(&[2, 3]).with_chunks(&[2, 3]);
        array.with_maxshape(&[rows, MaxExtent::Fixed(3)]);
        file.finish().unwrap()
    };
    assert_reads(file(MaxExtent::Unlimited), "", &BY_ROW);
    assert_refused(file(MaxExtent::Fixed(3)), "", &["maxshape"]);
}

#[test]
fn an_hdf5_path_names_a_dataset_or_its_group() {
    for path in ["/scene/gains", "scene/gains", "scene"] {
        assert_reads(hdf5(&[2, 3], &BY_ROW), &format!("gains_variable = '{path}'"), &BY_ROW);
    }
    assert_refused(hdf5(&[2, 3], &BY_ROW), "gains_variable = 'gain'", &["`scene/gains` (2 × 3)"]);
}
