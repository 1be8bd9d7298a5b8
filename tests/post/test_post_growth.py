"""The growth and converge subcommands."""

import numpy as np
import pytest

import harness
from post_helpers import post_fixture, sample_fixture  # noqa: F401
from streamsim.growth import standing_wave_amplitude

TABLE_1 = {"linA": 0.4190204, "linB": 0.0154764}


@pytest.mark.parametrize("mode, tolerance, gas_density_tolerance",
                         [("linA", 0.001, 0.002), ("linB", 0.01, 0.03)])
def test_two_ranks_agree_with_the_summary_and_table_1(post, tmp_path, mode, tolerance,
                                                      gas_density_tolerance):
    output = harness.run(mode, tmp_path / mode, ranks=2)
    result = post("growth", output.folder, "--json", "--tolerance", gas_density_tolerance).json
    assert output.summary["ranks"] == 2
    assert list(result["growth_rates"]) == harness.VARIABLES
    assert result["growth_rates"] == pytest.approx(output.summary["growth_rates"], rel=1e-4)
    for name, rate in result["growth_rates"].items():
        allowed = gas_density_tolerance if name == "rho_g" else tolerance
        assert rate == pytest.approx(TABLE_1[mode], rel=allowed)


def test_each_species_has_its_rates_even_before_the_summary_exists(post, sample):
    output = sample("lin3")
    rates = output.summary["growth_rates"]
    (output.folder / "summary.json").unlink()
    result = post("growth", output.folder, "--json").json
    assert "w_z_1" in rates and result["growth_rates"] == pytest.approx(rates, rel=1e-4)
    assert result["growth_rate_theory"] == pytest.approx(0.3027262829, abs=1e-9)


def test_tolerance_names_what_misses_it(post, sample):
    output = sample("lin3")
    theory = output.summary["growth_rate_theory"]
    (second, _), (_, worst) = sorted((abs(rate / theory - 1), name) for name, rate
                                     in output.summary["growth_rates"].items())[-2:]
    check = ("growth", output.folder, "--tolerance", 1.01 * second)
    assert f": {worst} (" in post(*check, status=1).err
    assert worst in post(*check, "--ignore", worst).out


def test_the_amplitude_is_that_of_the_seeded_mode_alone():
    z, _, x = np.meshgrid(np.arange(12) / 12, [0, 1], np.arange(20) / 20, indexing="ij")
    field = 3 + 0.25 * np.cos(6 * np.pi * x + 1) * np.sin(4 * np.pi * z) + np.cos(2 * np.pi * x)
    assert standing_wave_amplitude(field, waves_x=3, waves_z=2) == pytest.approx(0.25)


def test_converge_finds_the_order_of_the_fluid(post, tmp_path):
    outcome = post("converge", harness.PARAMS / "linA.yaml", "--set", "dust.model=fluid",
                   "--points", 12, 6, "--json", "--keep", "runs")
    assert outcome.json["points"] == [6, 12]
    assert outcome.json["orders"]["rho_p"] == pytest.approx(6, abs=0.5)
    finest = harness.Output(tmp_path / "runs" / "12")
    assert finest.snapshot()["rho_p"].shape == (12, 1, 12)
    error = abs(finest.summary["growth_rates"]["rho_p"] / 0.4190091323 - 1)
    assert outcome.json["errors"]["rho_p"][1] == pytest.approx(error, abs=1e-9)
    assert (tmp_path / "output" / "linA_convergence.png").exists()


def test_converge_counts_points_per_wavelength_of_a_shearing_wave(post, tmp_path):
    result = post("converge", harness.PARAMS / "shear_wave.yaml", "--set", "time.end=1",
                  "--set", "initial.waves=[-2,1]", "--points", 12, 24, "--json",
                  "--keep", "runs").json
    assert harness.Output(tmp_path / "runs" / "12").snapshot()["u_x"].shape == (1, 12, 24)
    assert result["orders"]["w_y"] == pytest.approx(2, abs=0.3)
