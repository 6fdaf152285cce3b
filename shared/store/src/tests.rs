use std::fs;
use std::ops::Range;

use cellfarm_campaign::results::{Batch, Fault, Row};
use cellfarm_campaign::{Campaign, SeriesKey};
use cellfarm_radio::{MAX_USERS, Outcome, Scheme, Solver};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::layout::DATABASE_FOLDER;
use crate::*;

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
fn the_leavings_of_a_killed_start_are_no_damage() {
    let (series, folder) = (solved(100), tempfile::tempdir().unwrap());
    let database = folder.path().join(DATABASE_FOLDER);
    files::replace(&database.join(seal::SEAL_FILE), &seal::Seal::default().to_bytes()).unwrap();
    fs::write(database.join("conf"), "segment_size: 52").unwrap();
    let store = Store::open(&folder).unwrap();
    insert(&store, &series, 0..100);
    store.flush().unwrap();
    let open_seal = fs::read(database.join(seal::SEAL_FILE)).unwrap();
    let expected = rows(&store, 100);
    store.close().unwrap();
    fs::write(database.join(seal::SEAL_FILE), open_seal).unwrap();
    fs::write(database.join("snap.00000000000FFFFF.generating"), "cut").unwrap();
    assert_eq!(rows(&Store::open_to_read(&folder).unwrap(), 100), expected);
    assert_eq!(rows(&Store::open(&folder).unwrap(), 100), expected);
}
