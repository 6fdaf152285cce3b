"""Transmit powers, and what they achieve."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arguments import Flags, Floats, Index, Integers, chosen, listed


@dataclass(frozen=True, eq=False, repr=False)
class Allocations:
    """The powers of some networks and what they achieve, from `Networks.solve` or `Networks.evaluate`.

    Every array has the networks along its first axis, and every figure is NaN where `status` is not "ok". It can be
    indexed as the networks can.

    Attributes:
        seed: That of the networks.
        drops: Each network's number.
        status: "ok"; "infeasible" if no powers meet the floors; "over-capacity" if the backhaul cannot carry the
            streams; or "failed" if the solver gave up, which says nothing about feasibility.
        powers_w: Each user's transmit power, of shape (drops, users).
        se_bps_hz: Each user's spectral efficiency, of shape (drops, users).
        floors_bps_hz: Each user's floor, of shape (drops, users).
        ee_mbit_per_j: The energy efficiency.
        sum_se_bps_hz: The sum of the users' spectral efficiencies.
        min_se_bps_hz: The least of them.
        power_w: The consumption of the whole network.
        users_under_floor: How many users are under their floor.
        used_bits: The resolution of the quantizer. It is NaN if nothing is quantized.
        awake_aps: The APs that serve someone.
        used_backhaul_mbps: The mean rate on their backhaul links.
        serves: Under a scheme that designs the network, the links that it kept, of shape (drops, aps, users).
        link_bits: Under such a scheme, the bits of those links.
    """

    seed: int
    drops: Integers
    status: NDArray[np.str_]
    powers_w: Floats
    se_bps_hz: Floats
    floors_bps_hz: Floats
    ee_mbit_per_j: Floats
    sum_se_bps_hz: Floats
    min_se_bps_hz: Floats
    power_w: Floats
    users_under_floor: Floats
    used_bits: Floats
    awake_aps: Floats
    used_backhaul_mbps: Floats
    serves: Flags | None = None
    link_bits: NDArray[np.uint8] | None = None

    def __len__(self) -> int:
        return len(self.drops)

    def __getitem__(self, index: Index) -> "Allocations":
        places = listed(chosen(index, len(self)))
        fields: dict[str, Any] = vars(self)
        return Allocations(**{name: each[places] if np.ndim(each) else each for name, each in fields.items()})

    def __repr__(self) -> str:
        statuses, counts = np.unique(self.status, return_counts=True)
        facts = [f"{count} {status}" for status, count in zip(statuses, counts, strict=True)]
        if "ok" in statuses:
            mean, _ = _native.mean(self.ee_mbit_per_j)
            facts += [f"mean EE {mean:.4g} Mbit/J", f"users under their floor {np.nansum(self.users_under_floor):.0f}"]
        return f"<Allocations: {', '.join(facts) or 'none'}>"
