"""Who may write in an output folder, and what is spared there."""

import signal

import h5py
import pytest

from harness import streamsim
from jobs import SMALL, assert_same_files, contents, small, start, the_error


def test_default_folder(tmp_path):
    assert streamsim("run", SMALL, cwd=tmp_path).returncode == 0
    assert {path.name for path in (tmp_path / "output" / "small").iterdir()} == {
        ".lock", "checkpoint.h5", "run.yaml", "series.csv", "snapshots.xdmf", "summary.json",
        "snapshot_00000.h5", "snapshot_00001.h5", "snapshot_00002.h5"}


def test_occupied_folder_is_refused(tmp_path):
    small(tmp_path)
    before = contents(tmp_path)
    error = the_error(small(tmp_path, status=2).process.stderr)
    assert "--resume" in error and "--overwrite" in error
    small(tmp_path, {"time.end": -1}, "--overwrite", status=2)
    assert contents(tmp_path) == before


def test_overwrite_removes_only_what_streamsim_wrote(tmp_path):
    small(tmp_path)
    theirs = ["notes.txt", "snapshot_00001.h5.bak", "snapshot_best.h5", "snapshot_1.h5",
              "old series.csv", "checkpoint.h5 copy", "plot.partial", "snapshot_00001.png"]
    for name in [*theirs, "snapshot_00007.h5.partial", "checkpoint.h5.damaged"]:
        (tmp_path / name).write_text("precious")
    small(tmp_path, {"output.snapshot_every": "never"}, "--overwrite")
    after = contents(tmp_path)
    assert set(after) == {*theirs, ".lock", "checkpoint.h5", "run.yaml", "series.csv",
                          "summary.json"}
    assert all(after[name] == b"precious" for name in theirs)


def test_users_own_run_yaml_is_spared(tmp_path):
    (tmp_path / "run.yaml").write_text(SMALL.read_text())
    assert "run.yaml" in the_error(small(tmp_path, {}, "--overwrite", status=2).process.stderr)
    assert (tmp_path / "run.yaml").read_text() == SMALL.read_text()


def test_file_in_place_of_the_folder(tmp_path):
    (tmp_path / "file").touch()
    error = the_error(small(tmp_path / "file" / "run", status=2).process.stderr)
    assert "Not a directory" in error and "-o" in error


def test_second_run_is_refused(tmp_path):
    with start(tmp_path) as job:
        job.wait_for_steps()
        job.send(signal.SIGSTOP)  # it keeps its lock, and needs no processor
        assert "in use" in the_error(small(tmp_path, {}, "--overwrite", status=2).process.stderr)
        job.send(signal.SIGUSR1)
        job.send(signal.SIGCONT)
        assert job.finish() == 0
    assert job.snapshot()["time"] == 0


def test_readers_do_not_disturb_the_run(tmp_path):
    whole = small(tmp_path / "whole")
    folder = small(tmp_path / "read", {"time.max_steps": 2}).folder
    with h5py.File(folder / "snapshot_00000.h5") as snapshot, \
            h5py.File(folder / "checkpoint.h5") as checkpoint:
        before = checkpoint["u_x"][...]
        resumed = small(folder, {"output.checkpoint_every": 1e-9}, "--resume")
        assert (checkpoint["u_x"][...] == before).all()
        assert (snapshot["u_x"][...] == whole.snapshot(0)["u_x"]).all()
    assert not resumed.process.stderr
    assert_same_files(resumed, whole)


@pytest.mark.parametrize("ranks", [1, 2])
def test_awkward_path(tmp_path, ranks):
    name = "nfs:τ = 0.3 {Å} 12:30/%s & 'b'"
    small(name, {"time.max_steps": 3}, ranks=ranks, cwd=tmp_path)
    resumed = small(tmp_path / name, {}, "--resume", ranks=ranks)
    assert name in resumed.process.stdout and "Resuming" in resumed.process.stdout
    assert len(resumed.snapshot_paths) == 3
