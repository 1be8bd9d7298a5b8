"""Writes Python and NumPy values as the words that the streamsim binary reads."""

import json
import os
from collections.abc import Mapping, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from .errors import InputError


def setting(key: str, value: object) -> str:
    """The KEY=VALUE of --set. JSON is YAML too."""
    return f"{key}={json.dumps(_plain(key, value))}"


def flags(keywords: Mapping[str, object]) -> list[str]:
    """A truth value sets a switch, and a list gives one value for each species."""
    words = []
    for name, given in keywords.items():
        flag, value = "--" + name.replace("_", "-"), _plain(name, given)
        if isinstance(value, list):
            words.append(f"{flag}={','.join(map(str, value))}")
        elif not isinstance(value, bool):
            words.append(f"{flag}={value}")
        elif value:
            words.append(flag)
    return words


def _plain(name: str, value: object) -> Any:
    """The value in the built-in types that JSON has."""
    if isinstance(value, np.floating):
        return float(str(value))  # float() alone would make a float32's 0.1 into 0.10000000149
    if isinstance(value, (np.integer, np.bool_)):
        return value.item()
    if value is None or isinstance(value, (str, int, float)):
        return value
    if isinstance(value, (Real, Decimal)):
        return float(value)
    if isinstance(value, (os.PathLike, bytes)):
        return os.fsdecode(value)
    if isinstance(value, Mapping):
        return {str(key): _plain(name, item) for key, item in value.items()}
    if isinstance(value, Sequence):
        return [_plain(name, item) for item in value]
    if hasattr(value, "__array__") and not isinstance(value, np.generic):
        array = np.asarray(value)
        return _plain(name, list(array) if array.ndim else array[()])
    raise InputError(f"{name}: cannot pass a {type(value).__name__} to streamsim; give a number, "
                     "a text, or a list or mapping of them")
