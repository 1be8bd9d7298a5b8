"""The drift equilibrium is set up right, and stays."""

import numpy as np
import pytest
from analytic import Mixture
from physics import field, largest, simulate, subcycles_taken, velocities

ONE = Mixture(0.3, 1.7, pressure_gradient=0.07, shear=1.2)
FIVE = Mixture([0.05, 0.11, 0.3, 0.9, 2.5], [0.1, 0.25, 0.4, 0.3, 0.6], pressure_gradient=-0.04)
PLANE, BOX = [9, 1, 6], [7, 6, 5]


@pytest.mark.parametrize("model", ["fluid", "particles"])
@pytest.mark.parametrize("mixture, cells, settings", [
    (ONE, PLANE, {}),
    (ONE, BOX, {"particles.per_cell": 8, "particles.sharpening": "continuous",
                "numerics.upwind": True}),
    (ONE, PLANE, {"numerics.subcycles": 12}),
    (FIVE, PLANE, {"particles.per_cell": 4}),
    (FIVE, BOX, {"numerics.subcycles": 12}),
], ids=["plane", "sharpened box", "subcycled", "five species", "five subcycled in a box"])
def test_drift_holds_to_round_off(tmp_path, model, mixture, cells, settings):
    output = simulate(tmp_path, {
        **mixture.settings, "dust.model": model, "grid.cells": cells, "grid.size": [0.2, 0.5, 0.1],
        "time.end": 1.2, "time.step": 0.002, **settings})
    assert subcycles_taken(output) == settings.get("numerics.subcycles", 1)
    last = output.snapshot()
    u, *w = mixture.drift()
    errors = [last["rho_g"] - 1, field(last, "u").T - u]
    for n, epsilon in enumerate(mixture.epsilon):
        prefix = f"species/{n}/" if len(w) > 1 else ""
        errors += [last[prefix + "rho_p"] - epsilon, field(last, prefix + "w").T - w[n]]
    if model == "particles":
        errors.append(velocities(last).T - np.array(w)[last["particles/species"]])
    assert largest([largest(error) for error in errors]) < 1e-12


def test_drift_is_that_of_nakagawa_sekiya_and_hayashi(tmp_path):
    tau, epsilon, eta = 0.3, 1.7, 0.07
    first = simulate(tmp_path, {**Mixture(tau, epsilon, eta).settings, "grid.cells": PLANE,
                                "grid.size": [0.2, 0.5, 0.1], "time.end": 0}).snapshot()
    d = (1 + epsilon)**2 + tau**2
    closed_forms = {"u_x": 2 * epsilon * tau / d, "w_x": -2 * tau / d,
                    "u_y": -(1 + epsilon * tau**2 / d) / (1 + epsilon),
                    "w_y": -(1 - tau**2 / d) / (1 + epsilon)}
    assert largest([first[name] - eta * value for name, value in closed_forms.items()]) < 1e-15
