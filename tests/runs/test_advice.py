"""What `check`, `run` and `mode` tell a user before any step is taken."""

import json
import math
import re

import pytest
from analytic import OMEGA, Mixture
from harness import PARAMS, overrides, run, streamsim

THIN_LAYER = {"grid.cells": [32, 1, 32], "dust.stopping_time": 0.001, "dust.metallicity": 0.04,
              "particles.per_cell": 4, "initial.scale_height": 0.01, "time.end": 0.5,
              "numerics.subcycles": 1, "output.snapshot_every": "never"}


def check(name, settings):
    process = streamsim("check", PARAMS / f"{name}.yaml", *overrides(settings))
    assert process.returncode == 0, process.stderr
    return process


@pytest.mark.parametrize("drag", ["auto", "explicit"])
def test_the_expected_steps_follow_the_layers_density(tmp_path, drag):
    settings = {**THIN_LAYER, "numerics.drag": drag}
    expected = int(re.search(r"expected steps: (\d+)", check("stratified", settings).stdout)[1])
    assert expected == pytest.approx(run("stratified", tmp_path, settings).summary["steps"],
                                     rel=0.15)


@pytest.mark.parametrize("settings, advised", [
    ({}, True), ({"numerics.subcycles": "auto"}, False), ({"numerics.drag": "explicit"}, False)])
def test_subcycling_is_advised_where_it_would_save_much(settings, advised):
    report = check("stratified", {**THIN_LAYER, **settings}).stdout
    assert ("subcycles: auto would" in report) == advised


@pytest.mark.parametrize("settings, mend", [
    ({"particles.placement": "lattice"}, "particles.placement: random"),
    ({"dust.model": "fluid"}, "Set initial.noise"),
    ({"dust.model": "fluid", "initial.noise": 1e-4}, None), ({}, None)])
def test_a_run_that_nothing_seeds_gets_a_warning(tmp_path, settings, mend):
    settings = {**settings, "time.end": 0}
    for process in (check("BA_quick", settings), run("BA_quick", tmp_path, settings).process):
        assert mend in process.stderr if mend else not process.stderr


@pytest.mark.parametrize("model", ["fluid", "particles"])
def test_check_shows_that_hyperdiffusion_erases_linB_at_8_points(tmp_path, model):
    settings = {"grid.cells": [8, 1, 8], "numerics.hyperdiffusion": 0.1, "dust.model": model}
    free, damped = map(float, re.search(r"goes from (\S+) to (\S+)",
                                        check("linB", settings).stdout).groups())
    assert free == pytest.approx(OMEGA["linB"].imag, rel=1e-3)
    late = run("linB", tmp_path, {**settings, "time.end": 40, "output.series_every": 20,
                                  "output.snapshot_every": "never"}).series["amp_u_x"]
    assert damped < 0
    assert math.log(late[2] / late[1]) / 20 == pytest.approx(damped, abs=0.003)


def test_mode_prints_the_drift():
    words = ["mode", "--stopping-time", "0.2,1.5", "--density-ratio", "0.7,0.4", "--kx", 3,
             "--kz", 5, "--shear", 1.2]
    u, w_0, w_1 = Mixture([0.2, 1.5], [0.7, 0.4], 1, 1.2).drift()
    assert json.loads(streamsim(*words, "--json").stdout)["drift"] == pytest.approx(
        {"u_x": u[0], "u_y": u[1], "w_x": w_0[0], "w_y": w_0[1], "w_x_1": w_1[0], "w_y_1": w_1[1]})
    assert f"{w_1[0]:+.10f}" in streamsim(*words).stdout
