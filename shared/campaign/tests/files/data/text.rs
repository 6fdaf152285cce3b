//! Gains as spreadsheets, scripts and people write them.

use super::{NOT_HEARD, assert_refused};
use crate::{assert_says, decibels, notes, utf16, with_gains};

const CLEAN: &str = "-80.5,-90,-100\n-85,-95.25,-105\n";

#[track_caller]
fn assert_clean(kind: &str, bytes: impl AsRef<[u8]>, keys: &str) {
    let campaign = with_gains(bytes, keys).unwrap_or_else(|error| panic!("{kind}: {error}"));
    assert_eq!(decibels(&campaign), [[-80.5, -90.0, -100.0], [-85.0, -95.25, -105.0]], "{kind}");
}

#[test]
fn every_encoding_gives_the_clean_result() {
    let marked = format!("\u{feff}{CLEAN}");
    assert_clean("byte-order mark", &marked, "");
    assert_clean("UTF-16 LE", utf16(&marked, u16::to_le_bytes), "");
    assert_clean("UTF-16 BE", utf16(&marked, u16::to_be_bytes), "");
    assert_clean("unmarked UTF-16", utf16(CLEAN, u16::to_le_bytes), "");
    assert_clean("Windows-1252", b"Mesur\xe9 \xe0 Paris\n\x9680.5,-90,-100\n-85,-95.25,-105\n", "");
    assert_clean("CRLF", CLEAN.replace('\n', "\r\n"), "");
    assert_clean("CR", CLEAN.replace('\n', "\r"), "");
}

#[test]
fn every_layout_gives_the_clean_result() {
    let layouts = [
        ("tabs", "-80.5\t-90\t-100\n-85\t-95.25\t-105"),
        ("save -ascii", "  -8.0500000e+01  -9.0000000e+01  -1.0000000e+02\n  -8.5e+01 \t -9.525e+01  -1.05e+02 \n"),
        ("decimal commas", "-80,5;-90;-100\n-85;-95,25;-105\n"),
        ("decimal commas and spaces", "-80,5 -90,0 -100,0\n-85,0 -95,25 -105,0\n"),
        ("quoted decimal commas", "\"-80,5\",-90,-100\n-85,\"-95,25\",-105\n"),
        ("quotes", "\"-80.5\", \"-90\", \"-100\"\n\"-85\", \"-95.25\", \"-105\"\n"),
        ("Unicode minus", "−80.5,−90,−100\n−85,−95.25,−105\n"),
        ("separator line", "sep=;\n-80.5;-90;-100\n-85;-95.25;-105\n"),
        ("comments", "# gains, in dB\n% 5\" mast\n-80.5,-90,-100\n# -1,-2,-3\n-85,-95.25,-105\n"),
        ("title", "Site 7, spring\n\n-80.5,-90,-100\n-85,-95.25,-105\n"),
        ("padded title and facts", "Gains,,,\nGHz,3.5,,\n,,,\nap,a,b,c\nx,-80.5,-90,-100\ny,-85,-95.25,-105\n"),
        ("header and units", "a,b,c\ndB,dB,dB\n-80.5,-90,-100\n-85,-95.25,-105\n"),
        ("dashes for units", "ap,a,b,c\n,-,-,-\nx,-80.5,-90,-100\ny,-85,-95.25,-105\n"),
        ("header that counts from 0", "0,1,2\n-80.5,-90,-100\n-85,-95.25,-105\n"),
        ("header that counts from 1", "AP,1,2,3\n1,-80.5,-90,-100\n2,-85,-95.25,-105\n"),
        ("pandas", ",0,1,2\n0,-80.5,-90,-100\n1,-85,-95.25,-105\n"),
        ("pandas with an index of its own", ",a,b,c\n17,-80.5,-90,-100\n42,-85,-95.25,-105\n"),
        ("R", "\"V1\" \"V2\" \"V3\"\n\"1\" -80.5 -90 -100\n\"2\" -85 -95.25 -105\n"),
        ("labels", "AP 1\t-80.5\t-90\t-100\nAP 2\t-85\t-95.25\t-105\n"),
        ("labels with a space", "AP 1 -80.5 -90 -100\nAP 2 -85 -95.25 -105\n"),
        ("labels that count", "1,-80.5,-90,-100\n2,-85,-95.25,-105\n"),
        ("two labels", "ap,site,a,b,c\n1,\"Roof,\nnorth\",-80.5,-90,-100\n2,Mast,-85,-95.25,-105\n"),
        ("remarks", "a,b,c,note\n-80.5,-90,-100,checked\n-85,-95.25,-105,\n"),
        ("empty rows", "\n-80.5,-90,-100\n\n,,\n-85,-95.25,-105\n,,\n  \n"),
        ("trailing separators", "-80.5,-90,-100,\n-85,-95.25,-105,\n"),
        ("one trailing separator", "-80.5,-90,-100,\n-85,-95.25,-105\n"),
    ];
    layouts.iter().for_each(|(kind, text)| assert_clean(kind, text, ""));
}

#[test]
fn keys_say_how_to_read() {
    assert_clean("rows", "-80.5,-85\n-90,-95.25\n-100,-105\n", "gains_rows = \"users\"");
    assert_clean("offset", "19.5,10,0\n15,4.75,-5\n", "gains_offset_db = -100");
    assert_clean("labels", "17,-80.5,-90,-100\n42,-85,-95.25,-105\n", "gains_labels = true");
    assert_clean("header", "7,9,11\n-80.5,-90,-100\n-85,-95.25,-105\n", "gains_header = true");
    assert_eq!(decibels(&with_gains("1e-8,0\n", "gains_offset_db = -10").unwrap()), [[-90.0, NOT_HEARD]]);
    let counting = with_gains("1,2\n3,4\n", "gains_unit = \"db\"\ngains_offset_db = -90\ngains_header = false");
    assert_eq!(decibels(&counting.unwrap()), [[-89.0, -88.0], [-87.0, -86.0]]);
}

#[test]
fn links_that_are_not_heard_are_counted() {
    let campaign = with_gains("1e-8,,NaN\n-Inf,-1,1e-9\nNA,1e-10,1e-10\n", "gains_missing = -1").unwrap();
    let expected = [[-80.0, NOT_HEARD, NOT_HEARD], [NOT_HEARD, NOT_HEARD, -90.0], [NOT_HEARD, -100.0, -100.0]];
    assert_eq!(decibels(&campaign), expected);
    assert_says(notes(&campaign), &["3 APs × 3 users", "linear", "-100.0 to -80.0 dB", "5 of 9 links missing"]);
}

#[test]
fn a_named_row_or_column_in_which_nothing_was_heard_is_kept() {
    let campaign = with_gains("ap,a,b\nroof,,\nmast,-80,\nwall,-90,\n", "").unwrap();
    assert_eq!(decibels(&campaign), [[NOT_HEARD, NOT_HEARD], [-80.0, NOT_HEARD], [-90.0, NOT_HEARD]]);
    assert_says(notes(&campaign), &["no AP hears 1 of the users", "AP 0 of the gains"]);
}

#[test]
fn what_cannot_be_read_is_refused_by_place_and_cause() {
    let refused: [(&str, &str, &[&str]); _] = [
        ("-80,-90,-70\n-80,-90\n-80,-90,-70\n", "", &["line 2 has 2 cells", "line 1 has 3"]),
        ("-80,-90\n-80,-90\n-80,-90,-70\n", "", &["line 3 has 3 cells"]),
        ("-80\n-80,-90\n-80,-90\n", "", &["line 1 has 1 cells"]),
        ("-80,-90,\n-80,\n-80,-90,\n", "", &["line 2 has 2 cells"]),
        ("-80,oops\n-80,-90\n", "", &["line 1, column 2", "\"oops\" is not a number"]),
        ("oops,-90\n-80,-90\n-80,-90\n", "", &["line 1, column 1"]),
        ("oops,-90,x\n-80,-90,-70\n-80,-90,-70\n", "", &["line 1, column 1"]),
        ("#REF!,-90\n-80,-90\n-80,-90\n", "", &["line 1, column 1"]),
        ("-80 dB,-90 dB\n", "", &["line 1", "-90 dB"]),
        ("a,-80,-90\n\"b,-81,-91\n\"c\",-82\n", "", &["line 3 has 2 cells"]),
        ("-80,5,-90,1\n-70,2,-60,0\n", "gains_offset_db = -30", &["decimal commas"]),
        ("-80,-90\n-80,3\n", "", &["line 2, column 2", "above 0 dB"]),
        ("-80,-90\n", "gains_unit = \"linear\"", &["negative", "gains_unit"]),
        ("22.5,14.0\n31.2,8.5\n", "gains_offset_db = -122", &["up to 31.2", "gains_unit"]),
        ("NaN,NaN\n", "", &["no link"]),
        ("", "", &["no numbers"]),
        ("PK\x03\x04", "", &["save the sheet as CSV"]),
    ];
    refused.iter().for_each(|(text, keys, parts)| assert_refused(text, keys, parts));
}

#[test]
fn the_file_sets_aps_and_bounds_users() {
    let scenario = with_gains(CLEAN, "users = 2").unwrap().point(0).scenario;
    assert_eq!((scenario.aps, scenario.users), (2, 2));
    assert_says(with_gains(CLEAN, "users = 4").unwrap_err(), &["line 3", "only 3 users"]);
    assert_says(with_gains(CLEAN, "aps = 5").unwrap_err(), &["line 3", "2 APs"]);
}

#[test]
fn implausible_gains_bring_a_warning() {
    let warns = |keys| with_gains(CLEAN, keys).unwrap().notes().iter().any(|note| note.text.contains("implausible"));
    assert!(warns("gains_offset_db = 60") && warns("gains_offset_db = -80") && !warns(""));
}
