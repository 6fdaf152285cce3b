use cellfarm_radio::{ClusterRule, MAX_USERS, Outcome, Scenario, Scheme, Solver, StopReason};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

fn figures(ee_mbit_per_j: f64, se_bps_hz: &[f64]) -> Figures {
    Figures {
        ee_mbit_per_j,
        sum_se_bps_hz: se_bps_hz.iter().sum(),
        min_se_bps_hz: se_bps_hz.iter().copied().fold(f64::INFINITY, f64::min),
        power_w: 100.0,
        link_sum_se_bps_hz: None,
        used_bits: Some(2),
        users_under_floor: u16::from(ee_mbit_per_j > 4.0),
        layout: figure::Layout::default(),
        stored: Default::default(),
    }
}

/// Records of every kind, whose SEs are spread, equal, or in two far groups.
fn random_batch(random: &mut ChaCha8Rng, drops: u64, users: usize) -> (Batch, Vec<f64>) {
    let (mut batch, mut all_se) = (Batch::new(random.random_range(0..1000), users, false), Vec::new());
    for _ in 0..drops {
        let kind = random.random_range(0..8);
        let se = |random: &mut ChaCha8Rng| match kind {
            2 => 0.5,
            3 => 26.0 * f64::from(random.random_bool(0.5)),
            _ => libm::exp2(random.random_range(-12.0..4.7)),
        };
        match kind {
            0 => batch.push(&Outcome::Infeasible, None),
            1 => batch.push(&Outcome::Failed(StopReason::Stalled), None),
            _ => {
                let se: Vec<_> = (0..users).map(|_| se(random)).collect();
                batch.push_solved(&figures(random.random_range(1.0..5.0), &se), &se);
                all_se.extend(se);
            }
        }
    }
    (batch, all_se)
}

fn tally<'a>(batches: impl IntoIterator<Item = &'a Batch>) -> Tally {
    let mut tally = Tally::default();
    batches.into_iter().for_each(|batch| tally.add(batch, |drop, _| Some(1.0 + (drop % 7) as f64)));
    tally
}

#[test]
fn the_encoding_of_format_1_is_pinned() {
    let mut batch = Batch::new(5, 3, false);
    batch.push_solved(&figures(4.5, &[2.0, 0.5, 1.0]), &[2.0, 0.5, 1.0]);
    batch.push(&Outcome::Infeasible, None);
    batch.push_failed(Fault::Panic);
    // The levels are 18,432, 25,600 and 33,280, so k = 12, and the gaps are 4096 + 3072 and 4096 + 3584.
    let packed = 12_u32 | 0b10 << 4 | 3072 << 6 | 0b10 << 18 | 3584 << 20;
    let numbers = [4.5, 3.5, 0.5, 100.0].map(f64::to_le_bytes);
    let header = [5, 0, 0, 0, 0, 0, 0, 0, 3, 0, 0, 0, 3, 0, 0];
    let expected = [&header[..], &[34, 1, 0], numbers.as_flattened(), &[4], &packed.to_le_bytes(), &[64, 131]].concat();
    assert_eq!(batch.encode(), expected);
}

#[test]
fn a_record_keeps_every_bit_of_the_solver() {
    let scenario = Scenario::default();
    let outcome = Solver::new().draw(&scenario, 1, 7).unwrap().solve(Scheme::MaxEe);
    let Outcome::Solved(allocation) = &outcome else { panic!("{outcome:?}") };
    let mut batch = Batch::new(7, scenario.users, true);
    batch.push(&outcome, Some(&[0.25, 0.5]));
    batch.push(&outcome, Some(&[f64::NAN]));
    batch.push(&outcome, None);
    let records: Vec<_> = Batch::decode(&batch.encode()).unwrap().records().collect();
    let (7, Record::Solved(figures)) = records[0] else { panic!("{records:?}") };
    assert_eq!((figures.ee_mbit_per_j, figures.power_w), (allocation.ee_mbit_per_j, allocation.power_w));
    assert_eq!((figures.sum_se_bps_hz, figures.link_sum_se_bps_hz), (allocation.sum_se_bps_hz(), Some(0.75)));
    assert_eq!(records[1..], [8, 9].map(|drop| (drop, Record::Failed(Fault::Numerical))));
}

/// Two drops of a clustered network, with made-up figures.
fn clustered() -> (Scenario, Batch) {
    let mut scenario = Scenario::default();
    let outcome = Solver::new().draw(&scenario, 1, 7).unwrap().solve(Scheme::EqualPower);
    let Outcome::Solved(mut allocation) = outcome else { panic!("{outcome:?}") };
    scenario.clusters = ClusterRule::OnePerPilot;
    let mut batch = Batch::for_series(0, &scenario, Scheme::EqualPower, true);
    for scale in [1.0, 3.0] {
        (allocation.ee_mbit_per_j, allocation.se_bps_hz) = (4.0 * scale, vec![0.5; scenario.users]);
        (allocation.awake_aps, allocation.used_backhaul_mbps) = (10 * scale as usize, 7.0 * scale);
        let watts = &mut allocation.fixed_power;
        (watts.aps_w, watts.sleeping_w, watts.backhaul_w) = (20.0 * scale, 0.5 * scale, 3.0 * scale);
        batch.push(&Outcome::Solved(allocation.clone()), Some(&[5.0]));
    }
    (scenario, batch)
}

#[test]
fn the_encoding_of_format_2_is_pinned() {
    let (_, batch) = clustered();
    let bytes = batch.encode();
    assert_eq!(bytes[14], 0b11_1111);
    let further = [5.0, 10.0, 7.0, 20.0, 0.5, 3.0].map(f64::to_le_bytes);
    assert!(bytes.windows(48).any(|window| window == further.as_flattened()));
    assert!(batch.needs_format_2() && !Batch::new(0, 3, true).needs_format_2());
    assert!(!Batch::for_series(0, &Scenario::default(), Scheme::MaxEe, true).needs_format_2());
    assert_eq!(Batch::decode(&[&bytes[..14], &[0x7f], &bytes[15..]].concat()), Err(BatchError::Header));
}

#[test]
fn further_figures_reach_the_records_and_their_means() {
    let (scenario, batch) = clustered();
    let batch = Batch::decode(&batch.encode()).unwrap();
    assert_eq!(batch.check(0..2, scenario.users, true), Ok(()));
    let (_, Record::Solved(first)) = batch.records().next().unwrap() else { panic!("{batch:?}") };
    let mut bytes = Vec::new();
    tally([&batch]).totals().write(&mut bytes);
    let summary = Totals::read(&mut &bytes[..]).unwrap().summary();
    use Figure::*;
    let expected = [(LinkEe, 2.0), (AwakeAps, 10.0), (UsedBackhaul, 7.0), (ApsPower, 20.0), (SleepingPower, 0.5)];
    for (figure, value) in expected.into_iter().chain([(BackhaulPower, 3.0)]) {
        assert_eq!((first.get(figure), summary.mean_in(figure, &scenario)), (Some(value), Some(2.0 * value)));
    }
    let mut sent = Summary { further: Vec::new(), ..summary.clone() };
    summary.named_means().for_each(|(name, mean)| sent.set_named_mean(name, mean));
    sent.set_named_mean("from_a_later_release", Estimate { value: 1.0, ci95: None });
    assert_eq!(sent, summary);
}

#[test]
fn a_uniform_network_takes_its_deployment_from_the_scenario() {
    let scenario = Scenario::default();
    let mut batch = Batch::new(0, 1, false);
    for bits in [2, 3, 3, 3] {
        batch.push_solved(&Figures { used_bits: Some(bits), ..figures(1.0, &[1.0]) }, &[1.0]);
    }
    let summary = tally([&batch]).totals().summary();
    assert_eq!((summary.mean(Figure::AwakeAps), summary.mean_in(Figure::AwakeAps, &scenario)), (None, Some(100.0)));
    let one_bit_mbps = scenario.backhaul_rate_bps(Some(1)) / 1e6;
    assert!((summary.mean_in(Figure::UsedBackhaul, &scenario).unwrap() / one_bit_mbps - 2.75).abs() < 1e-12);
    assert_eq!(summary.mean_in(Figure::LinkEe, &scenario), None);
    assert_eq!(Summary::default().mean_in(Figure::AwakeAps, &scenario), None);
}

#[test]
fn later_columns_follow_the_released_ones_and_need_their_key() {
    let last_columns = |text: &str| {
        let campaign = crate::Campaign::parse(text, "c.toml".as_ref()).unwrap();
        let summary: Vec<_> = summary_columns(&campaign).iter().map(SummaryColumn::name).collect();
        let drops: Vec<_> = drop_columns(&campaign).iter().map(DropColumn::name).collect();
        [summary[10..].join(" "), drops[4..].join(" ")]
    };
    assert_eq!(last_columns("drops = 1"), ["gain_ci95", "used_bits"]);
    assert_eq!(
        last_columns("link_level_samples = 10\n[scenario]\nbits = \"best\""),
        [
            "gain_ci95 link_sum_se_bps_hz used_bits link_ee_mbit_per_j",
            "used_bits link_sum_se_bps_hz link_ee_mbit_per_j"
        ]
    );
}

#[test]
fn every_user_comes_back_within_the_stated_resolution() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for users in [1, 2, 3, 20, 100, 257, MAX_USERS] {
        let (batch, mut exact) = random_batch(&mut random, 40, users);
        let header = Batch::new(0, users, false).encoded_len();
        assert!(batch.split(0).iter().all(|one| one.encoded_len() - header <= Batch::max_record_bytes(users)));
        let distribution = tally([&Batch::decode(&batch.encode()).unwrap()]).distribution();
        exact.sort_by(f64::total_cmp);
        assert_eq!(distribution.users(), exact.len() as u64);
        let rounded = distribution.counts().flat_map(|(se, count)| std::iter::repeat_n(se, count as usize));
        assert!(rounded.zip(&exact).all(|(rounded, exact)| (rounded - exact).abs() <= (exact + 0.125) / 16384.0));
    }
}

#[test]
fn cutting_and_saving_change_no_bit_of_the_totals() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    let (batch, _) = random_batch(&mut random, 600, 20);
    let whole = tally([&batch]).totals();
    for bytes in [0, 200, 7000] {
        let pieces = batch.split(bytes);
        let (before, after) = pieces.split_at(pieces.len() / 2);
        let mut resumed: Tally = serde_json::from_str(&serde_json::to_string(&tally(before)).unwrap()).unwrap();
        after.iter().for_each(|batch| resumed.add(batch, |drop, _| Some(1.0 + (drop % 7) as f64)));
        assert_eq!(resumed.totals(), whole);
    }
    for totals in [&whole, &Totals::default()] {
        let mut bytes = Vec::new();
        totals.write(&mut bytes);
        assert_eq!(Totals::read(&mut &bytes[..]).as_ref(), Some(totals));
        assert!((0..bytes.len()).all(|length| Totals::read(&mut &bytes[..length]).is_none()));
    }
    let cut = batch.drops().start + 123;
    let mut joined = batch.slice(0..cut);
    assert_eq!(joined.append(&batch.slice(cut + 1..u64::MAX)), Err(BatchError::Mismatch));
    joined.append(&batch.slice(cut..u64::MAX)).unwrap();
    assert_eq!(joined, batch);
}

#[test]
fn a_failed_drop_is_neither_averaged_nor_an_outage() {
    let mut batch = Batch::new(0, 2, false);
    batch.push_failed(Fault::Stalled);
    let summary = tally([&batch]).totals().summary();
    assert_eq!(summary, Summary { drops: 1, failed: 1, ..Summary::default() });
    batch.push(&Outcome::Infeasible, None);
    batch.push_solved(&figures(4.5, &[1.0, 2.0]), &[1.0, 2.0]);
    let totals = tally([&batch]).totals();
    assert_eq!(totals.summary().ee_mbit_per_j, Some(Estimate { value: 4.5, ci95: None }));
    assert_eq!((totals.summary().outage, totals.failures()), (Some(0.75), &[(0, Fault::Stalled)][..]));
}

#[test]
fn damaged_bytes_are_refused_or_still_well_formed() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    let bytes = random_batch(&mut random, 12, 9).0.encode();
    assert!((0..bytes.len()).all(|length| Batch::decode(&bytes[..length]).is_err()));
    assert_eq!(Batch::decode(&[&bytes[..], &[0]].concat()), Err(BatchError::Trailing));
    for _ in 0..5000 {
        let mut changed = bytes.clone();
        for _ in 0..random.random_range(1..4) {
            changed[random.random_range(0..bytes.len())] = random.random();
        }
        if let Ok(batch) = Batch::decode(&changed) {
            assert_eq!(batch.records().count(), batch.drops().count());
            let summary = tally([&batch]).totals().summary();
            assert!(summary.ee_mbit_per_j.is_none_or(|ee| ee.value >= 0.0 && ee.ci95.is_none_or(f64::is_finite)));
        }
    }
}

#[test]
fn student_quantiles_match_scipy() {
    let known = [
        (1, 12.706204736175),
        (2, 4.302652729749),
        (3, 3.182446305284),
        (10, 2.228138851986),
        (63, 1.998340542521),
        (399, 1.965927295921),
        (400, 1.965912343229),
        (1000000, 1.959966356814),
    ];
    for (freedom, quantile) in known {
        assert!((student::quantile(freedom) / quantile - 1.0).abs() < 1e-10, "{freedom}");
    }
}
