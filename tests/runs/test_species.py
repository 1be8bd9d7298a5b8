"""Several grain sizes."""

import numpy as np
import pytest
from analytic import OMEGA, Mixture
from harness import VARIABLES, run
from physics import difference, growth_errors, growth_rates, largest, simulate, standing_wave

EACH_SPECIES = [f"species/{n}/{name}" for n in range(2) for name in VARIABLES[4:]]


@pytest.mark.parametrize("model, tolerance, in_gas_density",
                         [("fluid", 0.002, 0.002), ("particles", 0.01, 0.05)])
def test_lin3_grows_at_its_rate(tmp_path, model, tolerance, in_gas_density):
    output = run("lin3", tmp_path, {"dust.model": model})
    rates = growth_rates(output, VARIABLES + EACH_SPECIES)
    worst, gas_density = growth_errors(rates, OMEGA["lin3"].imag)
    assert worst < tolerance
    assert gas_density < in_gas_density

    # Each species starts with its own amplitude and phase; assignment smooths both alike.
    _, mode = Mixture([0.0425, 0.1], [1, 0.5]).fastest_mode([1000, 0, 1000])
    first, second = (standing_wave(output.snapshot(0), f"species/{n}/rho_p") for n in range(2))
    assert abs(second / first / (0.5 * mode[8]) - 1) < 1e-6


@pytest.mark.parametrize("subcycles", [1, 12])
@pytest.mark.parametrize("model", ["fluid", "particles"])
def test_two_equal_halves_act_as_one_species(tmp_path, model, subcycles):
    settings = {"dust.model": model, "grid.cells": [10, 9, 3], "grid.size": [2, 3, 0.5],
                "initial.type": "shear_wave", "initial.amplitude": 0.1, "time.end": 1.2,
                "time.step": 0.005, "numerics.subcycles": subcycles}
    whole, halves = (
        simulate(tmp_path / name, {**settings, **mixture.settings})
        for name, mixture in [("whole", Mixture(0.3, 1.4)),
                              ("halves", Mixture([0.3, 0.3], [0.7, 0.7]))])
    one, two = whole.snapshot(), halves.snapshot()
    assert np.ptp(one["rho_p"]) > 0.01
    assert difference(one, two, VARIABLES) < 1e-13
    assert largest([two[f"species/{n}/rho_p"] - one["rho_p"] / 2 for n in range(2)]) < 1e-13
    together, apart = whole.series, halves.series
    shared = [name for name in together.dtype.names if not name.startswith("phase_")]
    assert largest([together[name] - apart[name] for name in shared]) < 1e-13
