"""Twelve gas steps to each step of the dust keep the growth rates."""

import pytest
from analytic import OMEGA, TABLE_1_GROWTH
from harness import run
from physics import growth_errors, growth_rates, subcycles_taken


# The steps are near the automatic ones, and fit whole dust steps between the outputs.
@pytest.mark.parametrize("mode, model, dust_steps, tolerance, in_gas_density", [
    ("linA", "fluid", 80, 0.002, 0.002),
    ("linB", "fluid", 16, 0.002, 0.002),
    ("linA", "particles", 80, 0.005, 0.005),
    ("linB", "particles", 16, 0.01, 0.05),
    ("lin3", "particles", 128, 0.01, 0.05),
])
def test_growth_with_12_subcycles(tmp_path, mode, model, dust_steps, tolerance, in_gas_density):
    output = run(mode, tmp_path, {"dust.model": model, "numerics.subcycles": 12,
                                  "time.step": 0.2 / (12 * dust_steps),
                                  "output.series_every": 0.025, "output.snapshot_every": 0.025})
    assert output.summary["dust_steps"] == dust_steps
    assert subcycles_taken(output) == 12
    expected = TABLE_1_GROWTH.get(mode, OMEGA[mode].imag)
    worst, gas_density = growth_errors(growth_rates(output), expected)
    assert worst < tolerance
    assert gas_density < in_gas_density


@pytest.mark.parametrize("most", [3, 7, 12])
def test_automatic_steps_take_nearly_the_most_subcycles_allowed(tmp_path, most):
    output = run("linA", tmp_path, {"grid.cells": [16, 1, 16], "particles.per_cell": 1,
                                    "numerics.subcycles": most, "output.series_every": 0.2,
                                    "output.snapshot_every": "never"})
    assert 0.95 * most < subcycles_taken(output) <= most


@pytest.mark.parametrize("subcycles, grows", [("auto", False), (48, True)])
def test_auto_stops_short_of_driving_sound_waves(tmp_path, subcycles, grows):
    output = run("linB", tmp_path, {
        "dust.model": "fluid", "initial.type": "equilibrium", "initial.noise": 1e-9,
        "numerics.hyperdiffusion": 0, "numerics.subcycles": subcycles, "time.end": 9,
        "output.series_every": 3, "output.snapshot_every": "never"})
    noise = output.series["u_x_std"]
    assert subcycles_taken(output) > 12
    assert noise[-1] > 100 * noise[0] if grows else noise[-1] < noise[0]
    assert ("sound waves" in output.process.stderr) == grows
