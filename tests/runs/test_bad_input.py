"""Bad input ends with status 2 and one message, before anything is written."""

import re

import pytest

from harness import BINARY, Output, command, streamsim
from jobs import HASTY, PATIENCE, SMALL, Job, assert_same_files, skip_if_sanitized, small, the_error

TEXT = SMALL.read_text()

# What is replaced, by what, and what the message says about the last line of the replacement.
FAULTS = [
    ("stopping_time: 0.3", "stoping_time: 0.3", "did you mean dust.stopping_time"),
    ("stopping_time: 0.3", "stopping_time: 0,3", "dust.stopping_time: .*comma"),
    ("stopping_time: 0.3", "stopping_time: -1", "dust.stopping_time"),
    ("density_ratio: 1", "density_ratio: .nan", "dust.density_ratio"),
    ("density_ratio: 1", "density_ratio:", "dust.density_ratio"),
    ("density_ratio: 1", "density_ratio: [1, 2]", "dust.density_ratio"),
    ("model: particles", "model: particle", "dust.model: .*particles"),
    ("cells: [8, 1, 8]", "cells: [8, 8]", "grid.cells"),
    ("cells: [8, 1, 8]", "cells: [8.5, 1, 8]", "grid.cells"),
    ("cells: [8, 1, 8]", "cells: [1e9, 1e9, 1e9]", "grid.cells"),
    ("cells: [8, 1, 8]", "cells: [1e5, 1e5, 1e5]", r"grid.cells: .*needs [\d.]+ PiB"),
    ("end: 1", "end: 1\n  end: 2", "time.end"),
    ("end: 1", "end: 1 year", "time.end"),
    ("end: 1", "end: 1\n  wall_limit: 30:00", "time.wall_limit"),
    ("  end: 1", "\tend: 1", "tab"),
    ("series_every: 0.25", "series_every: 0.25\nparallel: {ranks: [3, 1, 1]}", "parallel.ranks"),
]


def refusal(tmp_path, text, ranks=1):
    (tmp_path / "bad.yaml").write_text(text)
    process = streamsim("bad.yaml", ranks=ranks, cwd=tmp_path, env=HASTY, timeout=PATIENCE)
    assert process.returncode == 2 and not (tmp_path / "output").exists()
    return the_error(process.stderr)


@pytest.mark.parametrize("old, new, message", FAULTS, ids=[fault[1] for fault in FAULTS])
def test_fault_is_named_with_its_line(tmp_path, old, new, message):
    line = (TEXT[:TEXT.index(old)] + new).count("\n") + 1
    error = refusal(tmp_path, TEXT.replace(old, new))
    assert re.search(f"bad.yaml:{line}: .*{message}", error), error


def test_all_faults_come_at_once_under_mpirun(tmp_path):
    error = refusal(tmp_path, TEXT.replace("noise", "nose").replace("end: 1", "end: -1"), ranks=2)
    assert error.count("initial.nose") == 1 and error.count("time.end") == 1


def test_second_document(tmp_path):
    assert "document" in refusal(tmp_path, f"{TEXT}---\n{TEXT}")


@pytest.mark.parametrize("arguments, message, ranks", [
    ([], "give a run file", 1),
    (["missing.yaml"], "missing.yaml: cannot read", 2),
    (["."], "directory", 1),
    ([SMALL, "--resum"], "--resum", 2),
    ([SMALL, "--resume", "--overwrite"], "excludes", 1),
    ([SMALL, "--set", "time.end"], "KEY=VALUE", 1),
    ([SMALL, "--set", "time.ned=1"], "did you mean time.end", 1),
    ([SMALL, "--set", "grid.cells=[4,1,4]"], "Run on 1 rank", 2),
    ([SMALL, "--overwrite", "-o", ""], "empty", 1),
    (["check", SMALL, "--ranks", "0"], "--ranks", 1),
])
def test_bad_command(tmp_path, arguments, message, ranks):
    process = streamsim(*arguments, ranks=ranks, cwd=tmp_path, env=HASTY, timeout=PATIENCE)
    assert process.returncode == 2 and message in the_error(process.stderr)
    assert not process.stdout and not list(tmp_path.iterdir())


def test_one_rank_short_of_memory(tmp_path):
    skip_if_sanitized()
    limit = 'if [ "$OMPI_COMM_WORLD_RANK" = 1 ]; then ulimit -v 2000000; fi; exec "$@"'
    words = command("-c", limit, "sh", BINARY, SMALL, "-o", tmp_path / "run", "--set",
                    "grid.cells=[4096,1,8192]", "--set", "time.end=0", ranks=2, binary="sh")
    with Job(words, tmp_path / "run") as job:
        assert job.finish() == 2
        assert re.search(r"needs [\d.]+ GiB of memory", the_error(job.text))
    assert not job.folder.exists()


def test_file_saved_on_windows_gives_the_same_run(tmp_path):
    text = (TEXT.replace("0.01", "1d\N{MINUS SIGN}2").replace("[8, 1, 8]", "[08, 1, 8e0]")
            .replace("model: particles", "Model:\N{NO-BREAK SPACE}Particles")
            .replace("0.3", '"0.3"').replace("\n", "\r\n"))
    (tmp_path / "saved.yaml").write_bytes(text.encode("utf-16"))
    process = streamsim("saved.yaml", cwd=tmp_path)
    assert process.returncode == 0, process.stderr
    assert_same_files(Output(tmp_path / "output" / "saved"), small(tmp_path / "clean"))
