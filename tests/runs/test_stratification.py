"""Vertical gravity and the reflecting walls."""

import numpy as np
import pytest
from physics import field, largest, simulate, snapshots, subcycles_taken

LAYER = {"disk.stratified": True, "disk.pressure_gradient": 0.07, "initial.type": "layer",
         "grid.cells": [5, 4, 18], "grid.size": [0.4, 0.7, 2.6], "initial.scale_height": 0.3}


def test_a_dust_free_atmosphere_stays_at_rest(tmp_path):
    last = simulate(tmp_path, {**LAYER, "dust.stopping_time": 0.3, "dust.metallicity": 0,
                               "numerics.upwind": True, "time.end": 10}).snapshot()
    assert largest(last["rho_g"].T - np.exp(-last["z"]**2 / 2)) < 1e-14
    assert largest(field(last, "u").T - [0, -0.07, 0]) < 1e-14


@pytest.mark.parametrize("subcycles", [1, 12])
def test_light_particles_settle_as_damped_oscillators(tmp_path, subcycles):
    taus = np.array([0.2, 2.5])  # overdamped and underdamped
    output = simulate(tmp_path, {
        **LAYER, "grid.cells": [3, 1, 18], "dust.stopping_time": taus.tolist(),
        "dust.metallicity": [0, 0], "time.end": 4.8, "time.step": 0.012 / subcycles,
        "numerics.subcycles": subcycles, "output.snapshot_every": 1.2, "output.series_every": 1.2})
    assert subcycles_taken(output) == subcycles
    states = snapshots(output)
    start, species = states[0]["particles/z"], states[0]["particles/species"]
    a, b = np.array([np.roots([1, 1 / tau, 1]) for tau in taus]).T[:, species]
    times = np.array([[state["time"]] for state in states])
    exact = start * ((b * np.exp(a * times) - a * np.exp(b * times)) / (b - a)).real
    assert largest([state["particles/z"] for state in states] - exact) < 1e-6
    assert largest(output.series["h_p"] - exact.std(axis=1)) < 1e-6


def test_the_layer_has_its_metallicity_and_scale_height(tmp_path):
    output = simulate(tmp_path, {**LAYER, "grid.cells": [1, 1, 40], "particles.per_cell": 100,
                                 "dust.stopping_time": [0.1, 0.3], "time.end": 0,
                                 "dust.metallicity": [0.01, 0.03]})
    first = output.snapshot()
    columns = [first[f"species/{n}/rho_p"].mean() * 2.6 for n in range(2)]
    assert columns == pytest.approx(np.sqrt(2 * np.pi) * np.array([0.01, 0.03]), rel=1e-13)
    z = first["particles/z"] / 0.3
    assert abs(z.std() - 1) < 1e-3
    assert abs(np.mean(z**4) - 3) < 0.02
    assert output.series["h_p"][0] == pytest.approx(0.3 * z.std(), rel=1e-12)


@pytest.mark.parametrize("settings", [
    {"numerics.upwind": True},
    {"numerics.subcycles": "auto", "particles.sharpening": "continuous"},
], ids=["upwind", "subcycled"])
def test_the_walls_conserve_mass(tmp_path, settings):
    states = snapshots(simulate(tmp_path, {
        **LAYER, **settings, "grid.size": [0.2, 0.3, 0.12], "dust.stopping_time": 2,
        "dust.metallicity": 0.02, "particles.placement": "random", "initial.noise": 0.07,
        "time.end": 0.5, "output.snapshot_every": 0.05}))
    for name in ("rho_g", "rho_p"):
        assert np.ptp([state[name].mean() for state in states]) < 1e-14
    z, v_z = (np.array([state[f"particles/{name}"] for state in states]) for name in ("z", "v_z"))
    assert largest(z) <= 0.06
    assert largest(np.diff(z, axis=0)) < 0.04  # none comes back in through the other wall
    bounced = (np.abs(z[1:]) > 0.05) & (v_z[1:] * v_z[:-1] < -0.001)
    assert bounced.sum() > 10
