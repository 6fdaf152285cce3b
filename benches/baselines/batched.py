"""Given powers with the best filters, in NumPy, on many drops of the default scenario at once."""

import numpy as np
from network import DATA_SHARE, DISTORTION, NOISE_W, PILOT_ENERGY, Array

APS, PILOTS, SIDE_KM = 100, 20, 1.0
# The arrays of so many drops stay in the cache, which makes this faster than one large batch.
BATCH = 16


def draw(rng: np.random.Generator, drops: int, users: int) -> Array:
    """The paper's three slopes, with wrap-around and independent shadowing."""
    aps, places = rng.uniform(0, SIDE_KM, (2, drops, APS, 1)), rng.uniform(0, SIDE_KM, (2, drops, 1, users))
    offsets = np.abs(aps - places)
    offsets = np.minimum(offsets, SIDE_KM - offsets)
    log_km = np.log10(offsets[0] ** 2 + offsets[1] ** 2) / 2
    near_db = -15 * np.log10(0.05) - 20 * np.maximum(log_km, -2)
    far_db = -35 * log_km + 8 * rng.standard_normal(log_km.shape)
    gains: Array = np.exp((np.where(log_km > np.log10(0.05), far_db, near_db) - 140.7151) * (np.log(10) / 10))
    return gains


def se_bps_hz(gains: Array, powers_w: Array) -> Array:
    """Each user's SE. The users have a pilot each, or two of them share one, in turn."""
    gains = gains / NOISE_W
    partners = np.roll(gains, PILOTS, axis=2) if gains.shape[2] == 2 * PILOTS else None
    quality = gains / ((gains if partners is None else gains + partners) + 1 / PILOT_ENERGY)
    estimates = quality * gains
    received = gains @ powers_w[:, :, None]
    disturbance = (DISTORTION * (2 * gains - estimates) + estimates) * received + (1 + DISTORTION) * estimates
    filters = estimates / disturbance
    per_watt = np.einsum("dmk,dmk->dk", filters, estimates)
    if partners is not None:
        # The partner adds a term of rank one, so Sherman and Morrison's formula takes the place of a linear system.
        leaks = quality * partners
        across = np.einsum("dmk,dmk->dk", filters, leaks)
        along = np.einsum("dmk,dmk->dk", leaks / disturbance, leaks)
        per_watt -= across**2 / (1 / np.roll(powers_w, PILOTS, axis=1) + along)
    se: Array = DATA_SHARE * np.log2(1 + powers_w * per_watt)
    return se
