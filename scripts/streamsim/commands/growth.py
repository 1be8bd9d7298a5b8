"""Measure an eigenmode's growth rates from its snapshots, against theory."""

from argparse import ArgumentParser, Namespace

import numpy as np
from matplotlib.figure import Figure

from ..drawing import THEORY, new_figure, variable_style
from ..errors import InputError, StreamsimError
from ..growth import Growth, measure_growth
from ..run import Run
from ..ticks import space_ticks
from ..units import VARIABLES, symbol
from . import options


def add_arguments(parser: ArgumentParser) -> None:
    options.add_folder(parser)
    parser.add_argument("--tolerance", metavar="ERROR", type=options.positive,
                        help="exit with status 1 if a relative error is larger, such as 0.01")
    parser.add_argument("--ignore", metavar="NAME", action="append", default=[],
                        help="a variable that --tolerance leaves out; may be repeated")
    options.add_time_range(parser)
    options.add_json(parser)
    options.add_picture(parser, "DIR/growth.png")
    options.add_binary(parser)


def execute(arguments: Namespace) -> None:
    run = Run(arguments.folder)
    growth = measure_growth(run, arguments.start, arguments.end, arguments.binary)
    for name in arguments.ignore:
        if name not in growth.rates:
            raise InputError(f"cannot ignore {name!r}; choose from {', '.join(growth.rates)}")
    errors = growth.errors
    options.report(
        arguments,
        {"growth_rate_theory": growth.theory, "growth_rates": growth.rates,
         "relative_errors": errors, "times": growth.times.tolist()},
        [f"Growth rates in Omega, from {growth.times.size} snapshots, "
         f"t = {growth.times[0]:g} to {growth.times[-1]:g}",
         f"{'theory':9}{growth.theory:11.7f}",
         *(f"{name:9}{rate:11.7f}{errors[name]:+11.4%}" for name, rate in growth.rates.items())])
    options.save_picture(arguments, draw(growth), run.folder / "growth.png")
    if arguments.tolerance is not None:
        missed = [f"{name} ({error:+.3g})" for name, error in errors.items()
                  if name not in arguments.ignore and abs(error) > arguments.tolerance]
        if missed:
            raise StreamsimError(f"relative errors exceed the tolerance of "
                                 f"{arguments.tolerance:g}: {', '.join(missed)}")


def draw(growth: Growth) -> Figure:
    figure = new_figure(9, max(4, 0.19 * len(growth.rates) + 0.8))  # a row for each variable
    axes, error_axes = figure.subplots(1, 2, width_ratios=(5, 2))
    axes.plot(growth.times, growth.theory * (growth.times - growth.times[0]), label="theory",
              **THEORY)
    for name, amplitude in growth.amplitudes.items():
        style = variable_style(name)
        if name not in VARIABLES:
            del style["label"]  # the panel of errors is the key to the species
        axes.plot(growth.times, np.log(amplitude / amplitude[0]), **style)
    axes.set(xlabel=r"$t$ [$\Omega^{-1}$]", ylabel="ln (amplitude / first amplitude)")
    axes.set_title(rf"Growth rate of $\rho_\mathrm{{p}}$: {growth.rates['rho_p']:.6f} $\Omega$;"
                   rf" theory: {growth.theory:.6f} $\Omega$", fontsize=10)
    axes.legend(ncols=2, fontsize=9, frameon=False)
    for row, (name, error) in enumerate(growth.errors.items()):
        error_axes.plot(100 * error, row, **variable_style(name))
    error_axes.axvline(0, **THEORY)
    error_axes.set_yticks(range(len(growth.rates)), [f"${symbol(name)}$" for name in growth.rates])
    error_axes.set_xlabel("error of the growth rate [%]")
    space_ticks(axes.xaxis, error_axes.xaxis)
    error_axes.set_ylim(len(growth.rates) - 0.4, -0.6)
    error_axes.grid(axis="y", alpha=0.25)
    error_axes.margins(x=0.15)
    return figure
