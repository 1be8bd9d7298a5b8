"""profiles.h5, tracks.h5, and snapshots that hold less."""

import xml.etree.ElementTree as ElementTree

import h5py
import numpy as np
import pytest
from harness import VARIABLES
from jobs import HASTY, LAYER, assert_same_files, small, start
from physics import snapshots

LIGHT = {**LAYER, "grid.cells": [8, 6, 9], "output.profile_every": 0.05,
         "disk.pressure_gradient": 1,
         "output.track_every": 0.1, "output.track_particles": 40, "numerics.subcycles": "auto",
         "parallel.reproducible": True}


def read(path):
    data = {}
    with h5py.File(path, "r", locking=False) as file:
        file.visititems(lambda name, item: data.update({name: item[...]})
                        if isinstance(item, h5py.Dataset) else None)
    return data


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return small(tmp_path_factory.mktemp("whole"), LIGHT)


def test_they_are_the_snapshots_at_exact_times(whole):
    profiles, tracks = (read(whole.folder / f"{name}.h5") for name in ("profiles", "tracks"))
    last = whole.snapshot()
    assert profiles["time"] == pytest.approx(np.arange(21) / 20, rel=1e-15)
    for name in VARIABLES:
        weight = last["rho_p"] if name.startswith("w") else np.ones_like(last[name])
        for axis, others in (("x", (0, 1)), ("z", (1, 2))):
            mean = (weight * last[name]).sum(others) / np.maximum(weight.sum(others), 1e-300)
            assert profiles[f"{axis}/{name}"][-1] == pytest.approx(mean, abs=1e-9)

    assert np.bincount(tracks["species"]).tolist() == [40, 40] and tracks["x"].shape == (11, 80)
    assert np.array_equal(tracks["v_y"][-1], last["particles/v_y"][tracks["id"]])
    width = 8 * np.diff(last["x"])[0]
    crossings = (tracks["x"][-1] - last["particles/x"][tracks["id"]]) / width
    assert crossings == pytest.approx(np.round(crossings), abs=1e-12) and crossings.any()
    assert np.diff(tracks["x"], axis=0) == pytest.approx(
        0.05 * (tracks["v_x"][1:] + tracks["v_x"][:-1]), abs=0.01)


@pytest.mark.sanitize
def test_no_repeats_after_a_resume_and_the_same_on_any_ranks(tmp_path, whole):
    small(tmp_path, LIGHT, ranks=2)
    for name in ["checkpoint.h5", "snapshot_00002.h5"]:
        (tmp_path / name).unlink()
    resumed = small(tmp_path, LIGHT, "--resume", ranks=3)
    assert "snapshot_00001.h5 at" in resumed.process.stdout
    assert_same_files(resumed, whole)
    for name in ("profiles.h5", "tracks.h5"):
        found, expected = read(tmp_path / name), read(whole.folder / name)
        assert all(np.array_equal(found[key], expected[key]) for key in expected)


def test_readable_during_the_run_and_whole_after_a_kill(tmp_path):
    settings = {"output.profile_every": 1, "output.track_every": 1, "output.checkpoint_every": 0.01}
    with start(tmp_path, settings) as job:
        job.wait_until(lambda: (tmp_path / "checkpoint_previous.h5").exists()
                       and len(read(tmp_path / "tracks.h5")["time"]) > 30)
    rows = read(tmp_path / "profiles.h5")
    assert len(rows["time"]) == len(rows["z/rho_p"]) > 30
    end = len(rows["time"]) + 500
    small(tmp_path, {**settings, "time.end": end, "output.series_every": 100,
                     "output.snapshot_every": [0]}, "--resume", env=HASTY)
    assert read(tmp_path / "tracks.h5")["time"].tolist() == list(range(end + 1))
    assert not list(tmp_path.glob("*.partial"))


@pytest.mark.parametrize("kept", [25, "none"])
def test_a_snapshot_without_all_its_particles_is_no_restart_point(tmp_path, whole, kept):
    settings = {**LIGHT, "output.snapshot_particles": kept}
    small(tmp_path, {**settings, "time.end": 0.2, "output.snapshot_every": [0]}, ranks=2)
    early = (tmp_path / "checkpoint.h5").read_bytes()
    small(tmp_path, settings, "--resume")
    (tmp_path / "checkpoint.h5").write_bytes(early)
    output = small(tmp_path, settings, "--resume", ranks=2)
    assert "checkpoint.h5 at t = 0.2" in output.process.stdout and not output.process.stderr

    first, _, last = snapshots(output)
    assert np.array_equal(last["rho_p"], whole.snapshot()["rho_p"])
    clouds = ElementTree.parse(tmp_path / "snapshots.xdmf").findall(
        ".//Topology[@TopologyType='Polyvertex']")
    if kept == "none":
        assert "particles/id" not in last and not clouds
    else:
        assert np.array_equal(first["particles/id"], last["particles/id"])
        assert np.array_equal(last["particles/x"],
                              whole.snapshot()["particles/x"][last["particles/id"]])
        assert [cloud.get("NumberOfElements") for cloud in clouds] == 3 * ["25"]


def test_an_interval_of_snapshots_may_start_late(tmp_path):
    output = small(tmp_path, {"output.snapshot_every": 0.2, "output.snapshot_from": 0.55})
    assert [state["time"] for state in snapshots(output)] == pytest.approx([0.55, 0.75, 0.95, 1])
