"""Set-ups written in Python."""

import re

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import harness
from streamsim import InputError, Run, cell_centres, sample_positions, write_initial_state

SIZE, CELLS = (2, 1, 4), (4, 1, 6)
TWO = np.zeros((2, 3))


def test_the_documented_set_up_runs_on_two_ranks(tmp_path, monkeypatch):
    section = (harness.ROOT / "docs" / "python.md").read_text().partition("## A set-up of your")[2]
    script, run_file = (re.search(f"```{kind}\n(.*?)```", section, re.DOTALL)[1]
                        for kind in ("python", "yaml"))
    assert len(script.splitlines()) <= 10
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(script, names)
    (tmp_path / "ring.yaml").write_text(run_file)
    output = harness.run(tmp_path / "ring.yaml", tmp_path / "run", {"time.end": 0.1}, ranks=2)
    assert (output.summary["ranks"], output.summary["status"]) == (2, "finished")
    assert_allclose(output.series["rho_p_mean"], names["rho_p"].mean(), rtol=1e-12)
    start = Run(output.folder).snapshot(0)
    assert_allclose(start["rho_p"].mean((0, 1)), names["rho_p"].ravel(), rtol=0.1)
    assert_allclose(start["u_z"], np.broadcast_to(names["u"][2], start["u_z"].shape), atol=1e-15)


def test_fields_broadcast_and_species_get_their_groups(tmp_path):
    x, _, z = cell_centres(SIZE, CELLS)
    path = write_initial_state(tmp_path / "state.h5", size=SIZE, time=3, rho_g=(5 + x + z)[:, 0],
                               u=(0, x, z), rho_p=[1 + x, 2], w=[(1, 2, 3), (z, 0, 0)])
    with h5py.File(path) as file:
        assert {name: value.tolist() for name, value in file.attrs.items()} == {
            "initial_format": 1, "time": 3, "size": [2, 1, 4], "cells": [4, 1, 6], "species": 2,
            "dust_density": [1, 2]}
        assert_array_equal(file["rho_g"], 5 + x + z)
        assert_array_equal(file["u_y"][3, 0], [-0.75, -0.25, 0.25, 0.75])
        assert_array_equal(file["species/1/w_x"], z + 0 * x)
        assert_array_equal(file["species/0/w_z"], np.full((6, 1, 4), 3))
    assert list(tmp_path.iterdir()) == [path]


def test_particles_are_numbered_species_by_species(tmp_path):
    positions = np.outer([0.1, 0.2, 0.3], [1, 0, -1])
    path = write_initial_state(tmp_path / "state.h5", size=SIZE, cells=CELLS, positions=positions,
                               velocities=2 * positions, species=[1, 0, 1])
    with h5py.File(path) as file:
        assert file.attrs["particle_counts"].tolist() == [1, 2]
        assert [file["particles"][name][()].tolist() for name in ("id", "species", "x", "v_z")] == [
            [0, 1, 2], [0, 1, 1], [0.2, 0.1, 0.3], [-0.4, -0.2, -0.6]]


def test_sampling_gives_each_cell_its_share_to_one_particle():
    density = np.random.default_rng(0).integers(0, 4, (6, 3, 4))
    positions = sample_positions(density, size=SIZE, count=1000)
    counts, _ = np.histogramdd(positions[:, ::-1], (6, 3, 4), [(-2, 2), (-0.5, 0.5), (-1, 1)])
    assert np.abs(counts - 1000 * density / density.sum()).max() < 1


@pytest.mark.parametrize("given, cause", [
    ({"size": (1, 1)}, "three positive"), ({"cells": (4, 1.5, 6)}, "whole numbers"),
    ({"cells": None}, "give cells"), ({"time": -1}, "time"), ({"rho_g": 0}, "positive"),
    ({"rho_g": np.nan}, "NaN"), ({"rho_g": 1j}, "real"), ({"rho_p": -1}, "negative"),
    ({"rho_g": np.ones((4, 1, 6))}, "does not fit"), ({"u": (0, 0)}, "three fields"),
    ({"cells": (4, 4, 4), "rho_g": np.ones((4, 4))}, "two axes"), ({"w": (0, 0, 0)}, "needs rho_p"),
    ({"rho_p": [1, 1], "w": [(0, 0, 0)] * 3}, "w has 3 species"),
    ({"rho_p": 1, "dust_density": 2}, "differs"), ({"positions": TWO.T}, r"\(N, 3\)"),
    ({"positions": TWO + 0.6}, "outside the box"), ({"velocities": TWO}, "need positions"),
    ({"positions": TWO, "species": [0, 2]}, "skips"), ({"dust_density": 1}, "needs positions"),
    ({"positions": TWO, "dust_density": [1, 1]}, "each species")])
def test_bad_input_is_refused_and_spares_the_old_file(tmp_path, given, cause):
    (tmp_path / "state.h5").write_text("old")
    with pytest.raises(InputError, match=cause):
        write_initial_state(tmp_path / "state.h5", **{"size": SIZE, "cells": CELLS, **given})
    assert (tmp_path / "state.h5").read_text() == "old"
