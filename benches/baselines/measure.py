"""Times a baseline: `python measure.py published|reduced < gains.json`.

The input is a list of drops, each a row of linear gains for every AP. The output is the seconds for one drop and the
mean EE in Mbit/J. Starting Python and reading the input are not timed.
"""

import json
import sys
import time

import numpy as np
import published
import reduced
from network import Network


def main() -> None:
    solve = {"published": published.solve, "reduced": reduced.solve}[sys.argv[1]]
    networks = [Network(np.array(gains)) for gains in json.load(sys.stdin)]
    started = time.perf_counter()
    answers = [solve(network) for network in networks]
    seconds = (time.perf_counter() - started) / len(networks)
    efficiencies = [network.ee_mbit_per_j(powers) for network, powers in zip(networks, answers, strict=True)]
    print(json.dumps([seconds, sum(efficiencies) / len(networks)]))


if __name__ == "__main__":
    main()
