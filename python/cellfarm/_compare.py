"""Sets allocations of the same drops against each other."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from . import _native
from ._allocations import Allocations

if TYPE_CHECKING:
    import pandas as pd


def compare(allocations: Mapping[str, Allocations], baseline: str | None = None) -> "pd.DataFrame":
    """A DataFrame with a row for each name, which sets its energy efficiency against that of `baseline`.

    `baseline` is one of the names, and by default the first. All must come from the same drops and seed, though their
    scenarios may differ.

    The means are over the `feasible` drops of each row. `ratio` is the row's mean EE over the baseline's, and
    `difference_mbit_per_j` the mean of their difference, both over the `paired_drops` that the two solved. A `ci95` is
    the half-width of a 95% interval. `users_under_floor` counts the broken floors of all drops.
    """
    import pandas as pd

    if not isinstance(allocations, Mapping) or not all(isinstance(each, Allocations) for each in allocations.values()):
        raise TypeError('give a dict of what `solve` and `evaluate` return, such as {"mine": mine, "max-ee": best}')
    if not allocations:
        raise ValueError("there is nothing to compare")
    baseline = next(iter(allocations)) if baseline is None else baseline
    if baseline not in allocations:
        raise ValueError(f"the baseline {baseline!r} is not among the names; use one of {list(allocations)}")
    base = allocations[baseline]
    for name, own in allocations.items():
        if own.seed != base.seed or not np.array_equal(own.drops, base.drops):
            raise ValueError(f"{name!r} and {baseline!r} are of different drops or seeds, so they cannot be paired")
    rows = [_row(own, base) for own in allocations.values()]
    return pd.DataFrame(rows, index=pd.Index(list(allocations), name="name", tupleize_cols=False))


def _row(own: Allocations, base: Allocations) -> dict[str, float]:
    ee, ee_ci95 = _native.mean(own.ee_mbit_per_j)
    paired_drops, (difference, difference_ci95), (ratio, ratio_ci95) = _native.paired(
        own.ee_mbit_per_j, base.ee_mbit_per_j
    )
    return {
        "drops": len(own),
        "feasible": int(np.sum(own.status == "ok")),
        "failed": int(np.sum(own.status == "failed")),
        "ee_mbit_per_j": ee,
        "ee_ci95_mbit_per_j": ee_ci95,
        "sum_se_bps_hz": _native.mean(own.sum_se_bps_hz)[0],
        "power_w": _native.mean(own.power_w)[0],
        "paired_drops": paired_drops,
        "difference_mbit_per_j": difference,
        "difference_ci95_mbit_per_j": difference_ci95,
        "ratio": ratio,
        "ratio_ci95": ratio_ci95,
        "users_under_floor": int(np.nansum(own.users_under_floor)),
    }
