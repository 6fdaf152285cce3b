"""Algorithm 1 of the paper in CVXPY. Its geometric program is compiled once, and solved by Clarabel."""

import math
import warnings
from functools import cache

import cvxpy as cp
import numpy as np
from network import TARGET_SINR, Array, Network

TRUST = 0.1
TOLERANCE = 0.01
PROBES = 10

# Such a solution is still a good step, and the benchmark compares the final answers.
warnings.filterwarnings("ignore", "Solution may be inaccurate")


class GeometricProgram:
    """Problem P9, in the logarithms of the powers and the SINRs."""

    def __init__(self, users: int) -> None:
        self.ln_powers, ln_sinrs = cp.Variable(users), cp.Variable(users)
        self.ln_coupling, self.ln_noise = cp.Parameter((users, users)), cp.Parameter((users, 1))
        self.exponents, self.centre, self.ln_budget = cp.Parameter(users), cp.Parameter(users), cp.Parameter()
        rows = np.ones((users, 1)) @ cp.reshape(self.ln_powers, (1, users), order="C")
        ln_disturbance = cp.log_sum_exp(cp.hstack([self.ln_coupling + rows, self.ln_noise]), axis=1)
        constraints = [
            ln_sinrs + ln_disturbance <= self.ln_powers,
            self.ln_powers <= 0,
            cp.log_sum_exp(self.ln_powers) <= self.ln_budget,
            ln_sinrs <= self.centre + math.log(1 + TRUST),
            ln_sinrs >= self.centre + math.log(1 - TRUST),
            ln_sinrs >= math.log(TARGET_SINR),
        ]
        self.problem = cp.Problem(cp.Maximize(self.exponents @ ln_sinrs), constraints)

    def settle(self, powers: Array, coupling: Array, noise: Array, ln_budget: float) -> Array:
        """Solves one program after another, until the SINRs stay put or Clarabel gives up."""
        self.ln_coupling.value, self.ln_noise.value = np.log(coupling), np.log(noise)[:, None]
        self.ln_budget.value = ln_budget
        for _ in range(200):
            sinrs = powers / (coupling @ powers + noise)
            self.exponents.value, self.centre.value = sinrs / (1 + sinrs), np.log(sinrs)
            try:
                self.problem.solve(solver=cp.CLARABEL)
            except cp.SolverError:
                break
            if self.ln_powers.value is None:
                break
            powers = np.minimum(np.exp(self.ln_powers.value), 1)
            if np.abs(powers / (coupling @ powers + noise) - sinrs).max() <= TOLERANCE:
                break
        return powers


@cache
def program_for(users: int) -> GeometricProgram:
    return GeometricProgram(users)


def solve(network: Network) -> Array:
    """The best powers that a golden-section search over the logarithm of the total power finds."""
    least, program = network.least_powers(), program_for(network.users)
    found: dict[float, Array] = {}

    def probe(ln_budget: float) -> float:
        if ln_budget not in found:
            powers = least * min(math.exp(ln_budget) / least.sum(), 1 / least.max())
            for _ in range(50):
                before = network.se_bps_hz(powers).sum()
                powers = program.settle(powers, *network.coupling(powers), ln_budget)
                if network.se_bps_hz(powers).sum() - before <= TOLERANCE:
                    break
            found[ln_budget] = powers
        return network.ee_mbit_per_j(found[ln_budget])

    ratio, low, high = (math.sqrt(5) - 1) / 2, math.log(least.sum()), math.log(network.users)
    left, right = high - ratio * (high - low), low + ratio * (high - low)
    for _ in range(PROBES - 1):
        if probe(left) > probe(right):
            high, right, left = right, left, right - ratio * (right - low)
        else:
            low, left, right = left, right, left + ratio * (high - left)
    return max(found.values(), key=network.ee_mbit_per_j)
