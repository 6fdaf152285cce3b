//! `export`. `.ci/check_exports.py` reads the same formats with pandas, pyarrow and SciPy.

use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;

use super::*;
use crate::farm::harness::{Process, TINY};
use crate::support::wait_until;

const FORMULA: &str = "=1+1 <script>";
const MANY_USERS: &str = "drops = 5000\nschemes = [\"full-power\"]\n[scenario]\naps = 8\nusers = 30\n";

fn header(sandbox: &Sandbox, level: &str) -> String {
    export(sandbox, level);
    sandbox.read("out.csv").lines().next().unwrap().into()
}

fn names_in(sandbox: &Sandbox, folder: &str) -> Vec<PathBuf> {
    files_under(&sandbox.path(folder)).into_keys().collect()
}

#[test]
fn the_three_levels_have_their_columns_and_agree() {
    let sandbox = after_running(MIXED);
    export(&sandbox, "summary");
    assert_eq!(sandbox.read("out.csv"), sandbox.ok(&["query", "c", "--format", "csv"]).stdout);
    let drop_columns = "bits,scheme,drop,status,ee_mbit_per_j,sum_se_bps_hz,min_se_bps_hz,power_w,used_bits";
    assert_eq!(header(&sandbox, "drops"), drop_columns);
    assert_eq!(header(&sandbox, "users"), "bits,scheme,drop,user,pilot,transmit_power_w,se_bps_hz,floor_bps_hz");

    let (solved, infeasible): (Vec<_>, Vec<_>) =
        export(&sandbox, "drops").into_iter().partition(|line| line["status"] == "ok");
    assert!(infeasible.iter().all(|line| line["status"] == "infeasible" && line["ee_mbit_per_j"].is_empty()));
    let users = export(&sandbox, "users");
    assert_eq!(users.len(), 4 * solved.len());
    for (drop, users) in solved.iter().zip(users.chunks(4)) {
        assert!(["bits", "scheme", "drop"].iter().all(|key| users[3][*key] == drop[*key]) && users[3]["user"] == "3");
        let se = || users.iter().map(|user| number(user, "se_bps_hz"));
        assert_close(se().sum(), number(drop, "sum_se_bps_hz"), 1e-14);
        assert_eq!(se().fold(f64::INFINITY, f64::min), number(drop, "min_se_bps_hz"));
        assert_eq!([&drop["used_bits"], &users[0]["floor_bps_hz"]], [&drop["bits"], "0.3"]);
    }
}

#[test]
fn best_bits_and_the_link_level_have_their_columns() {
    let sandbox = after_running("drops = 3\nlink_level_samples = 20\n[scenario]\naps = 6\nusers = 2\nbits = \"best\"");
    let (row, drops, users) = (&query(&sandbox, &[])[0], export(&sandbox, "drops"), export(&sandbox, "users"));
    let mean = |lines: &[Line], column| lines.iter().map(|line| number(line, column)).sum::<f64>() / 3.0;
    assert_close(number(row, "used_bits"), mean(&drops[..3], "used_bits"), 1e-14);
    assert_close(number(row, "link_sum_se_bps_hz"), mean(&drops[..3], "link_sum_se_bps_hz"), 1e-14);
    assert_close(number(row, "link_sum_se_bps_hz"), mean(&users[..6], "link_se_bps_hz"), 1e-14);
}

#[test]
fn parquet_has_the_cells_of_the_csv_and_the_parameters() {
    let sandbox = after_running(MIXED);
    for level in ["summary", "drops", "users"] {
        sandbox.ok(&["export", "c", "--level", level, "--output", "out.parquet"]);
        let file = SerializedFileReader::new(std::fs::File::open(sandbox.path("out.parquet")).unwrap()).unwrap();
        let pairs = file.metadata().file_metadata().key_value_metadata().unwrap();
        let parameters = pairs.iter().find(|pair| pair.key == "parameters").and_then(|pair| pair.value.as_ref());
        assert!(parameters.unwrap().contains("min_se = 0.3"), "{parameters:?}");
        let lines = export(&sandbox, level);
        assert_eq!(file.metadata().file_metadata().num_rows() as usize, lines.len());
        for (row, line) in file.into_iter().zip(&lines) {
            for (column, field) in row.unwrap().get_column_iter() {
                match field {
                    Field::Null => assert_eq!(line[column], ""),
                    Field::Str(text) => assert_eq!(line[column], *text),
                    Field::Long(whole) => assert_eq!(line[column], whole.to_string()),
                    other => assert_eq!(*other, Field::Double(number(line, column))),
                }
            }
        }
    }
}

#[test]
fn a_name_that_looks_like_a_formula_stays_text() {
    let sandbox = after_running(&format!("{TINY}[[variant]]\nname = \"{FORMULA}\"\n"));
    let by_name = ["--where", &format!("variant={FORMULA}")];
    let tables = ["summary", "drops", "users"].map(|level| export(&sandbox, level));
    for lines in tables.into_iter().chain([query(&sandbox, &by_name), query(&sandbox, &["--best", "variant"])]) {
        assert_eq!(lines[0]["variant"], format!("'{FORMULA}"));
    }
    assert!(sandbox.ok(&["query", "c", "--format", "json"]).stdout.contains(&format!("\"{FORMULA}\"")));
}

#[test]
fn a_failure_leaves_the_old_file_and_no_other() {
    let sandbox = after_running(MIXED);
    // Through a coordinator, the export itself is all that the command writes.
    let _serve = Process::serve(&sandbox);
    for file in ["out/users.csv", "out/users.mat", "out/users.parquet"] {
        sandbox.write(file, "old");
        let failed = on_a_small_disk(&sandbox, 10, &["export", "c", "--level", "users", "--output", file]);
        assert!(failed.code == Some(1) && failed.stderr.contains(&format!("cannot write {file}")), "{failed:?}");
        assert_eq!((sandbox.read(file), names_in(&sandbox, "out").len()), ("old".into(), 1));
        std::fs::remove_file(sandbox.path(file)).unwrap();
    }
    assert!(sandbox.exits(2, &["export", "c", "--output", "out/drops.xlsx"]).stderr.contains(".csv, .parquet or .mat"));
    sandbox.exits(2, &["export", "missing", "--output", "out/drops.csv"]);
    assert!(names_in(&sandbox, "out").is_empty());
}

#[test]
fn a_kill_leaves_no_half_file() {
    let sandbox = after_running(MANY_USERS);
    let export = Process::start(&sandbox, &["export", "c", "--level", "users", "--output", "out/users.csv"]);
    wait_until("it has begun to write", || sandbox.path("out").exists());
    drop(export);
    for bytes in files_under(&sandbox.path("out")).values() {
        assert_eq!(bytes.split(|byte| *byte == b'\n').count(), 5000 * 30 + 2);
    }
}
