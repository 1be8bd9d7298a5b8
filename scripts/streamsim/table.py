"""The CSV tables that the simulator writes."""

import numpy as np

from .errors import InputError
from .units import Array


def parse_table(text: str, source: str) -> dict[str, Array]:
    """The columns by name. A last line with no end is still being written, and is left out."""
    lines = text.split("\n")[:-1]
    if not lines:
        return {}
    names = lines[0].strip().split(",")
    values = np.empty((len(lines) - 1, len(names)))
    for row, line in enumerate(lines[1:]):
        words = line.split(",")
        try:
            if len(words) != len(names):
                raise ValueError(f"{len(words)} values for {len(names)} columns")
            values[row] = [float(word) for word in words]
        except ValueError as error:
            raise InputError(f"{source} is damaged at line {row + 2}: {error}") from error
    return dict(zip(names, values.T))
