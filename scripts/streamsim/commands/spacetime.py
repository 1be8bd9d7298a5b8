"""Plot the dust's surface density against radius and time."""

from argparse import ArgumentParser, Namespace

import numpy as np

from ..colour_scale import choose_scale
from ..drawing import panel_grid, species_title
from ..errors import InputError
from ..run import Run
from ..snapshot import Snapshot
from ..ticks import space_ticks
from ..units import DENSITY, Array, time_unit
from . import options

LABELS = {"x": r"$\Sigma_\mathrm{p}\,/\,\langle\Sigma_\mathrm{p}\rangle$",
          "z": rf"horizontal mean of $\rho_\mathrm{{p}}$ [${DENSITY}$]"}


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
    density = snapshot.field("rho_p", species)
    if axis == "z":
        return np.asarray(density.mean((1, 2)))
    if density.mean() == 0:
        raise InputError("the dust has no mass, so it has no surface density to show")
    return np.asarray(density.mean((0, 1)) / density.mean())


def execute(arguments: Namespace) -> None:
    run, axis = Run(arguments.folder), arguments.along
    snapshots = run.between(arguments.start, arguments.end)
    parameters = snapshots[0].parameters
    if len(snapshots) < 2 or axis not in parameters.directions:
        raise InputError(f"the diagram needs at least two snapshots, and two cells in {axis}")
    species = options.chosen_species(arguments, parameters)
    diagrams = [np.array([profile(snapshot, axis, one) for snapshot in snapshots])
                for one in species]
    scale = choose_scale(diagrams, True, options.colour_options(arguments))
    clock, length = time_unit(snapshots[-1].time), options.length_unit(arguments, parameters)
    times = np.array([snapshot.time for snapshot in snapshots]) / clock.size
    positions = snapshots[0].centres(axis) / length.size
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
