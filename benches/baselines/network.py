"""The default scenario with a floor of 0.5 bit/s/Hz, in NumPy.

Its pilots are orthogonal, so each best filter is a quotient and needs no linear system. That favours the baselines.
"""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

NOISE_W = 1.381e-23 * 290 * 20e6 * 10**0.9
PILOT_ENERGY = 20 * 0.2
DATA_SHARE = 1 - 20 / 200
# (b - a²) / a² of the best quantizer with two bits.
DISTORTION = 0.134875466921
AMPLIFIER_EFFICIENCY = 0.3
TARGET_SINR: float = 2 ** (0.5 / DATA_SHARE) - 1


class Network:
    """One drop. Powers are in watts, and at most 1."""

    def __init__(self, gains: Array) -> None:
        aps, self.users = gains.shape
        self.gains = gains / NOISE_W
        self.estimates = self.gains**2 / (self.gains + 1 / PILOT_ENERGY)
        self.exposure = DISTORTION * (2 * self.gains - self.estimates) + self.estimates
        self.noise = (1 + DISTORTION) * self.estimates
        backhaul_load = 2 * self.users * 180 * 2 / 1e-3 / 100e6
        self.fixed_w = aps * (0.825 + backhaul_load) + self.users * 0.1

    def coupling(self, powers: Array) -> tuple[Array, Array]:
        """G and c, with SINR = p / (G p + c) under the best filters for `powers`."""
        filters = self.estimates / (self.exposure * (self.gains @ powers)[:, None] + self.noise)
        weights = (filters / (filters * self.estimates).sum(axis=0)) ** 2
        return (weights * self.exposure).T @ self.gains, (weights * self.noise).sum(axis=0)

    def se_bps_hz(self, powers: Array) -> Array:
        coupling, noise = self.coupling(powers)
        return DATA_SHARE * np.log2(1 + powers / (coupling @ powers + noise))

    def power_w(self, powers: Array) -> float:
        return float(self.fixed_w + powers.sum() / AMPLIFIER_EFFICIENCY)

    def ee_mbit_per_j(self, powers: Array) -> float:
        return float(20 * self.se_bps_hz(powers).sum() / self.power_w(powers))

    def least_powers(self) -> Array:
        """Problem PMP, for a drop that is feasible."""
        powers: Array = np.zeros(self.users)
        for _ in range(1000):
            coupling, noise = self.coupling(powers)
            before, powers = powers, TARGET_SINR * (coupling @ powers + noise)
            if np.allclose(before, powers, rtol=1e-9, atol=0) and powers.max() <= 1:
                return powers
        raise ValueError("the floors of this drop are out of reach")
