//! Tables with a row for each link.

use super::formats::{npy_of, xlsx};
use super::{NOT_HEARD, assert_reads, assert_refused, warnings};
use crate::{assert_says, notes};

const ALL: [f64; 4] = [-80.5, -90.0, -85.0, -95.0];
const NUMBERED: &str = "10,1,-85\n9,1,-80.5\n10,2,-95\n9,2,-90\n";
const NAMED: &str = "roof,alice,-85\nmast 2,alice,-80.5\nroof,bob,-95\nmast 2,bob,-90\n";

#[test]
fn plain_names_need_no_key() {
    for header in ["ap,user,gain_db", "AP id,UE id,Gain (dB)", "# bs,ue,level", "Hall B\n\nap,user,rssi\n,,dB"] {
        for rows in [NUMBERED, NAMED] {
            let text = format!("{header}\n{rows}");
            assert_reads(&text, "", &ALL);
            assert_reads(text.replace(',', ";").replace('.', ","), "", &ALL);
        }
    }
    assert_reads("ap,user,gain\n-,-,-\nmast 2,é,-80.5\nmast\u{a0}2,ü,-90\nroof,e\u{301},-85\nroof,ü,-95\n", "", &ALL);
    let joined = "ap,user,gain\n1,1,-80.5\n1,2,-90\nap,user,gain\n2,1,-85\n2,2,-95\nMean,,-87.6\n";
    assert_says(notes(&assert_reads(joined, "", &ALL)), &["a row for each link", "without 2 rows"]);
    assert_reads(xlsx(&[("Links", "ap,user,gain\n1,1,-80.5\n^,2,-90\n2,1,-85\n^,2,-95")]), "", &ALL);
}

#[test]
fn other_columns_are_left_out_and_a_link_without_a_row_is_not_heard() {
    let text = ",x,user,tx_power_dbm,rss_dbm,ap\n0,3.5,a,20,-80,1\n1,4.5,b,20,-90,2\n";
    let campaign = assert_reads(text, "", &[-80.0, NOT_HEARD, NOT_HEARD, -90.0]);
    assert_says(notes(&campaign), &["2 of 4 links missing", "gain in `rss_dbm`", "without 1, `x`, `tx_power_dbm`"]);
    assert_says(warnings(&campaign), &["`rss_dbm` is a power", "gains_offset_db"]);
}

#[test]
fn gains_columns_names_them_or_gives_their_numbers() {
    let (by_name, by_number) =
        ("gains_columns = { ap = 'TX', user = 'rx' }", "gains_columns = { ap = 1, user = 2, gain = 3 }");
    let array = npy_of(&[4, 3], &[0.0, 0.0, -80.5, 0.0, 1.0, -90.0, 1.0, 0.0, -85.0, 1.0, 1.0, -95.0]);
    let headed = |rows| format!("tx,rx,v\n{rows}").into_bytes();
    for (file, keys) in
        [(headed(NUMBERED), by_name), (headed(NAMED), by_name), (NUMBERED.into(), by_number), (array, by_number)]
    {
        assert_refused(&file, "gains_offset_db = -30", &["a row for each link", "gains_columns"]);
        assert_reads(&file, keys, &ALL);
    }
}

#[test]
fn a_drop_column_makes_a_stack() {
    let campaign =
        assert_reads("setup,ap,ue,gain\n7,a,1,-70\n3,a,1,-80\n3,b,1,-90\n", "", &[-80.0, -90.0, -70.0, NOT_HEARD]);
    assert_eq!(campaign.point(0).networks(), Some(2));
}

#[test]
fn what_is_unclear_is_refused() {
    let refused: [(&str, &str, &[&str]); _] = [
        ("ap,user,gain\n1,1,-80\n1,2,-90\n1,1,-81\n", "", &["lines 2 and 4", "AP `1` and user `1`", "drop ="]),
        ("ap,user,gain\nRoof,1,-80\nroof,2,-90\nmast,1,-70\nmast,2,-75\n", "", &["`Roof` and `roof`"]),
        ("user,gain\na,-80\nb,-90\na,-70\n", "", &["`user` repeats its ids"]),
        ("ap,user,gain,rssi\n1,1,-80,-60\n", "", &["`gain`, `rssi`", "gains_columns"]),
        ("ap,user,gain\n1,,-80\n1,2,-90\n", "", &["line 2, column 2", "id is missing"]),
        ("ap,user,gain\n1,1,-80,5\n1,2,-90,5\n", "", &["decimal commas"]),
        ("ap,user,gain\n1,1,-80\n1,2,lost\n", "", &["line 3, column 3", "gains_missing = \"lost\""]),
        ("ap,user,gain\n1,1,-80\n", "gains_columns = { gain = 'beta' }", &["no column `beta`", "`ap`, `user`, `gain`"]),
        ("ap,user,path_loss_db\n1,1,80\n1,2,90\n", "gains_offset_db = -140", &["loss-db"]),
        ("drop,ap,user,gain\n0,1,1,-80\n1,1,2,-90\n", "", &["number the users anew"]),
        ("drop,ap,u0,u1\n0,a,-80,-90\n0,b,-81,-91\n1,a,-82,-92\n", "", &["`drop`", "several networks"]),
    ];
    refused.iter().for_each(|(text, keys, parts)| assert_refused(text, keys, parts));
}
