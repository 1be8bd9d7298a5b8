"""`streamsim mode` against published eigenmodes."""

import json

import numpy as np
import pytest
from analytic import OMEGA, Mixture
from harness import VARIABLES, streamsim

MODES = {"linA": ("0.1", "3", 30), "linB": ("0.1", "0.2", 6), "linC": ("0.01", "2", 1500),
         "lin3": ("0.0425,0.1", "1,0.5", 50)}

# Table 1 of Youdin & Johansen (2007), with the sign of the frequency that its eigenvectors have.
TABLE_1 = {
    "linA": {"u_x": -0.1691398 + 0.0361553j, "u_y": 0.1336704 + 0.0591695j,
             "u_z": 0.1691389 - 0.0361555j, "rho_g": 0.0000224 + 0.0000212j,
             "w_x": -0.1398623 + 0.0372951j, "w_y": 0.1305628 + 0.0640574j,
             "w_z": 0.1639549 - 0.0233277j, "rho_p": 1, "omega": 0.3480127 + 0.4190204j},
    "linB": {"u_x": -0.0174121 - 0.2770347j, "u_y": 0.2767976 - 0.0187568j,
             "u_z": 0.0174130 + 0.2770423j, "rho_g": -0.0000067 - 0.0000691j,
             "w_x": 0.0462916 - 0.2743072j, "w_y": 0.2739304 + 0.0039293j,
             "w_z": 0.0083263 + 0.2768866j, "rho_p": 1, "omega": -0.4998786 + 0.0154764j},
}


def mode(stopping_time, density_ratio, k_x, *flags, k_z=None):
    process = streamsim("mode", "--stopping-time", stopping_time, "--density-ratio", density_ratio,
                        "--kx", k_x, "--kz", k_z or k_x, "--json", *flags)
    assert process.returncode == 0, process.stderr
    result = json.loads(process.stdout)
    return {"omega": complex(result["frequency"], result["growth_rate"]),
            **{name: complex(*parts) for name, parts in result["eigenvector"].items()}}


@pytest.mark.parametrize("name", TABLE_1)
def test_as_published_gives_every_entry_of_table_1(name):
    found = mode(*MODES[name], "--as-published")
    errors = np.array([found[key] - entry for key, entry in TABLE_1[name].items()])
    assert np.abs([errors.real, errors.imag]).max() < 2e-7


@pytest.mark.parametrize("name", MODES)
def test_frequency_of_the_equations_as_printed(name):
    assert abs(mode(*MODES[name])["omega"] - OMEGA[name]) < 1e-8


def test_an_unpublished_mode_agrees_with_numpy():
    eta = 0.08
    found = mode(0.3, 1.7, 11, "--pressure-gradient", eta, "--shear", 1.2, k_z=19)
    rate, state = Mixture(0.3, 1.7, eta, 1.2).fastest_mode([11 / eta, 0, 19 / eta])
    assert abs(found["omega"] - 1j * rate) < 1e-10
    units = np.tile([1, eta, eta, eta], 2)
    assert np.abs([found[name] for name in VARIABLES] - state / units).max() < 1e-9
