"""Write the .npz files of the Streaming Instability Code Comparison."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..run import Run
from ..units import ORBIT
from . import options


def add_arguments(parser: ArgumentParser) -> None:
    options.add_folder(parser)
    parser.add_argument("--orbits", nargs="+", type=float, metavar="N",
                        help="only the snapshots at these times, such as 0 5 10 20 50 100 "
                        "(default: all)")
    parser.add_argument("-o", "--output", metavar="FOLDER", type=Path,
                        help="where to save the files (default: DIR/export)")


def file_name(orbits: float) -> str:
    return f"{orbits:.9g}.npz"


def execute(arguments: Namespace) -> None:
    run = Run(arguments.folder)
    snapshots = {file_name(snapshot.time / ORBIT): snapshot for snapshot in run.between()}
    if run.parameters.directions != "xz":
        raise InputError("the comparison's format holds two-dimensional runs in x and z, and "
                         f"this one has grid.cells: {run.parameters['grid.cells']}")
    names = [file_name(orbits) for orbits in arguments.orbits or []] or list(snapshots)
    missing = [Path(name).stem for name in names if name not in snapshots]
    if missing:
        raise InputError(f"{run.folder} has no snapshot at {', '.join(missing)} orbits")
    series = run.series
    folder = arguments.output or run.folder / "export"
    folder.mkdir(parents=True, exist_ok=True)
    # The comparison's format says rhop and its notebooks say rhod, so both are written.
    for name in names:
        snapshot = snapshots[name]
        density = snapshot["rho_p"][:, 0, :]
        np.savez(folder / name, x=snapshot.centres("x"), z=snapshot.centres("z"),
                 rhop=density, rhod=density)
        options.announce(arguments, folder / name)
    np.savez(folder / "time_series.npz", t=series["time"] / ORBIT,
             maxrhop=series["rho_p_max"], maxrhod=series["rho_p_max"])
    options.announce(arguments, folder / "time_series.npz")
