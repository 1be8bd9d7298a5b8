"""Mass and momentum."""

import numpy as np
import pytest
from analytic import Mixture, exponential
from physics import field, largest, simulate, snapshots, velocities

BOX = {"grid.cells": [7, 6, 5], "grid.size": [0.5, 0.3, 0.4]}


@pytest.mark.parametrize("upwind", [False, True])
@pytest.mark.parametrize("model", ["fluid", "particles"])
def test_mass_is_conserved_in_a_stirred_shearing_box(tmp_path, model, upwind):
    first, last = snapshots(simulate(tmp_path, {
        **BOX, **Mixture(0.2, 0.7).settings, "dust.model": model, "particles.placement": "random",
        "initial.noise": 0.05, "numerics.upwind": upwind, "numerics.hyperdiffusion": 0.2,
        "time.end": 1.3}))
    for name, mean in [("rho_g", 1), ("rho_p", 0.7)]:
        assert largest(last[name] - first[name]) > 1e-3
        assert abs(last[name].mean() - mean) < 1e-14


def momentum_error(folder, settings):
    """How far the total momentum strays from its epicycle, over what drag gave to the gas.

    Advection conserves momentum only to truncation error, so the flow is too weak for it to count.
    """
    mixture, end = Mixture(0.03, 0.7, pressure_gradient=0, shear=1.3), 0.12
    first, last = snapshots(simulate(folder, {
        **BOX, **mixture.settings, "initial.type": "shear_wave", "initial.amplitude": 1e-8,
        "initial.noise": 1e-8, "particles.placement": "random", "particles.per_cell": 1.5,
        "time.end": end, "time.step": 0.0005, **settings}))

    def momenta(state):
        gas = (state["rho_g"] * field(state, "u")).mean(axis=(1, 2, 3))
        if "particles/id" in state:
            return np.array([gas, 0.7 * velocities(state).mean(axis=1)])
        return np.array([gas, (state["rho_p"] * field(state, "w")).mean(axis=(1, 2, 3))])

    gas, dust = momenta(last) - momenta(first) @ exponential(mixture.coriolis * end).T
    return largest(gas + dust) / largest(gas)


@pytest.mark.parametrize("sharpening", ["none", "initial", "continuous"])
@pytest.mark.parametrize("assignment", ["tsc", "cic", "ngp"])
@pytest.mark.parametrize("interpolation", ["spline", "polynomial", "linear", "nearest"])
def test_drag_conserves_momentum_across_the_sheared_boundary(tmp_path, interpolation, assignment,
                                                             sharpening):
    assert momentum_error(tmp_path, {"particles.interpolation": interpolation,
                                     "particles.assignment": assignment,
                                     "particles.sharpening": sharpening}) < 1e-6


def test_drag_on_a_dust_fluid_conserves_momentum(tmp_path):
    assert momentum_error(tmp_path, {"dust.model": "fluid"}) < 1e-6


def test_drag_keeps_vertical_momentum_under_subcycling(tmp_path):
    # In the plane, gas and dust turn on different steps, which costs truncation error.
    first, last = snapshots(simulate(tmp_path, {
        **BOX, **Mixture(0.1, 0.7, pressure_gradient=0).settings, "initial.noise": 1e-8,
        "particles.placement": "random", "particles.sharpening": "continuous",
        "numerics.subcycles": 12, "time.step": 0.002, "time.end": 0.24}))
    gas, dust = (last[name].mean() - first[name].mean() for name in ("u_z", "particles/v_z"))
    assert abs(1 + 0.7 * dust / gas) < 1e-7
