"""Turns Python's values into those of a campaign file. What a key accepts is then for its one parser to say."""

import numbers
import os
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from ._arguments import absolute, floats

# The keys that name a file, and take an array in its place.
_FILE_KEYS = ("gains", "ap_positions", "user_positions")


def plain(keys: Mapping[str, object]) -> dict[str, Any]:
    """Keys and sections with copies of their values, as `_native` takes them. A key that is `None` is left out."""
    return {str(key): _value(str(key), value) for key, value in keys.items() if value is not None}


def _value(key: str, value: object) -> object:
    if key in _FILE_KEYS and not isinstance(value, Mapping):
        return str(absolute(value)) if isinstance(value, str | os.PathLike) else _frozen(key, value)
    if key == "sweep" and isinstance(value, Mapping):
        return {str(key): _swept(str(key), values) for key, values in value.items() if values is not None}
    if key == "labels" and isinstance(value, Mapping):
        return {str(word): str(label) for word, label in value.items()}
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real):
        return float(value)
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, Mapping):
        return plain(value)
    if isinstance(value, np.ma.MaskedArray):
        return floats(key, value).tolist()
    if hasattr(value, "__array__") and (array := np.asarray(value)).dtype.kind in "biufUO":
        return _value(key, array.tolist())
    if isinstance(value, Iterable) and not isinstance(value, bytes | Set | np.ndarray):
        return [_value(key, item) for item in value]
    raise ValueError(f"`{key}` is of the type {type(value).__name__}; use a number, a text, or a list of them")


def _swept(key: str, values: object) -> object:
    """In a sweep, a list of matrices is one for each point, and not a stack."""
    if key in _FILE_KEYS and isinstance(values, list | tuple):
        return [_value(key, each) for each in values]
    return _value(key, values)


def _frozen(key: str, values: object) -> object:
    array = floats(key, values).copy()
    if array.ndim == 0:
        raise ValueError(f"`{key}` is a single number; give an array, or the name of a file")
    array.flags.writeable = False
    return array
