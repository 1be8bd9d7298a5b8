"""The colours of a picture do not mislead."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from post_helpers import post_fixture, sample_fixture  # noqa: F401

SMALL = ("--dpi", 30)


def image_of(outcome):
    return outcome.panels[0].images[0]


@pytest.mark.parametrize("flags, name", [([], "rho_p"), (["--species", 1], "species/1/rho_p"),
                                         (["--column", "y"], "rho_p")])
def test_a_cell_without_dust_has_no_velocity(post, sample, flags, name):
    output = sample("layer")
    image = image_of(post("plot", output.folder, "-f", "w_x", *flags, *SMALL))
    empty = output.snapshot()[name][:, 0] == 0
    assert empty.any()
    assert_array_equal(np.ma.getmaskarray(image.get_array()), empty)
    assert tuple(image.cmap.get_bad()) == (0.6, 0.6, 0.6, 1)
    assert "no dust" in image.colorbar.ax.get_ylabel()


def test_a_line_has_gaps_where_there_is_no_dust(post, sample):
    output = sample("layer")
    (axes,) = post("plot", output.folder, "-f", "w_y", "--column", "x", *SMALL).panels
    assert_array_equal(np.ma.getmaskarray(axes.lines[0].get_ydata()),
                       output.snapshot()["rho_p"].sum((1, 2)) == 0)


@pytest.mark.parametrize("flags", [[], ["--range", -0.01, 0.03]])
def test_a_signed_velocity_is_white_at_zero(post, sample, flags):
    image = image_of(post("plot", sample("xz").folder, "-f", "u_z", *flags, *SMALL))
    low, high = image.get_clim()
    assert flags or low == -high
    inward, rest, outward = image.to_rgba(np.array([low, 0, -low]))
    assert rest.min() > 0.95 and inward[2] > inward[0] and outward[0] > outward[2]


@pytest.mark.parametrize("flags", [[], ["--column", "y"]])
def test_stratified_gas_is_shown_over_its_background(post, sample, flags):
    output = sample("tall")
    raw = output.snapshot()
    image = image_of(post("plot", output.folder, "-f", "rho_g", *flags, "--scale", "linear",
                          *SMALL))
    assert_allclose(image.get_array(), raw["rho_g"][:, 0] * np.exp(raw["z"]**2 / 2)[:, None])
    assert "hydrostatic" in image.colorbar.ax.get_ylabel()
    assert image.to_rgba(np.ones(1)).min() > 0.95


def test_absolute_shows_the_stratified_gas_itself(post, sample):
    output = sample("tall")
    image = image_of(post("plot", output.folder, "-f", "rho_g", "--absolute", *SMALL))
    assert_allclose(image.get_array(), output.snapshot()["rho_g"][:, 0])


@pytest.mark.parametrize("words, count", [("series --panels peak", 8), ("cdf --species each", 7)])
def test_no_two_species_share_a_colour(post, sample, words, count):
    command, *flags = words.split()
    (axes,) = post(command, sample("many").folder, *flags, *SMALL).panels
    assert len({line.get_color() for line in axes.lines}) == count
