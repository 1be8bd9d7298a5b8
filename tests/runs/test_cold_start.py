"""Initial states: the cold start of Appendix C, initial sharpening, random placement and noise."""

import numpy as np
import pytest
from analytic import Mixture
from harness import VARIABLES
from physics import difference, field, largest, positions, simulate, standing_wave, velocities

MIXTURE = Mixture(0.2, 1.7, pressure_gradient=0.08)
K = np.array([20, 0, 35]) / 0.08
PHASE = 2 * np.pi / np.array([16, 12])  # k dx and k dz


def seeded(folder, settings):
    return simulate(folder, {**MIXTURE.settings, "grid.cells": [16, 1, 12], "time.end": 0,
                             "initial.type": "eigenmode", "initial.wavenumber": [20, 35],
                             **settings}).snapshot()


def particle_wave(state, n_x, n_z):
    """A Fourier coefficient of the point masses, with no grid involved."""
    return np.exp(-1j * (K * [n_x, 0, n_z]) @ positions(state)).mean()


def test_the_seed_is_the_eigenmode_as_a_standing_wave(tmp_path):
    state = seeded(tmp_path, {"dust.model": "fluid", "initial.amplitude": 1e-3})
    expected = 1e-3 * MIXTURE.fastest_mode(K)[1] * [1, 1, 1, 1, 1.7, 1, 1, 1]
    assert largest([standing_wave(state, name) for name in VARIABLES] / expected - 1) < 1e-7


@pytest.mark.parametrize("per_cell", [1, 4, 25])
def test_a_wave_of_one_part_in_a_million_is_clean(tmp_path, per_cell):
    state = seeded(tmp_path, {"particles.per_cell": per_cell})
    assert state["particles/id"].size == 16 * 12 * per_cell
    assert abs(4e6 * particle_wave(state, 1, 1) - 1) < 1e-6

    spectrum = np.abs(np.fft.fft2(state["rho_p"][:, 0] / 1.7 - 1))
    wave = spectrum[1, 1]
    spectrum[np.ix_([1, -1], [1, -1])] = 0
    assert spectrum.max() / wave < 1e-6
    if per_cell == 25:  # enough to sample the whole cloud
        window = np.prod(np.sinc(PHASE / (2 * np.pi))**3)
        assert abs(standing_wave(state, "rho_p") / (1.7e-6 * window) - 1) < 2e-3


def test_the_second_displacement_cancels_the_harmonics(tmp_path):
    amplitude = 0.01
    state = seeded(tmp_path, {"initial.amplitude": amplitude})
    harmonics = [particle_wave(state, *n) for n in [(2, 0), (0, 2), (2, 2), (2, -2)]]
    assert largest(harmonics) / amplitude**2 < 1e-4  # about 0.1 with the first alone


def test_initial_sharpening_boosts_the_gas_velocity_alone(tmp_path):
    plain, sharp = (seeded(tmp_path / kind, {"particles.sharpening": kind})
                    for kind in ("none", "initial"))
    for name in VARIABLES:
        boost = 1 / (1 - PHASE @ PHASE / 8) if name.startswith("u_") else 1
        assert abs(standing_wave(sharp, name) / standing_wave(plain, name) - boost) < 1e-6


def test_random_starts_depend_on_the_seed_and_not_on_the_ranks(tmp_path):
    size, noise = np.array([0.7, 0.4, 0.3]), 0.02
    settings = {**MIXTURE.settings, "grid.cells": [17, 13, 11], "grid.size": size.tolist(),
                "particles.placement": "random", "particles.per_cell": 2.5,
                "initial.noise": noise, "time.end": 0}
    one, three, other = (
        simulate(tmp_path / f"{seed}-{ranks}", {**settings, "initial.seed": seed},
                 ranks=ranks).snapshot() for seed, ranks in [(5, 1), (5, 3), (6, 1)])
    drawn = [name for name in one if name.startswith(("particles/", "u_"))]
    assert difference(one, three, drawn) == 0

    def standardised(state):
        u, w = MIXTURE.drift()[:, :, None]
        cells = state["rho_g"].size
        return np.concatenate([(field(state, "u").reshape(3, -1) - u) / noise,
                               (velocities(state) - w)[:, :cells] / noise,
                               positions(state)[:, :cells] / size[:, None] * np.sqrt(12)])

    # Independent, with mean 0 and variance 1, to five standard errors.
    samples = np.concatenate([standardised(one), standardised(other)])
    error = 1 / np.sqrt(samples.shape[1])
    assert largest(samples.mean(axis=1)) < 5 * error
    assert largest(samples.std(axis=1) - 1) < 5 * error / np.sqrt(2)
    assert largest(np.corrcoef(samples) - np.eye(18)) < 5 * error
    assert abs(np.mean(samples[:6]**4) - 3) < 5 * 4 * error  # the noise is Gaussian
