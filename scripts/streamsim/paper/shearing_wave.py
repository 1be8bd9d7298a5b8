"""Figure 7: the shearing wave of Appendix B, against its linearised equations."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..drawing import THEORY, panel_grid
from ..units import Array, symbol, unit_of
from .bench import SCHEME_STYLES, SCHEMES, Bench, Result, legend_above

Amplitudes = NDArray[np.complex128]

NAMES = ("rho_g", "u_x", "u_y", "rho_p", "w_x", "w_y")
AMPLITUDE = 1e-3
JUDGED_UNTIL = (2, 5, 8)
WAVE = {"disk.pressure_gradient": 0, "dust.stopping_time": 1, "dust.density_ratio": 1,
        "grid.size": [2 * math.pi, 2 * math.pi, 1], "initial.type": "shear_wave",
        "initial.waves": [-1, 1], "initial.amplitude": AMPLITUDE, "time.end": JUDGED_UNTIL[-1],
        "output.series_every": 0.05, "numerics.orbital_advection": False}


def _rate_of_change(time: float, wave: Amplitudes) -> Amplitudes:
    rho_g, u_x, u_y, _, w_x, w_y = wave
    k_x = -1 + 1.5 * time
    return np.array([-1j * (k_x * u_x + u_y),
                     2 * u_y - (u_x - w_x) - 1j * k_x * rho_g,
                     -u_x / 2 - (u_y - w_y) - 1j * rho_g,
                     -1j * (k_x * w_x + w_y),
                     2 * w_y - (w_x - u_x),
                     -w_x / 2 - (w_y - u_y)])


def linear_solution(times: Array, longest_step: float = 0.005) -> dict[str, Amplitudes]:
    """The complex amplitudes at rising times, by the classical Runge-Kutta method."""
    wave = np.array([AMPLITUDE if name == "u_y" else 0 for name in NAMES], complex)
    history = []
    for start, end in zip([0, *times], times):
        edges = np.linspace(start, end, math.ceil((end - start) / longest_step) + 1)
        for time, step in zip(edges, np.diff(edges)):
            first = _rate_of_change(time, wave)
            second = _rate_of_change(time + step / 2, wave + step / 2 * first)
            third = _rate_of_change(time + step / 2, wave + step / 2 * second)
            fourth = _rate_of_change(time + step, wave + step * third)
            wave = wave + step / 6 * (first + 2 * second + 2 * third + fourth)
        history.append(wave)
    return dict(zip(NAMES, np.array(history).T))


def shearing_wave(bench: Bench) -> Result:
    points = 32 if bench.quick else 64
    runs = {scheme: bench.run(f"shearing_wave_{scheme}_{points}",
                              {**WAVE, **SCHEMES[scheme], "grid.cells": [points, points, 1]}).series
            for scheme in ("fluid", "continuous", "spline")}
    times = runs["fluid"]["time"]
    exact = linear_solution(times)
    figure, all_axes = panel_grid(3, 3, 3.2, 3.5)
    for axes, name in zip(all_axes, NAMES[3:]):
        axes.plot(times, np.abs(exact[name]) / AMPLITUDE, label="theory", **THEORY)
        for scheme, series in runs.items():
            axes.plot(times, series[f"amp_{name}"] / AMPLITUDE, linewidth=1.2,
                      **SCHEME_STYLES[scheme])
        axes.set(xlabel=r"$t$ [$\Omega^{-1}$]", xlim=(0, times[-1]), ylim=(0, None),
                 ylabel=rf"amplitude of ${symbol(name)}$ [$10^{{-3}}\,{unit_of(name)}$]")
    legend_above(figure, all_axes[0], f"Shearing wave on ${points}^2$ cells")
    return Result(figure, {"errors_until": {
        end: {scheme: _errors(series, exact, end) for scheme, series in runs.items()}
        for end in JUDGED_UNTIL}})


def _errors(series: dict[str, Array], exact: dict[str, Amplitudes], end: float) -> dict[str, Any]:
    """The largest error of each complex amplitude up to a time, over its peak."""
    rows = series["time"] <= end + 1e-9
    errors = {}
    for name in NAMES:
        measured = series[f"amp_{name}"] * np.exp(1j * series[f"phase_{name}"])
        errors[name] = float(np.abs(measured - exact[name])[rows].max()
                             / np.abs(exact[name][rows]).max())
    return errors
