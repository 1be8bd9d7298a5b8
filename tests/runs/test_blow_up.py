"""A run that goes bad stops cleanly, and says where, when and what to do."""

import re
import shlex

import numpy as np
import pytest
from analytic import Mixture
from harness import BINARY
from physics import simulate, snapshots

SIZE = [0.5, 0.4, 0.3]
BOX = {**Mixture(1, 0.2).settings, "grid.cells": [16, 1, 12], "grid.size": SIZE,
       "initial.noise": 1e-6, "time.end": 20, "output.series_every": 0.2,
       "output.snapshot_every": 0.2}
STEEPENING = {"dust.model": "fluid", "initial.noise": 0.03, "numerics.hyperdiffusion": 0,
              "numerics.dust_advection": "central"}


def failure(output):
    """The time and the message, having checked that it is printed once and names a place."""
    (time, what, *place, mend), = re.findall(
        r"failed at t = (\S+) \(step \d+\): (.*) at x = (\S+), y = (\S+), z = (\S+)\. (.*)",
        output.process.stderr)
    assert np.all(np.abs(np.array(place, float)) <= np.array(SIZE) / 2)
    assert output.summary["status"] == "failed"
    return float(time), f"{what}. {mend}"


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("settings, words", [
    (STEEPENING, "rho_p is not positive.*steepened.*dust_advection"),
    ({"time.step": 0.05}, "rho_g is not positive.*time.step"),
], ids=["steepening dust", "long step"])
def test_every_rank_fails_and_earlier_output_is_whole(tmp_path, settings, words, ranks):
    # mpirun shows only the first status, so each rank notes its own.
    statuses, wrapper = tmp_path / "statuses", tmp_path / "wrapper"
    wrapper.write_text(f'#!/bin/sh\n{shlex.quote(str(BINARY))} "$@"\n'
                       f'echo $? >> {shlex.quote(str(statuses))}\n')
    wrapper.chmod(0o755)
    output = simulate(tmp_path, {**BOX, **settings}, ranks=ranks, binary=wrapper)
    assert statuses.read_text().split() == ["1"] * ranks
    time, message = failure(output)
    assert re.search(words, message)

    states, series = snapshots(output), output.series
    assert len(states) > 1
    assert [state["time"] for state in states] == series["time"].tolist()
    assert 0 < time - series["time"][-1] < 0.2001
    assert np.isfinite(series.tolist()).all()
    for state in states:
        assert all(np.isfinite(values).all() for values in state.values())
        assert state["rho_g"].min() > 0 and state["rho_p"].min() >= 0


@pytest.mark.parametrize("settings, words", [
    ({"initial.noise": 1e5}, "step collapsed.*time.step"),
    ({"initial.noise": 1e200, "time.step": 0.01}, "not finite.*time.step"),
], ids=["collapsing step", "overflow"])
def test_other_faults_are_named(tmp_path, settings, words):
    _, message = failure(simulate(tmp_path, {**BOX, **settings}, status=1))
    assert re.search(words, message)
