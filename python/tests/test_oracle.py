"""`evaluate` and `jacobian` against the answers of an independent implementation."""

import json
import tomllib
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from numpy.typing import NDArray
from support import RECEIVERS, ROOT, small

import cellfarm

CASES = sorted(path.parent for path in (ROOT / "tests/cases").glob("*/gains.csv"))
RECEIVER_CASES = sorted(path.parent for path in (ROOT / "tests/cases/receivers").glob("*/aps.csv"))
# Central differences of the dense model behind `tests/cases`, at the powers of `fractional`, to six digits.
SLOPES = json.loads((Path(__file__).parent / "jacobians.json").read_text())

# Some cases have odd gains or unheard users on purpose.
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def read_case(folder: Path, **changes: object) -> tuple[cellfarm.Networks, Any]:
    keys = tomllib.loads((folder / "campaign.toml").read_text())["scenario"]
    files = {key: folder / name for key, name in keys.items() if str(name).endswith(".csv")}
    return cellfarm.Scenario(**keys | files | changes).draw(1), json.loads((folder / "expected.json").read_text())


def test_the_cases_are_there() -> None:
    assert len(CASES) >= 10 and len(RECEIVER_CASES) >= 5
    assert sorted(SLOPES) == [case.name for case in CASES]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_evaluate_gives_each_schemes_answer_for_its_powers(case: Path) -> None:
    networks, expected = read_case(case)
    # Equal power also has equal filters.
    answers = [answer for scheme, answer in expected.items() if scheme != "equal-power" and answer["status"] == "ok"]
    own = networks[[0] * len(answers)].evaluate([answer["powers_w"] for answer in answers])
    assert len(own) >= 3
    np.testing.assert_allclose(own.se_bps_hz, [answer["se_bps_hz"] for answer in answers], rtol=1e-6, atol=1e-9)
    np.testing.assert_allclose(own.ee_mbit_per_j, [answer["ee_mbit_per_j"] for answer in answers], rtol=1e-6)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_jacobian_is_that_of_the_independent_model(case: Path) -> None:
    networks, expected = read_case(case)
    slopes = networks.jacobian(expected["fractional"]["powers_w"])[0]
    np.testing.assert_allclose(slopes, SLOPES[case.name], rtol=1e-4, atol=1e-6 * np.abs(slopes).max())


@pytest.mark.parametrize("receiver", RECEIVERS)
@pytest.mark.parametrize("case", RECEIVER_CASES, ids=lambda case: case.name)
def test_evaluate_under_each_receiver(case: Path, receiver: str) -> None:
    networks, expected = read_case(case, receiver=receiver)
    own, answer = networks.evaluate(np.full((1, 6), 0.1)), expected[receiver]
    assert own.status[0] == answer["status"]
    if answer["status"] == "ok":
        np.testing.assert_array_equal(networks.serves[0], answer["serves"])
        np.testing.assert_allclose(own.power_w[0], answer["full_power_w"], rtol=1e-9)
        # Both sides average their own samples of the fading.
        np.testing.assert_allclose(own.se_bps_hz[0], answer["full_power_se_bps_hz"], rtol=0.03, atol=0.02)


def central_differences(networks: cellfarm.Networks, powers_w: NDArray[np.float64]) -> NDArray[np.float64]:
    columns = []
    for user in range(powers_w.shape[1]):
        step = 1e-5 * powers_w * (np.arange(powers_w.shape[1]) == user)
        rise = networks.evaluate(powers_w + step).se_bps_hz - networks.evaluate(powers_w - step).se_bps_hz
        columns.append(rise / (2 * step[:, [user]]))
    return np.stack(columns, axis=2)


@pytest.mark.parametrize("keys", [{}, {"clusters": "one-per-pilot"}, {"receiver": "central-mmse"}], ids=str)
def test_jacobian_is_the_slope_of_evaluate(keys: dict[str, object]) -> None:
    networks = small(distortion="exact-variance", **keys).draw(4)
    powers_w = np.random.default_rng(1).uniform(0.01, 0.5, (4, 4))
    np.testing.assert_allclose(networks.jacobian(powers_w), central_differences(networks, powers_w), 1e-4, 1e-7)
