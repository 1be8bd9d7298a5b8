"""The shipped linear modes grow at their published rates."""

import functools

import numpy as np
import pytest
from analytic import OMEGA, TABLE_1_GROWTH
from harness import VARIABLES, run
from physics import growth_errors, growth_rates, largest, snapshots, standing_wave

# Growth of rho_p and u_x under the paper's scheme, from the Pencil Code at commit 0b184bce.
PENCIL_CODE = {("linA", 8): (0.3932, 0.6999), ("linB", 8): (0.02974, 0.1092),
               ("linA", 16): (0.4198, 0.4919), ("linB", 16): (0.02892, 0.04280),
               ("linA", 32): (0.4262, 0.4380), ("linB", 32): (0.01688, 0.02257)}


@pytest.fixture(scope="module")
def grow(tmp_path_factory):
    """Runs a shipped mode, once however many tests ask for it."""
    @functools.cache
    def cached(mode, model, points, ranks=1):
        settings = {} if points == 32 else {"grid.cells": [points, 1, points]}
        if model == "fluid":
            settings["dust.model"] = model
        return run(mode, tmp_path_factory.mktemp(mode), settings, ranks=ranks)
    return cached


@pytest.mark.parametrize("mode, model, points, ranks, tolerance, in_gas_density", [
    ("linA", "fluid", 32, 1, 0.002, 0.002),
    ("linB", "fluid", 32, 1, 0.002, 0.002),
    ("linB", "fluid", 32, 2, 0.002, 0.002),
    ("linA", "particles", 32, 1, 0.005, 0.005),
    ("linA", "particles", 32, 2, 0.005, 0.005),
    ("linA", "particles", 16, 1, 0.005, 0.005),
    ("linB", "particles", 32, 1, 0.01, 0.05),
    ("linB", "particles", 32, 2, 0.01, 0.05),
])
def test_table_1(grow, mode, model, points, ranks, tolerance, in_gas_density):
    rates = growth_rates(grow(mode, model, points, ranks))
    worst, gas_density = growth_errors(rates, TABLE_1_GROWTH[mode])
    assert worst < tolerance
    assert gas_density < in_gas_density


@pytest.mark.parametrize("mode", TABLE_1_GROWTH)
def test_dust_fluid_needs_only_8_points(grow, mode):
    worst, _ = growth_errors(growth_rates(grow(mode, "fluid", 8, 1)), TABLE_1_GROWTH[mode])
    assert worst < 0.01


@pytest.mark.parametrize("mode", TABLE_1_GROWTH)
def test_dust_fluid_converges_at_sixth_order(grow, mode):
    coarse, fine = (growth_errors(growth_rates(grow(mode, "fluid", points, 1)), OMEGA[mode].imag)[0]
                    for points in (8, 16))
    assert 5.6 < np.log2(coarse / fine) < 6.4


@pytest.mark.parametrize("mode", TABLE_1_GROWTH)
def test_the_wave_travels_at_its_frequency(grow, mode):
    first, *_, last = snapshots(grow(mode, "fluid", 32, 1))
    change = standing_wave(last, "rho_p") / standing_wave(first, "rho_p")
    assert abs(1j * np.log(change) / last["time"] - OMEGA[mode]) < 1e-5


@pytest.mark.parametrize("mode, points", PENCIL_CODE)
def test_the_papers_scheme_agrees_with_the_pencil_code(tmp_path, mode, points):
    output = run(mode, tmp_path, {"grid.cells": [points, 1, points], "particles.per_cell": 1,
                                  "particles.sharpening": "none"})
    assert len(output.snapshot_paths) == 11
    rates = np.array(list(growth_rates(output, ["rho_p", "u_x"]).values()))
    assert largest(rates / PENCIL_CODE[mode, points] - 1) < 0.01


def test_the_reported_amplitudes_and_rates_are_those_of_the_snapshots(grow):
    output = grow("linA", "particles", 16, 1)
    assert output.summary["growth_rate_theory"] == pytest.approx(OMEGA["linA"].imag, abs=1e-8)
    assert output.summary["growth_rates"] == pytest.approx(growth_rates(output), rel=1e-4)
    last, series = output.snapshot(), output.series
    for name in VARIABLES:
        assert series[f"amp_{name}"][-1] == pytest.approx(abs(standing_wave(last, name)), rel=1e-4)


@pytest.mark.parametrize("model", ["fluid", "particles"])
def test_a_box_uniform_in_y_reproduces_the_plane(tmp_path, model):
    # A long box in y keeps the shear from shortening the step.
    wavelength = 2 * np.pi * 0.05 / 30
    plane, box = (run("linA", tmp_path / str(ny), {
        "dust.model": model, "particles.per_cell": 4, "time.step": 0.0005,
        "grid.cells": [12, ny, 12], "grid.size": [wavelength, 3 * wavelength, wavelength]})
        for ny in (1, 5))
    flat, deep = plane.snapshot(), box.snapshot()
    assert largest([deep[name] - flat[name] for name in VARIABLES]) < 1e-12  # 1e-6 of the wave
    assert growth_rates(box) == pytest.approx(growth_rates(plane), rel=1e-3)


@pytest.mark.parametrize("mode, tolerance", [("linA", 0.003), ("linB", 0.01)])
def test_sharpened_velocities_grow_rightly_at_8_points(tmp_path, mode, tolerance):
    rates = growth_rates(run(mode, tmp_path, {"grid.cells": [8, 1, 8]}),
                         ["u_x", "u_y", "u_z", "w_x", "w_y", "w_z"])
    assert list(rates.values()) == pytest.approx(6 * [OMEGA[mode].imag], rel=tolerance)
