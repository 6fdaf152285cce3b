"""Python's drops and results are those of the campaign with the same seed."""

import json
from pathlib import Path

import numpy as np
import pytest
from support import RECEIVERS, SMALL, assert_identical, assert_same_allocations, command, printed, read_csv, small

import cellfarm

FIGURES = ["ee_mbit_per_j", "sum_se_bps_hz", "min_se_bps_hz", "power_w", "used_bits"]


def write_campaign(schemes: list[str], keys: dict[str, object]) -> None:
    scenario = [f"{key} = {json.dumps(value)}" for key, value in (SMALL | keys).items()]
    lines = ["seed = 7", "drops = 5", f"schemes = {json.dumps(schemes)}", "[scenario]", *scenario]
    Path("same.toml").write_text("\n".join(lines))


def assert_as_in_the_campaign(keys: dict[str, object]) -> dict[str, cellfarm.Allocations]:
    """Checks every scheme that Python solves, and that the command refuses the others in the same words."""
    networks, solved = small(**keys).draw(5, seed=7), {}
    for scheme in cellfarm.SCHEMES:
        try:
            solved[scheme] = networks.solve(scheme)
        except ValueError as refusal:
            write_campaign([scheme], keys)
            assert str(refusal) in command("check", "same.toml").stderr
    write_campaign(list(solved), keys)
    printed("run", "same.toml")
    printed("export", "same", "--level", "networks", "--output", "same.npz")
    with np.load("same.npz") as file:
        exported = dict(file)
    for scheme, own in solved.items():
        stored = {name: array[exported["scheme"] == scheme] for name, array in exported.items() if array.ndim}
        for name in ["status", "powers_w", "se_bps_hz", *FIGURES]:
            assert_identical(getattr(own, name), stored[name])
        for name in ["gains", "ap_positions_m", "user_positions_m"]:
            assert_identical(getattr(networks, name), stored[name])
        ok = own.status == "ok"
        assert_identical(own.floors_bps_hz[ok], stored["floors_bps_hz"][ok])
        if keys.get("bits") != "best":
            assert_identical(networks.pilots, stored["pilots"])
            assert_identical(networks.floors_bps_hz, stored["floors_bps_hz"])
            for name in ["serves", "link_bits"]:
                assert_identical(getattr(networks if own.serves is None else own, name)[ok], stored[name][ok])
    return solved


@pytest.mark.parametrize("receiver", RECEIVERS)
def test_every_receiver_and_scheme(receiver: str) -> None:
    sampled = {} if receiver == "mr" else {"fading_samples": 32}
    solved = assert_as_in_the_campaign({"receiver": receiver, "distortion": "exact-variance", **sampled})
    assert {"max-ee", "max-min", "full-power", "equal-power"} <= set(solved)
    assert receiver != "mr" or tuple(solved) == cellfarm.SCHEMES
    assert all("ok" in own.status for own in solved.values())


@pytest.mark.parametrize(
    "keys",
    [
        {"clusters": "strongest-aps", "cluster_size": 4, "pilots": "greedy", "min_se": "equal-power"},
        {"bits": "best", "pilots": "random"},
        {"min_se": 2.3},
    ],
    ids=["clusters", "best-bits", "high-floors"],
)
def test_other_kinds_of_network(keys: dict[str, object]) -> None:
    assert "ok" in assert_as_in_the_campaign(keys)["max-min"].status


def test_threads_and_the_choice_of_drops_change_nothing() -> None:
    whole = small().draw(40, seed=3).solve(threads=1)
    assert_same_allocations(small().draw(40, seed=3).solve(threads=3), whole)
    assert_same_allocations(small().draw(range(10, 30), seed=3).solve(), whole[10:30])
    assert_same_allocations(small().draw([31, 2, 2], seed=3).solve(), whole[[31, 2, 2]])
    assert not np.array_equal(small().draw(40, seed=4).solve().powers_w, whole.powers_w)


def test_compare_has_the_statistics_of_the_campaign() -> None:
    networks = small(min_se=2.3).draw(60, seed=7)
    write_campaign(["max-ee", "equal-power"], {"min_se": 2.3})
    stored = read_csv(printed("run", "same.toml", "--set", "drops=60", "--format", "csv"))
    table = cellfarm.compare({scheme: networks.solve(scheme) for scheme in stored.scheme}, baseline="equal-power")
    assert 1 < table.feasible["max-ee"] < 60
    assert list(table.paired_drops) == list(stored.feasible)
    assert table.users_under_floor["equal-power"] == round(stored.outage[1] * 60 * 4) > 0
    for name in ["drops", "feasible", "failed", "ee_mbit_per_j", "ee_ci95_mbit_per_j", "sum_se_bps_hz", "power_w"]:
        np.testing.assert_allclose(table[name], stored[name], rtol=1e-12)
    np.testing.assert_allclose(table[["ratio", "ratio_ci95"]], stored[["gain", "gain_ci95"]], rtol=1e-9, atol=1e-12)
