"""Runs the real binary as a user would, and reads what it wrote."""

import json
import os
import subprocess
from pathlib import Path

import h5py
import numpy as np

ROOT = Path(__file__).resolve().parent.parent
PARAMS = ROOT / "params"
BINARY = Path(os.environ.get("STREAMSIM_BINARY", ROOT / "build" / "streamsim"))
VARIABLES = ["rho_g", "u_x", "u_y", "u_z", "rho_p", "w_x", "w_y", "w_z"]


def command(*arguments, ranks=1, binary=BINARY):
    """The command line, under mpirun for more than one rank."""
    launcher = []
    if ranks > 1:
        launcher = ["mpirun", "-n", str(ranks)]
        if os.geteuid() == 0:
            launcher.append("--allow-run-as-root")
        if ranks > len(os.sched_getaffinity(0)) // 2:  # Open MPI counts cores, not threads
            launcher += ["--oversubscribe", "--bind-to", "none",
                         "--mca", "mpi_yield_when_idle", "1"]
    return [*launcher, str(binary), *map(str, arguments)]


def streamsim(*arguments, ranks=1, binary=BINARY, timeout=300, **options):
    """The finished process, whatever its status."""
    return subprocess.run(command(*arguments, ranks=ranks, binary=binary), text=True,
                          stdin=subprocess.DEVNULL, capture_output=True, timeout=timeout, **options)


def overrides(settings):
    """--set arguments from a dict of dotted keys."""
    return [word for key, value in settings.items()
            for word in ("--set", f"{key}={json.dumps(value)}")]


def run(run_file, folder, settings=None, *flags, ranks=1, status=0, **options):
    """Runs a file, or the shipped one of that name, and checks the exit status."""
    path = PARAMS / f"{run_file}.yaml" if isinstance(run_file, str) else run_file
    process = streamsim(path, "-o", folder, *overrides(settings or {}), *flags, ranks=ranks,
                        **options)
    assert process.returncode == status, process.stdout + process.stderr
    return Output(Path(folder), process)


class Output:
    """An output folder."""

    def __init__(self, folder, process=None):
        self.folder = folder
        self.process = process

    @property
    def summary(self):
        return json.loads((self.folder / "summary.json").read_text())

    @property
    def series(self):
        return np.genfromtxt(self.folder / "series.csv", delimiter=",", names=True, ndmin=1)

    @property
    def snapshot_paths(self):
        return sorted(self.folder.glob("snapshot_*.h5"))

    def snapshot(self, index=-1):
        return read_snapshot(self.snapshot_paths[index])


def read_snapshot(path):
    """The time, the step and the physical datasets by path, with particles in order of id."""
    data = {}
    with h5py.File(path, "r") as file:
        def collect(name, item):
            if isinstance(item, h5py.Dataset) and not name.startswith("restart/"):
                data[name] = item[...]
        file.visititems(collect)
        data["time"], data["step"] = file.attrs["time"], file.attrs["step"]
    if "particles/id" in data:
        order = np.argsort(data["particles/id"])
        data.update({name: data[name][order] for name in data if name.startswith("particles/")})
    return data
