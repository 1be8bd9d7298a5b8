"""The values that Simulator passes on to the binary."""

from fractions import Fraction
from pathlib import Path
from types import MappingProxyType

import numpy as np
import pytest

import harness
import streamsim

RUN_FILE = harness.PARAMS / "BA_quick.yaml"


def test_run_takes_numpy_values_and_other_containers(tmp_path):
    run = streamsim.Simulator(harness.BINARY).run(RUN_FILE, tmp_path, {
        "grid.cells": np.array([8, 1, 6]),
        "grid.size": (np.float32(0.1), np.uint8(1), Fraction(1, 4)),
        "initial.seed": np.int64(2**62 + 1),
        "numerics.upwind": np.True_,
        "dust": MappingProxyType({"stopping_time": np.array([0.1, 0.3], np.float32),
                                  "density_ratio": range(1, 3)}),
        "particles.placement": Path("lattice"),
        "time": {"end": np.array(0)}})
    expected = {"grid.cells": [8, 1, 6], "grid.size": [0.1, 1, 0.25], "initial.seed": 2**62 + 1,
                "numerics.upwind": True, "dust.stopping_time": [0.1, 0.3], "time.end": 0,
                "dust.density_ratio": [1, 2], "particles.placement": "lattice"}
    assert {key: run.parameters[key] for key in expected} == expected


@pytest.mark.parametrize("value", [{8, 1}, np.array([1j]), object()])
def test_a_value_that_no_run_file_can_hold_is_refused_by_its_key(tmp_path, value):
    with pytest.raises(streamsim.InputError, match="grid.cells: cannot pass"):
        streamsim.Simulator(harness.BINARY).run(RUN_FILE, tmp_path, {"grid.cells": value})


@pytest.mark.parametrize("launcher", [[Path("nice"), "-n", np.int64(1)], "nice -n 1"])
def test_a_launcher_and_overrides_need_not_be_lists_of_texts(tmp_path, launcher):
    run = streamsim.Simulator(harness.BINARY, launcher).run(RUN_FILE, tmp_path,
                                                            overrides="time.end=0")
    assert run.parameters["time.end"] == 0


def test_mode_takes_arrays_of_species_and_switches():
    mode = streamsim.Simulator(harness.BINARY).mode
    lin3 = mode(stopping_time=np.array([0.0425, 0.1]), density_ratio=(1, 0.5), kx=np.int32(50),
                kz=50, as_published=False)
    assert lin3["growth_rate"] == pytest.approx(0.3027262829, abs=1e-9)
    lin_a = mode(stopping_time=0.1, density_ratio=3, kx=30, kz=30, as_published=np.True_)
    assert lin_a["growth_rate"] == pytest.approx(0.4190204, abs=1e-7)
