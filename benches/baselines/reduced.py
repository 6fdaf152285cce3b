"""SciPy's SLSQP, with exact gradients and one start, on the problem that `max-ee` solves: EE over ln p."""

import math
from functools import lru_cache

import numpy as np
from network import AMPLIFIER_EFFICIENCY, TARGET_SINR, Array, Network
from scipy import optimize

# SLSQP starts from a unit Hessian, which suits the objective at this scale.
SCALE = 100.0


def solve(network: Network) -> Array:
    @lru_cache(maxsize=1)
    def ln_sinrs(point: bytes) -> tuple[Array, Array]:
        """The values and their Jacobian. The filters are the best ones, so their own change drops out."""
        powers = np.exp(np.frombuffer(point))
        coupling, noise = network.coupling(powers)
        disturbance = coupling @ powers + noise
        return np.log(powers / disturbance), np.eye(network.users) - coupling * powers / disturbance[:, None]

    def objective(x: Array) -> tuple[float, Array]:
        (values, jacobian), powers = ln_sinrs(x.tobytes()), np.exp(x)
        rate, power_w = np.logaddexp(0, values).sum(), network.power_w(powers)
        gradient = powers / (AMPLIFIER_EFFICIENCY * power_w) - (1 / (1 + np.exp(-values))) @ jacobian / rate
        return SCALE * math.log(power_w / rate), SCALE * gradient

    floors = {
        "type": "ineq",
        "fun": lambda x: ln_sinrs(x.tobytes())[0] - math.log(TARGET_SINR),
        "jac": lambda x: ln_sinrs(x.tobytes())[1],
    }
    result = optimize.minimize(
        objective,
        np.full(network.users, -3.0),
        jac=True,
        method="SLSQP",
        constraints=[floors],
        bounds=optimize.Bounds(-30, 0),
        options={"maxiter": 400, "ftol": 1e-10},
    )
    if not result.success:
        raise RuntimeError(result.message)
    powers: Array = np.exp(result.x)
    return powers
