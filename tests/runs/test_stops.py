"""Each way of stopping leaves a checkpoint of the unbroken run."""

import os
import signal

import pytest

from harness import read_snapshot
from jobs import ENDLESS, assert_same_state, small, start

either_launch = pytest.mark.parametrize("ranks", [1, 2])


def assert_stopped(output, reason):
    summary = output.summary
    assert (summary["status"], summary["reason"]) == ("stopped", reason)
    checkpoint = read_snapshot(output.folder / "checkpoint.h5")
    assert (checkpoint["step"], checkpoint["time"]) == (summary["steps"], summary["time"])


@pytest.mark.parametrize("name", ["SIGTERM", "SIGINT", "SIGUSR1"])
def test_signal(tmp_path, name):
    with start(tmp_path / "stopped") as job:
        job.wait_for_steps()
        job.send(signal.Signals[name])
        assert job.finish() == 0
        assert "Stopped (signal)" in job.text and "--resume" in job.text
    assert_stopped(job, "signal")
    whole = small(tmp_path / "whole", {**ENDLESS, "time.max_steps": job.summary["steps"]})
    assert_same_state(job.folder / "checkpoint.h5", whole.folder / "checkpoint.h5")


# SIGTERM and SIGINT go straight to a rank, since mpirun would give the checkpoint a deadline.
@pytest.mark.parametrize("name, rank", [("SIGUSR1", None), ("SIGTERM", 1), ("SIGINT", 0)])
def test_signal_under_mpirun(tmp_path, name, rank):
    with start(tmp_path, ranks=2) as job:
        job.wait_for_steps()
        job.send(signal.Signals[name], None if rank is None else job.rank(rank))
        assert job.finish() == 0
    assert_stopped(job, "signal")


@either_launch
def test_stop_file(tmp_path, ranks):
    with start(tmp_path, ranks=ranks) as job:
        job.wait_for_steps()
        (tmp_path / "STOP").touch()
        assert job.finish() == 0
    assert_stopped(job, "stop_file")
    assert not (tmp_path / "STOP").exists()


def test_stop_file_made_in_the_queue_stops_one_job(tmp_path):
    (tmp_path / "STOP").touch()
    stopped = small(tmp_path, {}, "--resume")
    assert_stopped(stopped, "stop_file")
    assert stopped.summary["steps"] == 0
    assert list(small(tmp_path, {}, "--resume").series["time"]) == [0, 0.25, 0.5, 0.75, 1]


@either_launch
def test_wall_limit_counts_per_job_and_allows_a_step(tmp_path, ranks):
    for steps in [1, 2]:
        stopped = small(tmp_path, {"time.wall_limit": 1e-3}, "--resume", ranks=ranks)
        assert_stopped(stopped, "wall_limit")
        assert stopped.summary["steps"] == steps


@either_launch
def test_max_steps_counts_over_all_jobs(tmp_path, ranks):
    for _ in range(2):
        stopped = small(tmp_path, {"time.max_steps": 4}, "--resume", ranks=ranks)
        assert_stopped(stopped, "max_steps")
        assert stopped.summary["steps"] == 4


def test_closed_pipe_does_not_end_the_run(tmp_path):
    """As in `streamsim RUN.yaml | head -1`."""
    def close_output():
        reader, writer = os.pipe()
        os.dup2(writer, 1)
        os.close(reader)

    assert small(tmp_path, preexec_fn=close_output).summary["status"] == "finished"
