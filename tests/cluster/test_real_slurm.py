"""The job script and srun under a real Slurm, which each test starts for itself."""

import os
import re
import shlex
import signal
import sys
from pathlib import Path

import pytest

from harness import BINARY, ROOT, Output, command, overrides, read_snapshot
from jobs import LAYER, PATIENCE, SMALL, assert_same_files, small
from local_slurm import LocalSlurm

SRUN = "srun --mpi=pmix"
# About a second, which is long enough to be caught under way.
LONG_RUN = {**LAYER, "grid.cells": [32, 1, 32], "time.end": 60, "output.snapshot_every": 15}
TIME_LIMIT = 60  # seconds; the least that Slurm allows
# Open MPI gives up in MPI_Init if it knows that it is in a step and finds no PMIx.
HIDE_STEP = ["env", "-u", "SLURM_STEP_ID"]

SLOW_TO_STOP = f"""#!{sys.executable}
import os, signal, time
stops = [signal.SIGTERM, signal.SIGUSR1]
signal.pthread_sigmask(signal.SIG_BLOCK, stops)
open("started.%d" % os.getpid(), "w")
signal.sigwait(stops)
time.sleep(5)
open("stopped.%d" % os.getpid(), "w")
"""


@pytest.fixture
def slurm():
    with LocalSlurm() as slurm:
        yield slurm


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    return small(tmp_path_factory.mktemp("unbroken"), LONG_RUN, ranks=2)


class Chain(Output):
    """The jobs of one run, from a copy of the job script with its #SBATCH lines edited."""

    def __init__(self, slurm, home, launcher="mpirun", warning="B:USR1@15"):
        super().__init__(home / "my run")
        self.slurm, self.home, self.launcher = slurm, home, launcher
        text = (ROOT / "scripts" / "slurm_job.sh").read_text()
        options = {"ntasks-per-node": 2, "time": f"0:{TIME_LIMIT}", "signal": warning}
        for option, value in options.items():
            line = f"#SBATCH --{option}={value}" if value else ""
            text, count = re.subn(f"(?m)^#SBATCH --{option}=.*", line, text)
            assert count == 1
        (home / "slurm_job.sh").write_text(text)

    def submit(self, settings, binary=BINARY):
        variables = {"STREAMSIM_BINARY": str(binary.resolve()), "STREAMSIM_LAUNCHER": self.launcher}
        self.slurm.run("sbatch", "slurm_job.sh", SMALL, self.folder.name, *overrides(settings),
                       variables=variables, cwd=self.home)

    @property
    def logs(self):
        return [path.read_text() for path in sorted(self.home.glob("slurm-*.out"))]

    def pause(self):
        """Freezes the ranks in mid-run, so that the wait for a time limit costs no computing."""
        self.slurm.wait_until(lambda: (self.folder / "snapshot_00001.h5").exists() or
                              "Not resubmitting" in "".join(self.logs))
        ranks = [pid for pid in self.slurm.host.processes()
                 if os.path.realpath(f"/proc/{pid}/exe") == str(BINARY.resolve())]
        assert len(ranks) == 2, self.logs
        for pid in ranks:
            os.kill(pid, signal.SIGSTOP)
        return ranks


def is_pending(number, pid):
    mask = re.search(r"ShdPnd:\s*(\w+)", Path(f"/proc/{pid}/status").read_text())[1]
    return int(mask, 16) >> (number - 1) & 1


def test_resubmitted_job_resubmits_in_turn(tmp_path, slurm):
    chain = Chain(slurm, tmp_path)
    chain.submit({"time.end": 0.15, "time.step": 0.05, "time.wall_limit": 1e-3})
    slurm.wait_until_idle()
    assert slurm.states == ["COMPLETED"] * 3, chain.logs
    assert chain.summary["status"] == "finished" and chain.summary["steps"] == 3


def test_time_limit_without_a_warning_ends_the_chain(tmp_path, slurm, unbroken):
    chain = Chain(slurm, tmp_path, warning=None)
    chain.submit(LONG_RUN)
    chain.pause()  # Slurm sends SIGCONT before its SIGTERM
    slurm.wait_until_idle(patience=TIME_LIMIT + 2 * PATIENCE)
    assert slurm.states == ["TIMEOUT"], chain.logs
    assert chain.summary["reason"] == "signal" and "Not resubmitting" in chain.logs[0]

    chain.submit(LONG_RUN)
    slurm.wait_until_idle()
    assert_same_files(chain, unbroken)


@pytest.mark.parametrize("launcher", ["mpirun", SRUN])
def test_warning_of_the_time_limit_leads_to_the_unbroken_result(tmp_path, slurm, unbroken,
                                                                launcher):
    chain = Chain(slurm, tmp_path, launcher)
    chain.submit(LONG_RUN)
    ranks = chain.pause()
    slurm.wait_until(lambda: all(is_pending(signal.SIGUSR1, pid) for pid in ranks))
    for pid in ranks:
        os.kill(pid, signal.SIGCONT)
    slurm.wait_until_idle()

    assert slurm.states == ["COMPLETED"] * 2, chain.logs
    assert chain.summary["status"] == "finished" and chain.summary["ranks"] == 2
    assert 0 < chain.summary["loop_steps"] < unbroken.summary["steps"]
    assert_same_files(chain, unbroken)


@pytest.mark.parametrize("launcher", ["mpirun", SRUN])
def test_scancel_leaves_a_checkpoint_and_ends_the_chain(tmp_path, slurm, launcher):
    chain = Chain(slurm, tmp_path, launcher)
    chain.submit(LONG_RUN)
    chain.pause()
    slurm.cancel_jobs()
    assert slurm.states == ["CANCELLED"], chain.logs
    assert chain.summary["reason"] == "signal" and "Not resubmitting" in chain.logs[0]
    assert read_snapshot(chain.folder / "checkpoint.h5")["step"] == chain.summary["steps"]


@pytest.mark.parametrize("launcher", ["mpirun", SRUN])
def test_scancel_leaves_time_for_a_slow_checkpoint(tmp_path, slurm, launcher):
    stand_in = tmp_path / "slow_to_stop"
    stand_in.write_text(SLOW_TO_STOP)
    stand_in.chmod(0o755)
    chain = Chain(slurm, tmp_path, launcher)
    chain.submit({}, binary=stand_in)
    slurm.wait_until(lambda: len(list(tmp_path.glob("started.*"))) == 2)
    slurm.cancel_jobs()
    assert len(list(tmp_path.glob("stopped.*"))) == 2, chain.logs


@pytest.mark.parametrize("mpi", ["none", "pmi2"])
def test_unsuited_srun_leaves_the_folder_alone(tmp_path, slurm, mpi):
    refused = slurm.run("srun", "-n", 2, f"--mpi={mpi}", BINARY, SMALL, "-o", tmp_path / "run",
                        status=1)
    assert "MPI_Init" in refused.stderr and not (tmp_path / "run").exists()


@pytest.mark.parametrize("mpi, mark", [("none", "SLURM_STEP_NUM_TASKS=2"), ("pmi2", "PMI_SIZE=2")])
def test_copies_that_find_themselves_alone_are_refused(tmp_path, slurm, mpi, mark):
    refused = slurm.run("srun", "-n", 2, f"--mpi={mpi}", *HIDE_STEP,
                        BINARY, SMALL, "-o", tmp_path / "run", status=2)
    assert refused.stderr.count(f"several processes were started ({mark}") == 2
    assert not (tmp_path / "run").exists()


def test_one_process_in_a_batch_script_runs(tmp_path, slurm):
    slurm.run("sbatch", "-n", 2, "--wait", "--wrap", shlex.join(command(SMALL, "-o", "run")),
              cwd=tmp_path)
    assert Output(tmp_path / "run").summary["status"] == "finished"


@pytest.mark.parametrize("prefix", [HIDE_STEP, ["mpirun", "-n", "1"]], ids=["hidden", "mpirun"])
def test_one_process_in_a_shell_from_srun_runs(tmp_path, slurm, prefix):
    typed = shlex.join([*prefix, *command(SMALL, "-o", tmp_path)])
    in_first_task = f"((SLURM_PROCID > 0)) || {typed}; exit"  # no other has the terminal
    shell = shlex.join(["srun", "-n", "2", "--pty", "bash", "-c", in_first_task])
    slurm.run("script", "--quiet", "--return", "--command", shell, "/dev/null")  # gives a terminal
    assert Output(tmp_path).summary["status"] == "finished"
