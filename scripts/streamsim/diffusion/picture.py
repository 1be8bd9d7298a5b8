"""The spread against the lag, and the same over twice the lag, which is level for diffusion."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..drawing import (colour, legend_beside, number_short_log_axis, panel_grid, species_colour,
                       species_title)
from ..ticks import factor_out_power, space_ticks
from ..units import SPEED, Unit, time_unit
from .spreading import Spreading
from .transport import Diffusion


def draw_diffusion(diffusion: Diffusion) -> Figure:
    count = len(diffusion.species)
    figure, all_axes = panel_grid(4, 2, 4.8 + 0.5 * (count // 12), 3.1)
    clock = time_unit(diffusion.total.x.lags[-1])
    for axis, linear, level in zip("xz", all_axes[:2], all_axes[2:]):
        total: Spreading = getattr(diffusion.total, axis)
        for index, one in enumerate(diffusion.species if count > 1 else []):
            _draw_curves(linear, level, getattr(one, axis), clock, linewidth=1,
                         color=species_colour(index, count),
                         label=species_title(diffusion.parameters, index))
        _draw_curves(linear, level, total, clock, color="black" if count > 1 else colour(0),
                     label="all dust")
        _draw_fit(linear, level, total, clock)
        linear.set_title(f"$D_{axis}$ = {total.coefficient.value:.3g} ± "
                         f"{total.coefficient.error:.2g} ${SPEED} H$: "
                         + ("no spreading" if total.regime == "none" else total.regime),
                         fontsize=10)
        linear.set(ylabel=rf"variance of $\Delta {axis}$ [$H^2$]", ylim=(0, None))
        linear.margins(x=0)
        factor_out_power(linear.yaxis)
        space_ticks(linear.xaxis)
        level.set(ylabel=f"variance / (2 lag) [${SPEED} H$]", xscale="log",
                  yscale="linear" if total.regime == "none" else "log")
        number_short_log_axis(level.xaxis)
        number_short_log_axis(level.yaxis)
    for axes in all_axes:
        axes.set_xlabel(f"lag [{clock.name}]")
        axes.grid(alpha=0.25)
    legend_beside(all_axes[1], rows=13)
    return figure


def _draw_curves(linear: Any, level: Any, spreading: Spreading, clock: Unit, **style: Any) -> None:
    lags, variances = spreading.lags, spreading.variances
    linear.plot(lags / clock.size, variances, **style)
    level.plot(lags[1:] / clock.size, variances[1:] / (2 * lags[1:]), **style)


def _draw_fit(linear: Any, level: Any, spreading: Spreading, clock: Unit) -> None:
    lags, coefficient = spreading.lags[spreading.fitted], spreading.coefficient.value
    ends = np.array([0, spreading.lags[-1]])
    style = {"color": "0.45", "linestyle": "--", "linewidth": 1}
    linear.plot(ends / clock.size, spreading.variances[spreading.fitted].mean()
                + 2 * coefficient * (ends - lags.mean()), label="fit", **style)
    if coefficient > 0:
        level.axhline(coefficient, **style)
    for axes, shortest in ((linear, lags[0]), (level, max(lags[0], spreading.lags[1]))):
        axes.axvspan(shortest / clock.size, lags[-1] / clock.size, color="0.9", zorder=0,
                     label="fitted lags")
