"""Times the Python package on one thread: `python package.py solve DROPS`, or `python package.py evaluate USERS`.

`solve` prints the seconds for one drop and the mean EE. `evaluate` prints the seconds for one drop of the package, of
NumPy on gains that are given, and of NumPy's drawing of such gains.
"""

import json
import sys
import time
from collections.abc import Callable
from typing import TypeVar

import batched
import numpy as np

import cellfarm

Value = TypeVar("Value")
EVALUATED_DROPS = 250 * batched.BATCH


def timed(work: Callable[[], Value], drops: int) -> tuple[float, Value]:
    started = time.process_time()
    value = work()
    return (time.process_time() - started) / drops, value


def solve(drops: int) -> list[float]:
    networks = cellfarm.Scenario(min_se=0.5).draw(drops)
    seconds, best = timed(lambda: networks.solve("max-ee", threads=1), drops)
    return [seconds, float(best.ee_mbit_per_j.mean())]


def evaluate(users: int) -> list[float]:
    drops, rng = EVALUATED_DROPS, np.random.default_rng(1)
    networks = cellfarm.Scenario(users=users, min_se=0.5).draw(drops)
    gains, powers_w = networks.gains, rng.uniform(0.01, 1, (drops, users))
    batches = [slice(start, start + batched.BATCH) for start in range(0, drops, batched.BATCH)]
    own_s, own = timed(lambda: networks.evaluate(powers_w, threads=1), drops)
    numpy_s, theirs = timed(lambda: [batched.se_bps_hz(gains[batch], powers_w[batch]) for batch in batches], drops)
    drawing_s, _ = timed(lambda: [batched.draw(rng, batched.BATCH, users).shape for _ in batches], drops)
    np.testing.assert_allclose(np.concatenate(theirs), own.se_bps_hz, rtol=1e-7)
    return [own_s, numpy_s, drawing_s]


if __name__ == "__main__":
    print(json.dumps({"solve": solve, "evaluate": evaluate}[sys.argv[1]](int(sys.argv[2]))))
