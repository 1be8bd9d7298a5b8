"""What plot, movie and spacetime draw, against the files as h5py reads them."""

import shutil
import subprocess

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PIL import Image, ImageSequence

from post_helpers import post_fixture, sample_fixture  # noqa: F401

LINEAR = ("--scale", "linear")


def shown(axes):
    return np.asarray(axes.images[0].get_array())


def test_plot_shows_the_last_dust_density_the_right_way_round(post, sample):
    output = sample("xz")
    (axes,) = post("plot", output.folder).panels
    image, density = axes.images[0], output.snapshot()["rho_p"][:, 0]
    assert_allclose(shown(axes), np.maximum(density, image.norm.vmin))
    assert (image.origin, list(image.get_extent())) == ("lower", [-1, 1, -0.75, 0.75])
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("$x$ [$H$]", "$z$ [$H$]")
    assert image.colorbar.ax.get_yscale() == "log"
    assert (output.folder / "rho_p_00002.png").exists()


def test_plot_takes_times_units_colours_and_a_file_name(post, sample, tmp_path):
    output = sample("xz")
    panels = post("plot", output.folder, "-f", "u_z", "-t", 0, "0.5 orbits", "--range", -1, 2,
                  "--length-unit", "eta_r", "--cmap", "cividis", "-o", "new/u.pdf").panels
    for index, axes in enumerate(panels):
        assert_allclose(shown(axes), output.snapshot(index)["u_z"][:, 0])
        assert (axes.images[0].get_clim(), axes.images[0].cmap.name) == ((-1, 2), "cividis")
    assert_allclose(panels[1].images[0].get_extent(), [-20, 20, -15, 15])
    assert (tmp_path / "new" / "u.pdf").read_bytes().startswith(b"%PDF")


def test_plot_takes_the_background_off_a_small_wave(post, sample):
    output = sample("xy")
    (axes,) = post("plot", output.folder).panels
    density = output.snapshot()["rho_p"][0]
    assert_allclose(shown(axes), density - density.mean(), atol=1e-14)
    assert axes.get_ylabel() == "$y$ [$H$]"
    assert "langle" in axes.images[0].colorbar.ax.get_ylabel()


def test_plot_draws_a_line_in_one_dimension(post, sample):
    output = sample("x")
    (axes,) = post("plot", output.folder, *LINEAR).panels
    raw = output.snapshot()
    assert_allclose(axes.lines[0].get_data(), [raw["x"], raw["rho_p"][0, 0]])


def test_plot_slices_and_integrates_in_three_dimensions(post, sample):
    output = sample("xyz")
    density, velocity = output.snapshot()["rho_p"], output.snapshot()["w_x"]
    for flags, expected in [
            ([], [density[:, 5], density[4], density[:, :, 6]]),
            (["--slice", "z=-0.3"], [density[1]]),
            (["--column", "z", "--column", "y"], [density.sum(0) / 8, density.sum(1) * 0.3]),
            (["--column", "x", "-f", "w_x"], [(density * velocity).sum(2) / density.sum(2)])]:
        panels = post("plot", output.folder, *LINEAR, *flags).panels
        for axes, values in zip(panels, expected, strict=True):
            assert_allclose(shown(axes), values)


def test_plot_shows_species_apart(post, sample):
    output = sample("layer")
    panels = post("plot", output.folder, "--species", "each", *LINEAR).panels
    for species, (axes, tau) in enumerate(zip(panels, ["0.1", "0.3"], strict=True)):
        assert_allclose(shown(axes), output.snapshot()[f"species/{species}/rho_p"][:, 0])
        assert axes.get_title().endswith(f"= {tau}")


def test_a_movie_shows_the_layer_settle(post, sample):
    output = sample("layer")
    path = output.folder / "rho_p.gif"
    assert f"Saved {path}" in post("movie", output.folder, "--fps", 5).out
    with Image.open(path) as movie:
        assert movie.info["duration"] == 200
        empty_area = [(np.asarray(frame.convert("L")) < 10).sum()
                      for frame in ImageSequence.Iterator(movie)]
    assert len(empty_area) == 3 and empty_area[0] < empty_area[1] < empty_area[2]


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")
def test_an_mp4_has_a_frame_for_each_snapshot(post, sample):
    post("movie", sample("xyz").folder, "-o", "box.mp4")
    checksums = subprocess.run(["ffmpeg", "-i", "box.mp4", "-f", "framecrc", "-"], check=True,
                               capture_output=True, text=True, stdin=subprocess.DEVNULL).stdout
    assert len([line for line in checksums.splitlines() if not line.startswith("#")]) == 3


@pytest.mark.parametrize("axis", "xz")
def test_spacetime_shows_each_species_profile(post, sample, axis):
    output = sample("layer")
    panels = post("spacetime", output.folder, "--along", axis, "--species", "each", *LINEAR).panels
    assert len(panels) == 2
    for species, axes in enumerate(panels):
        density = np.array([output.snapshot(n)[f"species/{species}/rho_p"][:, 0] for n in range(3)])
        expected = density.mean(1) / density.mean() if axis == "x" else density.mean(2)
        assert_allclose(np.ravel(axes.collections[0].get_array()), expected.T.ravel())
        assert axes.get_xlim() == (0, 2) and axis in axes.get_ylabel()
