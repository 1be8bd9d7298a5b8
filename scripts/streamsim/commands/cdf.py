"""Plot the cumulative distribution of the dust density."""

import math
from argparse import ArgumentParser, Namespace

import numpy as np

from ..drawing import (legend_beside, new_figure, number_short_log_axis, species_colour,
                       species_title)
from ..errors import InputError
from ..run import Run
from ..times import TypedTime
from ..units import DENSITY, Array, counted, time_unit, with_species
from . import options

LEVELS = 300


def add_arguments(parser: ArgumentParser) -> None:
    options.add_folder(parser)
    options.add_time_range(parser, first="half of the last time")
    options.add_species(parser)
    parser.add_argument("--weight", choices=["volume", "mass"], default="volume",
                        help="count cells, or the dust in them (default: volume)")
    parser.add_argument("--above", nargs="+", type=float, metavar="DENSITY", default=[1, 10, 100],
                        help="print the shares above these densities (default: 1 10 100)")
    options.add_json(parser)
    options.add_picture(parser, "DIR/cdf.png")


def share_above(density: Array, levels: Array, by_mass: bool = False) -> Array:
    """The share of the volume, or of the dust, where the density exceeds each level."""
    ordered = np.sort(density, axis=None)
    weights = ordered if by_mass else np.ones_like(ordered)
    from_here_up = np.append(np.cumsum(weights[::-1])[::-1], 0)
    return np.asarray(from_here_up[np.searchsorted(ordered, levels, "right")] / from_here_up[0])


def execute(arguments: Namespace) -> None:
    run = Run(arguments.folder)
    snapshots = run.between(arguments.start, arguments.end)
    if arguments.start == -math.inf:
        snapshots = run.between(TypedTime(snapshots[-1].time / 2), arguments.end)  # with no slack
    parameters = snapshots[0].parameters
    chosen = options.chosen_species(arguments, parameters)
    figure = new_figure(5.6 if arguments.species is None else 6.8, 4)
    axes = figure.subplots()
    printed = {}
    for index, species in enumerate(chosen):
        least, mean, most = np.array([
            (density.min(), density.mean(), density.max())
            for density in (snapshot.field("rho_p", species) for snapshot in snapshots)]).T
        if not (mean.min() > 0 and np.isfinite(most).all()):
            raise InputError("the dust has no mass, or a density that is not finite")
        levels = np.geomspace(max(least.min(), mean.min() / 100) * (1 - 1e-9), most.max(), LEVELS)
        shares = np.array([
            share_above(snapshot.field("rho_p", species), np.append(levels, arguments.above),
                        arguments.weight == "mass") for snapshot in snapshots])
        printed[with_species("rho_p", species)] = shares[:, LEVELS:].mean(0).tolist()
        curves = shares[:, :LEVELS]
        colour = species_colour(index, len(chosen))
        axes.plot(levels, curves.mean(0), color=colour, label=species_title(parameters, species))
        axes.fill_between(levels, curves.min(0), curves.max(0), color=colour, linewidth=0,
                          alpha=0.2 if len(chosen) <= 3 else 0.08)
    times = [snapshot.time for snapshot in snapshots]
    axes.set(xscale="log", yscale="log", xlabel=rf"$\rho_\mathrm{{p}}$ [${DENSITY}$]",
             ylabel=rf"share of the {arguments.weight} above $\rho_\mathrm{{p}}$", ylim=(None, 1.5))
    axes.set_title(_title(times), fontsize=10)
    number_short_log_axis(axes.xaxis)
    axes.grid(alpha=0.25)
    if arguments.species is not None:
        legend_beside(axes, rows=20)
    options.report(
        arguments,
        {"times": times, "weight": arguments.weight, "above": arguments.above, "shares": printed},
        [f"Share of the {arguments.weight}: mean of {counted(len(times), 'snapshots')}, "
         f"t = {times[0]:g} to {times[-1]:g}",
         *(f"{name} > {level:<8g}{share:.4g}" for name, row in printed.items()
           for level, share in zip(arguments.above, row))])
    options.save_picture(arguments, figure, run.folder / "cdf.png")


def _title(times: list[float]) -> str:
    clock = time_unit(times[-1])
    last = clock.text(times[-1])
    if len(times) == 1:
        return f"$t$ = {last}"
    return f"Mean and range of {len(times)} snapshots, $t$ = {times[0] / clock.size:.4g} to {last}"
