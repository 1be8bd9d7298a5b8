"""The names, shapes and meanings that users' scripts rely on."""

import contextlib
import json
import os
import pty
import re
import subprocess
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest

from harness import ROOT, VARIABLES, command, read_snapshot, run
from jobs import FLUID, LAYER, PATIENCE, SMALL, assert_same_files, small

BOX = {"grid.cells": [8, 4, 6], "grid.size": [1, 2, 3], "dust.stopping_time": [0.3, 1],
       "dust.density_ratio": [1, 0.5], "particles.assignment": "ngp"}
PARTICLE_COLUMNS = ["id", "species", "x", "y", "z", "v_x", "v_y", "v_z"]


@pytest.fixture(scope="module")
def box(tmp_path_factory):
    return small(tmp_path_factory.mktemp("box"), BOX, ranks=2)


def test_snapshot_layout(box):
    fields = VARIABLES + [f"species/{s}/{name}" for s in range(2) for name in VARIABLES[4:]]
    particles = [f"particles/{name}" for name in PARTICLE_COLUMNS]
    assert set(box.snapshot()) == {"x", "y", "z", "time", "step", *fields, *particles}
    with h5py.File(box.snapshot_paths[-1]) as file:
        assert (file.attrs["format_version"], file.attrs["time"]) == (1, 1)
        assert file.attrs["step"] == box.summary["steps"]
        assert file.attrs["streamsim_version"].decode() == box.summary["streamsim_version"]
        assert json.loads(file.attrs["parameters"])["grid"]["cells"] == [8, 4, 6]
        np.testing.assert_allclose(file["z"], [-1.25, -0.75, -0.25, 0.25, 0.75, 1.25])
        for name in fields:
            assert (file[name].shape, file[name].dtype) == ((6, 4, 8), np.float64)
            assert [axis[0].name for axis in file[name].dims] == ["/z", "/y", "/x"]
        for name in particles:
            integer = name in particles[:2]
            assert (file[name].shape, file[name].dtype) == ((384,), "i8" if integer else "f8")
        assert all(file[name].chunks is None for name in fields + particles)


def test_dust_fields_are_the_assigned_particles(box):
    state = box.snapshot()
    positions = [state[f"particles/{axis}"] for axis in "zyx"]
    species = state["particles/species"]
    for prefix, masses in [("", [1, 0.5]), ("species/0/", [1, 0]), ("species/1/", [0, 0.5])]:
        mass = np.array(masses)[species]
        density, momentum = (
            np.histogramdd(positions, (6, 4, 8), [(-1.5, 1.5), (-1, 1), (-0.5, 0.5)],
                           weights=weights)[0] for weights in (mass, mass * state["particles/v_y"]))
        np.testing.assert_allclose(state[prefix + "rho_p"], density, atol=1e-14)
        np.testing.assert_allclose(state[prefix + "w_y"] * density, momentum, atol=1e-14)
        assert (density == 0).any() and not state[prefix + "w_y"][density == 0].any()


def test_ids_are_unique_and_last(box):
    first, last = box.snapshot(0), box.snapshot()
    assert list(first["particles/id"]) == list(last["particles/id"]) == list(range(384))
    assert list(first["particles/species"]) == list(last["particles/species"])


def test_fluid_has_no_particles(tmp_path):
    assert set(small(tmp_path, FLUID).snapshot()) == {"x", "y", "z", "time", "step", *VARIABLES}


def test_series_describes_the_snapshot(box):
    state, row = box.snapshot(), box.series[-1]
    mass = np.array([1, 0.5])[state["particles/species"]]
    v_x = state["particles/v_x"]
    w_x = np.average(v_x, weights=mass)
    expected = {"step": state["step"], "rho_g_mean": state["rho_g"].mean(), "rho_p_mean": 1.5,
                "rho_p_max": state["rho_p"].max(), "u_y_mean": state["u_y"].mean(),
                "u_z_std": state["u_z"].std(), "w_x_mean": w_x,
                "w_x_std": np.sqrt(np.average((v_x - w_x)**2, weights=mass)),
                "mass_flux": (state["rho_g"] * state["u_x"]).mean() + 1.5 * w_x}
    assert {name: row[name] for name in expected} == pytest.approx(expected, rel=1e-11)


def test_summary(box):
    summary = box.summary
    assert (summary["status"], summary["time"], summary["ranks"]) == ("finished", 1, 2)
    assert 0 < summary["loop_seconds"] < summary["wall_seconds"]
    assert sum(summary["phase_seconds"].values()) == pytest.approx(summary["loop_seconds"])


def test_index_points_at_the_fields(box):
    grids = ElementTree.parse(box.folder / "snapshots.xdmf").findall("Domain/Grid[1]/Grid")
    assert [float(grid.find("Time").get("Value")) for grid in grids] == [0, 0.5, 1]
    for grid, path in zip(grids, box.snapshot_paths):
        items, state = grid.findall("Attribute/DataItem"), read_snapshot(path)
        assert len(items) == 16
        for item in items:
            name, dataset = item.text.split(":/")
            assert name == path.name
            assert item.get("Dimensions") == "{} {} {}".format(*state[dataset].shape)


def test_run_yaml_repeats_the_run(box, tmp_path):
    repeat = run(box.folder / "run.yaml", tmp_path, ranks=2)
    assert_same_files(repeat, box)
    assert (tmp_path / "run.yaml").read_text() == (box.folder / "run.yaml").read_text()


def test_every_name_is_documented(tmp_path):
    wave = run("linA", tmp_path / "wave", {"grid.cells": [8, 1, 8], "time.end": 0.02})
    assert list(wave.summary["growth_rates"]) == VARIABLES
    layer = small(tmp_path / "layer", LAYER)
    page = (ROOT / "docs" / "outputs.md").read_text()
    names = {*wave.summary, *wave.summary["phase_seconds"], *wave.series.dtype.names,
             *layer.series.dtype.names}
    for name in names:
        name = re.sub(r"_\d$", "", name)
        name = re.sub(r"^(amp|phase)_(rho|u|w)_.$", r"\1_NAME", name)
        name = re.sub(r"^([uw])_[yz]_", r"\1_x_", name)
        assert f"`{name}`" in page


@pytest.mark.parametrize("cadence, times", [
    (0.4, [0, 0.4, 0.8, 1]), ([0.1, 0.3, 7], [0.1, 0.3]), ("never", [])])
def test_outputs_fall_on_their_times(tmp_path, cadence, times):
    output = small(tmp_path, {"output.snapshot_every": cadence, "output.series_every": 0.1})
    assert [read_snapshot(path)["time"] for path in output.snapshot_paths] == times
    np.testing.assert_allclose(output.series["time"], np.arange(11) / 10, rtol=1e-15)


def test_log_has_plain_lines(box):
    """Under mpirun, which gives each rank a terminal of its own."""
    log = box.process.stdout
    assert re.search(r"%  t = .* left\n", log) and "\033" not in log
    assert log.count("Finished at t = 1 ") == 1 and not box.process.stderr


@pytest.mark.parametrize("ranks", [1, 2])
def test_terminal_has_one_progress_line(tmp_path, ranks):
    screen, terminal = pty.openpty()
    subprocess.run(command(SMALL, "-o", tmp_path, ranks=ranks), stdin=subprocess.DEVNULL,
                   stdout=terminal, check=True, timeout=PATIENCE)
    os.close(terminal)
    shown = b""
    with contextlib.suppress(OSError):  # how a terminal ends
        while chunk := os.read(screen, 4096):
            shown += chunk
    os.close(screen)
    assert b" left\r\033[KFinished" in shown and shown.count(b"\n") == 2


def test_quiet_prints_only_warnings(tmp_path):
    process = small(tmp_path, {"numerics.courant": 1.1}, "--quiet").process
    assert not process.stdout and "warning: numerics.courant" in process.stderr
