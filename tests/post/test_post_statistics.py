"""The series, cdf and export subcommands."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from post_helpers import post_fixture, sample_fixture  # noqa: F401


def test_series_draws_the_peak_the_dispersions_and_the_budgets(post, sample):
    output = sample("xz")
    outcome, series = post("series", output.folder, "--json"), output.series
    lines = [line for axes in outcome.panels for line in axes.lines]
    assert {"rho_p_max", "u_x_std", "w_z_std", "energy_drag", "mass_flux"} <= set(outcome.json)
    for line, (name, statistics) in zip(lines, outcome.json.items(), strict=True):
        assert_array_equal(line.get_data(), [series["time"], series[name]])
        assert statistics["mean"] == pytest.approx(series[name].mean())


def test_series_draws_each_species_scale_height_over_a_range_of_time(post, sample):
    output = sample("layer")
    height, step = post("series", output.folder, "--panels", "height", "dt", "--from", 1).panels
    late = output.series[output.series["time"] >= 1]
    assert_array_equal([line.get_ydata() for line in height.lines],
                       [late["h_p"], late["h_p_0"], late["h_p_1"]])
    assert_array_equal(step.lines[0].get_ydata(), late["dt"])


def test_drift_is_the_mean_radial_velocity_of_each_species(post, sample):
    output = sample("layer")
    outcome = post("series", output.folder, "--panels", "drift", "--json", "--dpi", 30)
    assert_array_equal([line.get_ydata() for line in outcome.panels[0].lines],
                       [output.series[name] for name in ("w_x_mean", "w_x_mean_0", "w_x_mean_1")])
    assert outcome.panels[0].lines[2].get_label().endswith("= 0.3")
    assert outcome.json["mass_flux"]["last"] == output.series["mass_flux"][-1]


def test_power_shows_every_energy_source_in_the_file(post, tmp_path):
    (tmp_path / "series.csv").write_text(
        "time,rho_p_max,kinetic_energy,kinetic_energy_flux,energy_drag,energy_numerical\n"
        "0,1,2,3,4,5\n1,1,2,3,6,7\n")
    (axes,) = post("series", tmp_path, "--panels", "power", "--dpi", 30).panels
    assert {line.get_label(): list(line.get_ydata()) for line in axes.lines} == {
        "drag": [4, 6], "numerical": [5, 7]}


@pytest.mark.parametrize("weight", ["volume", "mass"])
def test_cdf_averages_the_second_half_of_the_run(post, sample, weight):
    output = sample("layer")
    outcome = post("cdf", output.folder, "--weight", weight, "--species", 1, "--above", 0, 0.5,
                   "--json")
    density = np.array([output.snapshot(n)["species/1/rho_p"] for n in (1, 2)])

    def share(level):
        return np.average(density > level, weights=density if weight == "mass" else None)
    assert outcome.json["times"] == [1, 2]
    assert_allclose(outcome.json["shares"]["rho_p_1"], [share(0), share(0.5)])
    levels, curve = outcome.panels[0].lines[0].get_data()
    assert_allclose(curve, [share(level) for level in levels], atol=1e-12)


def test_export_has_the_layout_of_the_code_comparison(post, sample):
    output = sample("xz")
    post("export", output.folder)
    folder, raw = output.folder / "export", output.snapshot()
    assert {path.name for path in folder.iterdir()} == {"0.npz", "0.5.npz", "1.npz",
                                                        "time_series.npz"}
    with np.load(folder / "1.npz") as snapshot, np.load(folder / "time_series.npz") as series:
        assert_array_equal(snapshot["x"], raw["x"])
        assert_array_equal(snapshot["z"], raw["z"])
        assert_allclose(series["t"], np.linspace(0, 1, 11))
        for name in ("rhop", "rhod"):  # the notebooks call pcolormesh(x, z, rhod)
            assert_array_equal(snapshot[name], raw["rho_p"][:, 0, :])
            assert_array_equal(series[f"max{name}"], output.series["rho_p_max"])


def test_export_takes_chosen_orbits(post, sample, tmp_path):
    post("export", sample("xz").folder, "--orbits", 1, "-o", "chosen")
    assert {path.name for path in (tmp_path / "chosen").iterdir()} == {"1.npz", "time_series.npz"}
