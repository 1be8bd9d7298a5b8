"""SIGKILL at any moment loses nothing. STREAMSIM_KILLS sets the number of kills."""

import os
import random
import signal
import time

import pytest
from harness import read_snapshot
from jobs import ENDLESS, HASTY, LAYER, assert_same_files, small, start

# Nearly all of the time goes in writing: a checkpoint at each step, and a snapshot at every other.
BUSY = {**ENDLESS, "output.checkpoint_every": 1e-9, "output.snapshot_every": 0.15,
        "output.series_every": 0.1}
# The middle block holds the whole layer, and lends it.
LENDING = {**LAYER, "initial.scale_height": 0.02, "grid.cells": [8, 1, 12],
           "particles.placement": "random", "particles.per_cell": 30, "parallel.ranks": [1, 1, 3]}


@pytest.mark.parametrize("dust, ranks", [({}, 2), (LENDING, 3)], ids=["uniform", "lending"])
def test_killed_runs_end_with_the_unbroken_files(tmp_path, dust, ranks):
    busy = {**BUSY, **dust}
    chance = random.Random(2007)
    folder = tmp_path / "killed"
    # A killed mpirun cannot remove its own files.
    env = {**HASTY, "OMPI_MCA_orte_tmpdir_base": str(tmp_path),
           "OMPI_MCA_btl_vader_backing_directory": str(tmp_path)}
    for kill in range(int(os.environ.get("STREAMSIM_KILLS", 4))):
        with start(folder, busy, "--resume", ranks=ranks, env=env) as job:
            job.wait_until(lambda: f"{ranks} ranks" in job.text)
            if kill % 2 == 0:  # progress is certain; the other kills may fall in the start-up
                count = len(job.snapshot_paths)
                job.wait_until(lambda: len(job.snapshot_paths) > count)
            time.sleep(chance.uniform(0, 0.05))  # picks the moment, and waits for nothing
            if kill % 3 == 0:
                job.kill()
            else:  # as when one node fails
                job.send(signal.SIGKILL, job.rank(kill % 3 - 1))
            assert job.finish() != 0
            assert "damaged" not in job.text

    settings = {**busy, "time.max_steps": int(read_snapshot(job.snapshot_paths[-1])["step"]) + 6}
    resumed = small(folder, settings, "--resume", ranks=ranks)
    assert "Resuming" in resumed.process.stdout and "damaged" not in resumed.process.stderr
    # What counts is the state, so the unbroken run need not write checkpoints.
    whole = small(tmp_path / "whole", {**settings, "output.checkpoint_every": 900}, ranks=ranks)
    assert not dust or whole.summary["particle_imbalance"] < 1.2
    assert_same_files(resumed, whole)
