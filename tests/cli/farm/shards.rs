//! `--shard`. `.ci/slurm.sh` runs shards as a job array.

use super::harness::*;
use crate::support::Sandbox;

#[test]
fn shards_compute_each_drop_once_and_merge_to_the_bytes_of_one_run() {
    for keys in ["drops = 50", "drops = 2", "drops = 600\nprecision = 0.05"] {
        let (whole, split) = (Sandbox::new(), Sandbox::new());
        // The last point is over capacity.
        let text =
            format!("{keys}\n[scenario]\naps = 8\nusers = 3\nbackhaul_mbps = 7\n[sweep]\nbits = [1, 2, 3, 4, 16]\n");
        whole.write("split.toml", &text);
        split.write("split.toml", &text);
        let (total, _) = counts(&whole.ok(&["run", "split.toml"]));

        let run = |index| split.ok(&["run", "split.toml", "--shard", &format!("{index}/3"), "--store", index]);
        let shares = ["1", "2", "3"].map(|index| counts(&run(index)).0);
        assert!(shares.iter().sum::<u64>() == total && !shares.contains(&0), "{shares:?} of {total}");
        assert_eq!(counts(&run("2")), (0, shares[1]));

        let status = split.ok(&["status", "--store", "2", "--format", "csv"]);
        assert!(status.stdout.contains(&format!("split,done,{},", shares[1])), "{status:?}");
        assert!(status.stderr.contains("only shard 2/3"), "{status:?}");

        split.ok(&["merge", "3", "1", "2", "1"]);
        assert_eq!(bytes_of(&split, "split"), bytes_of(&whole, "split"), "{keys}");
    }
}

#[test]
fn a_shard_that_has_nothing_to_compute_is_done() {
    let sandbox = Sandbox::new();
    sandbox.write("one.toml", "drops = 1\n");
    assert_eq!(counts(&sandbox.ok(&["run", "one.toml", "--shard", "2/2"])), (0, 0));
    assert!(sandbox.exits(2, &["run", "one.toml", "--shard", "0/2"]).stderr.contains("from 1 to N"));
}
