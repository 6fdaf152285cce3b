"""The parameters of a network."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from . import _native
from ._arguments import Integers, floats, whole
from ._keys import plain
from ._networks import Networks
from ._terminal import Terminal, warn


class Scenario(Mapping[str, Any]):
    """The parameters of a network: any keys of a campaign file's `[scenario]`. Those left out have the paper's values.

    `gains`, `ap_positions` and `user_positions` take a file or an array. Gains have the axes (aps, users), or
    (drops, aps, users) for a stack of networks, and positions are rows of x and y in metres.

    A scenario never changes. Its values, defaults included, can be read as attributes or as from a dict.

    >>> scenario = Scenario(total_antennas=256, antennas=4, max_power_dbm=20)
    >>> scenario.aps, scenario["max_power_w"]
    (64, 0.1)
    >>> scenario.replace(antennas=8)
    Scenario(total_antennas=256, max_power_dbm=20, antennas=8)
    """

    __slots__ = ("_campaign", "_given", "_values")

    def __init__(self, /, **keys: object) -> None:
        self._build(plain(keys))
        for is_warning, text in self._campaign.notes():
            if is_warning:
                warn(text)

    def _build(self, given: dict[str, Any]) -> None:
        with Terminal("reading") as terminal:
            self._campaign = _native.Campaign.of_scenario(given, terminal)
        self._given = given
        self._values = given | self._campaign.values()

    def draw(self, drops: int | Sequence[int] | Integers | None = None, seed: int = 1) -> Networks:
        """The very networks that a campaign of this scenario and seed has. Nothing is computed until they are used.

        `drops` is how many, or a range or list of the drops' numbers. For a stack of gains it defaults to all of them.
        """
        count = self._campaign.stacked_networks() if drops is None else drops
        if count is None:
            raise ValueError("say how many networks to draw, as in `draw(1000)`")
        return Networks(self, whole("seed", seed, 0, 2**64 - 1), _drop_numbers(count), {})

    def replace(self, /, **keys: object) -> "Scenario":
        """The same scenario with these keys changed. `None` gives a key its default again."""
        changed = {_native.Campaign.own_name(key) for key in keys}
        kept = {key: value for key, value in self._given.items() if _native.Campaign.own_name(key) not in changed}
        return Scenario(**kept, **keys)

    @property
    def given(self) -> dict[str, Any]:
        """The keys that it was made from, without the defaults."""
        return plain(self._given)

    @property
    def notes(self) -> list[str]:
        """How its gains and positions were read, and the warnings about it."""
        return [text for _, text in self._campaign.notes()]

    def __getitem__(self, key: str) -> Any:  # noqa: ANN401
        value = self._values[key]
        return value.copy() if isinstance(value, list | dict) else value

    def __getattr__(self, name: str) -> Any:  # noqa: ANN401
        if name.startswith("_"):
            raise AttributeError(name)
        if name in self._values:
            return self[name]
        near = _native.Campaign.own_name(name) or _native.Campaign.nearest_key(name)
        advice = f"; did you mean `{near}`?" if near in self._values else ""
        raise AttributeError(f"the scenario has no `{name}`{advice}")

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._values]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self._campaign.series_key() == other._campaign.series_key()

    def __hash__(self) -> int:
        return hash(self._campaign.series_key())

    def __repr__(self) -> str:
        return f"Scenario({', '.join(f'{key}={_shown(value)}' for key, value in self._given.items())})"

    def __getstate__(self) -> tuple[dict[str, Any], list[str]]:
        return self._given, self._campaign.contents()

    def __setstate__(self, state: tuple[dict[str, Any], list[str]]) -> None:
        given, contents = state
        self._build(plain(given))
        if self._campaign.contents() != contents:
            raise ValueError(f"the gains or positions of {self!r} have changed since it was pickled; make it anew")


def _shown(value: object) -> str:
    return f"<array of shape {value.shape}>" if isinstance(value, np.ndarray) else repr(value)


def _drop_numbers(drops: int | Sequence[int] | Integers) -> range | Integers:
    last = _native.MAX_DROPS - 1
    if isinstance(drops, range):
        for end in (*drops[:1], *drops[-1:]):
            whole("drops", end, 0, last)
        return drops or range(0)
    if np.ndim(drops) == 0:
        return range(whole("drops", drops, 0, last + 1))
    numbers = floats("drops", drops)
    if numbers.ndim != 1 or np.asarray(drops).dtype.kind == "b" or np.any(numbers != numbers.clip(0, last).round()):
        raise ValueError(f"`drops` must be a count, or a range or list of whole numbers from 0 to {last}")
    return numbers.astype(np.int64)
