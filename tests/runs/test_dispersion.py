"""Every wave that a grid holds follows the linear theory of the scheme.

Weak noise seeds them all at once, which checks each term of the equations along each direction,
and the damping rates of hyperdiffusion and upwinding.
"""

import numpy as np
import pytest
from analytic import Mixture, exponential
from physics import field, largest, simulate, snapshots, velocities

SIZE = np.array([0.9, 0.5, 0.7])
END = 0.25
SHAPES = [[7, 6, 5], [9, 1, 1], [1, 9, 1], [1, 1, 9], [1, 6, 7], [1, 1, 1],
          [2, 1, 7], [5, 2, 2]]


def box(cells, mixture, **settings):
    return {**mixture.settings, "grid.cells": cells, "grid.size": SIZE.tolist(),
            "initial.noise": 1e-8, "time.end": END, "time.step": 0.0005, **settings}


def shear_for(cells):
    """Shear winds waves up, unless x or y is dropped."""
    return 0 if min(cells[:2]) > 1 else 1.2


def wave_error(first, last, rate_of):
    """The largest error in [variable, z, y, x], over the largest value; rate_of takes k dx."""
    spectrum = np.fft.fftn(first, axes=(1, 2, 3)).T
    for index in np.ndindex(spectrum.shape[:3]):
        phase = 2 * np.pi * np.array(index) / spectrum.shape[:3]
        spectrum[index] = exponential(rate_of(phase) * END) @ spectrum[index]
    return largest(np.fft.ifftn(spectrum.T, axes=(1, 2, 3)) - last) / largest(last)


def sixth_order_wavenumber(phase, spacing):
    return (45 * np.sin(phase) - 9 * np.sin(2 * phase) + np.sin(3 * phase)) / (30 * spacing)


@pytest.mark.parametrize("cells, hyperdiffusion, upwind", [
    (SHAPES[0], 0, False), (SHAPES[0], 0.3, False), (SHAPES[0], 0, True),
    *[(cells, 0.2, True) for cells in SHAPES[1:]]], ids=str)
def test_two_fluids(tmp_path, cells, hyperdiffusion, upwind):
    mixture = Mixture(0.4, 0.7, pressure_gradient=0.3, shear=shear_for(cells))
    output = simulate(tmp_path, {**box(cells, mixture), "dust.model": "fluid",
                                 "numerics.hyperdiffusion": hyperdiffusion,
                                 "numerics.dust_advection": "central", "numerics.upwind": upwind})
    spacing, drift = SIZE / cells, mixture.drift()

    def perturbation(state):
        u, w = ((field(state, name).T - mean).T for name, mean in zip("uw", drift))
        return np.array([state["rho_g"] - 1, *u, state["rho_p"] / 0.7 - 1, *w])

    def rate_of(phase):
        sixth = np.sin(phase / 2)**6 / spacing
        damping = np.full(8, hyperdiffusion * sixth.sum())
        damping[::4] += upwind * 64 / 60 * np.abs(drift) @ sixth  # of the densities alone
        return mixture.operator(sixth_order_wavenumber(phase, spacing)) - np.diag(damping)

    assert wave_error(*map(perturbation, snapshots(output)), rate_of) < 1e-5


def fitted_tap():
    """The filter's last coefficient: least squares over waves of 8 cells or more."""
    half = np.linspace(0, np.pi / 8, 100001)
    s = 4 * np.sin(half)**2
    return np.sum(s**3 * (np.sinc(half / np.pi)**-3 - 1 - s / 8 - 37 / 1920 * s**2)) / np.sum(s**6)


@pytest.mark.parametrize("cells, sharpening", [
    (SHAPES[0], "none"), *[(cells, "continuous") for cells in SHAPES]], ids=str)
def test_a_particle_at_each_cell_centre(tmp_path, cells, sharpening):
    # With no drift the lattice stays put, and the assigned density does not act on the gas.
    mixture = Mixture(0.4, 0.7, pressure_gradient=0, shear=shear_for(cells))
    output = simulate(tmp_path, {**box(cells, mixture), "particles.sharpening": sharpening,
                                 "numerics.hyperdiffusion": 0})

    def perturbation(state):
        return np.array([state["rho_g"] - 1, *field(state, "u"),
                         *velocities(state).reshape(3, *cells[::-1])])

    def rate_of(phase):
        d2 = 2 * np.cos(phase) - 2
        window = np.prod(1 + d2 / 8)
        if sharpening == "continuous":
            window *= np.prod(1 - d2 / 8 + 37 / 1920 * d2**2 - fitted_tap() * d2**3)
        matrix = mixture.operator(sixth_order_wavenumber(phase, SIZE / cells), window)
        return np.delete(np.delete(matrix, 4, axis=0), 4, axis=1)

    assert wave_error(*map(perturbation, snapshots(output)), rate_of) < 1e-5
