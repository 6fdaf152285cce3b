"""A small neural network learns power control from `jacobian`, with NumPy alone and no labels.

All users share one layer of hidden units, which sees a few numbers about a user's gains and gives its power. Training
climbs the energy efficiency, less a penalty on the spectral efficiency that users lack of their floors.
"""

import numpy as np
from numpy.typing import NDArray

import cellfarm

Array = NDArray[np.float64]
STEPS, BATCH, HIDDEN, PENALTY = 300, 32, 16, 3.0

scenario = cellfarm.Scenario(aps=64, antennas=4, users=20, min_se=0.5)
training, test = scenario.draw(range(2000)), scenario.draw(range(2000, 2500))


def features(networks: cellfarm.Networks) -> Array:
    """(drops, users, 5): each user's three largest gains in steps of 10 dB, its standing among the users, and a 1."""
    largest = np.log10(np.sort(networks.gains, axis=1)[:, -3:]).transpose(0, 2, 1) + 10.5
    standing = largest[..., -1:] - largest[..., -1:].mean(axis=1, keepdims=True)
    return np.concatenate([largest, standing, np.ones_like(standing)], axis=2)


def forward(inputs: Array, inner: Array, outer: Array) -> tuple[Array, Array]:
    """The hidden units, and the powers, which a sigmoid keeps under the limit."""
    hidden = np.tanh(inputs @ inner)
    return hidden, scenario.max_power_w / (1 + np.exp(-hidden @ outer))


def gain_per_watt(networks: cellfarm.Networks, powers_w: Array) -> Array:
    """The derivative of the objective by each power, with EE = bandwidth × sum SE / consumption."""
    result = networks.evaluate(powers_w)
    ee, consumption_w = result.ee_mbit_per_j[:, None], result.power_w[:, None]
    per_se = scenario.bandwidth_hz / 1e6 / consumption_w + PENALTY * (result.se_bps_hz < 1.2 * result.floors_bps_hz)
    through_se: Array = np.einsum("ik,ikj->ij", per_se, networks.jacobian(powers_w))
    return through_se - ee / consumption_w / float(scenario.amplifier_efficiency)


rng = np.random.default_rng(0)
weights = [0.5 * rng.standard_normal((5, HIDDEN)), np.zeros(HIDDEN)]
squares = [np.zeros_like(layer) for layer in weights]
untrained = test.evaluate(forward(features(test), *weights)[1])

all_inputs = features(training)
for step in range(STEPS):
    batch = rng.choice(len(training), BATCH, replace=False)
    inputs = all_inputs[batch]
    hidden, powers_w = forward(inputs, *weights)
    by_output = gain_per_watt(training[batch], powers_w) * powers_w * (1 - powers_w / scenario.max_power_w)
    by_hidden = by_output[..., None] * weights[1] * (1 - hidden**2)
    gradients = [np.einsum("ikf,ikh->fh", inputs, by_hidden), np.einsum("ik,ikh->h", by_output, hidden)]
    for layer, square, gradient in zip(weights, squares, gradients, strict=True):
        square += 0.1 * (gradient**2 - square)  # RMSProp, with a step that shrinks to 0
        layer += 0.03 * (1 - step / STEPS) * gradient / (np.sqrt(square) + 1e-9)

trained = test.evaluate(forward(features(test), *weights)[1])
table = cellfarm.compare({"untrained": untrained, "trained": trained, "max-ee": test.solve("max-ee")}, "max-ee")
print(table[["feasible", "ee_mbit_per_j", "ratio", "ratio_ci95", "users_under_floor"]].round(4).to_string())
