"""The binary on unkind systems: a foreign launcher, no file locks, a changed rounding mode."""

import subprocess

import pytest

from harness import ROOT, command
from jobs import HASTY, SMALL, Job, assert_same_files, small, the_error

ACROSS_ROWS = {"parallel.ranks": [2, 1, 1]}  # so that each rank's part of a file has gaps
AT_ONCE = {"time.end": 0}


@pytest.fixture(scope="module")
def preloading(tmp_path_factory):
    """The environment that preloads a mock."""
    folder = tmp_path_factory.mktemp("mocks")

    def environment(mock, **variables):
        library = folder / f"{mock}.so"
        if not library.exists():
            subprocess.run(["cc", "-shared", "-fPIC", ROOT / "tests" / "mocks" / f"{mock}.c",
                            "-o", library, "-ldl", "-lm"], check=True)
        return {**HASTY, "LD_PRELOAD": str(library), **variables,
                "ASAN_OPTIONS": "detect_leaks=0:verify_asan_link_order=0"}
    return environment


@pytest.fixture(scope="module")
def on_one_rank(tmp_path_factory):
    return small(tmp_path_factory.mktemp("one"))


@pytest.fixture(scope="module")
def on_two_ranks(tmp_path_factory):
    return small(tmp_path_factory.mktemp("two"), ACROSS_ROWS, ranks=2)


def test_rounding_mode_is_restored(tmp_path, preloading, on_one_rank):
    assert_same_files(small(tmp_path, env=preloading("odd_rounding")), on_one_rank)


def test_wrong_arithmetic_on_one_rank_stops_all(tmp_path, preloading):
    words = command(SMALL, "-o", tmp_path / "run", ranks=2)
    script = '[ "$OMPI_COMM_WORLD_RANK" = 0 ] || export MOCK_STUCK=1; exec "$@"'
    words[-4:-4] = ["sh", "-c", script, "sh"]
    with Job(words, tmp_path, env=preloading("odd_rounding")) as job:
        assert job.finish() == 1
        assert "does not round to the nearest" in the_error(job.text)
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize("marks", [
    pytest.param("PMI_SIZE=4 PMI_RANK=0", marks=pytest.mark.sanitize),
    "MPI_LOCALNRANKS=4",
    "MV2_COMM_WORLD_SIZE=4",
    "OMPI_COMM_WORLD_SIZE=4",
    "PMIX_RANK=1",
    "SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=0",
    "SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=1 SLURM_PTY_PORT=1",
])
def test_foreign_launcher_is_refused(tmp_path, marks):
    refused = small(tmp_path / "run", AT_ONCE, status=2, env=launched_with(marks))
    error = the_error(refused.process.stderr)
    assert marks.split()[0] in error and "Open MPI" in error and "Use the mpirun" in error
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize("marks", [
    pytest.param("SLURM_NTASKS=4 SLURM_NPROCS=4 SLURM_PROCID=0", id="batch script"),
    pytest.param("SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=0 SLURM_PTY_PORT=1", id="shell from srun"),
    pytest.param("PMI_SIZE=1 SLURM_STEP_NUM_TASKS=4", id="one rank within a step"),
    pytest.param("PMI_SIZE=4 STREAMSIM_SEPARATE_RUNS=1", id="separate runs"),
])
def test_one_process_is_no_false_alarm(tmp_path, marks):
    assert not small(tmp_path, AT_ONCE, env=launched_with(marks)).process.stderr


def launched_with(marks):
    return {**HASTY, "OMPI_MCA_ess_singleton_isolated": "1",
            **dict(mark.split("=") for mark in marks.split())}


@pytest.mark.parametrize("variables", [
    pytest.param({}, id="no locks", marks=pytest.mark.sanitize),
    pytest.param({"MOCK_NFS": "1"}, id="NFS, where ROMIO locks whatever its hints"),
    pytest.param({"MOCK_ONLY_WAITS": "1"}, id="no write relies on a lock"),
])
def test_two_ranks_need_no_locks(tmp_path, preloading, on_two_ranks, variables):
    env = preloading("no_locks", MOCK_FOLDER=str(tmp_path.resolve()), **variables)
    output = small(tmp_path, ACROSS_ROWS, ranks=2, env=env)
    assert_same_files(output, on_two_ranks)
    assert ("cannot be locked" in output.process.stderr) != ("MOCK_ONLY_WAITS" in variables)


def test_one_rank_resumes_without_locks(tmp_path, preloading, on_one_rank):
    env = preloading("no_locks", MOCK_FOLDER=str(tmp_path.resolve()), MOCK_NFS="1",
                     HDF5_USE_FILE_LOCKING="TRUE")
    small(tmp_path, {"time.max_steps": 3}, env=env)
    assert_same_files(small(tmp_path, {}, "--resume", env=env), on_one_rank)


def test_failed_write_without_locks_ends_all_ranks(tmp_path, preloading):
    env = preloading("no_locks", MOCK_FOLDER=str(tmp_path.resolve()), MOCK_FULL="1")
    failed = small(tmp_path, ACROSS_ROWS, ranks=2, status=1, env=env)
    assert "cannot write" in the_error(failed.process.stderr)
    assert failed.summary["status"] == "failed"
    assert not list(tmp_path.glob("*.partial"))
