"""Corners of parameter space where a wrong answer could pass in silence."""

import numpy as np
import pytest
from harness import run
from physics import field, largest, velocities


@pytest.mark.parametrize("interpolation, assignment", [("linear", "cic"), ("nearest", "ngp")])
def test_drag_and_strong_hyperdiffusion_together_stay_stable(tmp_path, interpolation, assignment):
    output = run("BA_quick", tmp_path, {
        "grid.cells": [32, 1, 32], "dust.stopping_time": 0.1, "dust.density_ratio": 5,
        "particles.placement": "lattice", "particles.interpolation": interpolation,
        "particles.assignment": assignment, "initial.noise": 1e-6, "numerics.subcycles": 1,
        "numerics.hyperdiffusion": 1, "time.end": 1, "output.series_every": 1})
    noise = output.series["u_y_std"]
    assert noise[-1] < noise[0]


def test_empty_cells_at_the_sheared_boundary_have_no_velocity(tmp_path):
    # The shear offset is a whole number of cells, so the shift adds nothing but round-off.
    state = run("BA_quick", tmp_path, {"grid.cells": [16, 16, 1], "particles.per_cell": 0.1,
                                       "time.end": 1}).snapshot()
    assert np.any(np.abs(state["rho_p"][..., [0, -1]]) < 1e-14)
    assert largest(field(state, "w")) <= 1.001 * largest(velocities(state))


@pytest.mark.parametrize("name, settings, key", [
    ("linA", {"grid.cells": [3, 1, 3], "particles.sharpening": "initial"}, "particles.sharpening"),
    ("stratified", {"grid.size": [1, 1, 100]}, "grid.size"),
])
def test_senseless_set_ups_are_refused(tmp_path, name, settings, key):
    assert key in run(name, tmp_path, settings, status=2).process.stderr


@pytest.mark.parametrize("courant, step, warns", [(0.25, 0.01, False), (2, 0.015, True)])
def test_a_fixed_step_is_judged_by_stability_alone(tmp_path, courant, step, warns):
    output = run("BA_quick", tmp_path, {"numerics.courant": courant, "time.step": step,
                                        "time.end": step})
    assert ("may be unstable" in output.process.stderr) == warns


def test_extending_run_yaml_warns_that_its_snapshots_have_ended(tmp_path):
    run("BA_quick", tmp_path, {"grid.cells": [8, 1, 8], "time.end": 1,
                               "output.snapshot_every": [0, 1]})
    output = run(tmp_path / "run.yaml", tmp_path, {"time.end": 2}, "--resume")
    assert "output.snapshot_every" in output.process.stderr
    assert output.summary["time"] == 2
