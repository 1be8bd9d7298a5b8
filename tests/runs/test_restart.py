"""A resumed run is the unbroken run."""

import json
import shutil

import h5py
import numpy as np
import pytest

from harness import Output, read_snapshot
from jobs import (FLUID, LAYER, assert_close_states, assert_same_files, contents, small, the_error)

CUBE = {"grid.cells": [8, 6, 6]}
SPECIES = {"dust.stopping_time": [0.3, 1], "dust.density_ratio": [1, 0.5]}
# Long enough for the particles to be sorted, and to change rank, on both sides of the break.
LONG = {"grid.size": [0.05, 0.05, 0.05], "numerics.subcycles": "auto"}
CASES = {
    "particles": ({}, 1),
    "fluid": (FLUID, 1),
    "particles-3d-subcycled": ({**CUBE, **LONG, "parallel.ranks": [2, 1, 1]}, 2),
    "fluid-3d-subcycled-species": ({**FLUID, **CUBE, **LONG, **SPECIES}, 2),
    "fluid-subcycled": ({**FLUID, **LONG}, 1),
    "sharpened-species": ({**LONG, **SPECIES, "particles.sharpening": "continuous"}, 1),
    "stratified-subcycled": ({**LAYER, **LONG, "initial.scale_height": 0.01}, 2),
    "stiff-3d": ({**CUBE, **LONG, "dust.stopping_time": [1e-4, 1], "dust.density_ratio": [3, 50],
                  "particles.sharpening": "continuous"}, 2),
    "stiff-fluid": ({**FLUID, "dust.stopping_time": 1e-4}, 1),
    "stratified-3d": ({**LAYER, **CUBE}, 1),
    "eigenmode": ({"initial.type": "eigenmode", "initial.wavenumber": [np.pi / 10, np.pi / 10],
                   "particles.placement": "lattice", "particles.sharpening": "initial"}, 1),
}


@pytest.mark.parametrize("case", CASES)
def test_resuming_is_exact(tmp_path, case):
    settings, ranks = CASES[case]
    whole = small(tmp_path / "whole", settings, ranks=ranks)
    steps = whole.summary["steps"]
    if "numerics.subcycles" in settings:
        assert whole.summary["dust_steps"] < steps / 2

    broken = small(tmp_path / "broken", {**settings, "time.max_steps": steps // 3}, ranks=ranks)
    assert 0 < broken.summary["time"] < 0.5
    resumed = small(broken.folder, settings, "--resume", ranks=ranks)
    assert "checkpoint.h5 at" in resumed.process.stdout
    assert_same_files(resumed, whole)
    assert resumed.summary.get("growth_rates") == whole.summary.get("growth_rates")

    for name in ["checkpoint.h5", "checkpoint_previous.h5", "snapshot_00002.h5"]:
        (resumed.folder / name).unlink()
    resumed = small(broken.folder, settings, "--resume", ranks=ranks)
    assert "snapshot_00001.h5 at" in resumed.process.stdout
    assert_same_files(resumed, whole)


@pytest.mark.parametrize("settings", [{**CUBE, **SPECIES}, {**CUBE, **FLUID}, LAYER],
                         ids=["particles", "fluid", "stratified"])
def test_other_ranks_agree_to_round_off(tmp_path, settings):
    whole = small(tmp_path / "whole", settings)
    for ranks, steps in [(2, 3), (1, 6), (4, "none")]:
        resumed = small(tmp_path / "broken", {**settings, "time.max_steps": steps}, "--resume",
                        ranks=ranks)
    assert resumed.summary["loop_steps"] == whole.summary["steps"] - 6
    assert_close_states(resumed.snapshot(), whole.snapshot())
    np.testing.assert_allclose(resumed.series.tolist(), whole.series.tolist(), rtol=0, atol=1e-12)


def test_ranks_with_no_particles(tmp_path):
    settings = {"particles.per_cell": 1 / 64, "dust.density_ratio": 0.01}
    whole = small(tmp_path / "whole", settings, ranks=2)
    assert len(whole.snapshot()["particles/id"]) == 1
    small(tmp_path / "broken", {**settings, "time.max_steps": 3}, ranks=2)
    assert_same_files(small(tmp_path / "broken", settings, "--resume", ranks=2), whole)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return small(tmp_path_factory.mktemp("original"))


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original.folder, tmp_path / "run")


def test_resuming_nothing_starts_afresh(tmp_path, original):
    assert_same_files(small(tmp_path, {}, "--resume"), original)


def test_resuming_a_finished_run_adds_nothing(folder, original):
    resumed = small(folder, {}, "--resume")
    assert (resumed.summary["status"], resumed.summary["loop_steps"]) == ("finished", 0)
    assert_same_files(resumed, original)


def test_new_end_and_cadences_take_effect(folder):
    resumed = small(folder, {"time.end": 2, "output.series_every": 0.5, "time.step": 0.05,
                             "output.snapshot_every": [0.1, 1.25]}, "--resume")
    assert list(resumed.series["time"]) == [0, 0.25, 0.5, 0.75, 1, 1.5, 2]
    assert [read_snapshot(path)["time"] for path in resumed.snapshot_paths] == [0, 0.5, 1, 1.25]
    assert resumed.summary["loop_steps"] == 20
    with h5py.File(resumed.snapshot_paths[-1]) as file:
        assert json.loads(file.attrs["parameters"])["time"]["end"] == 2


def test_new_numerics_take_effect(folder, tmp_path):
    def go_on(name, change):
        copy = shutil.copytree(folder, tmp_path / name)
        return small(copy, {"time.end": 1.5, **change}, "--resume").snapshot()["u_x"]

    unchanged = go_on("unchanged", {})
    for key, value in {"numerics.hyperdiffusion": 0.5, "particles.assignment": "cic",
                       "particles.sharpening": "continuous"}.items():
        assert np.abs(go_on(key, {key: value}) - unchanged).max() > 1e-6, key


@pytest.mark.parametrize("changes", [
    {"grid.cells": [16, 1, 8], "grid.size": [2, 1, 1], "dust.stopping_time": 1, "disk.shear": 1,
     "particles.per_cell": 2, "initial.seed": 2},
    FLUID,
    {"time.end": 0.5},
], ids=["several", "model", "earlier-end"])
def test_other_changes_are_refused_by_name(folder, changes):
    before = contents(folder)
    error = the_error(small(folder, changes, "--resume", status=2).process.stderr)
    assert all(key in error for key in changes), error
    assert contents(folder) == before


def test_columns_of_another_release_are_carried_over(folder):
    path = folder / "series.csv"
    before = Output(folder).series
    path.write_text(path.read_text().replace("mass_flux", "retired"))
    after = small(folder, {"time.end": 1.25}, "--resume").series
    assert after.dtype.names == before.dtype.names
    assert list(after["u_x_std"][:-1]) == list(before["u_x_std"])
    assert list(np.isnan(after["mass_flux"])) == [True] * 5 + [False]
