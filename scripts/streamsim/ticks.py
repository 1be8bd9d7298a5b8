"""Places only as many ticks as an axis has room for."""

import re
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator, ScalarFormatter

from .units import Array

MOST_INTERVALS = 8
# In font sizes.
DIGIT_WIDTH = 0.65
LABEL_GAP = 1.2


class RoomyLocator(MaxNLocator):  # type: ignore[misc]
    """Matplotlib's own choice takes every label for three digits long."""

    def __init__(self) -> None:
        super().__init__(steps=[1, 2, 5, 10], min_n_ticks=1)

    def tick_values(self, vmin: float, vmax: float) -> Array:
        low, high = sorted((vmin, vmax))
        span, crowded = high - low, np.array([low, high])
        for intervals in range(MOST_INTERVALS, 0, -1):
            self.set_params(nbins=intervals)
            ticks = np.asarray(super().tick_values(low, high))
            ticks = ticks[(ticks >= low - 1e-10 * span) & (ticks <= high + 1e-10 * span)]
            if ticks.size < 2:
                break
            if self._have_room(ticks, span):
                return ticks
            crowded = ticks
        return crowded[[0, -1]]  # one tick would give no scale

    def _have_room(self, ticks: Array, span: float) -> bool:
        is_horizontal = self.axis.axis_name == "x"
        box, figure = self.axis.axes.bbox, self.axis.axes.figure
        points = (box.width if is_horizontal else box.height) * 72 / figure.dpi
        extent = 1.0
        if is_horizontal:
            labels = self.axis.get_major_formatter().format_ticks(ticks)
            extent = DIGIT_WIDTH * max(map(len, labels))
        font_size = self.axis.majorTicks[0].label1.get_size()
        return bool((ticks[1] - ticks[0]) / span * points >= (extent + LABEL_GAP) * font_size)


class _SpacedFormatter(ScalarFormatter):  # type: ignore[misc]
    """Parts the factor from the offset, which would else read as one exponent."""

    def get_offset(self) -> str:
        return re.sub(r"(10\^\{[^{}]*\}\})(\\mathdefault\{[^}])", r"\1\\quad\2",
                      str(super().get_offset()))


def space_ticks(*all_axis: Any) -> None:
    """For linear axes, such as `axes.xaxis`."""
    for axis in all_axis:
        axis.set_major_locator(RoomyLocator())


def factor_out_power(axis: Any) -> None:
    """Keeps the labels short where its values are very small or large."""
    formatter = _SpacedFormatter(useMathText=True)
    formatter.set_powerlimits((-3, 4))
    axis.set_major_formatter(formatter)
