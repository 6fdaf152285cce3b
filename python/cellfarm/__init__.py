"""Try your own power control or pilot assignment on cell-free massive MIMO networks, against the optimum.

>>> import cellfarm
>>> import numpy as np
>>> networks = cellfarm.Scenario(aps=64, antennas=4, users=20, min_se=0.5).draw(100, seed=1)
>>> best = networks.solve("max-ee")
>>> mine = networks.evaluate(np.full((100, 20), 0.1))
>>> table = cellfarm.compare({"mine": mine, "max-ee": best}, baseline="max-ee")
>>> bool(table.loc["mine", "ratio"] < 1)
True

`Scenario` describes a network, and draws `Networks`. Solving or evaluating those gives `Allocations`, which `compare`
sets against each other. `run` computes a whole campaign into a store, and it and `open` give its `Results`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from . import _native

__all__ = ["SCHEMES", "Allocations", "Networks", "Results", "Scenario", "compare", "open", "run"]
__version__ = _native.VERSION

SCHEMES: tuple[str, ...] = tuple(_native.SCHEMES)
"""The names that `Networks.solve` takes."""

if TYPE_CHECKING:
    from ._allocations import Allocations
    from ._compare import compare
    from ._networks import Networks
    from ._results import Results, open
    from ._run import run
    from ._scenario import Scenario
else:
    # These are imported on first use, so that the `cellfarm` command starts without NumPy and its threads.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'cellfarm' has no attribute {name!r}")
        module = import_module("._results" if name == "open" else f"._{name.lower()}", __name__)
        return globals().setdefault(name, getattr(module, name))

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
