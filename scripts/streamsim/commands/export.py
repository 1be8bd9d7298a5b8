"""Write the .npz files of the Streaming Instability Code Comparison."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..run import Run, span
from ..snapshot import Snapshot
from ..times import matching_index
from ..units import ORBIT, counted
from . import options


def add_arguments(parser: ArgumentParser) -> None:
    options.add_folder(parser)
    parser.add_argument("--orbits", nargs="+", type=options.orbits, metavar="N",
                        help="only the snapshots at these times, such as 0 5 10 20 50 100 "
                        "(default: all)")
    parser.add_argument("-o", "--output", metavar="FOLDER", type=Path,
                        help="where to save the files (default: DIR/export)")


def file_name(orbits: float) -> str:
    return f"{orbits:.9g}.npz"


def by_file_name(run: Run, times: list[float] | None) -> dict[str, Snapshot]:
    """Every snapshot under its own time, or those that match the times under these."""
    snapshots = run.between()
    if not times:
        return {file_name(snapshot.time / ORBIT): snapshot for snapshot in snapshots}
    available = [snapshot.time for snapshot in snapshots]
    chosen, missing = {}, []
    for time in times:
        index = matching_index(available, time)
        if index is None:
            missing.append(f"{time / ORBIT:.9g}")
        else:
            chosen[file_name(time / ORBIT)] = snapshots[index]
    if missing:
        raise InputError(f"{run.folder} has no snapshot at "
                         f"{counted(', '.join(missing), 'orbits')}: {span(snapshots)}")
    return chosen


def execute(arguments: Namespace) -> None:
    run = Run(arguments.folder)
    snapshots = by_file_name(run, arguments.orbits)
    if run.parameters.directions != "xz":
        raise InputError("the comparison's format holds two-dimensional runs in x and z, and "
                         f"this one has grid.cells: {run.parameters['grid.cells']}")
    series = run.series
    folder = arguments.output or run.folder / "export"
    folder.mkdir(parents=True, exist_ok=True)
    # The comparison's format says rhop and its notebooks say rhod, so both are written.
    for name, snapshot in snapshots.items():
        orbits = f"{snapshot.time / ORBIT:.6g}"
        if orbits != f"{float(Path(name).stem):.6g}":
            print(f"{name} holds the snapshot at {counted(orbits, 'orbits')}")
        density = snapshot["rho_p"][:, 0, :]
        np.savez(folder / name, x=snapshot.centres("x"), z=snapshot.centres("z"),
                 rhop=density, rhod=density)
        options.announce(arguments, folder / name)
    np.savez(folder / "time_series.npz", t=series["time"] / ORBIT,
             maxrhop=series["rho_p_max"], maxrhod=series["rho_p_max"])
    options.announce(arguments, folder / "time_series.npz")
