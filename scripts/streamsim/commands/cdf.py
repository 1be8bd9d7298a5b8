"""Plot the cumulative distribution of the dust density."""

import math
from argparse import ArgumentParser, Namespace
from typing import Any, NamedTuple

import numpy as np

from ..drawing import (legend_beside, legend_of_runs, line_style, new_figure,
                       number_short_log_axis, species_colour, species_title)
from ..errors import InputError
from ..run import Run
from ..run_labels import label_runs
from ..snapshot import Snapshot
from ..units import DENSITY, Array, counted, time_unit, with_species
from . import options

LEVELS = 300


class Distribution(NamedTuple):
    species: int | None
    name: str
    levels: Array
    curves: Array  # the share above each level, in each snapshot
    printed: list[float]  # the mean share above each density of --above


def add_arguments(parser: ArgumentParser) -> None:
    options.add_folders(parser)
    options.add_time_range(parser, first="halfway through the run")
    options.add_species(parser)
    parser.add_argument("--weight", choices=["volume", "mass"], default="volume",
                        help="count cells, or the dust in them (default: volume)")
    parser.add_argument("--above", nargs="+", type=float, metavar="DENSITY", default=[1, 10, 100],
                        help="print the shares above these densities (default: 1 10 100)")
    options.add_json(parser)
    options.add_picture(parser, "DIR/cdf.png; for several runs, cdf_compared.png in the first")


def share_above(density: Array, levels: Array, by_mass: bool = False) -> Array:
    """The share of the volume, or of the dust, where the density exceeds each level."""
    ordered = np.sort(density, axis=None)
    weights = ordered if by_mass else np.ones_like(ordered)
    from_here_up = np.append(np.cumsum(weights[::-1])[::-1], 0)
    return np.asarray(from_here_up[np.searchsorted(ordered, levels, "right")] / from_here_up[0])


def execute(arguments: Namespace) -> None:
    runs = [Run(folder) for folder in arguments.folders]
    figure = new_figure(5.6 if arguments.species is None else 6.8, 4)
    axes = figure.subplots()
    if len(runs) == 1:
        times = _show_one(arguments, axes, runs[0])
    else:
        times = _compare(arguments, axes, runs)
    axes.set(xscale="log", yscale="log", xlabel=rf"$\rho_\mathrm{{p}}$ [${DENSITY}$]",
             ylabel=rf"share of the {arguments.weight} above $\rho_\mathrm{{p}}$", ylim=(None, 1.5))
    axes.set_title(_title(times) if times else "Mean and range of each run's snapshots",
                   fontsize=10)
    number_short_log_axis(axes.xaxis)
    axes.grid(alpha=0.25)
    if arguments.species is not None:
        legend_beside(axes, rows=20)
    options.save_picture(arguments, figure,
                         runs[0].folder / ("cdf.png" if len(runs) == 1 else "cdf_compared.png"))


def _show_one(arguments: Namespace, axes: Any, run: Run) -> list[float]:
    times, distributions = _measure(arguments, run)
    for index, one in enumerate(distributions):
        _draw(axes, one, species_colour(index, len(distributions)), len(distributions),
              label=one.name)
    options.report(arguments, *_results(arguments, times, distributions))
    return times


def _compare(arguments: Namespace, axes: Any, runs: list[Run]) -> list[float]:
    """Returns the snapshots' times, if all runs have the same."""
    labels, lines = label_runs(runs), []
    results: list[dict[str, Any]] = []
    styles: dict[str, Any] = {}
    for number, (run, label) in enumerate(zip(runs, labels)):
        times, distributions = _measure(arguments, run)
        for one in distributions:
            _draw(axes, one, species_colour(number, len(runs)), len(runs) * len(distributions),
                  linestyle=styles.setdefault(one.name, line_style(len(styles))))
        result, own_lines = _results(arguments, times, distributions)
        results.append({"folder": str(run.folder), "label": label, **result})
        lines += [label, *own_lines, ""]
    if arguments.species is not None:
        for name, style in styles.items():
            axes.plot([], [], color="0.3", linestyle=style, label=name)
    legend_of_runs(axes.figure, labels)
    options.report(arguments, {"runs": results}, lines)
    return times if all(result["times"] == times for result in results) else []


def _measure(arguments: Namespace, run: Run) -> tuple[list[float], list[Distribution]]:
    snapshots = run.between(arguments.start, arguments.end)
    if arguments.start == -math.inf:
        snapshots = run.between(run.halfway_to(snapshots[-1].time), arguments.end)
    return ([snapshot.time for snapshot in snapshots],
            [_distribution(arguments, snapshots, species)
             for species in options.chosen_species(arguments, snapshots[0].parameters)])


def _distribution(arguments: Namespace, snapshots: list[Snapshot],
                  species: int | None) -> Distribution:
    least, mean, most = np.array([
        (density.min(), density.mean(), density.max())
        for density in (snapshot.field("rho_p", species) for snapshot in snapshots)]).T
    if not (mean.min() > 0 and np.isfinite(most).all()):
        raise InputError("the dust has no mass, or a density that is not finite, in "
                         f"{snapshots[0].path.parent}")
    levels = np.geomspace(max(least.min(), mean.min() / 100) * (1 - 1e-9), most.max(), LEVELS)
    shares = np.array([
        share_above(snapshot.field("rho_p", species), np.append(levels, arguments.above),
                    arguments.weight == "mass") for snapshot in snapshots])
    return Distribution(species, species_title(snapshots[0].parameters, species), levels,
                        shares[:, :LEVELS], shares[:, LEVELS:].mean(0).tolist())


def _draw(axes: Any, one: Distribution, colour: str, count: int, **style: Any) -> None:
    axes.plot(one.levels, one.curves.mean(0), color=colour, **style)
    axes.fill_between(one.levels, one.curves.min(0), one.curves.max(0), color=colour, linewidth=0,
                      alpha=0.2 if count <= 3 else 0.08)


def _results(arguments: Namespace, times: list[float],
             distributions: list[Distribution]) -> tuple[dict[str, Any], list[str]]:
    shares = {with_species("rho_p", one.species): one.printed for one in distributions}
    return ({"times": times, "weight": arguments.weight, "above": arguments.above,
             "shares": shares},
            [f"Share of the {arguments.weight}: mean of {counted(len(times), 'snapshots')}, "
             f"t = {times[0]:g} to {times[-1]:g}",
             *(f"{name} > {level:<8g}{share:.4g}" for name, row in shares.items()
               for level, share in zip(arguments.above, row))])


def _title(times: list[float]) -> str:
    clock = time_unit(times[-1])
    last = clock.text(times[-1])
    if len(times) == 1:
        return f"$t$ = {last}"
    return f"Mean and range of {len(times)} snapshots, $t$ = {times[0] / clock.size:.4g} to {last}"
