"""Plot the dust's surface density against radius and time."""

from argparse import ArgumentParser, Namespace
from itertools import compress

import numpy as np

from ..colour_scale import choose_scale
from ..drawing import panel_grid, species_title
from ..errors import InputError
from ..parameters import Parameters
from ..run import Run
from ..snapshot import Snapshot
from ..ticks import space_ticks
from ..times import TypedTime, within
from ..units import DENSITY, Array, time_unit
from . import options

LABELS = {"x": r"$\Sigma_\mathrm{p}\,/\,\langle\Sigma_\mathrm{p}\rangle$",
          "z": rf"horizontal mean of $\rho_\mathrm{{p}}$ [${DENSITY}$]"}
MOST_PROFILES = 4000  # more than a picture has pixels for


def add_arguments(parser: ArgumentParser) -> None:
    options.add_folder(parser)
    parser.add_argument("--along", choices=list(LABELS), default="x",
                        help="z shows the mean density against height instead (default: x)")
    options.add_time_range(parser)
    options.add_species(parser)
    options.add_appearance(parser)
    options.add_picture(parser, "DIR/spacetime_AXIS.png")


def profile(snapshot: Snapshot, axis: str, species: int | None = None) -> Array:
    """Along x the surface density over its mean, and along z the mean density."""
    return _shown(snapshot.field("rho_p", species).mean((1, 2) if axis == "z" else (0, 1)), axis)


def _shown(means: Array, axis: str) -> Array:
    if axis == "z":
        return means
    if not means.mean(-1).all():
        raise InputError("the dust has no mass, so it has no surface density to show")
    return np.asarray(means / means.mean(-1, keepdims=True))


def _from_profiles(run: Run, arguments: Namespace, parameters: Parameters) -> dict[float, Array]:
    """By time. Empty where the profiles, which are of all the dust, cannot answer."""
    profiles, axis = run.profiles, arguments.along
    is_total = arguments.species is None or (arguments.species in ("0", "each")
                                             and not parameters.separate_species)
    if not (profiles and is_total and (times := profiles.times).size):
        return {}
    if run.snapshots and not within(times, arguments.start, arguments.end).any():
        return {}
    rows = profiles.read(axis, "rho_p", start=arguments.start, end=arguments.end,
                         most=MOST_PROFILES)
    return dict(zip(rows["time"], _shown(rows["rho_p"], axis)))


def _diagrams(run: Run, arguments: Namespace, parameters: Parameters,
              species: list[int | None]) -> tuple[Array, list[Array]]:
    """The times, and each species' profiles. Snapshots fill in before and after profiles.h5."""
    columns = {time: [row] for time, row in _from_profiles(run, arguments, parameters).items()}
    if not columns:
        snapshots = run.between(arguments.start, arguments.end)
    elif snapshots := run.snapshots:
        times = np.array([snapshot.time for snapshot in snapshots])
        snapshots = list(compress(snapshots, within(times, arguments.start, arguments.end)
                                  & ~within(times, *map(TypedTime, (min(columns), max(columns))))))
    for snapshot in snapshots:
        columns[snapshot.time] = [profile(snapshot, arguments.along, one) for one in species]
    order = sorted(columns)
    return np.array(order), list(np.array([columns[time] for time in order]).swapaxes(0, 1))


def execute(arguments: Namespace) -> None:
    run, axis = Run(arguments.folder), arguments.along
    parameters = run.parameters
    species = options.chosen_species(arguments, parameters)
    times, diagrams = _diagrams(run, arguments, parameters, species)
    if len(times) < 2 or axis not in parameters.directions:
        raise InputError("the diagram needs at least two snapshots or profiles, and two cells in "
                         + axis)
    scale = choose_scale(diagrams, True, options.colour_options(arguments))
    clock, length = time_unit(times[-1]), options.length_unit(arguments, parameters)
    times = times / clock.size
    positions = (run.profiles or run.snapshot()).centres(axis) / length.size
    columns, width = (1, 7.5) if len(species) <= 4 else (2, 5.5)
    figure, all_axes = panel_grid(len(species), columns, width, 3.4 if len(species) == 1 else 2.4)
    for axes, one, diagram in zip(all_axes, species, diagrams):
        mesh = axes.pcolormesh(times, positions, scale.colours(diagram).T, shading="nearest",
                               rasterized=True, **scale.style())
        axes.set(xlabel=f"$t$ [{clock.name}]", ylabel=f"${axis}$ [{length.name}]",
                 xlim=(times[0], times[-1]))
        axes.set_title(species_title(parameters, one), fontsize=10)
        space_ticks(axes.xaxis, axes.yaxis)
    label = LABELS[axis] + (", less its mean" if scale.about_mean else "")
    scale.add_bar(mesh, all_axes, label, figure.get_figheight() - 0.7)
    options.save_picture(arguments, figure, run.folder / f"spacetime_{axis}.png")
