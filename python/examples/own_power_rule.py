"""Your own power rule against the optimum, on the same networks.

The rule gives a user less power the better the access points hear it, as the uplink of a cellular system does.
"""

import numpy as np

import cellfarm

scenario = cellfarm.Scenario(aps=64, antennas=4, users=20, min_se=0.5)
networks = scenario.draw(1000, seed=1)

heard = networks.gains.sum(axis=1)  # (drops, users)
typical = np.median(heard, axis=1, keepdims=True)

allocations = {"max-ee": networks.solve("max-ee"), "full-power": networks.solve("full-power")}
for exponent in (0.0, 0.4, 0.8):
    powers_w = np.minimum(0.04 * (typical / heard) ** exponent, scenario.max_power_w)
    allocations[f"mine, exponent {exponent}"] = networks.evaluate(powers_w)

table = cellfarm.compare(allocations, baseline="max-ee")
# A rule that leaves users under their floor is playing an easier game than max-ee, so show both.
print(table[["feasible", "ee_mbit_per_j", "ratio", "ratio_ci95", "users_under_floor"]].round(4).to_string())
