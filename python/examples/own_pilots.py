"""Your own pilot assignment against the built-in ones, each with its best powers.

Each user in turn takes the pilot on which its strongest access point hears the least of the users before it.
"""

import numpy as np

import cellfarm

scenario = cellfarm.Scenario(aps=64, antennas=4, users=20, pilot_length=5, min_se=0.2)
networks = scenario.draw(500, seed=1)

gains = networks.gains  # (drops, aps, users)
drops = np.arange(len(networks))
pilots = np.zeros((len(networks), scenario.users), dtype=int)
heard = np.zeros((len(networks), scenario.aps, scenario.pilot_length))  # by each AP, on each pilot
for user in range(scenario.users):
    strongest_ap = gains[:, :, user].argmax(axis=1)
    pilots[:, user] = heard[drops, strongest_ap].argmin(axis=1)
    heard[drops, :, pilots[:, user]] += gains[:, :, user]

# The same seed gives the same networks under another rule, so the comparison is paired.
allocations = {
    rule: scenario.replace(pilots=rule).draw(500, seed=1).solve("max-ee") for rule in ("round-robin", "greedy")
}
allocations["mine"] = networks.replace(pilots=pilots).solve("max-ee")

table = cellfarm.compare(allocations, baseline="round-robin")
print(table[["feasible", "ee_mbit_per_j", "ratio", "ratio_ci95"]].round(4).to_string())
