"""How fast particles spread along one axis, and whether they do so as a random walk does."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..units import Array
from .estimate import Estimate, span_means

LONGEST_LAG = 1 / 8  # of the record, by default: longer ones leave too few spans for an error
SPAN_IN_LAGS = 1.4  # shorter spans would share too many of their displacements
SLACK = 0.25  # how far from a random walk's the exponent may be, or two slopes from each other
ROUND_OFF = 1e-10


@dataclass(frozen=True, eq=False)
class Spreading:
    """The variance of the displacements after each lag, and the line through the fitted ones."""

    lags: Array
    variances: Array
    fitted: slice
    coefficient: Estimate  # half the slope
    earlier_coefficient: float  # from a fit as wide, which starts at half the lag

    @classmethod
    def weighted(cls, parts: Sequence["Spreading"], weights: Array) -> "Spreading":
        return cls(parts[0].lags, weights @ np.array([part.variances for part in parts]),
                   parts[0].fitted,
                   Estimate.weighted([part.coefficient for part in parts], weights),
                   float(weights @ [part.earlier_coefficient for part in parts]))

    @property
    def exponent(self) -> float:
        """The n of variance ~ lag^n over the fit: 1 for a random walk, and 2 for free flight."""
        variance = self.variances[self.fitted].mean()
        if variance == 0:
            return math.nan
        return float(2 * self.coefficient.value * self.lags[self.fitted].mean() / variance)

    @property
    def regime(self) -> str:
        """One of diffusive, superdiffusive, subdiffusive, saturated and none."""
        exponent, value = self.exponent, self.coefficient.value
        if math.isnan(exponent):
            return "none"
        # Epicycles add a constant to the variance. It lowers the exponent, but spares the slope.
        is_straight = (value > 3 * self.coefficient.error
                       and abs(self.earlier_coefficient - value) < SLACK * value)
        if abs(exponent - 1) <= SLACK or (exponent < 1 and is_straight):
            return "diffusive"
        if exponent > 1:
            return "superdiffusive"
        return "subdiffusive" if exponent > SLACK else "saturated"


def fitted_steps(times: Array, lags: tuple[float, float] | None) -> NDArray[np.intp]:
    """The lags to fit, in rows."""
    gaps = times.size - 1
    if lags is None:
        longest = max(2, round(gaps * LONGEST_LAG))
        return np.arange(longest // 2, longest + 1)
    gap = (times[-1] - times[0]) / gaps
    if not 0 <= lags[0] < lags[1] <= gap * gaps / 3:
        raise InputError("the lags must rise from 0 or more to at most a third of the range of "
                         f"time, which is {gap * gaps / 3:g}")
    steps = np.arange(round(lags[0] / gap), round(lags[1] / gap) + 1)
    if steps.size < 2:
        raise InputError(f"the lags must differ by at least the gap between the rows, {gap:g}")
    return steps


def measure_spreading(times: Array, positions: Array, steps: NDArray[np.intp],
                      frequency: float = 0) -> Spreading:
    """`positions` has shape (times, particles). An oscillation at `frequency` is fitted too."""
    count = positions.shape[1]
    paths = positions - positions[0]
    paths -= paths.mean(axis=1, keepdims=True)
    paths *= math.sqrt(count / (count - 1))  # the mean took one degree of freedom
    if np.abs(paths).max() <= ROUND_OFF * np.abs(positions).max():
        paths[:] = 0
    # One product of matrices gives the variance between every two times.
    products = paths @ paths.T / count
    between = np.add.outer(products.diagonal(), products.diagonal()) - 2 * products
    # Every fitted lag starts from the same times. Longer ones, only drawn, have fewer.
    starts = np.arange(times.size - steps[-1])
    shown = [(starts[:times.size - step], step) for step in range(times.size // 2 + 1)]
    lags = np.array([(times[rows + step] - times[rows]).mean() for rows, step in shown])
    variances = np.array([between[rows, rows + step].mean() for rows, step in shown])

    weights = _half_slope_weights(lags[steps], frequency)
    by_particle = np.zeros(count)
    for step, weight in zip(steps, weights):
        moves = paths[step:step + starts.size] - paths[:starts.size]
        by_particle += weight * np.einsum("ij,ij->j", moves, moves) / starts.size
    by_start = between[starts[:, None], starts[:, None] + steps] @ weights
    spans = span_means(by_start, max(2, int(starts.size / (SPAN_IN_LAGS * steps[-1]))))
    earlier = steps - (steps[0] + 1) // 2
    return Spreading(lags, variances, slice(steps[0], steps[-1] + 1),
                     Estimate.of(by_particle, spans),
                     float(_half_slope_weights(lags[earlier], frequency) @ variances[earlier]))


def _half_slope_weights(lags: Array, frequency: float) -> Array:
    """Least squares, as weights on the variances.

    An oscillation can be told from the line only if the lags cover a period, and resolve it.
    """
    terms = [lags - lags.mean(), np.ones_like(lags)]
    phases = frequency * lags
    if lags.size > 5 and phases[-1] - phases[0] >= 2 * math.pi and phases[1] - phases[0] < 2.5:
        terms += [np.cos(phases), np.sin(phases)]
    return np.asarray(np.linalg.pinv(np.column_stack(terms))[0] / 2)
