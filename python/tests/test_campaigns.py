"""`run`, `open` and the results."""

import multiprocessing
import pickle
import subprocess
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import COMMAND, PATIENCE_S, assert_identical, command, printed, read_csv, small

import cellfarm

FILE = """
drops = 12
[scenario]
aps = 12
users = 4
side_m = 300
min_se = 1.65
[sweep]
bits = [2, "unquantized"]
antennas = [1, 2]
wrap_around = [true, false]
"""


@pytest.fixture
def results() -> cellfarm.Results:
    Path("splits.toml").write_text(FILE)
    return cellfarm.run("splits.toml", store="store")


def assert_is_file(frame: pd.DataFrame, text: str) -> None:
    pd.testing.assert_frame_equal(frame, read_csv(text), check_exact=True, check_dtype=False)


def test_frames_have_the_columns_and_numbers_of_export(results: cellfarm.Results) -> None:
    for level in ("summary", "drops", "users"):
        printed("export", "splits", "--store", "store", "--level", level, "--output", "theirs.csv")
        frame = getattr(results, level)()
        assert_is_file(frame, Path("theirs.csv").read_text())
        assert results.export("ours.csv", level) == len(frame)
        assert Path("ours.csv").read_bytes() == Path("theirs.csv").read_bytes()
    drops = results.drops()
    assert set(drops.status) == {"ok", "infeasible"}
    assert [drops[name].dtype.kind for name in ("antennas", "wrap_around", "drop", "power_w")] == list("ibif")


def test_where_and_best_are_those_of_query(results: cellfarm.Results) -> None:
    query = ["query", "splits", "--store", "store", "--format", "csv", "--where", "scheme=equal-power"]
    narrowed = results.where(scheme="max-ee", antennas=np.array([1, 2])).where(scheme="equal-power")
    assert_is_file(narrowed.where(wrap_around=True).summary(), printed(*query, "--where", "wrap_around=true"))
    assert_is_file(narrowed.best("antennas"), printed(*query, "--best", "antennas"))
    with pytest.raises(ValueError, match="antennas=3"):
        results.where(antennas=3).summary()


def test_open_pickle_and_report(results: cellfarm.Results, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("CELLFARM_STORE", "store")
    assert cellfarm.open("splits") == cellfarm.open(Path("splits.toml"), store="store") == results
    assert repr(results) == f"<Results of 'splits' in {Path.cwd() / 'store'}>"
    monkeypatch.chdir("store")
    assert len(pickle.loads(pickle.dumps(results)).summary()) == 16
    assert "aps = 12" in results.parameters()
    assert "</html>" in results.report("../report").read_text()


def test_bad_input_is_a_value_error(results: cellfarm.Results) -> None:
    Path("bad.toml").write_text("drops = -1")
    with pytest.raises(ValueError, match="line 1") as refusal:
        cellfarm.run("bad.toml")
    assert str(refusal.value) in command("run", "bad.toml").stderr
    refused: dict[str, Callable[[], object]] = {
        "splits": lambda: cellfarm.open("split", store="store"),
        "`store=`": lambda: cellfarm.open("splits"),
        "not both": lambda: cellfarm.open("splits", "store", access="access.toml"),
        "unknown level": lambda: results.export("out.csv", "user"),
        "extension": lambda: results.export("out.txt"),
        "`shard`": lambda: cellfarm.run("splits.toml", shard="3/2"),
        "`listen`": lambda: cellfarm.run("splits.toml", listen="7400"),
        "`threads`": lambda: cellfarm.run("splits.toml", threads=-1),
        "goes with `slurm`": lambda: cellfarm.run("splits.toml", sbatch_args=["--time=1"]),
        "did you mean `drops`": lambda: cellfarm.run({"drop": 3}),
        "part of a campaign": lambda: cellfarm.run(small()),
    }
    for words, call in refused.items():
        with pytest.raises(ValueError, match=words):
            call()
    assert not Path("cellfarm-store").exists()


def test_set_and_shard(results: cellfarm.Results) -> None:
    changes = {
        "drops": 1e1,
        "bits": np.arange(1, 3),
        "antennas": {"from": 2, "to": 4},
        "wrap_around": None,
        "schemes": ["max-min"],
    }
    summary = cellfarm.run("splits.toml", "store", set=changes).summary()
    assert (list(summary.bits), list(summary.antennas)) == ([1, 1, 1, 2, 2, 2], [2, 3, 4] * 2)
    assert (set(summary.drops), set(summary.scheme)) == ({10}, {"max-min"})
    with pytest.raises(RuntimeError, match="another campaign has replaced `splits`"):
        results.summary()
    shards = [cellfarm.run("splits.toml", f"shard-{at}", shard=f"{at}/2").drops() for at in (1, 2)]
    assert sum(map(len, shards)) == 16 * 12 and all(map(len, shards))


def test_dicts_without_a_name_do_not_replace_each_other() -> None:
    campaigns = [{"drops": 5, "schemes": ("max-ee",), "scenario": small(bits=bits)} for bits in (1, 3)]
    all_results = [cellfarm.run(campaign) for campaign in campaigns]
    for results, bits in zip(all_results, (1, 3), strict=True):
        assert_identical(results.drops().ee_mbit_per_j, small(bits=bits).draw(5).solve().ee_mbit_per_j)
    assert cellfarm.run(campaigns[0]) == all_results[0]


def test_a_dict_takes_arrays_and_the_store_keeps_them() -> None:
    drawn = small().draw(5)
    scenario = small(side_m=None).given | {"gains": drawn.gains}
    campaign = {"name": "stack", "schemes": ["max-ee"], "scenario": scenario, "sweep": {"bits": range(2, 4)}}
    cellfarm.run(campaign, threads=1)
    users = cellfarm.open("stack").where(bits=2).users()
    assert_identical(users.transmit_power_w, drawn.solve().powers_w.ravel())


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_spawned_process_reads_results_and_a_forked_one_does_not_hang(results: cellfarm.Results) -> None:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert pool.submit(results.parameters).result(PATIENCE_S) == results.parameters()
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        assert "spawn" in str(pool.submit(results.parameters).exception(PATIENCE_S))


def test_results_come_through_a_coordinator(results: cellfarm.Results) -> None:
    expected, access = results.users(), Path("store/client-access.toml")
    access.unlink(missing_ok=True)
    with subprocess.Popen([COMMAND, "serve", "--store", "store", "--listen", "127.0.0.1:0"]) as server:
        try:
            deadline = time.monotonic() + PATIENCE_S
            while not access.exists() and time.monotonic() < deadline:
                time.sleep(0.02)
            pd.testing.assert_frame_equal(cellfarm.open("splits", access=access).users(), expected)
            with pytest.raises(RuntimeError, match="choose another `store=`"):
                cellfarm.run("splits.toml", "store")
        finally:
            server.terminate()
