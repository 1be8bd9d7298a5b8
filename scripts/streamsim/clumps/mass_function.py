"""Fits a power law to the masses of clumps."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..units import Array

LEAST_CLUMPS = 3


@dataclass(frozen=True)
class PowerLaw:
    """dN/dM goes as M^-slope, for the `count` clumps from `least_mass` up."""

    slope: float
    error: float
    least_mass: float
    count: int

    def number_above(self, masses: Array) -> Array:
        return np.asarray(self.count * (masses / self.least_mass)**(1 - self.slope))


def fit_power_law(masses: Sequence[float] | Array, above: float | None = None) -> PowerLaw | None:
    """The maximum-likelihood slope and its standard error, by default from the lightest mass up.

    Gives None for fewer than three masses, or if they are all the least one.
    """
    sample = np.asarray(masses, float)
    if not all(0 < mass < math.inf for mass in [*sample, 1 if above is None else above]):
        raise InputError("a power law needs masses that are positive and finite")
    least = float(sample.min(initial=math.inf) if above is None else above)
    logarithms = np.log(sample[sample >= least] / least)
    if len(logarithms) < LEAST_CLUMPS or logarithms.mean() < 1e-9:
        return None
    exponent = 1 / float(logarithms.mean())
    return PowerLaw(1 + exponent, exponent / math.sqrt(len(logarithms)), least, len(logarithms))
