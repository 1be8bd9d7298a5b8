"""Drift and diffusion, from planted tracks and from test particles."""

import json

import h5py
import numpy as np
import pytest
from scipy.signal import lfilter

import harness
import streamsim
from post_helpers import post_fixture  # noqa: F401
from streamsim.diffusion.spreading import fitted_steps, measure_spreading

TIMES = 50 + np.arange(129.0)


def walks(seed, coefficient, count=200, times=TIMES):
    kicks = np.random.default_rng(seed).normal(size=(times.size, count))
    gaps = np.diff(times, prepend=times[0])[:, None]
    return np.cumsum(kicks * np.sqrt(2 * coefficient * gaps), 0)


def plant(folder, x, z, times=TIMES, ratios=(1,), stratified=False):
    dust = {"model": "particles", "stopping_time": [0.1 * (n + 1) for n in range(len(ratios))],
            "metallicity" if stratified else "density_ratio": list(ratios)}
    with h5py.File(folder / "tracks.h5", "w") as file:
        file.attrs["parameters"] = json.dumps({
            "disk": {"pressure_gradient": 0.05, "shear": 1.5, "stratified": stratified},
            "grid": {"cells": [8, 1, 8], "size": [1, 1, 1]}, "dust": dust,
            "initial": {"type": "equilibrium"}})
        file.update(time=times, x=x, z=z, id=np.arange(x.shape[1]),
                    species=np.arange(x.shape[1]) * len(ratios) // x.shape[1])
    return streamsim.Run(folder)


def spreading(positions, times=TIMES, frequency=0):
    return measure_spreading(times, positions, fitted_steps(times, None), frequency)


def test_particles_that_cross_the_box_between_samples_give_the_equilibrium_drift(post, tmp_path):
    harness.run("BA_quick", tmp_path / "run", {
        "grid.cells": [6, 1, 6], "grid.size": [0.03, 1, 0.03], "dust.stopping_time": [0.3, 1],
        "dust.density_ratio": [0, 0], "time.end": 20, "output.track_every": 4,
        "output.snapshot_every": "never"})
    found = post("diffusion", "run", "--json", "--dpi", 30).json
    drifts = [-2 * 0.05 * tau / (1 + tau**2) for tau in (0.3, 1)]
    assert abs(drifts[0]) * 4 > 3 * 0.03
    assert [one["drift"] for one in found["species"]] == pytest.approx(drifts, rel=1e-6)
    assert found["drift"] == pytest.approx(np.mean(drifts), rel=1e-6)
    assert (found["D_x"], found["regime_x"], found["exponent_x"]) == (0, "none", None)


@pytest.mark.parametrize("independent, least, most", [(200, 0.66, 0.88), (20, 0.58, 0.8)])
def test_the_error_covers_the_truth_as_often_as_it_should(independent, least, most):
    """Also where the particles move in groups of ten, as in clumps."""
    found = [spreading(np.repeat(walks(seed, 1e-3, independent), 200 // independent, 1)).coefficient
             for seed in range(200)]
    misses = np.array([abs(one.value - 1e-3) / one.error for one in found])
    assert least < np.mean(misses < 1) < most
    assert np.mean(misses < 2) > 0.83  # an error from five spans has Student's wide tails


def test_all_the_dust_is_weighted_by_mass_and_each_species_has_its_own_drift(post, tmp_path):
    x = np.hstack([walks(1, 1e-3) - 0.1 * TIMES[:, None], walks(2, 4e-3) - 0.5 * TIMES[:, None]])
    plant(tmp_path, x, walks(3, 1e-5, 400), ratios=(3, 1))
    outcome = post("diffusion", tmp_path, "--json", "--dpi", 30)
    for found, drift, radial in zip([outcome.json, *outcome.json["species"]],
                                    (-0.2, -0.1, -0.5), (1.75e-3, 1e-3, 4e-3), strict=True):
        for name, planted in (("drift", drift), ("D_x", radial), ("D_z", 1e-5)):
            assert abs(found[name] - planted) < 3 * found[f"{name}_error"] < 0.3 * abs(planted)
        assert found["regime_x"] == found["regime_z"] == "diffusive"
    assert "warning" not in outcome.err


def test_epicycles_do_not_bias_the_slope():
    phases = np.random.default_rng(0).uniform(0, 2 * np.pi, 200)
    found = spreading(walks(4, 1e-3) + 0.3 * np.cos(TIMES[:, None] + phases), frequency=1)
    assert found.coefficient.value == pytest.approx(1e-3, rel=0.15)
    assert found.regime == "diffusive" and found.exponent < 0.5


def test_free_flight_and_a_settled_layer_are_not_called_diffusion(post, tmp_path):
    times = 20 * np.arange(129.0)
    random, memory = np.random.default_rng(5), np.exp(-0.1 * 20)
    heights = lfilter([np.sqrt(1e-5 / 0.1 * (1 - memory**2))], [1, -memory],
                      random.normal(size=(times.size, 300)), axis=0)
    plant(tmp_path, np.outer(times, random.normal(size=300)), heights, times, stratified=True)
    outcome = post("diffusion", tmp_path, "--json", "--dpi", 30)
    assert (outcome.json["regime_x"], outcome.json["regime_z"]) == ("superdiffusive", "saturated")
    assert outcome.json["D_z_layer"] == pytest.approx(1e-5, rel=0.03)
    assert "in x is not diffusive" in outcome.err and "layer's height" in outcome.err


def test_a_long_record_whose_cadence_changes_is_read_at_even_gaps(tmp_path):
    times = np.append(np.arange(0, 100, 0.05), np.arange(100, 200.1, 1))
    x = walks(6, 1e-3, times=times)
    found = streamsim.measure_diffusion(plant(tmp_path, x, x, times), lags=(2, 6))
    assert np.diff(found.times) == pytest.approx(1, abs=0.21)
    assert found.total.x.coefficient.value == pytest.approx(1e-3, rel=0.08)


def test_what_cannot_be_measured_is_refused(post, tmp_path):
    (tmp_path / "run.yaml").touch()
    assert "output.track_every" in post("diffusion", tmp_path, status=2).err
    x = walks(7, 1)
    x[-1, 0] = np.nan
    plant(tmp_path, x, x)
    for words, cause in (([], "not finite"), (["--to", 52], "at least 5"),
                         (["--from", 500], "goes from t = 50 to 178"),
                         (["--to", 110, "--lags", 1, 30], "a third")):
        assert cause in post("diffusion", tmp_path, *words, status=2).err
    (tmp_path / "tracks.h5").write_bytes(b"cut short")
    assert "damaged" in post("diffusion", tmp_path, status=2).err
