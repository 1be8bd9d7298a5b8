"""Chooses one colour scale for a set of panels or frames."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import LogNorm, Normalize

from .drawing import number_short_log_axis
from .errors import InputError
from .units import Array


@dataclass(frozen=True)
class ColourOptions:
    """What the user asked for. None leaves the choice to the data."""

    scale: str | None = None
    limits: tuple[float, float] | None = None
    colour_map: str | None = None


@dataclass(frozen=True)
class ColourScale:
    low: float
    high: float
    logarithmic: bool
    about_mean: bool  # a wave on a large background is shown with that taken off
    colour_map: str
    extend: str  # the ends of the colour bar that the data pass

    def shown(self, values: Array) -> Array:
        return values - float(values.mean()) if self.about_mean else values

    def colours(self, values: Array) -> Array:
        """What to hand to Matplotlib, which would leave empty cells blank on a log scale."""
        return np.maximum(values, self.low) if self.logarithmic else self.shown(values)

    def style(self) -> dict[str, Any]:
        norm = (LogNorm if self.logarithmic else Normalize)(self.low, self.high)
        return {"norm": norm, "cmap": self.colour_map}

    def add_bar(self, image: Any, all_axes: list[Any], label: str, rows: int) -> None:
        """One colour bar beside that many rows of panels."""
        bar = image.figure.colorbar(image, ax=all_axes, label=label, extend=self.extend, pad=0.02,
                                    aspect=20 * rows)
        number_short_log_axis(bar.ax.yaxis)


def choose_scale(arrays: Iterable[Array], is_density: bool, options: ColourOptions) -> ColourScale:
    """A density of high contrast gets a log scale, from a tenth of its mean to its top 0.1%."""
    if options.colour_map is not None and options.colour_map not in colormaps:
        raise InputError(f"Matplotlib has no colour map {options.colour_map!r}")
    statistics = np.array([(values.min(), values.mean(), np.quantile(values, 0.999), values.max())
                           for values in arrays])
    if not np.isfinite(statistics).all():
        raise InputError("the field has values that are not finite")
    minima, means, tops, maxima = statistics.T
    least, most = float(minima.min()), float(maxima.max())
    logarithmic = options.scale == "log" or (
        options.scale is None and is_density and means.min() > 0 and most > 5 * least
        and (options.limits is None or options.limits[0] > 0))
    spread = float(np.maximum(maxima - means, means - minima).max())
    about_mean = (options.scale is None and options.limits is None and not logarithmic
                  and 0 < spread < 0.01 * np.abs(means).min())
    if about_mean:
        least, most = -spread, spread
    low, high = least, most
    if options.limits is not None:
        low, high = options.limits
        if not -np.inf < low < high < np.inf:
            raise InputError("the colour range needs finite limits, the lower one first")
    elif logarithmic:
        low = max(least, float(means.min()) / 10)
        high = float(tops.max()) if tops.max() > low else most
    # A dust fluid may undershoot zero, which counts as empty. A velocity's sign must not be hidden.
    if logarithmic and (low <= 0 or (least < 0 and not is_density)):
        raise InputError("a logarithmic scale needs positive values")
    if low == high:
        margin = 0.1 * abs(low) or 1
        low, high = low - margin, high + margin
    extend = ("neither", "min", "max", "both")[int(least < low) + 2 * int(most > high)]
    colour_map = options.colour_map or ("magma" if logarithmic else "viridis")
    return ColourScale(low, high, bool(logarithmic), bool(about_mean), colour_map, extend)
