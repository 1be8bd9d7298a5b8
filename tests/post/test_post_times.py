"""A time matches an output to the digits that were typed."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import streamsim
from post_helpers import post_fixture, sample_fixture  # noqa: F401
from streamsim import ORBIT

# The snapshots of the sample "rounded". The second falls just short of one orbit.
TIMES = [0, 1.26, 6.2831853, 12.5664]


@pytest.mark.parametrize("orbits, index", [("1", 2), ("2", 3), ("0.2", 1), ("0.201", 1)])
def test_export_finds_a_snapshot_and_names_it_as_asked(post, sample, orbits, index):
    output = sample("rounded")
    said = post("export", output.folder, "--orbits", orbits).out
    with np.load(output.folder / "export" / f"{orbits}.npz") as file:
        assert_array_equal(file["rhop"], output.snapshot(index)["rho_p"][:, 0])
    assert ("holds the snapshot at 0.200535 orbits" in said) == (index == 1)


def test_export_refuses_digits_that_differ(post, sample):
    folder = sample("rounded").folder
    assert "at 0.2 orbits" in post("export", folder, "--orbits", "0.200", status=2).err
    folder = sample("layer").folder  # its snapshots, at 0.16 and 0.32 orbits, round to 0
    (folder / "snapshot_00000.h5").unlink()
    assert "at 0 orbits" in post("export", folder, "--orbits", 0, status=2).err
    assert "at 1 orbit:" in post("export", folder, "--orbits", 1, status=2).err


@pytest.mark.parametrize("start, end, expected", [
    (1.3, 6.28, TIMES[1:3]), (ORBIT, 2 * ORBIT, TIMES[2:]), (np.float32(6.3), 12.566, TIMES[2:]),
    (12.6, np.inf, TIMES[3:])])
def test_between_takes_in_the_snapshots_that_its_ends_name(sample, start, end, expected):
    run = streamsim.Run(sample("rounded").folder)
    assert [snapshot.time for snapshot in run.between(start, end)] == expected
    assert [snapshot.time for snapshot in run.between(1.27, 12.56)] == TIMES[2:3]
    assert [snapshot.time for snapshot in run.between(0, 1)] == [0]


def test_at_takes_a_time_that_is_rounded_past_the_end(sample):
    output = sample("rounded")
    for path in output.snapshot_paths[2:]:
        path.unlink()
    assert streamsim.Run(output.folder).at(1.3).time == 1.26


def test_a_range_of_time_on_the_command_line(post, sample):
    folder = sample("rounded").folder
    assert post("cdf", folder, "--from", "1orbit", "--to", "2orbits", "--json", "--dpi", 30
                ).json["times"] == TIMES[2:]
    series = post("series", folder, "--panels", "peak", "--from", 6.3, "--to", 6.28, "--dpi", 30)
    assert series.out.startswith("1 row, t = 6.28319 to 6.28319")


def test_one_orbit_is_singular(post, sample):
    panels = post("plot", sample("rounded").folder, "-i", 2, 3, "--dpi", 30).panels
    assert [axes.get_title() for axes in panels] == ["$t$ = 1 orbit", "$t$ = 2 orbits"]
