"""Networks, your own choices on them, and what comes back."""

import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from typing import Any

import numpy as np
import pandas as pd
import pytest
from support import PATIENCE_S, assert_identical, assert_same_allocations, small

import cellfarm

# These survive half precision.
POWERS_W = np.arange(1, 25).reshape(6, 4) / 64
PILOTS = np.arange(24).reshape(6, 4) // 2 % 3


@pytest.mark.parametrize(
    "powers_w",
    [
        POWERS_W.tolist(),
        np.asfortranarray(POWERS_W),
        POWERS_W[::-1].copy()[::-1],
        POWERS_W.repeat(2, axis=1)[:, ::2],
        *(POWERS_W.astype(kind) for kind in (np.float16, np.float32, np.longdouble, ">f8", object)),
        np.frombuffer(b"\0" + POWERS_W.tobytes(), offset=1).reshape(6, 4),
        np.ma.masked_array(POWERS_W),
        pd.DataFrame(POWERS_W),
        memoryview(POWERS_W.data),
    ],
)
def test_any_array_like_will_do(powers_w: Any) -> None:  # noqa: ANN401
    networks = small().draw(6)
    assert_same_allocations(networks.evaluate(powers_w), networks.evaluate(POWERS_W))
    assert_identical(networks.jacobian(powers_w), networks.jacobian(POWERS_W))


@pytest.mark.parametrize("watts", [-0.1, np.nan, np.inf, 1.01, np.ma.masked])
def test_a_bad_power_is_refused_with_its_drop_and_user(watts: float) -> None:
    networks, powers_w = small().draw(range(10, 16)), np.ma.masked_array(POWERS_W.copy())
    powers_w[4, 2] = watts
    for call in (networks.evaluate, networks.jacobian):
        with pytest.raises(ValueError, match="drop 14.*user 2"):
            call(powers_w)


@pytest.mark.parametrize("powers_w", [POWERS_W.T, POWERS_W[0], POWERS_W.ravel(), 0.1, None, POWERS_W + 0j, "0.1"])
def test_powers_of_another_shape_or_type_are_refused(powers_w: Any) -> None:  # noqa: ANN401
    with pytest.raises(ValueError, match="`powers_w`"):
        small().draw(6).evaluate(powers_w)


def test_a_limit_that_single_precision_rounds_up_is_allowed() -> None:
    assert small(max_power_w=0.1).draw(1).evaluate(np.full(4, 0.1, np.float32)).status[0] == "ok"


def test_the_optimum_evaluates_to_itself_and_silence_breaks_every_floor() -> None:
    networks = small().draw(6)
    best = networks.solve("max-ee")
    np.testing.assert_allclose(networks.evaluate(best.powers_w).ee_mbit_per_j, best.ee_mbit_per_j, rtol=1e-12)
    silent = networks.evaluate(np.zeros((6, 4)))
    assert (list(best.users_under_floor), list(silent.users_under_floor)) == ([0] * 6, [4] * 6)
    assert np.isfinite(networks.jacobian(np.zeros((6, 4)))).all()
    assert repr(silent) == "<Allocations: 6 ok, mean EE 0 Mbit/J, users under their floor 24>"


@pytest.mark.parametrize(("keys", "status"), [({"min_se": 30}, "infeasible"), ({"backhaul_mbps": 1}, "over-capacity")])
def test_figures_are_nan_without_a_solution(keys: dict[str, object], status: str) -> None:
    unsolved = small(**keys).draw(3).solve()
    assert list(unsolved.status) == [status] * 3
    figures = [array for array in vars(unsolved).values() if np.asarray(array).dtype.kind == "f"]
    assert len(figures) == 11 and all(np.isnan(array).all() for array in figures)
    table = cellfarm.compare({"fine": small().draw(3).solve(), "unsolved": unsolved})
    assert (list(table.paired_drops), list(table.ratio.isna())) == ([3, 0], [False, True])


@pytest.mark.parametrize(
    "index", [2, -1, np.int8(3), slice(1, 4), slice(None, None, -2), slice(4, 2), [5, 0, -6], [], POWERS_W[:, 0] > 0.1]
)
@pytest.mark.parametrize("drops", [range(3, 9), range(13, 1, -2), [4, 9, 1, 1, 0, 7]])
def test_indexing_commutes_with_solving(drops: list[int], index: Any) -> None:  # noqa: ANN401
    networks = small().draw(drops).replace(pilots=PILOTS, link_bits=np.full((12, 4), 3))
    places = np.atleast_1d(np.arange(6)[index])
    assert_identical(networks[index].drops, np.array(drops)[places])
    assert_identical(networks[index].gains, networks.gains[places])
    assert_identical(networks[index].pilots, PILOTS[places])
    assert_same_allocations(networks[index].solve(), networks.solve()[index])


def test_bad_indices_and_arguments() -> None:
    networks = small().draw(3)
    assert [one.drops[0] for one in networks] == [0, 1, 2]
    for index in (3, -4, [0, 3], [True, False]):
        with pytest.raises(IndexError):
            networks[index]
    for wrong in (1.0, "gains", (0, 1)):
        with pytest.raises(TypeError):
            networks[wrong]  # type: ignore[index]
    with pytest.raises(ValueError, match='did you mean "max-ee"'):
        networks.solve("max_ee")
    with pytest.raises(ValueError, match="`threads` is 0"):
        networks.solve(threads=0)
    with pytest.raises(ValueError, match="read-only"):
        networks.gains[0] = 0


def test_nothing_is_drawn_until_it_is_used() -> None:
    networks = cellfarm.Scenario(aps=1000).draw(10**9)
    assert repr(networks) == "<Networks: 1000000000 of Scenario(aps=1000), drops range(0, 1000000000), seed 1>"
    assert networks[-2:].gains.shape == (2, 1000, 20)
    assert len(pickle.dumps(networks)) < 1000
    with pytest.raises(MemoryError, match="160000.0 GB"):
        _ = networks.gains


def test_own_pilots_are_those_of_the_key_but_keep_the_floors() -> None:
    pilots = [0, 0, 1, 2]
    assert_same_allocations(small().draw(6).replace(pilots=pilots).solve(), small(pilots=pilots).draw(6).solve())
    drawn = small(min_se="equal-power").draw(6)
    assert_identical(drawn.replace(pilots=pilots).floors_bps_hz, drawn.floors_bps_hz)
    assert not np.array_equal(drawn.scenario.replace(pilots=pilots).draw(6).floors_bps_hz, drawn.floors_bps_hz)


def test_a_design_can_be_put_back_in() -> None:
    networks = small().draw(4)
    design = networks.solve("max-ee-joint")
    assert design.serves is not None and not design.serves.all()
    again = networks.replace(serves=design.serves, link_bits=design.link_bits).evaluate(design.powers_w)
    np.testing.assert_allclose(again.ee_mbit_per_j, design.ee_mbit_per_j, rtol=1e-9)
    assert_identical(again.awake_aps, design.awake_aps)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("pilots", 3),
        ("pilots", -1),
        ("pilots", 0.5),
        ("serves", 2),
        ("serves", np.nan),
        ("link_bits", 17),
        ("link_bits", 256),
    ],
)
def test_a_bad_choice_is_refused_at_once_with_its_drop_and_user(name: str, value: float) -> None:
    networks = small().draw(range(10, 16))
    values = getattr(networks, name).astype(float)
    values[4, ..., 2] = value
    with pytest.raises(ValueError, match="drop 14.*user 2"):
        networks.replace(**{name: values})
    with pytest.raises(ValueError, match=f"`{name}` has the shape"):
        networks.replace(**{name: values.T})


def test_compare_refuses_what_cannot_be_paired() -> None:
    best = small().draw(4).solve()
    for other in (best[:3], best[::-1], small().draw(4, seed=2).solve()):
        with pytest.raises(ValueError, match="cannot be paired"):
            cellfarm.compare({"best": best, "other": other})
    with pytest.raises(ValueError, match="baseline 'bets'"):
        cellfarm.compare({"best": best}, baseline="bets")
    with pytest.raises(TypeError):
        cellfarm.compare([best])  # type: ignore[arg-type]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn", "threads"])
def test_networks_work_in_pools(method: str) -> None:
    networks = small().draw(6, seed=5).replace(pilots=PILOTS)
    whole = networks.solve()
    pool = ThreadPoolExecutor(2) if method == "threads" else ProcessPoolExecutor(2, multiprocessing.get_context(method))
    with pool:
        first, second = pool.map(cellfarm.Networks.solve, [networks[:2], networks[2:]], timeout=PATIENCE_S)
    assert_same_allocations(first, whole[:2])
    assert_same_allocations(second, whole[2:])
