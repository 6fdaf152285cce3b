//! Runs in this process, and how a front end follows and stops them.

use std::sync::{Arc, Barrier, Mutex, OnceLock};

use cellfarm::{Campaign, Cell, Error, Event, Level, Location, Monitor, Results, Run};

fn campaign(name: &str, head: &str) -> Campaign {
    let text = format!("{head}\n[scenario]\naps = 12\nusers = 4\n[sweep]\nbits = [2, 3]");
    Campaign::parse(&text, format!("{name}.toml").as_ref()).unwrap()
}

#[test]
fn two_campaigns_run_at_once_and_give_what_each_gives_alone() {
    let folder = tempfile::tempdir().unwrap();
    let campaigns = [campaign("a", "seed = 1\ndrops = 300"), campaign("b", "seed = 2\ndrops = 200")];
    // Neither run gets past its first event, which comes while its coordinator is up, until the other has got there.
    let both_are_up = Arc::new(Barrier::new(2));
    let at_once = std::thread::scope(|scope| {
        let start = |campaign: &Campaign| {
            let (mut run, campaign) = (Run::new(folder.path().join(campaign.name())), campaign.clone());
            let (both_are_up, has_met) = (both_are_up.clone(), OnceLock::new());
            run.monitor = Monitor::new(move |_| _ = has_met.get_or_init(|| both_are_up.wait()));
            scope.spawn(move || run.campaign(&campaign).unwrap())
        };
        campaigns.each_ref().map(start).map(|thread| thread.join().unwrap())
    });
    assert_eq!(at_once.each_ref().map(|ended| ended.status.computed), [1200, 800]);
    for (campaign, ended) in campaigns.iter().zip(at_once) {
        assert_eq!(ended.summary, Run::new(folder.path().join("alone")).campaign(campaign).unwrap().summary);
        let results = Results::new(Location::store(folder.path().join(campaign.name())), campaign.name());
        assert_eq!(results.summary().unwrap(), ended.summary);
    }
}

/// A monitor that stops its call at the first event for which `is_time` holds.
fn stopping(is_time: impl Fn(Event) -> bool + Send + Sync + 'static) -> Monitor {
    let own = Arc::new(OnceLock::<Monitor>::new());
    let shared = own.clone();
    let stop = move |event: Event| shared.get().filter(|_| is_time(event)).into_iter().for_each(Monitor::stop);
    own.get_or_init(|| Monitor::new(stop)).clone()
}

#[test]
fn a_stopped_run_has_saved_what_it_last_told_of() {
    let store = tempfile::tempdir().unwrap();
    let (mut run, told) = (Run::new(store.path()), Arc::new(Mutex::new(0)));
    let done = told.clone();
    run.monitor = stopping(move |event| {
        let Event::Campaigns([status]) = event else { return false };
        *done.lock().unwrap() = status.done;
        status.done > 0
    });
    assert!(matches!(run.campaign(&campaign("endless", "drops = 1e9")), Err(Error::Stopped)));

    let (status, is_served) = Location::store(store.path()).status(&Monitor::default()).unwrap();
    assert!(!is_served && status.campaigns[0].done >= *told.lock().unwrap() && *told.lock().unwrap() > 0);
}

#[test]
fn a_stopped_export_leaves_no_file_and_the_rows_can_be_had_in_memory() {
    let store = tempfile::tempdir().unwrap();
    Run::new(store.path()).campaign(&campaign("c", "drops = 100")).unwrap().check().unwrap();
    let mut results = Results::new(Location::store(store.path()), "c");
    let drops = results.collect(Level::Drops, |_| Vec::new(), |drops, row| drops.push(row[2].clone())).unwrap();
    assert_eq!(drops, (0..400).map(|row| Cell::Count(row % 100)).collect::<Vec<_>>());

    results.monitor = stopping(|event| matches!(event, Event::Progress { .. }));
    let file = store.path().join("users.csv");
    assert!(matches!(results.export(Level::Users, &file), Err(Error::Stopped)) && !file.exists());
}

#[test]
fn errors_are_typed_and_name_no_flag() {
    let store = tempfile::tempdir().unwrap();
    let results = |name: &str| Results::new(Location::store(store.path()), name);
    let mut errors = vec![results("c").summary().unwrap_err()];
    Run::new(store.path()).campaign(&campaign("c", "drops = 2")).unwrap();
    let (mut filtered, mut earlier) = (results("c"), results("c"));
    (filtered.conditions, earlier.fingerprint) = (vec!["bits=4".into()], Some("abc".into()));
    errors.extend([results("d").summary(), filtered.summary(), earlier.summary()].map(Result::unwrap_err));
    errors.push(results("c").best(&["aps"], Default::default()).unwrap_err());
    errors.push(results("c").export(Level::Drops, "drops.txt".as_ref()).unwrap_err());
    use Error::{Analysis, Condition, Fingerprint, OutputFormat, Store};
    let is_typed = matches!(
        errors[..],
        [Store(_), Store(_), Condition { .. }, Fingerprint { .. }, Analysis(_), OutputFormat { .. }]
    );
    assert!(is_typed, "{errors:?}");
    assert!(errors.iter().all(|error| error.is_bad_input() && !error.to_string().contains(" --")), "{errors:?}");
}

#[test]
#[cfg(target_os = "linux")]
fn a_run_leaves_the_signals_and_limits_of_its_process_alone() {
    let settings = || {
        let status = std::fs::read_to_string("/proc/self/status").unwrap();
        let mask = |name: &str| {
            let listed = status.lines().find_map(|line| line.strip_prefix(name)).unwrap();
            // The C library takes some of the higher signals for its threads.
            u64::from_str_radix(listed.trim(), 16).unwrap() & 0x7fff_ffff
        };
        (["SigIgn:", "SigCgt:"].map(mask), std::fs::read_to_string("/proc/self/limits").unwrap())
    };
    let (before, store) = (settings(), tempfile::tempdir().unwrap());
    Run::new(store.path()).campaign(&campaign("c", "drops = 2")).unwrap();
    assert_eq!(settings(), before);
    // Another test may have run a campaign before this one began. SIGHUP, SIGINT and SIGTERM are bits 0, 1 and 14.
    assert_eq!(before.0[1] & 0x4003, 0);
}
