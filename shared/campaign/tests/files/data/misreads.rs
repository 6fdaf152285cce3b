//! Things in a matrix that are no gains, and could pass for them.

use super::formats::{gzip, ods, xlsx};
use super::{NOT_HEARD, assert_reads, assert_refused, warnings};
use crate::{assert_says, notes, with_gains};

const ALL: [f64; 4] = [-80.5, -90.0, -85.0, -95.0];

#[test]
fn columns_and_rows_that_say_so_are_skipped_with_a_note() {
    let tables = [
        ("x,y,a,b\n-3,-40,-80.5,-90\n-15.5,-41,-85,-95\n", "columns `x`, `y`"),
        ("X (m),Y (m),a,b\nm,m,dB,dB\n-3,-40,-80.5,-90\n-15.5,-41,-85,-95\n", "`X (m)`"),
        ("a,LATITUDE,b,Time\n-80.5,-33.1,-90,12:00\n-85,-33.2,-95,12:01\n", "`LATITUDE`, `Time`"),
        ("ap_id,floor,a,b\n2,0,-80.5,-90\n5,3,-85,-95\n", "`ap_id`, `floor`"),
        ("Row Labels,0,1,Grand Total\n0,-80.5,-90,-85\n1,-85,-95,-90\nGrand Total,-83,-92,-88\n", "row `Grand Total`"),
        (
            "site,a,b\nroof,-80.5,-90\nHall 2 Total,-80.5,-90\nmast,-85,-95\nMean,-83,-92\n",
            "rows `Hall 2 Total`, `Mean`",
        ),
        ("name,a,b\nx,-3,-4\ny,-5,-6\nroof,-80.5,-90\nmast,-85,-95\n", "rows `x`, `y`"),
        (",gain,gain\nue,0,1\nap,,\n0,-80.5,-90\n1,-85,-95\n", "row `ap`"),
    ];
    for (text, note) in tables {
        for file in [text.into(), xlsx(&[("Gains", text)]), ods(text)] {
            let campaign = assert_reads(file, "", &ALL);
            assert_says(notes(&campaign), &[note]);
            assert_eq!(warnings(&campaign), "", "{text}");
        }
    }
    assert_reads("floor,Max\n-80.5,-90\n-85,-95\n", "", &ALL);
    assert_reads("Date,Monday\n-80.5,-90\n-85,-95\n", "", &ALL);
    let snrs = "gains_unit = 'db'\ngains_offset_db = -100";
    assert_reads("Date,2024-05-01\nroof,19.5,10\nmast,15,5\n", snrs, &ALL);
    assert_reads("SNR by AP\n20 10 15\n", snrs, &[-80.0, -90.0, -85.0]);
    assert_reads("% rows: AP, columns: user\n20,10\n", snrs, &[-80.0, -90.0]);
    assert_reads("w,x\n-80.5,-90\n-85,-95\n", "", &ALL);
}

#[test]
fn gains_skip_takes_names_and_numbers_and_no_typo() {
    let text = "a,Tilt,b\n-80.5,-3,-90\n-85,-6,-95\n";
    assert_reads(text, "gains_skip = ['tilt']", &ALL);
    assert_reads(text, "gains_skip = [2]", &ALL);
    assert_refused(text, "gains_skip = ['tlit']", &["no column `tlit`", "`a`, `Tilt`, `b`"]);
}

#[test]
fn a_line_that_is_unlike_the_others_is_refused_until_a_key_settles_it() {
    let offset = "gains_offset_db = -30";
    let tables = [
        ("a,b,mast\n-80,-90,12\n-85,-95,25\n-70,-75,18\n", offset, "column 3 (`mast`) runs from 12 to 25"),
        ("101,80.5,90.5\n102,85.5,95\n105,70,75.5\n107,99,98\n", "gains_unit = 'loss-db'", "column 1 runs from 101"),
        ("7,9,11\n-80,-90,-70\n-85,-95,-75\n", offset, "gains_header = true"),
        ("a,b,c,Ø\n-80,-90,-70,-80\n-85,-95,-93,-91\n-60,-70,-81,-70.33\n", "", "is the mean of the others"),
    ];
    for (text, keys, cause) in tables {
        assert_refused(text, keys, &[cause, "gains_skip"]);
        assert_says(warnings(&with_gains(text, &format!("{keys}\ngains_skip = []")).unwrap()), &[cause]);
    }
}

#[test]
fn markers_are_judged_before_the_offset() {
    let expected = [-80.5, NOT_HEARD, -85.0, -95.0];
    let tables = [
        ("-80.5,0\n-85,-95\n", "", "0"),
        ("-80.5,100\n-85,-95\n", "", "100"),
        ("80.5,0\n85,95\n", "gains_unit = 'loss-db'", "0"),
        ("80.5,-1\n85,95\n", "gains_unit = 'loss-db'", "-1"),
    ];
    for (text, unit, marker) in tables {
        let advice = format!("gains_missing = {marker}");
        for offset in ["", "gains_offset_db = -120"] {
            assert_refused(text, &format!("{unit}\n{offset}"), &["line 1, column 2", &advice]);
        }
        assert_reads(text, &format!("{unit}\n{advice}"), &expected);
    }
    assert_refused("1e-8,-1\n1e-9,1e-9\n", "gains_offset_db = -90", &["gains_missing = -1"]);
    assert_says(warnings(&with_gains("-80,-200\n-85,-95\n", "").unwrap()), &["gains_missing = -200"]);
    assert_reads("-80.5,0\n", "gains_missing = 'NaN'", &[-80.5, 0.0]);
}

#[test]
fn path_losses_must_be_called_so() {
    assert_refused("80.5,90\n85,240\n", "gains_offset_db = -140", &["loss-db"]);
    assert_refused("80.5,90\n85,95\n", "", &["loss-db"]);
    assert_refused("-80.5,-90\n", "gains_unit = 'loss-db'", &["negative", "\"db\""]);
    assert_reads(
        "70.5,80\n75,Inf\n",
        "gains_unit = 'loss-db'\ngains_offset_db = -10",
        &[-80.5, -90.0, -85.0, NOT_HEARD],
    );
}

#[test]
fn a_column_in_which_little_was_heard_is_no_column_of_labels() {
    let expected = [NOT_HEARD, NOT_HEARD, NOT_HEARD, -90.0, -85.0, -95.0];
    assert_reads("a,b\n-,-\n-,-90\n-85,-95\n", "", &expected);
    assert_refused("a,b\nlost,-80\nlost,-90\n-85,-95\n", "", &["line 2, column 1", "gains_missing = \"lost\""]);
    assert_reads("a,b\nlost,lost\nlost,-90\n-85,-95\n", "gains_missing = 'lost'", &expected);
    assert_refused("-80 dB,-90\n-85 dB,-95\n", "", &["line 1, column 1"]);
}

#[test]
fn a_label_may_start_like_a_comment() {
    for text in
        ["ap,a,b\nroof,-80.5,-90\n#2 lab,-85,-95\n", "ap;a;b\n#1;-80,5;-90\n#2;-85;-95\n", "#1,-80.5,-90\n#2,-85,-95\n"]
    {
        assert_reads(text, "", &ALL);
    }
    let commented_out = assert_reads("AP 1,-80.5,-90\n#AP 2,-70,-70\nAP 3,-85,-95\n", "", &ALL);
    assert_says(warnings(&commented_out), &["line 2 was skipped as a comment"]);
    assert_refused("roof,-80,-90\n#lab,-70,-70\nmast,-85,-95\n", "", &["line 2", "\"#lab\""]);
}

#[test]
fn what_may_be_a_mistake_brings_a_warning() {
    let tables = [
        ("a b c\n-80.5 -90\n-85 -95\n", "line 1 names 3 columns, but the rows below it have 2"),
        ("AP0,AP1\n-80.5,-90\n-85,-95\n", "gains_rows = \"users\""),
        ("ap,a,b\nroof,-80.5,-90\nmast,-85,-95\nSource: survey of May,,\n", "from line 4 on"),
    ];
    tables.iter().for_each(|(text, warning)| assert_says(warnings(&assert_reads(text, "", &ALL)), &[warning]));
}

#[test]
fn a_workbook_gives_its_one_sheet_of_numbers_or_the_named_one() {
    let (gains, other) = (("Hall B", "Survey\n\n,ap,a,b\n,roof,-80.5,-90\n,mast,-85,-95"), ("Hall C", "-1,-2\n-3,-4"));
    assert_says(notes(&assert_reads(xlsx(&[("Notes", "Year,2024"), gains]), "", &ALL)), &["XLSX, sheet `Hall B`"]);
    assert_refused(xlsx(&[gains, other]), "", &["`gains_variable` to one of `Hall B`, `Hall C`"]);
    assert_reads(xlsx(&[other, gains]), "gains_variable = 'hall b'", &ALL);
    assert_refused(xlsx(&[("Gains", "a,b\n-80,-90\n-85,=")]), "", &["row 3, column 2", "formula"]);
}

#[test]
fn files_that_are_no_table_are_named() {
    let pointer = b"version https://git-lfs.github.com/spec/v1\noid sha256:abab\nsize 4096\n";
    assert_refused(pointer, "gains_offset_db = -120", &["Git LFS"]);
    assert_refused(gzip(pointer), "", &["Git LFS"]);
    assert_refused("# name: g\n# type: matrix\n# ndims: 3\n 1 1 2\n -80\n -90\n", "", &["Octave"]);
    assert_reads("# name: g\n# type: matrix\n# rows: 2\n# columns: 2\n -80.5 -90\n -85 -95\n", "", &ALL);
    assert_refused("<!DOCTYPE html>\n<p>404</p>\n", "", &["web page"]);
    assert_refused(b"\x80\x04\x95", "", &["pickle"]);
}
