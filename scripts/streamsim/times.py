"""Matches the times that users type to those of a run's output."""

import math
from collections.abc import Sequence
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from .units import ORBIT, Array

ROUND_OFF = 1e-9
# Whoever types 1 hardly means 0.6, although that rounds to it.
WHOLE_NUMBER_SLACK = 0.01


class TypedTime(float):
    """A time in 1/Omega that stands for any output within `slack` of it."""

    slack: float = 0.0

    @classmethod
    def parse(cls, digits: str, unit: float = 1) -> "TypedTime":
        """The slack is half of the last digit's place. Raises ValueError if it is no number."""
        number = float(digits)
        if math.isnan(number):
            raise ValueError("a time cannot be NaN")
        time = cls(number * unit)
        if number != 0 and math.isfinite(number):
            slack = 0.5 * 10.0 ** int(Decimal(digits.strip()).as_tuple().exponent)
            if number.is_integer():
                slack = min(slack, 0.5, WHOLE_NUMBER_SLACK * abs(number))
            time.slack = slack * unit
        return time


def matching_index(times: Sequence[float] | Array, time: float) -> int | None:
    """The place of the nearest of the times, if it rounds to the digits that were typed."""
    if not math.isfinite(time):
        return None
    distances = np.abs(np.asarray(times) - float(time))
    nearest = int(distances.argmin())
    return nearest if distances[nearest] <= _slack(time) + ROUND_OFF * abs(time) else None


def within(times: Sequence[float] | Array, start: float, end: float) -> NDArray[np.bool_]:
    """Which times lie in a range. Each end moves to the one output that it matches, if any."""
    first, last = (float(time) if (index := matching_index(times, time)) is None else times[index]
                   for time in (start, end))
    return np.array([is_within(time, first, last) for time in times])


def evenly_spaced(times: Array, most: int) -> NDArray[np.intp]:
    """The places of at most that many rising times, both ends among them, at about even gaps."""
    if times.size <= most:
        return np.arange(times.size)
    places = np.interp(np.linspace(times[0], times[-1], most), times, np.arange(times.size))
    return np.unique(np.rint(places).astype(np.intp))


def is_within(time: float, start: float, end: float) -> bool:
    """Forgives round-off, so that 3 x 0.1 orbits counts as 0.3 orbits."""
    slack = ROUND_OFF * abs(time)
    return start - slack <= time <= end + slack


def _slack(time: float) -> float:
    """A plain number has the digits that Python prints, or those of the N in `N * ORBIT`."""
    if isinstance(time, TypedTime):
        return time.slack
    orbits = f"{time / ORBIT:.9g}"
    if math.isclose(float(orbits) * ORBIT, time, rel_tol=1e-14):
        return TypedTime.parse(orbits, ORBIT).slack
    return TypedTime.parse(str(time if isinstance(time, np.floating) else float(time))).slack
