"""`run` with workers elsewhere, against the mock commands of the Rust tests."""

import os
from pathlib import Path

import pandas as pd
import pytest
from support import COMMAND, ROOT, SMALL

import cellfarm

CAMPAIGN = {"drops": 20, "scenario": SMALL}


@pytest.fixture
def mock(monkeypatch: pytest.MonkeyPatch) -> Path:
    folder = Path("mock").absolute()
    folder.mkdir()
    (folder / "ssh").symlink_to(ROOT / "tests/cli/farm/ssh/mock.sh")
    for name in ("sbatch", "squeue", "scancel"):
        (folder / name).symlink_to(ROOT / "tests/cli/slurm/mock.sh")
    monkeypatch.setenv("PATH", str(folder), prepend=os.pathsep)
    monkeypatch.setenv("MOCK", str(folder))
    return folder


def assert_as_if_run_here(results: cellfarm.Results) -> None:
    pd.testing.assert_frame_equal(results.users(), cellfarm.run(CAMPAIGN, "here").users(), check_exact=True)


def test_a_host_with_the_package_computes_everything(mock: Path) -> None:
    (mock / "lab/bin").mkdir(parents=True)
    (mock / "lab/bin/cellfarm").symlink_to(COMMAND)
    assert_as_if_run_here(cellfarm.run(CAMPAIGN, threads=0, ssh="lab:1"))


def test_a_slurm_job_computes_everything(mock: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    (mock / "sbatch.run").touch()
    monkeypatch.setenv("SLURM_CPUS_ON_NODE", "1")
    assert_as_if_run_here(cellfarm.run(CAMPAIGN, slurm=1, sbatch_args=["--time=5"], listen="127.0.0.1:0"))
    assert "--time=5" in (mock / "1.args").read_text().splitlines()
    assert (mock / "1.state").read_text().startswith("CANCELLED")
