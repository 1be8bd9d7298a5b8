"""Clumping, the automatic step, and the times of outputs."""

import numpy as np
import pytest
from analytic import Mixture
from harness import run
from physics import largest, simulate, snapshots, subcycles_taken


def test_problem_ba_clumps_and_saturates(tmp_path):
    output = run("BA_quick", tmp_path, {"grid.cells": [64, 1, 64], "time.end": "90 orbits",
                                        "output.series_every": "3 orbits",
                                        "output.snapshot_every": "3 orbits"})
    assert subcycles_taken(output) > 4
    states = snapshots(output)
    peaks = np.array([state["rho_p"].max() for state in states])
    stirring = np.array([state["u_z"].std() for state in states])
    assert peaks[0] < 1
    assert 5 < peaks[15:].mean() < 15  # the range allows for chaos
    assert 0.03 < stirring[15:].mean() < 0.05
    assert 0.75 < stirring[23:].mean() / stirring[15:23].mean() < 1.35
    assert abs(states[-1]["rho_g"].mean() - 1) < 1e-13
    assert abs(states[-1]["rho_p"].mean() - 0.2) < 1e-13


def test_an_explicit_step_follows_the_limit_as_clumps_grow(tmp_path):
    # So much dust that the sound which drag drives, and not the crossing of cells, limits its step.
    tau = 0.5
    output = simulate(tmp_path, {
        **Mixture(tau, 3).settings, "grid.cells": [32, 1, 32], "grid.size": [0.25, 0.25, 0.25],
        "particles.placement": "random", "particles.per_cell": 4, "numerics.subcycles": "auto",
        "numerics.drag": "explicit", "time.end": 60, "output.series_every": 2,
        "output.snapshot_every": 2})
    rates = np.array([(1 + state["rho_p"] / state["rho_g"]).max() / tau
                      for state in snapshots(output)])
    assert rates.max() / rates[0] > 3
    stiffness = output.series["dt_dust"] * rates
    assert 0.2 < stiffness[rates.argmax()] and stiffness.max() < 2.5  # where RK3 turns unstable


def test_explicit_drag_sets_the_step_of_both_fluids(tmp_path):
    mixture = Mixture(0.002, 9)
    output = simulate(tmp_path, {**mixture.settings, "dust.model": "fluid", "time.end": 0.1,
                                 "grid.cells": [6, 1, 5], "grid.size": [1, 1, 2],
                                 "initial.noise": 1e-4, "numerics.drag": "explicit"})
    assert 1.8 < 0.1 / output.summary["steps"] * (1 + 9) / 0.002 < 2.5
    last = output.snapshot()
    assert largest(last["w_z"] - last["u_z"]) < 1e-6


@pytest.mark.parametrize("settings", [{}, {"numerics.subcycles": "auto"}, {"time.step": 0.0137}],
                         ids=["automatic", "subcycled", "fixed"])
def test_outputs_fall_exactly_on_their_times(tmp_path, settings):
    times = [0, 0.001, 0.3, 0.7501, 1.03]
    output = simulate(tmp_path, {
        **Mixture(0.3, 0.5, pressure_gradient=0.1).settings, "grid.cells": [6, 1, 5],
        "grid.size": [0.2, 1, 0.3], "time.end": 1.03, "output.series_every": 0.25,
        "output.snapshot_every": times, **settings})
    states = snapshots(output)
    assert [state["time"] for state in states] == times
    assert output.series["time"].tolist() == [0, 0.25, 0.5, 0.75, 1, 1.03]

    # The steady drift is a clock of its own, which shows that the labels are true.
    drift = Mixture(0.3, 0.5, pressure_gradient=0.1).drift()[1, 0]
    lag = np.array([state["particles/x"] - states[0]["particles/x"] - drift * state["time"]
                    for state in states])
    assert largest((lag + 0.1) % 0.2 - 0.1) < 1e-13
