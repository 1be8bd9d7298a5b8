"""Size distributions and Epstein drag."""

import json

import numpy as np
import pytest
from analytic import Mixture
from harness import streamsim
from physics import growth_rates, planted, positions, simulate, snapshots
from streamsim import Snapshot


def mode(*words):
    process = streamsim("mode", *words, "--json")
    assert process.returncode == 0, process.stderr
    return json.loads(process.stdout)


def test_the_power_law_converges_as_computed_apart():
    words = ["--size-range", "1e-8,0.1", "--density-ratio", 3, "--kx", 80, "--kz", 100]
    twenty = mode(*words)
    assert twenty["growth_rate"] == pytest.approx(0.0992, abs=1e-4)
    assert twenty["growth_rate_twice_the_species"] == pytest.approx(0.1119852, rel=0.003)
    assert mode(*words, "--species", 10, "--sampling", "log")["growth_rate"] == pytest.approx(
        0.180, abs=1e-3)
    assert "twice the species, 10," in streamsim("mode", *words, "--species", 5).stdout


@pytest.mark.parametrize("sampling, tolerance", [("gauss", 1e-6), ("log", 0.015)])
def test_the_species_have_the_moments_of_their_law(tmp_path, sampling, tolerance):
    output = simulate(tmp_path, {
        "size_distribution.stopping_time": [0.01, 0.5], "size_distribution.slope": -3.2,
        "size_distribution.species": 12, "size_distribution.sampling": sampling,
        "dust.density_ratio": 0.7, "grid.cells": [3, 1, 4], "grid.size": [1, 2, 3], "time.end": 0})
    parameters, first = Snapshot(output.snapshot_paths[0]).parameters, output.snapshot()
    densities = [first[f"species/{n}/rho_p"].mean() for n in range(12)]
    assert densities == pytest.approx(np.array(parameters.species_masses) / 6)
    mean_size = 0.8 / 1.8 * (0.5**1.8 - 0.01**1.8) / (0.5**0.8 - 0.01**0.8)
    assert np.dot(densities, parameters.stopping_times) == pytest.approx(0.7 * mean_size,
                                                                         rel=tolerance)
    drift = Mixture(parameters.stopping_times, densities).drift()
    assert first["species/7/w_x"] == pytest.approx(drift[8, 0])


@pytest.mark.parametrize("model", ["fluid", "particles"])
def test_an_eigenmode_of_ten_sizes_grows_at_its_rate(tmp_path, model):
    output = simulate(tmp_path, {
        "size_distribution.stopping_time": [0.01, 0.1], "size_distribution.species": 10,
        "dust.density_ratio": 3, "dust.model": model, "initial.type": "eigenmode",
        "initial.wavenumber": [60, 60], "grid.cells": [24, 1, 24], "particles.per_cell": 4,
        "particles.sharpening": "continuous", "numerics.subcycles": "auto", "time.end": 0.1,
        "output.snapshot_every": 0.025})
    rates = growth_rates(output, ["u_x", "u_y", "u_z"])
    assert list(rates.values()) == pytest.approx(3 * [output.summary["growth_rate_theory"]],
                                                 rel=0.01)


@pytest.mark.parametrize("tau, subcycles", [(0.05, 1), (0.05, "auto"), (1e-4, "auto")])
def test_a_grain_settles_from_two_scale_heights_under_epstein_drag(tmp_path, tau, subcycles):
    end = 12
    output = planted(tmp_path, {
        "disk.stratified": True, "dust.drag_law": "epstein", "dust.stopping_time": tau,
        "dust.metallicity": 0, "grid.cells": [1, 1, 256], "grid.size": [1, 1, 5],
        "numerics.subcycles": subcycles, "time.end": end}, 0, [[0], [0], [2]], [[0], [0], [0]], [0])
    z, v, h = 2.0, 0.0, 2e-4
    for _ in range(round(end / h)):  # drag exactly, over each short step
        stop = tau * np.exp(z**2 / 2)
        terminal, decay = -stop * z, np.exp(-h / stop)
        z += terminal * h + (v - terminal) * stop * (1 - decay)
        v = terminal + (v - terminal) * decay
    assert 2 - positions(output.snapshot())[2, 0] == pytest.approx(2 - z, rel=0.005)


@pytest.mark.parametrize("model", ["fluid", "particles"])
def test_the_linear_mode_under_epstein_drag(tmp_path, model):
    """With a headwind near the speed of sound the gas's density varies, and the laws differ."""
    mixture, k = Mixture(0.4, 0.8, 0.6), [2 / 0.6, 0, 3 / 0.6]
    matrix, (u, w) = mixture.operator(k), mixture.drift()
    matrix[1:4, 0] = -1j * np.array(k)
    matrix[5:8, 0] = (u - w) / 0.4
    exact = np.linalg.eigvals(matrix).real.max()
    assert abs(exact / mixture.fastest_mode(k)[0].real - 1) > 0.015
    assert mode("--stopping-time", 0.4, "--density-ratio", 0.8, "--kx", 2, "--kz", 3, "--drag-law",
                "epstein", "--pressure-gradient", 0.6)["growth_rate"] == pytest.approx(exact)
    output = simulate(tmp_path, {
        **mixture.settings, "dust.drag_law": "epstein", "dust.model": model, "time.end": 0.5,
        "initial.type": "eigenmode", "initial.wavenumber": [2, 3], "grid.cells": [32, 1, 32],
        "particles.per_cell": 9, "particles.sharpening": "continuous",
        "output.snapshot_every": 0.1})
    assert growth_rates(output, ["u_x"])["u_x"] == pytest.approx(exact, rel=0.005)
    assert len(snapshots(output)) == 6
