"""Turns what users pass into plain numbers and arrays, or says why that cannot be done."""

import operator
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
FilePath = str | os.PathLike[str]
Index = SupportsIndex | slice | Sequence[int] | Sequence[bool] | NDArray[np.integer[Any]] | Flags

# As on the command line.
MAX_THREADS = 4096


def whole(name: str, value: Any, least: int, most: int) -> int:  # noqa: ANN401
    """Takes `1e6` too, as a campaign file does."""
    is_number = isinstance(value, float | np.floating) and float(value).is_integer()
    try:
        number = int(value) if is_number else operator.index(value)
    except TypeError:
        number = None
    if number is None or isinstance(value, bool) or not least <= number <= most:
        raise ValueError(f"`{name}` is {value!r}; use a whole number from {least} to {most}")
    return number


def thread_count(threads: int | None, least: int = 1) -> int | None:
    return None if threads is None else whole("threads", threads, least, MAX_THREADS)


def absolute(path: FilePath) -> Path:
    """A path that stays right when the working folder changes."""
    return Path(os.path.expanduser(path)).absolute()


def floats(name: str, values: object) -> Floats:
    """Doubles in C's order, from any array-like of real numbers. A masked entry is NaN."""
    try:
        array = np.asarray(values)
        if array.dtype.kind in "cSUmM":
            raise ValueError("it holds complex numbers" if array.dtype.kind == "c" else "it holds text or times")
        doubles: Floats = np.require(array, np.float64, ["C", "A", "E"])
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"`{name}` must be an array of real numbers: {error}") from None
    return np.where(values.mask, np.nan, doubles) if isinstance(values, np.ma.MaskedArray) else doubles


def chosen(index: Index, length: int) -> range | Integers:
    """The places that an index picks along a first axis. A slice gives a range, which costs no memory."""
    if isinstance(index, slice):
        return range(length)[index]
    places = np.asarray(index)
    if places.dtype.kind == "b" and places.ndim == 1:
        if len(places) != length:
            raise IndexError(f"the mask has {len(places)} entries, for {length} networks")
        return np.flatnonzero(places).astype(np.int64)
    if isinstance(index, tuple) or places.ndim > 1 or (places.dtype.kind not in "iu" and places.size):
        raise TypeError("networks are chosen by a whole number, a slice, a list of whole numbers or a mask")
    outside = places[(places < -length) | (places >= length)]
    if outside.size:
        raise IndexError(f"there is no index {outside[0]} among {length} networks")
    return np.atleast_1d(places).astype(np.int64) % max(length, 1)


def listed(places: range | Integers) -> Integers:
    return np.arange(places.start, places.stop, places.step, dtype=np.int64) if isinstance(places, range) else places
