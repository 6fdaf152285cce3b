"""Times the MMSE receivers in NumPy: `python receivers.py < job.json`.

It rates the unquantized `book` example at full power, with the formulas of `docs/receivers.md` as they are written and
every step vectorized over the fading samples. The input names a method and a number of samples, and holds one drop.
The output is the seconds for one sample and the sum SE. Starting Python and reading the input are not timed.
"""

import json
import sys
import time
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Real = NDArray[np.float64]
Complex = NDArray[np.complexfloating]

ANTENNAS = 4
PILOTS = 10
DATA_SHARE = 1 - PILOTS / 200
# Every user sends 0.1 W, on the pilots too, so that power is part of the channels.
POWER_OVER_NOISE = 0.1 / (1.381e-23 * 290 * 20e6 * 10**0.7)
SIDE_M = 1000.0
HEIGHT_M = 10.0
SPREAD = np.radians(15)
IDENTITY = np.eye(ANTENNAS)


@dataclass
class Drop:
    """`estimates` has the axes sample, AP, antenna and user. `errors` has a covariance for each AP and user."""

    estimates: Complex
    errors: Complex
    same_pilot: NDArray[np.bool_]
    serves: NDArray[np.bool_]


def adjoint(matrices: Complex) -> Complex:
    return matrices.conj().swapaxes(-1, -2)


def correlations(ways_m: Real) -> Complex:
    """Local scattering by Gauss-Hermite quadrature, from the way that leads from each AP to each user."""
    x, y = np.moveaxis((ways_m + SIDE_M / 2) % SIDE_M - SIDE_M / 2, -1, 0)
    nodes, weights = np.polynomial.hermite_e.hermegauss(16)
    weights /= weights.sum()
    across = np.sin(np.arctan2(y, x)[..., None] + SPREAD * nodes)
    down = np.cos(np.arctan2(HEIGHT_M, np.hypot(x, y))[..., None] + SPREAD * nodes)
    turn = np.exp(1j * np.pi * across[..., :, None] * down[..., None, :])
    row = np.stack([turn**lag @ weights @ weights for lag in range(ANTENNAS)], axis=-1)
    lags = np.arange(ANTENNAS) - np.arange(ANTENNAS)[:, None]
    return np.where(lags >= 0, row[..., abs(lags)], row[..., abs(lags)].conj())


def draw(gains: Real, pilots: NDArray[np.int64], ways_m: Real | None, samples: int) -> tuple[Complex, Complex]:
    """The channels' estimates, and the covariances of their errors. Only the pilots' observations are drawn."""
    shape = (samples, len(gains), ANTENNAS, PILOTS, 2)
    white = (np.random.default_rng(1).standard_normal(shape) / np.sqrt(2)).view(np.complex128)[..., pilots, 0]
    same_pilot = (pilots[:, None] == pilots).astype(float)
    if ways_m is None:
        factors = gains / np.sqrt(gains @ same_pilot + 1 / PILOTS)
        return white * factors[:, None, :], (gains - factors**2)[..., None, None] * IDENTITY.astype(np.complex128)
    covariances = gains[..., None, None] * correlations(ways_m)
    observed = np.einsum("mjab,jk->mkab", covariances, same_pilot, optimize=True) + IDENTITY / PILOTS
    factors = adjoint(np.linalg.solve(np.linalg.cholesky(observed), covariances))
    estimates = (factors @ white.transpose(1, 3, 2, 0)).transpose(3, 0, 2, 1)
    return np.ascontiguousarray(estimates), covariances - factors @ adjoint(factors)


def local_mmse(drop: Drop) -> Real:
    """Each user's mean rate in bits. An AP finds combiners only for the users that it serves."""
    estimates, users = drop.estimates, len(drop.same_pilot)
    served = np.argsort(~drop.serves, axis=1, kind="stable")[:, : drop.serves.sum(axis=1).max()]
    received = estimates @ adjoint(estimates) + drop.errors.sum(axis=1) + IDENTITY
    combiners = np.linalg.solve(received, np.take_along_axis(estimates, served[None, :, None, :], axis=3))
    arriving = adjoint(combiners) @ estimates
    outer = np.einsum("smat,smbt->mtab", combiners, combiners.conj(), optimize=True) / len(estimates)
    unknown = np.einsum("mtab,mba->mt", outer, drop.errors.sum(axis=1) + IDENTITY).real
    means = arriving.real.mean(axis=0) * drop.same_pilot[served]
    spreads = ((arriving.real**2 + arriving.imag**2).mean(axis=0) - means**2).sum(axis=2) + unknown
    sinrs = np.zeros(users)
    for user in range(users):
        streams = (served == user) & drop.serves[:, user, None]
        own, others = means[streams][:, user], np.delete(means[streams], user, axis=1)
        sinrs[user] = own @ np.linalg.solve(others @ others.T + np.diag(spreads[streams]), own)
    return np.log2(1 + sinrs)


def central_mmse(drop: Drop) -> Real:
    """Each user's combiner knows the users that share an AP with it, and solves a system over its APs' antennas."""
    rates = np.zeros(len(drop.same_pilot))
    for user, aps in enumerate(drop.serves.T):
        known, count = drop.serves[aps].any(axis=0), int(aps.sum())
        estimates = drop.estimates[:, aps].reshape(len(drop.estimates), count * ANTENNAS, -1)
        errors, blocks = drop.errors[aps], np.arange(count)
        matrices = estimates[..., known] @ adjoint(estimates[..., known])
        by_ap = matrices.reshape(-1, count, ANTENNAS, count, ANTENNAS)
        by_ap[:, blocks, :, blocks, :] += (errors[:, known].sum(axis=1) + IDENTITY)[:, None]
        combiners = np.linalg.solve(matrices, estimates[..., user, None])
        heard = abs(adjoint(combiners) @ estimates)[:, 0] ** 2
        parts = combiners.reshape(-1, count, ANTENNAS, 1)
        unknown = (parts.conj() * ((errors.sum(axis=1) + IDENTITY) @ parts)).real.sum(axis=(1, 2, 3))
        rates[user] = np.log2(1 + heard[:, user] / (heard.sum(axis=1) - heard[:, user] + unknown)).mean()
    return rates


def one_inverse(drop: Drop) -> Real:
    """Central MMSE where all APs serve all users, by cellfarm's own algebra: one K x K inverse for each sample."""
    samples, _, _, users = drop.estimates.shape
    whiteners = np.linalg.inv(np.linalg.cholesky(drop.errors.sum(axis=1) + IDENTITY))
    columns = (whiteners @ drop.estimates).reshape(samples, -1, users)
    inverses = np.linalg.inv(adjoint(columns) @ columns + np.eye(users))
    rates: Real = -np.log2(inverses.diagonal(axis1=1, axis2=2).real).mean(axis=0)
    return rates


def main() -> None:
    job = json.load(sys.stdin)
    rates = {"local": local_mmse, "central": central_mmse, "one-inverse": one_inverse}[job["method"]]
    gains, pilots, serves = np.array(job["gains"]), np.array(job["pilots"]), np.array(job["serves"])
    ways_m = np.array(job["users_m"]) - np.array(job["aps_m"])[:, None] if job["is_scattered"] else None
    started = time.perf_counter()
    estimates, errors = draw(POWER_OVER_NOISE * gains, pilots, ways_m, job["samples"])
    sum_se_bps_hz = DATA_SHARE * rates(Drop(estimates, errors, pilots[:, None] == pilots, serves)).sum()
    print(json.dumps([(time.perf_counter() - started) / job["samples"], sum_se_bps_hz]))


if __name__ == "__main__":
    main()
