//! Files of the user's own powers.

use cellfarm_campaign::{CampaignError, Powers, read_powers};

use super::formats::{doubles, mat, npy_of, xlsx, zip};
use crate::assert_says;

const POWERS_W: [f64; 6] = [0.0, 0.1, 0.05, 1.0, 0.02, 0.03];

fn read(bytes: impl AsRef<[u8]>, variable: Option<&str>) -> Result<Powers, CampaignError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    read_powers(file.path(), variable, 3)
}

#[test]
fn every_format_gives_a_row_for_each_drop() {
    let array = npy_of(&[2, 3], &POWERS_W);
    let files = [
        "0,0.1,0.05\n1,0.02,0.03\n".into(),
        ",0,1,2\n0,0,0.1,0.05\n1,1,0.02,0.03\n".into(),
        xlsx(&[("Mine", "drop,a,b,c\n0,0,0.1,0.05\n1,1,0.02,0.03")]),
        mat(&[doubles("p", &[2, 3], &POWERS_W)]),
        zip(&[("se_bps_hz.npy", &npy_of(&[2, 3], &[1.0; 6])), ("powers_w.npy", &array)]),
        array,
    ];
    for file in files {
        let powers = read(file, None).unwrap();
        assert_eq!((powers.drops, &powers.values[..]), (2, &POWERS_W[..]));
        assert_says(powers.summary, &["2 drops × 3 users"]);
    }
    assert_eq!(read(npy_of(&[3], &POWERS_W[..3]), None).unwrap().drops, 1);
}

#[test]
fn what_does_not_fit_is_refused() {
    let two = mat(&[doubles("p", &[2, 3], &POWERS_W), doubles("q", &[2, 3], &[0.5; 6])]);
    assert_says(read(&two, None).unwrap_err(), &["name one of `p` (2 × 3), `q` (2 × 3)"]);
    assert_eq!(read(&two, Some("q")).unwrap().values, [0.5; 6]);
    assert_says(read(npy_of(&[3, 2], &POWERS_W), None).unwrap_err(), &["3 × 2", "transpose"]);
    assert_says(read("0.1,-3,0.1\n", None).unwrap_err(), &["user 1 in drop 0", "watts"]);
    assert_says(read("drop,a,b,c\n1,0.1,0.1,0.1\n0,0.2,0.2,0.2\n", None).unwrap_err(), &["`drop`", "in order"]);
}
