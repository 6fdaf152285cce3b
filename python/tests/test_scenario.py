"""Scenarios from Python's values."""

import copy
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import assert_identical, assert_same_allocations, command, small

import cellfarm


def test_values_have_the_types_that_arithmetic_needs() -> None:
    scenario = cellfarm.Scenario(total_antennas=np.int32(32), antennas=4.0, users=3, pilots=np.array([1, 0, 1]))
    assert (scenario.aps, scenario["total_antennas"], scenario.pilots, scenario.receiver) == (8, 32, [1, 0, 1], "mr")
    assert [type(scenario[key]) for key in ("aps", "bits", "max_power_w", "wrap_around")] == [int, int, float, bool]
    assert "bandwidth_hz" in scenario and "bandwidth_hz" in dir(scenario) and dict(scenario)["users"] == 3
    with pytest.raises(AttributeError, match="did you mean `users`"):
        _ = scenario.K
    with pytest.raises(AttributeError):
        scenario.aps = 3  # type: ignore[attr-defined]


def test_replace_equality_and_repr() -> None:
    scenario = cellfarm.Scenario(aps=8, max_power_mw=100)
    assert scenario == cellfarm.Scenario(max_power_w=0.1, aps=8) != scenario.replace(aps=9)
    assert len({scenario, copy.deepcopy(scenario), eval(repr(scenario), {"Scenario": cellfarm.Scenario})}) == 1
    assert scenario.replace(max_power_w=0.5, aps=None).given == {"max_power_w": 0.5}


@pytest.mark.parametrize(
    ("key", "value", "written"),
    [
        ("aps", 0, "0"),
        ("users", 2.5, "2.5"),
        ("antenas", 2, "2"),
        ("receiver", "mmse", '"mmse"'),
        ("min_se", [1, 2], "[1, 2]"),
        ("side_m", float("nan"), "nan"),
        ("aps", True, "true"),
    ],
)
def test_bad_keys_get_the_message_of_the_command(key: str, value: object, written: str) -> None:
    with pytest.raises(ValueError, match=key) as refusal:
        cellfarm.Scenario(**{key: value})
    Path("bad.toml").write_text(f"[scenario]\n{key} = {written}")
    assert str(refusal.value) in command("check", "bad.toml").stderr


@pytest.mark.parametrize(
    "value",
    [10**400, 1j, b"8", {8}, object(), [[[8]]], np.zeros((2, 2), complex)],
    ids=lambda value: type(value).__name__,
)
def test_values_that_no_file_could_hold_are_refused(value: object) -> None:
    with pytest.raises(ValueError, match="aps"):
        cellfarm.Scenario(aps=value)


def test_a_likely_mistake_warns_at_the_callers_line() -> None:
    with pytest.warns(UserWarning, match="bandwidth_mhz") as caught:
        cellfarm.Scenario(bandwidth_hz=20)
    assert caught[0].filename == __file__


def test_drawn_gains_give_the_same_results_as_a_stack_or_a_file() -> None:
    drawn = small().draw(6)
    given = small(side_m=None, gains=drawn.gains)
    assert_same_allocations(given.draw().solve(), drawn.solve())
    assert given.draw().ap_positions_m is None
    assert "gains=<array of shape (6, 12, 4)>" in repr(given)
    with pytest.raises(ValueError, match="no drop 6"):
        given.draw(7)
    np.save("one.npy", drawn.gains[0])
    for gains in (Path("one.npy"), np.asfortranarray(drawn.gains[0]), pd.DataFrame(drawn.gains[0])):
        assert_identical(small(side_m=None, gains=gains).draw(1).gains, drawn.gains[:1])


@pytest.mark.parametrize("gains", [[[1e-9], [1e-9, 1e-9]], [["a"]], [[np.inf]], 1e-9, np.empty((0, 2)), "none.csv"])
def test_bad_gains_are_refused(gains: object) -> None:
    with pytest.raises(ValueError, match="gains|none.csv"):
        cellfarm.Scenario(gains=gains)


def test_positions_are_copied() -> None:
    positions = np.array([[10.0, 20.0], [500.0, 30.0], [40.0, 900.0]])
    scenario, expected = cellfarm.Scenario(ap_positions=positions, users=2), positions.copy()
    positions[0] = 0
    assert_identical(pickle.loads(pickle.dumps(scenario)).draw(2).ap_positions_m, [expected, expected])


def test_a_pickle_finds_its_file_from_elsewhere_and_notices_a_change(monkeypatch: pytest.MonkeyPatch) -> None:
    file = Path("gains.csv").absolute()
    file.write_text("-90,-100\n-95,-85\n-99,-98\n")
    scenario = cellfarm.Scenario(gains="gains.csv")
    assert any("3 APs" in note for note in scenario.notes)
    pickled = pickle.dumps(scenario)
    monkeypatch.chdir(file.parent.parent)
    assert pickle.loads(pickled) == scenario
    file.write_text("-91,-100\n-95,-85\n-99,-98\n")
    with pytest.raises(ValueError, match="have changed"):
        pickle.loads(pickled)


@pytest.mark.parametrize("drops", [None, -1, 1.5, True, 10**10, range(-1, 3), [0.5], [-1], [[1]], [np.nan], "3"])
def test_bad_drops_are_refused(drops: object) -> None:
    with pytest.raises(ValueError, match="drops|how many"):
        small().draw(drops)  # type: ignore[arg-type]


@pytest.mark.parametrize("seed", [-1, 2**64, 0.5, None])
def test_bad_seeds_are_refused(seed: int) -> None:
    with pytest.raises(ValueError, match="`seed`"):
        small().draw(1, seed)
