"""Find the gravitationally bound clumps, and fit their mass function."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..clumps.disk import TEMPERATURE_AT_1_AU, Disk
from ..clumps.dust import check_run
from ..clumps.finder import MIN_HILL_RADIUS, MIN_PARTICLES, find_clumps
from ..clumps.mass_function import fit_power_law
from ..clumps.picture import draw_clumps
from ..clumps.report import Report
from ..errors import InputError
from ..run import Run
from ..snapshot import Snapshot
from . import options

DISK_OPTIONS = ("star_mass", "temperature", "solid_density")


def add_arguments(parser: ArgumentParser) -> None:
    options.add_folder(parser)
    when = parser.add_mutually_exclusive_group()
    when.add_argument("-t", "--time", type=options.time,
                      help="the snapshot nearest to this time, as 31.4 or 5orbits")
    when.add_argument("-i", "--index", type=int, metavar="N", default=-1,
                      help="a snapshot by number, from 0 (default: -1, the last)")
    when.add_argument("--checkpoint", action="store_true", help="read checkpoint.h5")
    parser.add_argument("--min-hill-radius", type=options.positive, metavar="CELLS",
                        default=MIN_HILL_RADIUS, help="of a clump (default: %(default)g)")
    parser.add_argument("--min-particles", type=int, metavar="N", default=MIN_PARTICLES,
                        help="of a clump (default: %(default)d)")
    parser.add_argument("--fit-above", type=options.positive, metavar="MASS",
                        help="fit the slope from this mass up, in code units "
                        "(default: the lightest clump's)")
    options.add_json(parser)
    parser.add_argument("--catalogue", type=Path, metavar="FILE",
                        help="where to save the CSV table (default: DIR/clumps_NUMBER.csv)")
    options.add_picture(parser, "DIR/clumps_NUMBER.png")
    options.add_appearance(parser)
    disk = parser.add_argument_group("a real disk, for masses in Ceres and radii in km")
    disk.add_argument("--radius-au", type=options.positive, metavar="R",
                      help="the distance from the star")
    disk.add_argument("--star-mass", type=options.positive, metavar="SUNS",
                      help=f"(default: {Disk.star_mass:g})")
    disk.add_argument("--temperature", type=options.positive, metavar="KELVIN",
                      help=f"of the gas (default: {TEMPERATURE_AT_1_AU:g}/sqrt(R))")
    disk.add_argument("--solid-density", type=options.positive, metavar="RHO",
                      help=f"of a planetesimal, in g/cm^3 (default: {Disk.solid_density:g})")


def execute(arguments: Namespace) -> None:
    run = Run(arguments.folder)
    snapshot = _chosen_snapshot(arguments, run)
    check_run(snapshot)
    disk, length = _disk(arguments, snapshot), options.length_unit(arguments, snapshot.parameters)
    catalogue = find_clumps(snapshot, min_hill_radius=arguments.min_hill_radius,
                            min_particles=arguments.min_particles, progress=True)
    if any(clump.hill_radius > catalogue.box.reach for clump in catalogue.clumps):
        print("streamsim-post: warning: a Hill sphere is wider than the box, so its clump feels "
              "its own images and may be cut short; run with a larger grid.size", file=sys.stderr)
    report = Report(catalogue, fit_power_law(catalogue.masses, arguments.fit_above), disk)
    options.report(arguments, report.as_json(), report.lines())
    name = f"clumps_{snapshot.path.stem.removeprefix('snapshot_')}"
    table = arguments.catalogue or run.folder / f"{name}.csv"
    report.write_csv(table)
    options.announce(arguments, table)
    figure = draw_clumps(report, options.colour_options(arguments), length)
    options.save_picture(arguments, figure, run.folder / f"{name}.png")


def _chosen_snapshot(arguments: Namespace, run: Run) -> Snapshot:
    if arguments.checkpoint:
        return Snapshot(run.folder / "checkpoint.h5")
    return run.snapshot(arguments.index) if arguments.time is None else run.at(arguments.time)


def _disk(arguments: Namespace, snapshot: Snapshot) -> Disk | None:
    given = {name: value for name in DISK_OPTIONS if (value := getattr(arguments, name))}
    if arguments.radius_au:
        # A ramp only eases gravity in: the disk that the run stands for has the full strength.
        return Disk(snapshot.parameters.full_gravity_strength, arguments.radius_au, **given)
    if given:
        raise InputError(f"--{next(iter(given)).replace('_', '-')} describes a real disk; give "
                         "--radius-au too")
    return None
