"""Figures 4 and 5: measured growth rates against resolution."""

from typing import Any

from ..drawing import THEORY, panel_grid, resolution_axis
from ..units import VARIABLES, symbol
from .bench import SCHEME_STYLES, SCHEMES, Bench, Result, legend_above

MODES: dict[str, dict[str, Any]] = {
    "linA": {"dust.stopping_time": 0.1, "dust.density_ratio": 3, "initial.wavenumber": [30, 30]},
    "linB": {"dust.stopping_time": 0.1, "dust.density_ratio": 0.2, "initial.wavenumber": [6, 6]},
}
# The range of each mode's panels, in units of its true growth rate.
SHOWN = {"linA": (0.5, 1.5), "linB": (-1, 3)}
PANEL_ORDER = (*VARIABLES[1:4], "rho_g", *VARIABLES[5:], "rho_p")
PARTICLE_POINTS = (8, 10, 12, 16, 24, 32, 48, 64)
FLUID_POINTS = (3, 4, 5, 6, *PARTICLE_POINTS)


def eigenmode_keys(mode: str, scheme: str, points: int, per_cell: int) -> dict[str, Any]:
    """One wavelength, sampled as in the paper."""
    return {**MODES[mode], **SCHEMES[scheme], "initial.type": "eigenmode",
            "initial.amplitude": 1e-6, "grid.cells": [points, 1, points],
            "particles.per_cell": per_cell, "time.end": 0.2, "output.series_every": 0.02}


def growth_against_resolution(mode: str, per_cell: int, bench: Bench) -> Result:
    cases = [(scheme, points) for scheme in SCHEMES for points in _points(scheme, bench.quick)]
    rates: dict[str, dict[int, dict[str, float]]] = {scheme: {} for scheme in SCHEMES}
    for scheme, points in bench.progress(cases, f"{mode}, {per_cell} per cell"):
        count = 1 if scheme == "fluid" else per_cell  # both figures share the fluid's runs
        summary = bench.run(f"{mode}_{scheme}_{points}_{count}",
                            eigenmode_keys(mode, scheme, points, count)).summary or {}
        rates[scheme][points], theory = summary["growth_rates"], summary["growth_rate_theory"]

    figure, all_axes = panel_grid(8, 4, 2.4, 2.6, sharex=True, sharey=True)
    for axes, name in zip(all_axes, PANEL_ORDER):
        axes.axhline(theory, label="theory", **THEORY)
        for scheme, by_points in rates.items():
            axes.plot(list(by_points), [row[name] for row in by_points.values()], marker=".",
                      markersize=4, linewidth=1.3, **SCHEME_STYLES[scheme])
        resolution_axis(axes, [4, 8, 16, 32, 64])
        axes.set(xlabel="points per wavelength", ylabel=r"growth rate $s$ [$\Omega$]",
                 ylim=[theory * factor for factor in SHOWN[mode]])
        axes.text(0.05, 0.06, f"${symbol(name)}$", transform=axes.transAxes, fontsize=14)
        axes.label_outer()
    legend_above(figure, all_axes[0],
                 f"{mode}, {per_cell} particle{'s' if per_cell > 1 else ''} per cell")
    return Result(figure, {"growth_rate_theory": theory, "growth_rates": rates})


def _points(scheme: str, quick: bool) -> tuple[int, ...]:
    if scheme == "fluid":
        return (4, 8) if quick else FLUID_POINTS
    return (8,) if quick else PARTICLE_POINTS
