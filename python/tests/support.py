"""What the tests share."""

import io
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

import cellfarm

ROOT = Path(__file__).resolve().parents[2]
COMMAND = Path(sysconfig.get_path("scripts")) / "cellfarm"
RECEIVERS = ["mr", "local-mmse", "local-partial-mmse", "central-mmse", "central-partial-mmse"]
SMALL = {"aps": 12, "antennas": 2, "users": 4, "pilot_length": 3, "side_m": 300, "min_se": 0.2}
# Far longer than anything here takes, even on a busy machine.
PATIENCE_S = 120


def small(**keys: object) -> cellfarm.Scenario:
    return cellfarm.Scenario(**SMALL | keys)


def command(*arguments: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run([COMMAND, *arguments], capture_output=True, text=True, timeout=PATIENCE_S)


def printed(*arguments: str) -> str:
    ended = command(*arguments)
    assert ended.returncode == 0, ended.stderr
    return ended.stdout


def python(code: str) -> str:
    """Runs a script in an interpreter of its own, and returns what it printed."""
    Path("script.py").write_text(code)
    ended = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True, timeout=PATIENCE_S)
    assert ended.returncode == 0, ended.stderr
    return ended.stdout


def read_csv(text: str) -> pd.DataFrame:
    return pd.read_csv(io.StringIO(text))


def assert_identical(one: ArrayLike | None, other: ArrayLike | None) -> None:
    assert np.shape(one) == np.shape(other)  # type: ignore[arg-type]
    np.testing.assert_array_equal(one, other)


def assert_same_allocations(one: cellfarm.Allocations, other: cellfarm.Allocations) -> None:
    for name, value in vars(one).items():
        assert_identical(value, getattr(other, name))
