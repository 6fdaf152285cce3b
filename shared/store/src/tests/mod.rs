mod crashes;

use std::fs;
use std::ops::Range;

use cellfarm_campaign::results::{Batch, Fault, Row};
use cellfarm_campaign::{Campaign, SeriesKey};
use cellfarm_radio::{MAX_USERS, Outcome, Scheme, Solver};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

const FINGERPRINT: u64 = 7;

fn campaign(drops: u64) -> Campaign {
    let text = format!("drops = {drops}\n[scenario]\naps = 8\nusers = 3\nmin_se = 0.4");
    Campaign::parse(&text, "small.toml".as_ref()).unwrap()
}

/// Each scheme's first drops. Beyond 500, they repeat.
fn solved(drops: u64) -> Vec<(SeriesKey, Batch)> {
    let (point, mut solver) = (campaign(1).point(0), Solver::new());
    let series = |scheme| {
        let mut first = Batch::new(0, point.scenario.users, false);
        (0..500).for_each(|drop| first.push(&solver.draw(&point.scenario, 1, drop).unwrap().solve(scheme), None));
        let mut all = first.clone();
        (500..drops).step_by(500).for_each(|drop| all.append(&first.renumbered(drop)).unwrap());
        (point.series_key(scheme), all.slice(0..drops))
    };
    [Scheme::MaxEe, Scheme::EqualPower].map(series).into()
}

fn insert(store: &Store, series: &[(SeriesKey, Batch)], drops: Range<u64>) {
    for (key, batch) in series {
        store.insert(*key, FINGERPRINT, batch.slice(drops.clone())).unwrap();
    }
}

fn rows(store: &Store, drops: u64) -> Vec<Row> {
    let campaign = campaign(drops);
    store.catch_up();
    store.rows(&campaign, &campaign.point(0), FINGERPRINT).unwrap()
}

fn rows_of_one_insert(series: &[(SeriesKey, Batch)], drops: u64) -> Vec<Row> {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(&folder).unwrap();
    insert(&store, series, 0..drops);
    rows(&store, drops)
}

fn read_back(store: &Store, key: SeriesKey) -> Vec<Batch> {
    store.batches(key, FINGERPRINT, 0..u64::MAX).unwrap().flat_map(|batch| batch.unwrap().split(0)).collect()
}

#[test]
fn overlapping_tasks_in_any_order_store_each_drop_once() {
    let series = solved(700);
    let expected = rows_of_one_insert(&series, 600);
    assert!((1..600).contains(&expected[0].summary.feasible));
    for seed in 0..4 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let folder = tempfile::tempdir().unwrap();
        let mut store = Store::open(&folder).unwrap();
        let mut tasks: Vec<_> = (0..700).step_by(20).flat_map(|first| [(0, first), (1, first)]).collect();
        tasks.shuffle(&mut random);
        for (scheme, first) in tasks {
            insert(&store, &series[scheme..=scheme], first..first + random.random_range(20..200));
            match random.random_range(0..20) {
                0..8 => drop(rows(&store, 600)),
                8 => {
                    store.close().unwrap();
                    store = Store::open(&folder).unwrap();
                }
                _ => {}
            }
        }
        assert_eq!(rows(&store, 600), expected);
        for (key, batch) in &series {
            assert_eq!(store.stored(*key, FINGERPRINT).unwrap(), [batch.drops()]);
            assert_eq!(read_back(&store, *key), batch.split(0));
        }
    }
}

#[test]
fn caches_change_no_bit_whether_present_behind_ahead_or_damaged() {
    let series = solved(72_000);
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(&folder).unwrap();
    insert(&store, &series, 0..70_000);
    rows(&store, 72_000);
    store.close().unwrap();
    let store = Store::open(&folder).unwrap();
    let tallies = files::list(&folder.path().join("cache")).unwrap();
    assert_eq!(tallies.len(), 2);
    insert(&store, &series, 70_000..72_000);
    let damaged = fs::read_to_string(&tallies[0]).unwrap().replacen("\"solved\":", "\"solved\":1", 1);
    fs::write(&tallies[0], damaged).unwrap();
    for drops in [72_000, 66_000] {
        let expected = rows_of_one_insert(&series, drops);
        assert_eq!(rows(&store, drops), expected);
        store.flush().unwrap();
        assert_eq!(rows(&store, drops), expected);
    }
}

#[test]
fn fingerprints_are_never_mixed() {
    let (series, folder) = (solved(50), tempfile::tempdir().unwrap());
    let store = Store::open(&folder).unwrap();
    insert(&store, &series, 0..50);
    let (key, campaign) = (series[0].0, campaign(50));
    let mut failed = Batch::new(3, 3, false);
    failed.push_failed(Fault::Panic);
    store.insert(key, 8, failed).unwrap();
    assert_eq!(store.progress(&campaign, 8).unwrap(), (1, 100));
    assert_eq!(store.fingerprints(key).unwrap(), [FINGERPRINT, 8]);
    assert_eq!(store.failed_drops(&campaign, FINGERPRINT).unwrap(), (0, vec![]));
    let listed = FailedDrop { point: 0, scheme: Scheme::MaxEe, drop: 3, fault: Fault::Panic };
    assert_eq!(store.failed_drops(&campaign, 8).unwrap(), (1, vec![listed]));
}

#[test]
fn the_largest_drops_stay_in_the_synced_log() {
    let folder = tempfile::tempdir().unwrap();
    let point = campaign(1).point(0);
    let outcome = Solver::new().draw(&point.scenario, 1, 0).unwrap().solve(Scheme::EqualPower);
    let Outcome::Solved(mut allocation) = outcome else { panic!("{outcome:?}") };
    let key = point.series_key(Scheme::EqualPower);
    let store = Store::open(&folder).unwrap();
    assert!(Batch::max_record_bytes(MAX_USERS) < frame::MAX_PAYLOAD_BYTES - 15);
    let mut batch = Batch::new(0, MAX_USERS, false);
    allocation.se_bps_hz = (0..MAX_USERS).map(|user| user as f64 / 80.0).collect();
    (0..400).for_each(|_| batch.push(&Outcome::Solved(allocation.clone()), None));
    store.insert(key, FINGERPRINT, batch.clone()).unwrap();
    store.flush().unwrap();
    assert_eq!(read_back(&store, key), batch.split(0));
    assert!(files::list(&folder.path().join(DATABASE_FOLDER).join("blobs")).unwrap().is_empty());
}

#[test]
fn a_receipt_becomes_durable_and_a_closed_store_says_so() {
    let (series, folder) = (solved(10), tempfile::tempdir().unwrap());
    let store = Store::open(&folder).unwrap();
    let receipt = store.insert(series[0].0, FINGERPRINT, series[0].1.clone()).unwrap();
    let mut durability = store.durability();
    let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
    runtime.block_on(durability.wait_for(|durable| *durable == Ok(receipt))).unwrap();
    assert!(matches!(Store::open_to_read(&folder), Err(StoreError::InUse { .. })));
    store.close().unwrap();
    assert_eq!(store.stored(series[0].0, FINGERPRINT), Err(StoreError::Closed));
    assert_eq!(store.insert(series[0].0, FINGERPRINT, series[0].1.clone()), Err(StoreError::Closed));
    let readers = [(); 2].map(|()| Store::open_to_read(&folder).unwrap());
    assert!(readers.iter().all(|reader| reader.stored(series[0].0, FINGERPRINT).unwrap() == [series[0].1.drops()]));
}

#[test]
fn a_flush_opens_no_file() {
    let (series, parent) = (solved(10), tempfile::tempdir().unwrap());
    let store = Store::open(parent.path().join("here")).unwrap();
    fs::rename(parent.path().join("here"), parent.path().join("there")).unwrap();
    insert(&store, &series, 0..10);
    assert_eq!(store.flush(), Ok(()));
}

#[test]
fn a_result_reaches_the_log_about_once() {
    let (series, folder) = (solved(120_000), tempfile::tempdir().unwrap());
    let store = Store::open(&folder).unwrap();
    for first in [0, 60_000] {
        // Nothing is committed before both series are queued.
        let batches = series.iter().map(|(key, batch)| (*key, batch.slice(first..first + 60_000)));
        let mut batches: Vec<_> =
            batches.map(|(key, batch)| (frame::Series { key, fingerprint: FINGERPRINT }, batch)).collect();
        batches.sort_by_key(|(series, _)| *series);
        store.0.shared.commit_batches(batches, Vec::new()).unwrap();
    }
    store.0.shared.with_database(|database| database.sync(database.flush()?)).unwrap();
    let results_bytes: usize = series.iter().map(|(_, batch)| batch.encoded_len()).sum();
    let log_bytes = log::bytes(&folder.path().join(DATABASE_FOLDER));
    assert!(log_bytes < results_bytes as u64 * 3 / 2, "{log_bytes} for {results_bytes}");
    assert_eq!(read_back(&store, series[0].0), series[0].1.split(0));
}

/// More series than the index looks up one by one, over many sheets, of which the last is not full.
#[test]
fn many_points_read_the_same_in_bulk_and_one_by_one() {
    let text = "drops = 3\n[scenario]\naps = 8\nusers = 3\n[sweep]\nside_m = { from = 100, to = 702 }";
    let (campaign, folder) = (Campaign::parse(text, "many.toml".as_ref()).unwrap(), tempfile::tempdir().unwrap());
    let (series, all) = (solved(500), Vec::from_iter(0..campaign.point_count()));
    let fill = |store: &Store, points: &[usize]| {
        for point in points.iter().map(|index| campaign.point(*index)) {
            for (scheme, (_, batch)) in campaign.schemes().iter().zip(&series) {
                let first = point.index as u64 % 490;
                store
                    .insert(point.series_key(*scheme), FINGERPRINT, batch.slice(first..first + 3).renumbered(0))
                    .unwrap();
            }
        }
        store.catch_up();
    };
    let agree = |store: &Store, done: u64| {
        let single: Vec<_> =
            campaign.points().flat_map(|at| store.rows(&campaign, &at, FINGERPRINT).unwrap()).collect();
        for _ in 0..2 {
            assert_eq!(store.progress(&campaign, FINGERPRINT).unwrap(), (done * 6, 603 * 6));
            assert!(store.rows_at(&campaign, &all, FINGERPRINT).unwrap() == single);
            let some = store.rows_at(&campaign, &[602, 3, 3], FINGERPRINT).unwrap();
            assert_eq!(some, [&single[1204..], &single[6..8], &single[6..8]].concat());
        }
    };
    let store = Store::open(&folder).unwrap();
    fill(&store, &all[..590]);
    agree(&store, 590);
    store.close().unwrap();
    let store = Store::open(&folder).unwrap();
    fill(&store, &all[590..]);
    agree(&store, 603);
    store.close().unwrap();
    agree(&Store::open_to_read(&folder).unwrap(), 603);
    assert_eq!(Store::open_to_read(&folder).unwrap().progress(&campaign, 8).unwrap(), (0, 603 * 6));
}
