"""The shearing wave of Appendix B of Youdin & Johansen (2007)."""

import functools

import numpy as np
import pytest
from analytic import Mixture
from harness import run
from physics import largest, simulate, snapshots

IN_PLANE = {"rho_g": 0, "u_x": 1, "u_y": 2, "rho_p": 4, "w_x": 5, "w_y": 6}
CASES = {"paper": (Mixture(1, 1, pressure_gradient=0), 2 * np.pi, 2 * np.pi),
         "other": (Mixture(0.4, 0.6, pressure_gradient=0, shear=1.1), 5.5, 7)}
NO_SEAM = 1.02  # not 1, since the columns sample the crests differently


class Wave:
    """A run beside the semi-analytic solution, all in units of each variable's peak."""

    def __init__(self, folder, case, model, points, changes):
        mixture, size_x, size_y = CASES[case]
        settings = {"dust.model": model, "output.snapshot_every": 0.25, **dict(changes)}
        if points != 64:
            settings["grid.cells"] = [points, points, 1]
        if case != "paper":
            settings.update({**mixture.settings, "grid.size": [size_x, size_y, 1]})
        self.output = run("shear_wave", folder, settings)
        states = snapshots(self.output)
        times = np.array([state["time"] for state in states])
        assert times[-1] == 5

        k_x, k_y = -2 * np.pi / size_x, 2 * np.pi / size_y
        wound = k_x + mixture.shear * k_y * times[:, None, None]
        pattern = np.exp(1j * (wound * states[0]["x"] + k_y * states[0]["y"][:, None]))
        means = {"rho_g": 1, "rho_p": mixture.epsilon[0]}
        exact = 1e-3 * mixture.shearing_wave(k_x, k_y, times)
        self.errors, self.residuals = {}, {}
        for name, column in IN_PLANE.items():
            values = np.array([state[name][0] for state in states]) - means.get(name, 0)
            expected = exact[:, column] * means.get(name, 1)
            measured = 2 * np.mean(values / pattern, axis=(1, 2))
            self.errors[name] = largest(measured - expected) / largest(expected)
            residual = values - (expected[:, None, None] * pattern).real
            self.residuals[name] = np.abs(residual).max(axis=(0, 1)) / largest(expected)
        self.error = largest(list(self.errors.values()))

    def edge_and_inside(self):
        """Each variable's residual within a stencil's reach of the radial boundary, and beyond."""
        return [(along_x[np.r_[-3:3]].max(), along_x[3:-3].max())
                for along_x in self.residuals.values()]

    def seam(self):
        return largest([edge / inside for edge, inside in self.edge_and_inside()])


@pytest.fixture(scope="module")
def wave(tmp_path_factory):
    @functools.cache
    def cached(case, model, points=64, changes=()):
        return Wave(tmp_path_factory.mktemp("wave"), case, model, points, changes)
    return cached


def test_the_reference_solution_gives_the_known_moduli():
    states = CASES["paper"][0].shearing_wave(-1, 1, [0, 2, 4])[1:, list(IN_PLANE.values())]
    assert largest(np.abs(states) - [
        [0.54555432, 0.33019302, 0.55304371, 0.87504309, 0.26987042, 0.33226694],
        [0.02127554, 0.49769675, 0.14813092, 1.40908490, 0.17223888, 0.04707527]]) < 2e-8


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("model, tolerance", [("fluid", 0.002), ("particles", 0.05)])
def test_the_wave_follows_theory(wave, case, model, tolerance):
    assert wave(case, model).error < tolerance


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("model", ["fluid", "particles"])
def test_the_shipped_file_leaves_no_seam(wave, case, model):
    assert wave(case, model).seam() < NO_SEAM


@pytest.mark.parametrize("case", CASES)
def test_the_longest_step_leaves_no_seam_but_its_own_error(wave, case):
    longest = (("numerics.courant", 1),)
    assert wave(case, "particles", 64, longest).seam() < NO_SEAM
    # RK3 errs differently on the two sides of the boundary, where the shear flows are opposite,
    # and in a dust fluid no pressure spreads that from the edge cells.
    fluid = wave(case, "fluid", 64, longest)
    assert largest([edge - inside for edge, inside in fluid.edge_and_inside()]) < 0.001


@pytest.mark.parametrize("case", CASES)
def test_particles_converge_at_second_order(wave, case):
    order = np.log2(wave(case, "particles").error / wave(case, "particles", 128).error)
    assert 1.8 < order < 2.2


def test_continuous_sharpening_works_across_the_boundary(wave):
    plain = wave("other", "particles")
    sharp = wave("other", "particles", 64, (("particles.sharpening", "continuous"),))
    for name in ("rho_g", "u_x", "u_y"):  # the dust's fields are assigned plainly
        assert sharp.residuals[name].max() / plain.residuals[name].max() < 0.1
    assert sharp.seam() < NO_SEAM


def test_the_run_reports_its_own_error(wave):
    # The run samples five times as often, so it finds somewhat different peaks.
    result = wave("paper", "particles")
    assert result.output.summary["shear_wave_errors"] == pytest.approx(result.errors, rel=0.15)


def test_sparse_particles_give_physical_fields_at_the_boundary(tmp_path):
    states = snapshots(simulate(tmp_path, {
        "disk.stratified": True, "dust.stopping_time": [0.3, 1], "dust.metallicity": [0.02, 0.01],
        "grid.cells": [8, 12, 10], "grid.size": [0.1, 0.15, 0.2], "particles.per_cell": 0.2,
        "particles.placement": "random", "initial.type": "layer", "time.end": 2,
        "output.snapshot_every": 0.37}))
    for state in states:
        assert state["rho_p"].min() == 0 == state["species/1/rho_p"].min()
        for axis in "xy":
            w, v = state[f"w_{axis}"][state["rho_p"] > 0], state[f"particles/v_{axis}"]
            assert v.min() - 1e-12 < w.min() and w.max() < v.max() + 1e-12
