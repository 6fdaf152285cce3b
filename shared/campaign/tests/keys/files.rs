//! Stacks of networks, and the keys that read files.

use cellfarm_campaign::{Campaign, Given};
use cellfarm_radio::{Scenario, Scheme};

use super::inputs::on_a_worker;
use super::memory::{array, entries, of_scenario};
use super::{assert_round_trips, assert_says, pairs, received, series};

/// Networks of 128 APs and 64 users, 32 of which fill a chunk. Every gain is different.
fn stack(networks: usize) -> Given {
    array(&[networks, 128, 64], (0..networks * 8192).map(gain))
}

fn gain(at: usize) -> f64 {
    (at + 1) as f64 * 1e-16
}

#[test]
fn drop_i_is_network_i_and_a_task_needs_only_its_chunks() {
    let campaign = of_scenario([("gains", stack(70))]).unwrap();
    let point = campaign.point(0);
    assert_eq!((campaign.drops(), point.networks(), point.most_drops_in_a_task()), (70, Some(70), 32));
    assert_eq!((campaign.definition().gains_ids().len(), campaign.definition().chunk_ids().len()), (0, 3));
    assert_eq!([0..32, 31..63, 64..70, 5..5].map(|drops| point.inputs(drops).ids().len()), [1, 2, 1, 0]);
    for (drops, drop) in [(0..1, 0), (20..40, 31), (20..40, 32), (60..70, 69), (64..70, 64)] {
        let scenario = on_a_worker(&campaign, &point, drops, drop);
        let first = drop as usize * 8192;
        assert!(scenario.gains.as_ref().unwrap().values().iter().copied().eq((first..first + 8192).map(gain)));
        assert!(scenario == campaign.scenario_at(&point, drop).unwrap());
    }
    assert_says(campaign.scenario_at(&point, 70).unwrap_err(), &["no drop 70", "70 networks"]);
    assert_eq!(point.features(Scheme::MaxEe).iter().map(|(name, _)| name).collect::<Vec<_>>(), ["stacks"]);
}

#[test]
fn a_stored_stack_is_built_without_its_chunks_and_checks_those_it_gets() {
    let campaign = of_scenario([("gains", stack(33))]).unwrap();
    let (json, ids) = (campaign.definition().to_json(), campaign.definition().chunk_ids());
    let stored = received(&campaign, &json);
    assert_eq!(series(&stored), series(&campaign));
    assert_says(stored.scenario_at(&stored.point(0), 0).unwrap_err(), &["missing"]);
    let (source, first) = (campaign.clone(), campaign.fetch_gains(ids[0]).unwrap());
    let sound = stored.with_chunks(move |id| source.fetch_gains(id).map_err(|error| error.to_string()));
    let last = |campaign: &Campaign| campaign.scenario_at(&campaign.point(0), 32).unwrap();
    assert!(
        last(&sound) == last(&campaign)
            && last(&sound.at(&pairs(&[("bits", "3")])).unwrap()).gains == last(&sound).gains
    );
    assert_says(stored.with_chunks(move |_| Ok(first.clone())).fetch_gains(ids[1]).unwrap_err(), &["damaged"]);
    for (right, wrong) in [
        ("\"networks\":33", "\"networks\":65"),
        ("\"aps\":128", "\"aps\":0"),
        ("\"users\":64", "\"users\":99999999999"),
    ] {
        let definition = cellfarm_campaign::Definition::from_json(json.replace(right, wrong).as_bytes()).unwrap();
        assert_says(Campaign::from_definition(definition, |_| None).unwrap_err(), &["shape of its stack"]);
    }
}

#[test]
fn a_stack_has_no_more_drops_than_networks() {
    let with_drops = |drops| {
        let scenario = Given::Table(entries([("gains", stack(3))]));
        Campaign::from_keys(&entries([("drops", Given::Whole(drops)), ("scenario", scenario)]), "".as_ref())
    };
    assert_eq!(with_drops(2).unwrap().drops(), 2);
    assert_says(with_drops(4).unwrap_err(), &["`drops` is 4", "3 networks"]);
}

#[test]
fn the_keys_that_read_files_survive_being_written_and_overridden() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("a.toml");
    std::fs::write(folder.path().join("g.csv"), "t,\"a \"\"b\"\"\",r,v\n1,1,1,-80\n1,2,1,-81\n2,1,1,-82\n2,2,1,-83")
        .unwrap();
    let text = "[scenario]\ngains = 'g.csv'\ngains_columns = { drop = 't', ap = 'a \"b\"', user = 'r', gain = 'v' }\n\
                [sweep]\ngains_offset_db = [0, -10]";
    let campaign = Campaign::parse(text, &file).unwrap();
    assert_round_trips(&campaign);
    let gain = |campaign: &Campaign, index| {
        campaign.scenario_at(&campaign.point(index), 1).unwrap().gains.unwrap().values()[1]
    };
    assert_eq!([gain(&campaign, 0), gain(&campaign, 1)], [-8.3, -9.3].map(libm::exp10));
    let swapped = pairs(&[("gains_columns", "{ ap = 't', drop = 'a \"b\"', user = 'r', gain = 'v' }")]);
    let overridden = Campaign::parse_with(text, &file, &swapped).unwrap();
    assert_eq!(series(&campaign.at(&swapped).unwrap()), series(&overridden)[..1]);
    assert_ne!(series(&overridden), series(&campaign));
    let refused = |line: &str, advice| {
        assert_says(
            Campaign::parse(&format!("[scenario]\ngains = 'g.csv'\n{line}"), &file).unwrap_err(),
            &["line 3", advice],
        );
    };
    refused("gains_axes = ['drop', 'aps', 'users']", "did you mean \"drops\"");
    refused("gains_axes = ['aps', 'aps', 'users']", "each axis once");
    refused("gains_rows = 'aps'\ngains_axes = ['aps', 'users']", "leave out `gains_rows`");
    refused("gains_columns = { users = 'r' }", "did you mean \"user\"");
    refused("gains_columns = 'r'", "use a table");
}

#[test]
fn latitudes_and_longitudes_become_metres_from_their_common_corner() {
    let folder = tempfile::tempdir().unwrap();
    let load = |aps: &str, users: &str| {
        [("a.csv", aps), ("u.csv", users)]
            .iter()
            .for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
        Campaign::parse("[scenario]\nap_positions = 'a.csv'\nuser_positions = 'u.csv'", &folder.path().join("a.toml"))
    };
    // At 45° a degree of longitude is 78,847 m on WGS 84, and one of latitude 111,132 m.
    for (west, east) in [("7.00", "7.01"), ("179.995", "-179.995")] {
        let campaign = load(&format!("lat,lon\n45.005,{west}"), &format!("longitude,latitude\n{east},44.995")).unwrap();
        let Scenario { ap_positions, user_positions, .. } = campaign.point(0).scenario;
        let metres = [ap_positions, user_positions]
            .map(|positions| positions.unwrap().points()[0].map(|x| (10.0 * x).round() / 10.0));
        assert_eq!(metres, [[0.0, 1111.3], [788.5, 0.0]]);
        assert_eq!(campaign.definition().input_files().len(), 3);
        assert_round_trips(&campaign);
    }
    assert_says(load("lat,lon\n45,7", "x,y\n1,2").unwrap_err(), &["`ap_positions` holds latitudes", "same way"]);
}
