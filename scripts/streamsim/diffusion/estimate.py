"""A mean over particles and over time, and its error."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..units import Array


@dataclass(frozen=True, eq=False)
class Estimate:
    """Particles in one eddy move alike, so their scatter alone would understate the error.

    The scatter among spans of time does see that, but misses what sets a particle apart for the
    whole run. So the error is the larger of the two.
    """

    value: float
    particle_error: float
    spans: Array  # the value in each span of time

    @classmethod
    def of(cls, by_particle: Array, spans: Array) -> "Estimate":
        return cls(float(by_particle.mean()), _error_of_mean(by_particle), spans)

    @classmethod
    def weighted(cls, parts: Sequence["Estimate"], weights: Array) -> "Estimate":
        """Species share one turbulence, so their spans are added before the scatter is taken."""
        return cls(float(weights @ [part.value for part in parts]),
                   float(np.linalg.norm(weights * [part.particle_error for part in parts])),
                   weights @ np.array([part.spans for part in parts]))

    @property
    def error(self) -> float:
        """One standard error."""
        return max(self.particle_error, _error_of_mean(self.spans))


def span_means(values: Array, count: int) -> Array:
    return np.array([span.mean() for span in np.array_split(values, min(count, len(values)))])


def _error_of_mean(values: Array) -> float:
    freedom = values.size - 1
    student = 1 + 1 / (2 * freedom) + 1 / (3 * freedom**2)  # t at 68%, to within 1%
    return student * float(values.std(ddof=1)) / math.sqrt(values.size)
