//! The record of what the released commit 2ce4684 computes. Stores hold these results under these keys, so no value in
//! this file may ever change.

use cellfarm_campaign::Campaign;
use cellfarm_campaign::results::Batch;
use cellfarm_radio::{Outcome, Simd, Solver};
use sha2::{Digest, Sha256};

const EVERY_SCHEME: &str =
    "['max-ee', 'max-ee-sca', 'max-sum-se', 'min-power', 'max-min', 'fractional', 'full-power', 'equal-power']";
const QUICK_SCHEMES: &str = "['max-ee', 'min-power', 'max-min', 'equal-power']";

struct Case {
    name: &'static str,
    schemes: &'static str,
    /// The rest of its campaign file.
    text: &'static str,
    /// Hashes of its series keys, of its records as they are stored, and of all else that `solve` shows of its drops.
    released: [&'static str; 3],
}

const CASES: &[Case] = &[
    Case {
        name: "the paper's scenario",
        schemes: "['max-ee', 'max-sum-se', 'min-power', 'max-min', 'fractional', 'full-power', 'equal-power']",
        text: "drops = 4",
        released: ["4528a6c9398e961b", "0899375e1d93a48d", "0b66a103a3845dfd"],
    },
    Case {
        name: "every scheme under each kind of floor",
        schemes: EVERY_SCHEME,
        text: "seed = 7\ndrops = 4\n[scenario]\naps = 13\nusers = 5\npilot_length = 3\nside_m = 700\n\
               [sweep]\nmin_se = ['equal-power', 0, 0.6]\ndistortion = ['published', 'exact-variance']",
        released: ["00e466d41924d547", "69e40b8f7dd81970", "b4ba969cce472f7a"],
    },
    Case {
        name: "pilot rules",
        schemes: QUICK_SCHEMES,
        text: "seed = 2\ndrops = 6\n[scenario]\naps = 21\nantennas = 2\nusers = 11\n\
               [sweep]\npilots = ['round-robin', 'random', 'greedy', 'least-interference']\npilot_length = [2, 4, 11]",
        released: ["edd1bb9f4e813209", "6b979d9ae97b9be3", "7e995f34aa812bad"],
    },
    Case {
        name: "path loss and shadowing",
        schemes: QUICK_SCHEMES,
        text: "seed = 3\ndrops = 4\n[scenario]\naps = 19\nusers = 6\npilot_length = 4\n\
               [sweep]\npath_loss = ['three-slope', 'urban-micro']\nshadowing = ['independent', 'correlated']\n\
               wrap_around = [true, false]\nside_m = [150, 900]",
        released: ["fe5f8e7848534f2a", "5bac2399757cf414", "0e5210042861abd9"],
    },
    Case {
        name: "bits",
        schemes: QUICK_SCHEMES,
        text: "seed = 4\ndrops = 4\n[scenario]\naps = 12\nantennas = 4\nusers = 4\npilot_length = 3\npilots = 'greedy'\n\
               min_se = 0.8\nbackhaul_mbps = 12\n\
               [sweep]\nbits = [1, 5, 9, 'best', 'unquantized']\ndistortion = ['published', 'exact-variance']",
        released: ["95e8f2ef8b194df8", "0083b9b020cc77d9", "cfd1cc0be821197d"],
    },
    Case {
        name: "measured gains, with a user that nobody hears",
        schemes: EVERY_SCHEME,
        text: "seed = 5\ndrops = 4\n[scenario]\ngains = 'gains.csv'\npilot_length = 3\n\
               [sweep]\nusers = [4, 7]\nmin_se = ['equal-power', 0.3]\ngains_offset_db = [0, -7.5]",
        released: ["443a86fc4c3acd0e", "26bb8a7e7f821d63", "79cfd333640fbdd6"],
    },
    Case {
        name: "link-level samples",
        schemes: QUICK_SCHEMES,
        text: "seed = 6\ndrops = 3\nlink_level_samples = 40\n[scenario]\naps = 10\nusers = 4\npilot_length = 3\n\
               backhaul_mbps = 7\n[sweep]\nantennas = [1, 3]\nbits = [2, 'best', 'unquantized']",
        released: ["7fbb668a897fd158", "659e04ac0a871b6e", "829d767b0a4aed07"],
    },
    Case {
        name: "lists, and every constant away from its default",
        schemes: EVERY_SCHEME,
        text: "seed = 8\ndrops = 6\n[scenario]\ntotal_antennas = 18\nantennas = 2\nusers = 3\npilot_length = 2\n\
               pilots = [1, 0, 1]\nmin_se = [0.2, 0, 0.7]\nmax_power_w = [0.1, 0.4, 0.25]\npilot_power_w = 0.1\n\
               amplifier_efficiency = 0.4\nap_power_w = 0.5\nuser_power_w = 0.2\nantenna_power_w = 0.15\n\
               backhaul_power_w = 3\nbackhaul_mbps = 60\ncoherence_samples = 150\ncoherence_s = 0.002\n\
               bandwidth_hz = 1e7\nnoise_figure_db = 7\nside_m = 400\nshadowing_db = 6",
        released: ["1319ca98f54a615c", "a6872d1f4b2e4b36", "92462184e5630c65"],
    },
    Case {
        name: "more users than access points, on few pilots",
        schemes: "['max-ee', 'max-sum-se', 'equal-power']",
        text: "seed = 9\ndrops = 2\n[scenario]\naps = 17\nantennas = 8\nusers = 37\n[sweep]\npilot_length = [3, 16, 37]",
        released: ["d65a639a1c828f27", "84453d1966d9f644", "e6d4382f8416cd10"],
    },
];

/// Nine access points and seven users, in dB. Some links are unheard, and so are all of the last user's.
fn measured_gains() -> String {
    let cell = |ap: usize, user: usize| match user == 6 || (ap + 2 * user).is_multiple_of(7) {
        true => "NaN".into(),
        false => format!("-{}.{}", 88 + (ap * 17 + user * 29 + ap * user * 5) % 41, (ap + user) % 10),
    };
    (0..9).map(|ap| (0..7).map(|user| cell(ap, user)).collect::<Vec<String>>().join(",") + "\n").collect()
}

fn hashes(campaign: &Campaign, solver: &mut Solver) -> [String; 3] {
    let [mut keys, mut records, mut details] = [Sha256::new(), Sha256::new(), Sha256::new()];
    let mut add = |numbers: &[f64]| numbers.iter().for_each(|number| details.update(number.to_le_bytes()));
    let samples = campaign.link_level_samples();
    for point in campaign.points() {
        let mut batches = vec![Batch::new(0, point.scenario.users, samples.is_some()); campaign.schemes().len()];
        for drop in 0..campaign.drops() {
            let mut network = solver.draw(&point.scenario, campaign.seed(), drop).unwrap();
            add(&network.gains().concat());
            for (scheme, batch) in campaign.schemes().iter().zip(&mut batches) {
                let outcome = network.solve(*scheme);
                let Outcome::Solved(allocation) = &outcome else {
                    batch.push(&outcome, None);
                    continue;
                };
                let link_se_bps_hz = samples.map(|samples| network.link_se_bps_hz(allocation, samples));
                batch.push(&outcome, link_se_bps_hz.as_deref());
                add(&allocation.pilots.iter().map(|pilot| *pilot as f64).collect::<Vec<_>>());
                add(&[&allocation.powers_w[..], &allocation.se_bps_hz, &allocation.floors_bps_hz].concat());
                add(&[allocation.trace.clone(), link_se_bps_hz.unwrap_or_default()].concat());
                add(&network.filters(allocation).concat());
            }
        }
        campaign.schemes().iter().for_each(|scheme| keys.update(point.series_key(*scheme).0));
        batches.iter().for_each(|batch| records.update(batch.encode()));
    }
    [keys, records, details].map(|hash| hash.finalize()[..8].iter().map(|byte| format!("{byte:02x}")).collect())
}

#[test]
fn every_vector_path_gives_the_released_keys_records_and_allocations() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("gains.csv"), measured_gains()).unwrap();
    let mut changed = Vec::new();
    for Case { name, schemes, text, released } in CASES {
        let campaign = Campaign::parse(&format!("schemes = {schemes}\n{text}"), &folder.path().join("c.toml")).unwrap();
        for path in Simd::ALL.iter().filter(|path| path.is_available()) {
            let found = hashes(&campaign, &mut Solver::with_simd(*path).unwrap());
            if found != *released {
                changed.push(format!("{name}, on {path}: {found:?}, and released was {released:?}"));
            }
        }
    }
    assert!(changed.is_empty(), "keys, records or allocations have changed:\n{}", changed.join("\n"));
}

#[test]
fn the_fingerprint_and_a_series_key_are_the_released_ones() {
    assert_eq!(cellfarm_radio::fingerprint(), 0xf329_574a_87ab_ff40);
    let campaign = Campaign::parse("[scenario]\naps = 64\nmax_power_w = 0.1", "c.toml".as_ref()).unwrap();
    assert_eq!(
        campaign.point(0).series_key(cellfarm_radio::Scheme::MaxEe).to_string(),
        "e6c856b6794572f2eabe4eef4acc7d05"
    );
}
