"""The paper's figures, at low resolution, hold the paper's results."""

import json

import numpy as np
import pytest

from post_helpers import post_fixture  # noqa: F401
from streamsim.paper.shearing_wave import linear_solution


def test_quick_figures(post, tmp_path):
    assert len(post("figures", "--quick", "--dpi", 50, "-o", "made").figures) == 8
    numbers = {path.stem: json.loads(path.read_text()) for path in tmp_path.glob("made/*.json")}

    peaks = np.reshape([peak["growth_rate"] for peak in numbers["growth_maps"]["peaks"]], (2, 3))
    assert np.all(np.diff(peaks) > 0)  # faster with more dust
    assert peaks[0, 0] > peaks[1, 0] and peaks[0, 2] < peaks[1, 2]  # tight coupling wins if dusty
    for curves in numbers["peak_growth"].values():
        assert np.all(np.diff(curves["kx"]) >= 0)
        assert curves["phase_speed"][0] < 0 < curves["phase_speed"][-1]

    # The Pencil Code's rates for the paper's scheme, at 8 points per wavelength.
    for mode, pencil in {"linA": (0.3932, 0.6999), "linB": (0.02974, 0.1092)}.items():
        rates = numbers[f"{mode}_1_per_cell"]["growth_rates"]["spline"]["8"]
        assert (rates["rho_p"], rates["u_x"]) == pytest.approx(pencil, rel=0.002)
    rates = numbers["linA_25_per_cell"]["growth_rates"]
    errors = {scheme: abs(rates[scheme]["8"]["u_x"] / 0.4190091 - 1) for scheme in rates}
    assert errors["fluid"] < 0.002 and errors["continuous"] < 0.02
    assert errors["polynomial"] < errors["initial"] < errors["spline"]  # the paper's ranking

    assert numbers["cold_start"]["amplitude_ratio"] == pytest.approx(1, abs=0.015)
    assert numbers["cold_start"]["largest_residual"] < 1e-5
    early = numbers["shearing_wave"]["errors_until"]["2"]
    assert max(early["fluid"].values()) < 0.001
    assert max(early["spline"].values()) < 0.05  # second order: four times the 1.1% on 64 cells


def test_kept_runs_are_reused(post, tmp_path):
    words = ("figures", "--only", "cold_start", "--keep", "runs", "--format", "svg")
    post(*words)
    summary = tmp_path / "runs" / "cold_start" / "summary.json"
    written = summary.stat().st_mtime_ns
    assert post(*words).out == "Saved output/figures/cold_start.svg\n"
    assert summary.stat().st_mtime_ns == written


def test_the_linear_shearing_wave_has_the_reference_moduli():
    moduli = np.abs(list(linear_solution(np.array([0, 2, 4])).values())).T / 1e-3
    np.testing.assert_allclose(moduli, [
        [0, 0, 1, 0, 0, 0],
        [0.54555432, 0.33019302, 0.55304371, 0.87504309, 0.26987042, 0.33226694],
        [0.02127554, 0.49769675, 0.14813092, 1.40908490, 0.17223888, 0.04707527]], atol=2e-8)
