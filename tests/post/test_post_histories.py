"""Profiles, tracks, snapshots without particles, and runs that start from a file."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import harness
from post_helpers import post_fixture, sample_fixture  # noqa: F401
from streamsim import InputError, Run

SMALL = ("--dpi", 30)


def test_profiles_and_tracks_agree_with_the_snapshots(sample):
    run = Run(sample("light").folder)
    last = run.snapshot()
    for axis, others in (("x", (0, 1)), ("z", (1, 2))):
        rows = run.profiles.read(axis, start=1)
        assert_allclose(rows["time"], [1, 1.25, 1.5, 1.75, 2])
        assert_allclose(rows["rho_p"][-1], last["rho_p"].mean(others), atol=1e-13)
        assert_array_equal(run.profiles.centres(axis), last.centres(axis))
    tracks, final = run.tracks.read(most=3), harness.read_snapshot(run.folder / "checkpoint.h5")
    assert_array_equal(tracks["time"], [0, 1, 2])
    assert_array_equal(tracks["v_y"][-1], final["particles/v_y"][run.tracks.ids])
    assert np.bincount(run.tracks.species).tolist() == [10, 10]
    with pytest.raises(InputError, match="choose from x, z"):
        run.tracks.read("y")


def test_spacetime_takes_the_profiles_where_they_hold_what_is_asked(post, sample):
    output = sample("light")

    def diagram(*words):
        (axes,) = post("spacetime", output.folder, "--along", "z", "--scale", "linear", *SMALL,
                       *words).panels
        return axes.collections[0].get_array().reshape(16, -1).T
    profiles = Run(output.folder).profiles.read("z")["rho_p"]
    assert_allclose(diagram(), profiles)
    assert len(diagram("--species", 1)) == 3
    for path in output.snapshot_paths:
        path.unlink()
    assert_allclose(diagram("--to", 1), profiles[:5])


def test_snapshots_fill_in_before_the_profiles_begin(post, sample):
    folder = sample("layer").folder
    harness.run(folder / "run.yaml", folder, {"time.end": 3, "output.profile_every": 0.25},
                "--resume")
    (axes,) = post("spacetime", folder, *SMALL).panels
    assert axes.get_xlim() == (0, 3) and axes.collections[0].get_array().size == 7 * 12


def test_a_snapshot_without_particles_says_so(post, sample):
    run = Run(sample("light").folder)
    assert run.snapshot().particle_count == 0
    with pytest.raises(InputError, match="snapshot_particles"):
        run.snapshot().particles()
    assert post("cdf", run.folder, "--json", *SMALL).json["times"] == [1, 2]


def test_the_second_half_of_a_run_from_a_file_counts_from_its_start(post, sample, tmp_path):
    source = sample("xz")
    start = source.snapshot()["time"]
    harness.run(source.folder / "run.yaml", tmp_path / "on", {
        "initial.type": "file", "initial.path": str(source.snapshot_paths[-1]), "time.end": 8.5,
        "output.snapshot_every": [start, 7, 8, 8.5]})
    assert Run("on").start_time == start
    assert post("cdf", "on", "--json", *SMALL).json["times"] == [8, 8.5]


def test_the_potential_is_drawn_only_where_there_is_one(post, sample):
    output = sample("gravity")
    (axes,) = post("plot", output.folder, "-f", "potential", "--column", "z", *SMALL).panels
    assert_allclose(axes.images[0].get_array(), output.snapshot()["potential"].mean(0))
    assert "self_gravity.strength" in post("plot", sample("xz").folder, "-f", "potential",
                                           status=2).err
