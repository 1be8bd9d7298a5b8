"""Figure 6: a density wave of amplitude 1e-6, made with one particle per cell."""

import numpy as np

from ..drawing import THEORY, colour, new_figure
from .bench import Bench, Result
from .resolution import eigenmode_keys

POINTS = 32


def cold_start(bench: Bench) -> Result:
    """The row of linA's initial state just above z = 0."""
    keys = {**eigenmode_keys("linA", "spline", POINTS, 1), "time.end": 0,
            "output.snapshot_every": [0]}
    snapshot = bench.run("cold_start", keys).snapshot()
    wavelength, amplitude = snapshot.parameters.size["x"], keys["initial.amplitude"]
    row = POINTS // 2
    x, z = snapshot.centres("x") / wavelength, snapshot.centres("z")[row] / wavelength
    density = snapshot["rho_p"]
    assigned = (density[row, 0] / density.mean() - 1) / amplitude
    seeded = np.cos(2 * np.pi * x) * np.cos(2 * np.pi * z)
    particles = snapshot.particles("x", "z")
    in_row = np.abs(particles["z"] / wavelength - z) < 0.5 / POINTS
    positions = np.sort(particles["x"][in_row]) / wavelength

    figure = new_figure(6.4, 3.6)
    axes = figure.subplots()
    axes.plot(x, seeded, label="wanted", **THEORY)
    axes.plot(x, assigned, marker="x", color=colour(0), linewidth=1, label="assigned by TSC")
    axes.plot(positions, np.zeros_like(positions), ".", color="black", label="particles")
    axes.set(xlabel=r"$x$ [wavelengths]", xlim=(-0.5, 0.5),
             ylabel=r"$\rho_\mathrm{p}/\langle\rho_\mathrm{p}\rangle - 1$ [$10^{-6}$]")
    axes.legend(loc="lower center", frameon=False)
    ratio = float(assigned @ seeded / (seeded @ seeded))
    return Result(figure, {
        "amplitude_ratio": ratio,
        "largest_residual": float(np.abs(assigned - ratio * seeded).max()),
        "largest_shift_in_cells": float(np.abs(positions - x).max() * POINTS)})
