//! Files of positions.

use cellfarm_campaign::{Campaign, CampaignError};

use super::formats::{DOUBLE, doubles, element, holding, mat, npy_of, packed, xlsx};
use crate::{assert_says, notes};

const POINTS: [[f64; 2]; 3] = [[0.0, 1.0], [1250.5, 20.0], [300.0, 1999.0]];

/// Loads a campaign in which `keys` may name the file `places.dat`.
fn load(file: impl AsRef<[u8]>, keys: &str) -> Result<Campaign, CampaignError> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("places.dat"), file).unwrap();
    let text = format!("[scenario]\nside_m = 2000\nap_positions = 'places.dat'\n{keys}");
    Campaign::parse(&text, &folder.path().join("test.toml"))
}

fn aps(campaign: &Campaign) -> Vec<[f64; 2]> {
    campaign.point(0).scenario.ap_positions.unwrap().points().into()
}

#[test]
fn every_layout_gives_the_same_positions() {
    let texts = [
        "x,y\n0,1\n1250.5,20\n300,1999\n",
        "Hall B\nname,Y (m),height,X (m)\nroof,1,3,0\nmast,20,3,1250.5\nwall,1999,3,300\n",
        "id,x,y\n1,0,1\n2,1250.5,20\n3,300,1999\nMean,517,673\n",
        "roof,0,1\nmast,1250.5,20\nwall,300,1999\n",
        ",0,1\n0,0,1\n1,1250.5,20\n2,300,1999\n",
        "0,1,9.5\n1250.5,20,9\n300,1999,9\n",
        "x_km,y_km\n0,0.001\n1.2505,0.02\n0.3,1.999\n",
    ];
    let only_text = [
        "x;y\n0;1\n1.250,5;20\n300;1.999\n",
        "x,y\n0,1\n\"1,250.5\",20\n300,\"1,999\"\n",
        "# x y\n0 1\n1250.5 20\n300 1999\n",
    ];
    let complex = [element(9, &packed(&POINTS.map(|[x, _]| x))), element(9, &packed(&POINTS.map(|[_, y]| y)))];
    let mut files =
        vec![npy_of(&[3, 2], POINTS.as_flattened()), mat(&[holding("p", DOUBLE | 0x800, &[3, 1], &complex)])];
    files.extend(texts.iter().chain(&only_text).map(|text| text.as_bytes().to_vec()));
    files.extend(texts.map(|text| xlsx(&[("Sheet1", text)])));
    for file in files {
        let shown = String::from_utf8_lossy(&file).into_owned();
        assert_eq!(aps(&load(file, "").unwrap_or_else(|error| panic!("{shown}: {error}"))), POINTS, "{shown}");
    }
}

#[test]
fn one_file_may_hold_both_kinds() {
    let users = [[5.0, 6.0], [70.0, 80.0]];
    let files = [
        mat(&[
            doubles("UEpositions", &[2, 2], users.as_flattened()),
            doubles("APpositions", &[3, 2], POINTS.as_flattened()),
        ]),
        xlsx(&[("Users", "x,y\n5,6\n70,80"), ("APs", "x,y\n0,1\n1250.5,20\n300,1999")]),
    ];
    for file in files {
        let campaign = load(file, "user_positions = 'places.dat'").unwrap();
        assert_eq!(aps(&campaign), POINTS);
        assert_eq!(campaign.point(0).scenario.user_positions.unwrap().points(), users);
    }
    let unnamed = xlsx(&[("A", "x,y\n5,6\n70,80"), ("B", "x,y\n0,1\n1250.5,20\n300,1999")]);
    assert_says(load(&unnamed, "").unwrap_err(), &["`ap_positions_variable`"]);
    assert_eq!(aps(&load(&unnamed, "ap_positions_variable = 'B'").unwrap()), POINTS);
}

#[test]
fn degrees_are_known_by_their_names() {
    let campaign = load("Latitude,Longitude\n60.001,-10\n60,-9.998\n", "").unwrap();
    assert_says(notes(&campaign), &["2 positions of APs", "latitudes 60 to 60.001"]);
    // A thousandth of a degree is 111 m to the north, and half of that to the east at 60°.
    assert_eq!(
        aps(&campaign).iter().map(|point| point.map(f64::floor)).collect::<Vec<_>>(),
        [[0.0, 111.0], [111.0, 0.0]]
    );
}

#[test]
fn what_is_unclear_is_refused() {
    let refused = [
        ("40.761,111.84\n40.765,111.85\n", "look like degrees"),
        ("lat,lon\n111.84,40.761\n", "beyond 90°"),
        ("3,10,20\n7,30,40\n9,50,60\n", "an id, x and y"),
        ("Breite,Länge\n10,20\n30,40\n", "name its columns x and y"),
        ("0,1\n10,20\n30,40\n", "a header or a position"),
        ("x,y\n10,\n30,40\n", "line 2, column 2"),
        ("x,y\n10,5,20\n10,5,40\n", "names 2 columns"),
        ("x;y\n1,234;20\n30;40\n", "over a thousand"),
        ("x_ft,y_ft\n10,20\n", "neither metres nor kilometres"),
        ("kind,x,y\nAP,10,20\nUE,30,40\n", "both APs and users"),
    ];
    refused.iter().for_each(|(text, cause)| assert_says(load(text, "").unwrap_err(), &["places.dat", cause]));
}
