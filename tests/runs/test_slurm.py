"""The job script, with the real binary and a mock sbatch that notes its arguments."""

import contextlib
import os
import shlex
import signal

import pytest

from harness import BINARY, ROOT, command, overrides
from jobs import ENDLESS, HASTY, SMALL, Job

SCRIPT = ROOT / "scripts" / "slurm_job.sh"


class Slurm:
    def __init__(self, home):
        self.home = home
        self.folder = home / "my run"
        (home / "sbatch").write_text('#!/bin/sh\nprintf "%s\\n" "$@" > submitted\n')
        (home / "sbatch").chmod(0o755)

    def start(self, settings, ranks=1):
        return self.start_words([SCRIPT, SMALL, self.folder, *overrides(settings)], ranks)

    def start_words(self, words, ranks=1):
        (self.home / "submitted").unlink(missing_ok=True)
        env = {**HASTY, "PATH": f"{self.home}:{HASTY['PATH']}", "SLURM_JOB_ID": "41",
               "STREAMSIM_BINARY": str(BINARY.resolve()),
               "STREAMSIM_LAUNCHER": shlex.join(command(ranks=ranks)[:-1])}
        return Job(words, self.folder, env=env, cwd=self.home)

    @property
    def submitted(self):
        path = self.home / "submitted"
        return path.read_text().splitlines() if path.exists() else None


@pytest.fixture
def slurm(tmp_path):
    return Slurm(tmp_path)


def test_chain_runs_to_the_end(slurm):
    settings = {"time.end": 0.15, "time.step": 0.05, "time.wall_limit": 1e-3}
    words = [SCRIPT, SMALL, slurm.folder, *overrides(settings)]
    for steps in [1, 2, 3]:
        with slurm.start_words(words) as job:
            assert job.finish() == 0
        assert job.summary["steps"] == steps
        if steps < 3:
            assert slurm.submitted[0] == "--dependency=afterok:41"
            words = slurm.submitted[2:]
    assert job.summary["status"] == "finished" and not slurm.submitted


@pytest.mark.parametrize("name, resubmits", [("SIGUSR1", True), ("SIGTERM", False)],
                         ids=["time-warning", "scancel"])
def test_signal_from_slurm(slurm, name, resubmits):
    with slurm.start(ENDLESS, ranks=2) as job:
        job.wait_for_steps()
        job.send(signal.Signals[name])
        assert job.finish() == 0
    assert job.summary["reason"] == "signal"
    assert bool(slurm.submitted) == resubmits


def test_signal_to_a_rank_ends_the_chain(slurm):
    with slurm.start(ENDLESS, ranks=2) as job:
        job.wait_for_steps()
        job.send(signal.SIGTERM, job.rank(1))
        assert job.finish() == 0
    assert job.summary["reason"] == "signal" and not slurm.submitted


def test_stop_file_ends_the_chain(slurm):
    with slurm.start(ENDLESS) as job:
        job.wait_for_steps()
        (slurm.folder / "STOP").touch()
        assert job.finish() == 0
    assert job.summary["reason"] == "stop_file" and not slurm.submitted


@pytest.mark.parametrize("settings, status", [
    ({"time.max_steps": 3}, 0), ({**ENDLESS, "time.step": 0.5}, 1), ({"grid.cells": 0}, 2)],
    ids=["max-steps", "failure", "bad-input"])
def test_other_endings_end_the_chain(slurm, settings, status):
    with slurm.start({"time.wall_limit": 1e-3}) as job:  # leaves a summary that asks for more
        assert job.finish() == 0 and slurm.submitted
    with slurm.start(settings) as job:
        assert job.finish() == status
        assert "Not resubmitting" in job.text
    assert not slurm.submitted


def test_job_without_progress_ends_the_chain(slurm):
    """The warning comes while the run is still waiting to read its run file."""
    pipe = slurm.home / "run_file"
    os.mkfifo(pipe)
    writer = []

    def run_is_reading():
        with contextlib.suppress(OSError):
            writer.append(os.open(pipe, os.O_WRONLY | os.O_NONBLOCK))
        return writer

    with slurm.start_words([SCRIPT, pipe, slurm.folder]) as job:
        job.wait_until(run_is_reading)
        for pid in job.handles:
            job.send(signal.SIGUSR1, pid)
        os.write(writer[0], SMALL.read_bytes())
        os.close(writer[0])
        assert job.finish() == 0
        assert "took no step" in job.text
    assert not slurm.submitted
