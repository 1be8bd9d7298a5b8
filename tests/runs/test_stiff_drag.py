"""Drag never shortens the step, and stays right where it is stiff."""

import itertools

import numpy as np
import pytest
from analytic import OMEGA, Mixture
from harness import run
from physics import (difference, field, growth_rates, largest, positions, simulate, snapshots,
                     subcycles_taken, velocities)

MODELS = ["fluid", "particles"]
BOX = {"grid.cells": [7, 6, 5], "grid.size": [0.035, 0.05, 0.04]}
RANGE = [(1e-6, 1e4), (1e-6, 0.01), (1e-3, 3), (0.02, 300), (10, 1e4)]


@pytest.mark.parametrize("subcycles", [1, "auto"])
@pytest.mark.parametrize("model", MODELS)
def test_the_drift_holds_at_the_step_of_sound(tmp_path, model, subcycles):
    def drifting(mixture):
        return simulate(tmp_path / str(mixture.settings), {
            **BOX, **mixture.settings, "dust.model": model, "numerics.subcycles": subcycles,
            "time.end": 0.6})

    weak = drifting(Mixture(0.3, 30, 0.07, 1.2)).summary
    for tau, epsilon in [*RANGE, ([1e-5, 0.01, 3], [40, 2, 500])]:
        mixture = Mixture(tau, epsilon, 0.07, 1.2)
        output = drifting(mixture)
        assert output.summary["steps"] < 1.1 * weak["steps"]
        assert output.summary["dust_steps"] < 1.1 * weak["dust_steps"] + 1
        first, last = snapshots(output)
        assert largest(field(first, "u").T - mixture.drift()[0]) < 1e-9  # the solver's round-off
        assert difference(first, last, ["rho_g", "u_x", "u_y", "u_z", "w_x", "w_y", "w_z"]) < 1e-12


def test_explicit_drag_still_sets_the_step_and_auto_is_it_where_it_can_be(tmp_path):
    def final(tau, drag):
        return simulate(tmp_path / f"{tau}{drag}", {
            **BOX, **Mixture(tau, 2).settings, "particles.placement": "random",
            "numerics.drag": drag, "time.end": 0.05}).snapshot()

    assert final(1e-4, "explicit")["step"] > 20 * final(1e-4, "auto")["step"]
    assert difference(final(0.1, "explicit"), final(0.1, "auto")) == 0


SCHEMES = [{"particles.interpolation": interpolation, "particles.assignment": assignment,
            "particles.sharpening": sharpening}
           for interpolation, assignment, sharpening in itertools.product(
               ["spline", "polynomial", "linear", "nearest"], ["tsc", "cic", "ngp"],
               ["none", "continuous"])]


@pytest.mark.parametrize("scheme", [*SCHEMES, {"dust.model": "fluid"}],
                         ids=lambda scheme: "-".join(scheme.values()))
def test_clumps_are_stable_and_keep_momentum_across_the_sheared_boundary(tmp_path, scheme):
    """A few heavy particles are clumps with empty cells between. Rotation spares z."""
    for subcycles, (tau, epsilon, per_cell) in itertools.product(
            [1, "auto"], [(1e-6, 300, 0.03), (0.5, 1e4, 0.03), (1e-3, 30, 2)]):
        first, last = snapshots(simulate(tmp_path / f"{subcycles}-{tau}", {
            **BOX, **Mixture(tau, epsilon, 0, 1.3).settings, **scheme, "initial.noise": 1e-10,
            "particles.placement": "random", "particles.per_cell": per_cell,
            "numerics.subcycles": subcycles, "time.end": 1.5}))
        assert largest(field(last, "u")) < 3 * largest(field(first, "u"))

        def momentum(state):
            dust = (epsilon * state["particles/v_z"] if "particles/v_z" in state
                    else state["rho_p"] * state["w_z"])
            return np.array([np.mean(state["rho_g"] * state["u_z"]), dust.mean()])

        gas, dust = momentum(last) - momentum(first)
        assert abs(gas + dust) < 1e-17 * epsilon**0.5 < 1e-3 * abs(gas)


@pytest.mark.parametrize("subcycles", [1, "auto"])
@pytest.mark.parametrize("tau", [1e-6, 1e-3, 0.03, 0.3, 10])
def test_a_light_layer_settles_as_a_damped_oscillator(tmp_path, tau, subcycles):
    states = snapshots(simulate(tmp_path, {
        "disk.stratified": True, "dust.stopping_time": tau, "dust.metallicity": 1e-11,
        "grid.cells": [3, 1, 48], "grid.size": [0.1, 1, 0.5], "initial.type": "layer",
        "initial.scale_height": 0.03, "numerics.subcycles": subcycles, "time.end": 3,
        "output.snapshot_every": [0, 1, 3]}))
    slow, fast = sorted(np.roots([1, 1 / tau, 1]).astype(complex), key=abs)
    start, middle, end = (positions(state)[2] for state in states)

    def height(t):
        return ((fast * np.exp(slow * t) - slow * np.exp(fast * t)) / (fast - slow)).real

    assert (end - middle) / start == pytest.approx(height(3) - height(1), rel=1e-3)


# Moduli in units of 1e-3 at t = 4, from a calculation apart from the project.
TIGHT_WAVE = {"rho_g": 1.539402, "u_x": 0.651236, "u_y": 0.123671, "rho_p": 1.538971,
              "w_x": 0.651621, "w_y": 0.123595}


@pytest.mark.parametrize("model, orbital, tolerance", [
    ("fluid", False, 0.001), ("particles", False, 0.015),
    ("fluid", True, 0.001), ("particles", True, 0.015)])
def test_the_tightly_coupled_shearing_wave(tmp_path, model, orbital, tolerance):
    output = run("shear_wave", tmp_path, {
        "numerics.orbital_advection": orbital,
        "dust.model": model, "dust.stopping_time": 1e-4, "particles.per_cell": 4,
        "particles.sharpening": "continuous", "time.end": 4})
    measured = {name: 1e3 * output.series[f"amp_{name}"][-1] for name in TIGHT_WAVE}
    if model == "particles":  # TSC smooths what it assigns; k = (5, 1) by now
        window = np.prod(np.sinc(np.array([5, 1]) / 64))**3
        measured.update({name: measured[name] / window for name in ("rho_p", "w_x", "w_y")})
    assert measured == pytest.approx(TIGHT_WAVE, rel=tolerance)
    assert max(output.summary["shear_wave_errors"].values()) < tolerance


@pytest.mark.parametrize("mode", ["linC", "linD"])
def test_the_modes_of_small_grains(tmp_path, mode):
    output = run(mode, tmp_path, {"time.end": 0.04, "output.snapshot_every": 0.01})
    rates = growth_rates(output, ["u_x", "u_y", "u_z", "w_x", "w_y", "w_z"])
    assert subcycles_taken(output) > 20
    assert list(rates.values()) == pytest.approx(6 * [OMEGA[mode].imag], rel=0.002)


def test_tracers_stay_as_evenly_spread_as_random_points(tmp_path):
    output = simulate(tmp_path, {
        **Mixture([0.1, 1e-3], [1, 0]).settings, "grid.cells": [32, 1, 32],
        "grid.size": [0.03, 1, 0.03], "particles.placement": "random", "particles.per_cell": 4,
        "numerics.subcycles": "auto", "time.end": 15})
    last = output.snapshot()
    assert np.std(velocities(last)[2]) > 3e-3  # they cross the box more than once

    def clumping(species):
        x, _, z = positions(last)[:, last["particles/species"] == species]
        counts = np.histogram2d(x, z, 16, 2 * [(-0.015, 0.015)])[0]
        return counts.var() / counts.mean()

    assert clumping(0) > 3
    assert clumping(1) == pytest.approx(1, abs=0.3)


def test_coarse_weights_with_stiff_drag_are_told_of_their_budget(tmp_path):
    output = simulate(tmp_path, {"dust.stopping_time": 1e-3, "dust.density_ratio": 1,
                                 "grid.cells": [8, 1, 6], "grid.size": [0.3, 1, 0.2],
                                 "particles.assignment": "ngp", "time.end": 0.1})
    assert output.process.stderr.count("the energy budget of series.csv will not close") == 1
