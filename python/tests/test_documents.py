"""The examples, the docstrings and the manual run, and show what they claim."""

import doctest
import importlib
import re
import runpy
from pathlib import Path
from typing import Any

import pytest
from support import ROOT, python

import cellfarm


def table_of(example: str) -> Any:  # noqa: ANN401
    return runpy.run_path(str(ROOT / "python/examples" / example))["table"]


def test_the_power_rule_lies_between_full_power_and_the_optimum() -> None:
    ratios = table_of("own_power_rule.py").ratio
    assert ratios["full-power"] < ratios["mine, exponent 0.4"] < ratios["max-ee"] == 1


def test_the_pilots_beat_round_robin() -> None:
    mine = table_of("own_pilots.py").loc["mine"]
    assert mine.ratio - mine.ratio_ci95 > 1


def test_the_model_learns() -> None:
    ratios = table_of("learned_powers.py").ratio
    assert ratios["untrained"] < 0.8 and 0.98 < ratios["trained"] < 1


@pytest.mark.parametrize("module", ["cellfarm", "cellfarm._scenario"])
def test_the_docstrings_run(module: str) -> None:
    failed, tried = doctest.testmod(importlib.import_module(module))
    assert tried and not failed


def test_the_manual_runs_and_names_everything() -> None:
    page = (ROOT / "docs/python.md").read_text()
    Path("splits.toml").write_text("drops = 5\n[scenario]\naps = 8\nusers = 2\n[sweep]\nbits = [2, 3]")
    python("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)))
    classes = [cellfarm.Scenario, cellfarm.Networks, cellfarm.Allocations, cellfarm.Results]
    names = [*cellfarm.__all__, *cellfarm.Allocations.__annotations__]
    names += [
        name
        for each in classes
        for name, member in vars(each).items()
        if getattr(member, "__doc__", None) and (callable(member) or isinstance(member, property))
    ]
    assert [name for name in names if not name.startswith("_") and not re.search(rf"\b{name}\b", page)] == []
