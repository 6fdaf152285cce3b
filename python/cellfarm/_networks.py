"""The drops of one scenario and seed."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._allocations import Allocations
from ._arguments import Flags, Floats, Index, Integers, chosen, floats, listed, thread_count
from ._terminal import Terminal, warn

if TYPE_CHECKING:
    from ._scenario import Scenario

# What `replace` takes: the axes of one network, the type that `_native` wants, and the advice for other values.
_CHOICES: dict[str, tuple[tuple[str, ...], type[np.generic], str]] = {
    "pilots": (("user",), np.uintp, "a pilot's number, counted from 0"),
    "serves": (("AP", "user"), np.bool_, "True or False"),
    "link_bits": (("AP", "user"), np.uint8, "a whole number of bits"),
}


class Networks:
    """Some drops of one scenario and seed, from `Scenario.draw`.

    They are drawn whenever they are used, so there may be millions. An array such as `gains` is made when it is first
    asked for, and then kept. It cannot be written to, so change a `copy()` of it.

    An index, a slice, a list of indices or a mask gives `Networks` again. Every array has the networks along its first
    axis, even if there is only one.
    """

    __slots__ = ("_arrays", "_choices", "_drops", "_native", "_scenario", "_seed")

    def __init__(
        self, scenario: "Scenario", seed: int, drops: range | Integers, choices: dict[str, NDArray[Any]]
    ) -> None:
        """Each of `choices` has an entry for every network along its first axis, or a single one for all."""
        self._scenario, self._seed, self._drops, self._choices = scenario, seed, drops, choices
        self._arrays: dict[str, NDArray[Any]] = {}
        if isinstance(drops, range) and (drops.step == 1 or not drops):
            native = _native.Networks(scenario._campaign, seed, *((drops.start, drops.stop) if drops else (0, 0)))
        else:
            numbers = listed(drops)
            native = _native.Networks(scenario._campaign, seed, 0, int(numbers.max(initial=-1)) + 1)
            native = native.select(numbers.astype(np.uintp))
        for name, values in choices.items():
            native = native.replace(name, values.ravel())
        self._native = native

    @property
    def scenario(self) -> "Scenario":
        """What they are drawn from."""
        return self._scenario

    @property
    def seed(self) -> int:
        """The seed of all their random numbers."""
        return self._seed

    @property
    def drops(self) -> Integers:
        """Each network's number in a campaign with this seed."""
        return listed(self._drops).copy()

    @property
    def gains(self) -> Floats:
        """The linear gains, of shape (drops, aps, users)."""
        return self._array("gains", *self._links)

    @property
    def pilots(self) -> Integers:
        """Each user's pilot, counted from 0, of shape (drops, users)."""
        return self._array("pilots", self._scenario.users)

    @property
    def serves(self) -> Flags:
        """Whether each AP serves each user, of shape (drops, aps, users)."""
        return self._array("serves", *self._links)

    @property
    def link_bits(self) -> NDArray[np.uint8]:
        """The bits of each link, of shape (drops, aps, users). A link that is unserved or unquantized has 0."""
        return self._array("link_bits", *self._links)

    @property
    def floors_bps_hz(self) -> Floats:
        """The spectral efficiency that each user is promised, of shape (drops, users)."""
        return self._array("floors_bps_hz", self._scenario.users)

    @property
    def ap_positions_m(self) -> Floats | None:
        """Each AP's x and y, of shape (drops, aps, 2). It is `None` where gains replace the geometry."""
        return self._array("ap_positions_m", self._scenario.aps, 2) if self._native.has_geometry() else None

    @property
    def user_positions_m(self) -> Floats | None:
        """Each user's x and y, of shape (drops, users, 2). It is `None` where gains replace the geometry."""
        return self._array("user_positions_m", self._scenario.users, 2) if self._native.has_geometry() else None

    def solve(self, scheme: str = "max-ee", *, threads: int | None = None) -> Allocations:
        """Chooses the powers of each network by one of `cellfarm.SCHEMES`, on all cores or on so many threads."""
        with Terminal(scheme) as terminal:
            return self._allocations(self._native.solve(scheme, thread_count(threads), terminal))

    def evaluate(self, powers_w: ArrayLike, *, threads: int | None = None) -> Allocations:
        """What your own powers, in watts and of shape (drops, users), achieve with the best filters.

        A power that is negative, not finite or over the user's limit is refused. Powers that break floors are not:
        `users_under_floor` counts those users.
        """
        with Terminal("evaluate") as terminal:
            return self._allocations(self._native.evaluate(self._powers(powers_w), thread_count(threads), terminal))

    def jacobian(self, powers_w: ArrayLike, *, threads: int | None = None) -> Floats:
        """Entry [i, k, j] is the derivative of user k's SE by user j's power in network i, in bit/s/Hz per watt.

        It is exact for the receivers `mr` and `central-mmse`, and holds the other receivers' combiners fixed. It is
        NaN for a network that is over capacity.
        """
        with Terminal("jacobian") as terminal:
            slopes = self._native.jacobian(self._powers(powers_w), thread_count(threads), terminal)
        return slopes.reshape(len(self), self._scenario.users, self._scenario.users)

    def replace(
        self, *, pilots: ArrayLike | None = None, serves: ArrayLike | None = None, link_bits: ArrayLike | None = None
    ) -> "Networks":
        """The same networks with your own pilots, clusters or bits. They keep the floors of the drawn ones.

        Each has the shape of the attribute of its name. Without the first axis, it holds for every network.
        """
        given = {"pilots": pilots, "serves": serves, "link_bits": link_bits}
        choices = {name: self._choice(name, values) for name, values in given.items() if values is not None}
        replaced = Networks(self._scenario, self._seed, self._drops, self._choices | choices)
        if len(self):
            # The library checks a network's choices when it draws it. If any is too large, the largest is.
            suspects = {int(values.reshape(len(values), -1).max(axis=1).argmax()) for values in choices.values()}
            _ = replaced[sorted(suspects)].gains
        return replaced

    def __len__(self) -> int:
        return len(self._drops)

    def __getitem__(self, index: Index) -> "Networks":
        places, own = chosen(index, len(self)), self._drops
        if isinstance(index, slice):
            drops = own[index]
        else:
            drops = own.start + own.step * listed(places) if isinstance(own, range) else own[places]
        choices = {name: each if len(each) == 1 else each[listed(places)] for name, each in self._choices.items()}
        return Networks(self._scenario, self._seed, drops, choices)

    def __iter__(self) -> Iterator["Networks"]:
        return (self[index] for index in range(len(self)))

    def __reduce__(self) -> tuple[type["Networks"], tuple[object, ...]]:
        return Networks, (self._scenario, self._seed, self._drops, self._choices)

    def __repr__(self) -> str:
        drops = self._drops
        shown = repr(drops) if isinstance(drops, range) else np.array2string(drops, threshold=6, separator=", ")
        own = f", with own {' and '.join(self._choices)}" if self._choices else ""
        return f"<Networks: {len(self)} of {self._scenario!r}, drops {shown}, seed {self._seed}{own}>"

    @property
    def _links(self) -> tuple[int, int]:
        return self._scenario.aps, self._scenario.users

    def _array(self, name: str, *shape: int) -> NDArray[Any]:
        if name not in self._arrays:
            with Terminal(name) as terminal:
                array = self._native.array(name, terminal).reshape(len(self), *shape)
            array.flags.writeable = False
            self._arrays[name] = array
        return self._arrays[name].view()

    def _allocations(self, arrays: dict[str, NDArray[Any]]) -> Allocations:
        allocations = Allocations(seed=self._seed, drops=self.drops, **arrays)
        failed = allocations.drops[allocations.status == "failed"]
        if len(failed):
            warn(f"the solver gave up on {len(failed)} of {len(self)} networks, first on drop {failed[0]}")
        return allocations

    def _powers(self, powers_w: ArrayLike) -> Floats:
        powers, shape = floats("powers_w", powers_w), (len(self), self._scenario.users)
        if powers.shape != shape and (1, *powers.shape) != shape:
            raise ValueError(f"`powers_w` has the shape {powers.shape}; give {shape}, a row of watts for each network")
        return powers.ravel()

    def _choice(self, name: str, given: ArrayLike) -> NDArray[Any]:
        axes, kind, advice = _CHOICES[name]
        values, own = floats(name, given), self._links[-len(axes) :]
        if values.shape not in (own, (len(self), *own)):
            raise ValueError(f"`{name}` has the shape {values.shape}; give {(len(self), *own)}, or {own} for all alike")
        with np.errstate(invalid="ignore"):
            converted = values.astype(kind)
        wrong = np.argwhere(converted != values)
        if len(wrong):
            place = ", ".join(f"{axis} {at}" for axis, at in zip(axes, wrong[0][-len(axes) :], strict=True))
            drop = "" if values.shape == own else f"drop {self._drops[wrong[0][0]]}: "
            raise ValueError(f"{drop}`{name}` is {values[tuple(wrong[0])]:g} for {place}; use {advice}")
        return converted.reshape(-1, *own)
