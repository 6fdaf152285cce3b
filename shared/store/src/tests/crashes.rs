//! What a kill leaves behind.

use super::*;

#[test]
fn a_log_needs_a_replay_only_if_it_was_written_since_it_was_opened() {
    let (series, folder) = (solved(30_000), tempfile::tempdir().unwrap());
    let needs_replay_after = |drops: Range<u64>| {
        let store = Store::open(&folder).unwrap();
        insert(&store, &series, drops);
        store.close().unwrap();
        log::needs_replay(&folder.path().join(DATABASE_FOLDER))
    };
    let found = [0..5, 0..0, 5..10, 0..0, 10..30_000, 0..0].map(needs_replay_after);
    assert_eq!(found, [true, false, true, false, true, false]);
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

/// The first release closed a large log without a snapshot, and its digest covers only the headers of the segments.
#[test]
fn damage_that_a_closed_log_would_replay_is_found_on_a_copy() {
    let (series, open, closed) = (solved(20_000), tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let store = Store::open(&open).unwrap();
    insert(&store, &series, 0..20_000);
    store.flush().unwrap();
    let [from, path] = [&open, &closed].map(|folder| folder.path().join(DATABASE_FOLDER));
    for file in files::list(&from).unwrap() {
        files::replace(&path.join(files::name(&file)), &fs::read(&file).unwrap()).unwrap();
    }
    let mut bytes = fs::read(path.join(LOG_FILE)).unwrap();
    bytes[100_000] ^= 1;
    bytes.resize(layout::SMALL_BYTES as usize + layout::SEGMENT_BYTES, 0);
    fs::write(path.join(LOG_FILE), &bytes).unwrap();
    let commits = seal::Seal::checked(closed.path(), &path).unwrap().commits;
    fs::write(path.join(seal::SEAL_FILE), seal::Seal { commits, digest: log::digest(&path).ok() }.to_bytes()).unwrap();
    assert!(matches!(Store::open(&closed), Err(StoreError::Damaged { .. })));
    assert!(fs::read(path.join(LOG_FILE)).unwrap() == bytes);
}

#[test]
fn a_log_is_spared_its_rehearsal_only_if_sled_keeps_all_its_commits() {
    let (series, open) = (solved(30_000), tempfile::tempdir().unwrap());
    let from = open.path().join(DATABASE_FOLDER);
    let mut store = Store::open(&open).unwrap();
    let (mut random, mut verdicts) = (ChaCha8Rng::seed_from_u64(1), [0; 2]);
    for first in (0..30_000).step_by(2500) {
        if first == 20_000 {
            store.close().unwrap();
            store = Store::open(&open).unwrap();
        }
        insert(&store, &series, first..first + 2500);
        store.flush().unwrap();
        let seal = seal::Seal::checked(open.path(), &from).unwrap();
        assert!(replay::keeps(&from, seal.commits) && !replay::keeps(&from, seal.commits + 1), "after drop {first}");

        for damage in 0..5 {
            let copy = tempfile::tempdir().unwrap();
            for file in files::list(&from).unwrap() {
                fs::copy(&file, copy.path().join(files::name(&file))).unwrap();
            }
            let mut bytes = fs::read(copy.path().join(LOG_FILE)).unwrap();
            let (at, end) = (random.random_range(0..bytes.len()), bytes.len());
            match damage {
                0 => bytes[at] ^= 1,
                1 => bytes[at - at % layout::SEGMENT_BYTES + at % 20] ^= 1,
                2 => bytes.truncate(end - at % end.min(100_000)),
                3 => bytes.truncate(end - 1 - at % 30),
                _ => bytes.extend((0..at % 5000).map(|_| random.random::<u8>())),
            }
            fs::write(copy.path().join(LOG_FILE), bytes).unwrap();
            let is_spared = replay::keeps(copy.path(), seal.commits);
            verdicts[usize::from(is_spared)] += 1;
            if is_spared {
                Database::start(copy.path(), copy.path().into(), seal, None).unwrap().close(true);
            }
        }
    }
    assert!(verdicts.iter().all(|count| *count >= 10), "{verdicts:?}");
}

#[test]
fn damage_in_an_early_segment_calls_for_a_rehearsal() {
    let (series, open) = (solved(30_000), tempfile::tempdir().unwrap());
    let (store, from) = (Store::open(&open).unwrap(), open.path().join(DATABASE_FOLDER));
    for first in (0..30_000).step_by(2500) {
        insert(&store, &series, first..first + 2500);
        store.flush().unwrap();
    }
    let (commits, copy) = (seal::Seal::checked(open.path(), &from).unwrap().commits, tempfile::tempdir().unwrap());
    let (mut bytes, log_file) = (fs::read(from.join(LOG_FILE)).unwrap(), copy.path().join(LOG_FILE));
    fs::write(&log_file, &bytes).unwrap();
    assert!(replay::keeps(copy.path(), commits));

    let segments = log::segments(&fs::File::open(&log_file).unwrap()).unwrap();
    let earliest = segments.iter().min_by_key(|segment| segment.start).unwrap();
    bytes[earliest.offset as usize + log::SEGMENT_HEADER_BYTES] ^= 1;
    fs::write(&log_file, &bytes).unwrap();
    assert!(!replay::keeps(copy.path(), commits));
}

#[test]
fn a_decided_removal_is_finished_by_whoever_comes_next() {
    let series = solved(300);
    let big =
        Campaign::parse("drops = 300\n[scenario]\naps = 8\nusers = 3\nmin_se = 0.4", "big.toml".as_ref()).unwrap();
    for steps in 0..=4 {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::open(&folder).unwrap();
        for campaign in [&big, &campaign(100)] {
            store.save_campaign(campaign, FINGERPRINT).unwrap();
        }
        insert(&store, &series, 0..300);
        let expected = rows(&store, 100);
        store.close().unwrap();

        assert_eq!(Store::decide_removal(folder.path(), "big").unwrap().0.freed, 400);
        let database = folder.path().join(DATABASE_FOLDER);
        let [file, spare] = definitions::paths(folder.path(), "big");
        [file, spare, database.join(LOG_FILE), database]
            .iter()
            .take(steps)
            .for_each(|path| files::delete(path).unwrap());
        let store = if steps % 2 == 0 { Store::open_to_read(&folder) } else { Store::open(&folder) }.unwrap();
        assert_eq!((store.campaigns().unwrap().len(), rows(&store, 100)), (1, expected));
        assert_eq!(index::count(&store.stored(series[0].0, FINGERPRINT).unwrap()), 100);
        assert!(!remove::is_unfinished(folder.path()));
    }
}
