//! Tasks go only to workers that can compute them. `.ci/released.sh` checks this with the first release itself.

use cellfarm_campaign::Features;
use cellfarm_radio::Scenario;

use super::harness::*;
use super::puppet::Puppet;
use crate::support::Sandbox;

const CENTRAL: &str = "drops = 6\n[scenario]\naps = 6\nusers = 3\nreceiver = \"central-mmse\"\nfading_samples = 20\n";

#[test]
fn a_worker_without_a_feature_gets_only_other_tasks_and_the_campaign_says_what_it_lacks() {
    let ours = Features::of_this_build();
    let altered: Vec<_> = ours.iter().map(|(name, fingerprint)| format!("{name}={:016x}", fingerprint ^ 1)).collect();
    for announced in [None, Some(altered.join(",")), Some("not a list".into())] {
        let sandbox = Sandbox::new();
        let _serve = Process::serve(&sandbox);
        let mut puppet = Puppet::announcing(&access(&sandbox, WORKER_ACCESS), 1, announced.as_deref());
        sandbox.write("central.toml", CENTRAL);
        let waiting = Process::start(&sandbox, &["submit", "central.toml", "--wait"]);
        wait_for_status(&sandbox, "it says what is lacking", |status| {
            puppet.heartbeat();
            status.campaigns.iter().flat_map(|campaign| &campaign.problems).any(|problem| problem.contains("central"))
        });
        waiting.wait_for_log("no connected worker");

        sandbox.write("plain.toml", "drops = 1\n[scenario]\nusers = 7\n");
        sandbox.ok(&["submit", "plain.toml"]);
        let task = puppet.task();
        assert_eq!(serde_json::from_str::<Scenario>(&task.scenario).unwrap().users, 7);

        let _worker = Process::worker(&sandbox);
        assert_eq!(counts(&waiting.exits(0)), (12, 0));
        let status = wait_for_status(&sandbox, "it answers", |_| true);
        assert!(status.campaigns.iter().all(|campaign| campaign.problems.is_empty()), "{status:?}");
    }
}

#[test]
fn a_key_that_a_point_does_not_use_is_kept_from_a_worker_that_would_die_of_it() {
    let sandbox = Sandbox::new();
    let _serve = Process::serve(&sandbox);
    let mut puppet = Puppet::join(&access(&sandbox, WORKER_ACCESS), 1);
    let scenario = "fading_samples = 20\ndistortion = \"exact-variance\"";
    sandbox.write("both.toml", format!("[scenario]\n{scenario}\n[sweep]\nreceiver = [\"central-mmse\", \"mr\"]\n"));
    sandbox.ok(&["submit", "both.toml"]);
    let task = puppet.task();
    assert_eq!(
        task.scenario,
        serde_json::to_string(&Scenario::default()).unwrap().replace("published", "exact-variance")
    );
    assert!(task.gains_digest.is_empty());
}
