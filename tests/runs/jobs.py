"""Small runs, in the foreground or the background, for the tests of restarts and file handling."""

import contextlib
import os
import select
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest

from harness import BINARY, ROOT, Output, command, overrides, read_snapshot, run

DATA = ROOT / "tests" / "data"
SMALL = DATA / "small.yaml"
PATIENCE = 60  # seconds; only a hang takes this long

ENDLESS = {"time.end": 1e8, "output.series_every": 100, "output.snapshot_every": [0]}
FLUID = {"dust.model": "fluid"}
LAYER = {"disk.stratified": True, "dust.stopping_time": [0.3, 1], "dust.metallicity": [0.01, 0.02],
         "initial.type": "layer", "initial.scale_height": 0.1}

# Spares Open MPI its search for a network, and the two seconds that it lingers after a failure.
HASTY = {**os.environ, "OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self,vader",
         "OMPI_MCA_odls_base_sigkill_timeout": "0"}


def small(folder, settings=None, *flags, **options):
    """Runs small.yaml to its end, and checks the exit status."""
    return run(SMALL, folder, settings, *flags, **{"timeout": PATIENCE, "env": HASTY, **options})


def skip_if_sanitized():
    if b"__asan_init" in BINARY.read_bytes():
        pytest.skip("the address sanitizer needs memory of its own")


def the_error(stderr):
    """What streamsim said, which it must say once."""
    assert stderr.count("streamsim: error: ") == 1, stderr
    return stderr.split("streamsim: error: ")[1]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def assert_same_state(path, expected_path):
    state, expected = read_snapshot(path), read_snapshot(expected_path)
    assert state.keys() == expected.keys()
    for name in expected:
        assert state[name].tobytes() == expected[name].tobytes(), f"{name} in {path}"


def assert_same_files(output, expected):
    """Bit for bit, but for the parameters stored with each state."""
    names = [path.name for path in expected.snapshot_paths]
    assert [path.name for path in output.snapshot_paths] == names
    for name in [*names, "checkpoint.h5"]:
        assert_same_state(output.folder / name, expected.folder / name)
    for name in ["series.csv", "snapshots.xdmf"]:
        assert (output.folder / name).read_text() == (expected.folder / name).read_text()
    assert not list(output.folder.glob("*.partial"))


def assert_close_states(state, expected):
    assert state.keys() == expected.keys()
    for name in expected:
        np.testing.assert_allclose(state[name], expected[name], rtol=0, atol=1e-12, err_msg=name)


def descendants(pid):
    found = []
    for listing in Path(f"/proc/{pid}/task").glob("*/children"):
        with contextlib.suppress(OSError):
            for child in map(int, listing.read_text().split()):
                found += [child, *descendants(child)]
    return found


class Job(Output):
    """A command in the background. No process of it outlives the `with` block."""

    def __init__(self, words, folder, env=HASTY, **options):
        self.log = tempfile.NamedTemporaryFile()
        with open(self.log.name, "a") as log:
            process = subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                                       env=env, **options)
        super().__init__(folder, process)
        self.handles = {process.pid: os.pidfd_open(process.pid)}  # unlike ids, never reused

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()
        self.finish()
        self.log.close()
        for handle in self.handles.values():
            os.close(handle)

    @property
    def text(self):
        return Path(self.log.name).read_text()

    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while True:
            ended = self.process.poll() is not None
            if condition():
                return self.note_processes()
            assert not ended and time.monotonic() < deadline, self.text
            time.sleep(0.002)

    def wait_for_steps(self):
        self.wait_until(lambda: " left" in self.text)

    def note_processes(self):
        for pid in descendants(self.process.pid) if self.process.poll() is None else []:
            if pid not in self.handles:
                with contextlib.suppress(ProcessLookupError):
                    self.handles[pid] = os.pidfd_open(pid)

    def rank(self, number):
        """The process id of an MPI rank."""
        mark = f"OMPI_COMM_WORLD_RANK={number}".encode()
        return next(pid for pid in self.handles
                    if mark in Path(f"/proc/{pid}/environ").read_bytes().split(b"\0"))

    def send(self, number, pid=None):
        with contextlib.suppress(ProcessLookupError):
            signal.pidfd_send_signal(self.handles[pid or self.process.pid], number)

    def kill(self):
        self.note_processes()
        for pid in reversed(self.handles):
            self.send(signal.SIGKILL, pid)

    def finish(self):
        """The exit status, once every process has ended."""
        for handle in self.handles.values():
            assert select.select([handle], [], [], PATIENCE)[0], "a hang:\n" + self.text
        return self.process.wait()


def start(folder, settings=None, *flags, ranks=1, **options):
    """small.yaml in the background. It runs until it is stopped."""
    words = overrides({**ENDLESS, **(settings or {})})
    return Job(command(SMALL, "-o", folder, *words, *flags, ranks=ranks), folder, **options)
