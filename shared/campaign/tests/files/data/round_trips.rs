//! Seeded random gains, written in each format and read back exactly.

use cellfarm_tables::{Column, FileFormat, Kind};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::formats::*;
use super::{linear, to_linear};
use crate::with_gains;

/// Values as a file holds them, with NaN for a link not heard, the key that says their unit, and their linear gains.
fn draw(rng: &mut ChaCha8Rng, count: usize) -> (Vec<f64>, &'static str, Vec<f64>) {
    let heard = |at| if at == 0 || rng.random_bool(0.9) { rng.random_range(-140.0..-60.0) } else { f64::NAN };
    let decibels: Vec<_> = (0..count).map(heard).collect();
    let gains: Vec<_> = to_linear(&decibels).into_iter().map(|gain| gain.max(0.0)).collect();
    match rng.random_range(0..3) {
        0 => (decibels, "", gains),
        1 => (decibels.iter().map(|db| -db).collect(), "gains_unit = 'loss-db'", gains),
        _ => (gains.clone(), "", gains),
    }
}

#[track_caller]
fn check(case: usize, files: Vec<(&str, Vec<u8>)>, keys: &str, gains: &[f64]) {
    for (format, file) in files {
        let campaign = with_gains(file, keys).unwrap_or_else(|error| panic!("case {case}, {format}: {error}"));
        assert_eq!(linear(&campaign), gains, "case {case}, {format}, {keys}");
    }
}

fn arrays(shape: &[usize], values: &[f64]) -> Vec<(&'static str, Vec<u8>)> {
    let (array, matrix) = (npy_of(shape, values), doubles("beta", shape, values));
    let exported = |format| {
        let mut rows = values.chunks(values.len() / shape[0]).zip(0..);
        let columns = vec![Column::new("drop", Kind::Integer), Column::array("gains", Kind::Real, &shape[1..])];
        written(format, columns, |writer| rows.try_for_each(|(row, at)| writer.push(&[f64::from(at)], &[row])).unwrap())
    };
    vec![
        ("NPZ", zip(&[("seed.npy", &npy_of(&[], &[7.0])), ("beta.npy", &array)])),
        ("NPY in gzip", gzip(&array)),
        ("NPY", array),
        ("compressed MAT", mat(&[compressed(&matrix)])),
        ("MAT struct", mat(&[structs("s", &["beta"], &[doubles("", shape, values)])])),
        ("MAT", mat(&[matrix])),
        ("MAT v7.3", mat_73(shape, values)),
        ("HDF5", hdf5(shape, values)),
        ("exported MAT", exported(FileFormat::Mat)),
        ("exported NPZ", exported(FileFormat::Npz)),
    ]
}

fn tables(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    vec![
        ("CSV", text.into()),
        ("decimal commas", text.replace(',', ";").replace('.', ",").into()),
        ("tabs in gzip", gzip(text.replace(',', "\t").as_bytes())),
        ("XLSX", xlsx(&[("Notes", "Measured in May"), ("Gains", text)])),
        ("ODS", ods(text)),
    ]
}

#[test]
fn a_matrix_in_every_format() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for case in 0..30 {
        let shape @ [rows, columns] = [rng.random_range(2..12), rng.random_range(2..9)];
        let (values, unit, gains) = draw(&mut rng, rows * columns);
        let names: Vec<_> = (0..columns).map(|column| format!("c{column}")).collect();
        let labelled: String =
            csv(columns, &values).lines().enumerate().map(|(row, line)| format!("r{row},{line}\n")).collect();
        let left_out: Vec<_> = values.iter().map(|value| if value.is_nan() { 0.0 } else { *value }).collect();
        let mut files = [arrays(&shape, &values), tables(&format!(",{}\n{labelled}", names.join(",")))].concat();
        files.push(("MAT v4", mat_4(shape, &values)));
        files.push(("sparse MAT", mat(&[sparse("beta", shape, &left_out)])));
        files.push(("Parquet", parquet(&names, &values)));
        match rng.random() {
            true => check(case, files, unit, &gains),
            false => check(case, files, &format!("{unit}\ngains_rows = 'users'"), &by_columns(&shape, &gains)),
        }
    }
}

#[test]
fn a_stack_with_its_axes_in_any_order() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for case in 0..30 {
        let (lengths, mut order) = ([(); 3].map(|()| rng.random_range(2..6)), [0, 1, 2]);
        order.shuffle(&mut rng);
        let (values, unit, gains) = draw(&mut rng, lengths.iter().product());
        let (shape, strides) =
            (order.map(|axis| lengths[axis]), order.map(|axis| [lengths[1] * lengths[2], lengths[2], 1][axis]));
        let source = |at: usize| {
            at / (shape[1] * shape[2]) * strides[0] + at / shape[2] % shape[1] * strides[1] + at % shape[2] * strides[2]
        };
        let turned: Vec<_> = (0..values.len()).map(|at| values[source(at)]).collect();
        let keys = format!("{unit}\ngains_axes = {:?}", order.map(|axis| ["drops", "aps", "users"][axis]));
        check(case, arrays(&shape, &turned), &keys, &gains);
    }
}

#[test]
fn links_with_their_rows_and_columns_in_any_order() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for case in 0..30 {
        let ([drops, aps, users], mut order) = ([(); 3].map(|()| rng.random_range(1..6)), [0, 1, 2, 3]);
        order.shuffle(&mut rng);
        let (values, unit, gains) = draw(&mut rng, drops * aps * users);
        // As text, these ids would come in another order.
        let row = |at: usize| {
            [(at / users / aps) as f64, (8 + at / users % aps) as f64, (at % users * 40) as f64, values[at]]
        };
        let mut rows: Vec<_> = (0..values.len()).map(|at| order.map(|column| row(at)[column])).collect();
        rows.shuffle(&mut rng);
        let names = order.map(|column| ["Setup", "AP", "ue_id", "beta"][column].to_owned());
        let mut files = tables(&format!("{}\n{}", names.join(","), csv(4, rows.as_flattened())));
        files.push(("Parquet", parquet(&names, rows.as_flattened())));
        let fields = format!("{:?}", names.map(|name| (name, "<f8")));
        files.push(("records", npy(&fields, "False", &format!("({},)", rows.len()), &packed(rows.as_flattened()))));
        check(case, files, unit, &gains);
    }
}
