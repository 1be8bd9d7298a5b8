"""Plot the peak density, the dispersions and the budgets against time."""

from argparse import ArgumentParser, Namespace
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ..drawing import (colour, legend_beside, legend_of_runs, line_style, number_short_log_axis,
                       panel_grid, species_colour, species_title)
from ..errors import InputError
from ..parameters import Parameters
from ..run import Run
from ..run_labels import label_runs, parameters_if_any
from ..ticks import factor_out_power, space_ticks
from ..times import within
from ..units import DENSITY, SPEED, VARIABLES, Array, Unit, counted, is_density, symbol, time_unit
from . import options

LEGEND_ROWS = 12


class Panel(NamedTuple):
    label: str
    curves: dict[str, str]  # the legend's text, by column
    logarithmic: bool = False  # where the values span a factor of ten
    by_species: bool = False
    prefix: str | None = None  # every other column that starts so is a curve too
    also_printed: tuple[str, ...] = ()


def _dispersions(variables: tuple[str, ...]) -> dict[str, str]:
    return {f"{name}_std": f"${symbol(name)}$" for name in variables if not is_density(name)}


PANELS = {
    "peak": Panel(rf"max $\rho_\mathrm{{p}}$ [${DENSITY}$]", {"rho_p_max": "all dust"}, True, True),
    "height": Panel(r"dust scale height $h_\mathrm{p}$ [$H$]", {"h_p": "all dust"}, False, True),
    "gas": Panel(f"gas dispersion [${SPEED}$]", _dispersions(VARIABLES[:4])),
    "dust": Panel(f"dust dispersion [${SPEED}$]", _dispersions(VARIABLES[4:])),
    "energy": Panel(f"kinetic energy [${DENSITY} {SPEED}^2$]", {"kinetic_energy": ""}),
    "power": Panel(rf"energy sources [${DENSITY} {SPEED}^2 \Omega$]",
                   {"energy_work": "work", "energy_drag": "drag", "energy_shear": "shear",
                    "energy_gravity": "gravity"}, prefix="energy_"),
    "momentum": Panel(f"angular momentum [${DENSITY} {SPEED}$]", {"angular_momentum": ""}),
    "transport": Panel(f"ang. mom. flux [${DENSITY} {SPEED}^2$]", {"angular_momentum_flux": ""}),
    # Scripts read mass_flux from the numbers of this panel.
    "drift": Panel(f"mean $w_x$ of the dust [${SPEED}$]", {"w_x_mean": "all dust"}, by_species=True,
                   also_printed=("mass_flux",)),
    "mass_flux": Panel(f"total radial mass flux [${DENSITY} {SPEED}$]", {"mass_flux": ""}),
}


def add_arguments(parser: ArgumentParser) -> None:
    options.add_folders(parser)
    parser.add_argument("--panels", nargs="+", metavar="NAME",
                        help=f"any of {', '.join(PANELS)}, or a column of series.csv "
                        "(default: all of the former that the run has)")
    options.add_time_range(parser)
    options.add_json(parser)
    options.add_picture(parser,
                        "DIR/series.png; for several runs, series_compared.png in the first")


def execute(arguments: Namespace) -> None:
    runs = [Run(folder) for folder in arguments.folders]
    all_series = [_in_range(run, arguments.start, arguments.end) for run in runs]
    if len(runs) > 1:
        _compare(arguments, runs, all_series)
        return
    run, series = runs[0], all_series[0]
    panels = choose_panels(series, arguments.panels, parameters_if_any(run))
    statistics = _statistics(series, panels)
    options.report(arguments, statistics, _table(series, statistics))
    options.save_picture(arguments, draw(series, panels), run.folder / "series.png")


def _compare(arguments: Namespace, runs: list[Run], all_series: list[dict[str, Array]]) -> None:
    """Colour tells the runs apart, so the dust is shown only as a whole."""
    columns = {name: values for series in all_series for name, values in series.items()}
    panels = [panel._replace(curves=dict([next(iter(panel.curves.items()))])) if panel.by_species
              else panel for panel in choose_panels(columns, arguments.panels)]
    results, lines, labels = [], [], label_runs(runs)
    for run, label, series in zip(runs, labels, all_series):
        statistics = _statistics(series, panels)
        results.append({"folder": str(run.folder), "label": label, "statistics": statistics})
        lines += [label, *_table(series, statistics), ""]
    options.report(arguments, {"runs": results}, lines)
    options.save_picture(arguments, draw_runs(all_series, labels, panels),
                         runs[0].folder / "series_compared.png")


def _in_range(run: Run, start: float, end: float) -> dict[str, Array]:
    series = run.series
    rows = within(series["time"], start, end)
    if not rows.any():
        raise InputError(f"no row lies in that range of time: the series of {run.folder} starts "
                         f"at t = {series['time'][0]:g} and ends at t = {series['time'][-1]:g}")
    return {name: values[rows] for name, values in series.items()}


def _statistics(series: dict[str, Array], panels: list[Panel]) -> dict[str, dict[str, float]]:
    return {name: {"mean": float(series[name].mean()), "std": float(series[name].std()),
                   "last": float(series[name][-1])}
            for panel in panels for name in (*panel.curves, *panel.also_printed) if name in series}


def _table(series: dict[str, Array], statistics: dict[str, dict[str, float]]) -> list[str]:
    times = series["time"]
    return [f"{counted(times.size, 'rows')}, t = {times[0]:g} to {times[-1]:g}, in code units",
            f"{'':22}{'mean':>12}{'std':>12}{'last':>12}",
            *(f"{name:22}" + "".join(f"{value:12.4g}" for value in row.values())
              for name, row in statistics.items())]


def choose_panels(series: dict[str, Array], names: list[str] | None,
                  parameters: Parameters | None = None) -> list[Panel]:
    """The panels, cut down to the columns that the run has, with a curve for each species."""
    panels = []
    for name in names or PANELS:
        panel = PANELS.get(name, Panel(f"{name} [code units]", {name: name}))
        curves = {column: text for column, text in panel.curves.items() if column in series}
        if panel.by_species:
            stem = next(iter(panel.curves)) + "_"
            numbers = [int(column[len(stem):]) for column in series if column.startswith(stem)]
            curves.update({f"{stem}{number}": species_title(parameters, number) if parameters
                           else f"species {number}" for number in numbers})
        if panel.prefix:
            curves.update({column: column.removeprefix(panel.prefix).replace("_", " ")
                           for column in series if column.startswith(panel.prefix)})
        if curves:
            panels.append(panel._replace(curves=curves))
        elif names:
            raise InputError(f"this run has no panel or column {name!r}; its columns are "
                             + ", ".join(series))
    return panels


def draw(series: dict[str, Array], panels: list[Panel]) -> Figure:
    figure, all_axes = _new_figure(panels)
    clock = time_unit(series["time"][-1])
    for axes, panel in zip(all_axes, panels):
        for index, (column, text) in enumerate(panel.curves.items()):
            _draw_curve(axes, series, column, clock, label=text, **_curve_style(panel, index))
        _finish_panel(axes, panel, clock)
    return figure


def draw_runs(all_series: list[dict[str, Array]], labels: list[str], panels: list[Panel]) -> Figure:
    """A colour for each run, and a style of line for each column."""
    figure, all_axes = _new_figure(panels)
    clock = time_unit(max(series["time"][-1] for series in all_series))
    for axes, panel in zip(all_axes, panels):
        for index, (column, text) in enumerate(panel.curves.items()):
            for number, series in enumerate(all_series):
                if column in series:
                    _draw_curve(axes, series, column, clock, linestyle=line_style(index),
                                color=species_colour(number, len(labels)))
            if len(panel.curves) > 1:
                axes.plot([], [], color="0.3", linestyle=line_style(index), label=text)
        _finish_panel(axes, panel, clock)
    legend_of_runs(figure, labels)
    return figure


def _new_figure(panels: list[Panel]) -> tuple[Figure, list[Any]]:
    width, height = (6.5, 3.6) if len(panels) == 1 else (4.6, 2.8)
    most_curves = max(len(panel.curves) for panel in panels)
    if most_curves > 1:
        width += -(-most_curves // LEGEND_ROWS)  # an inch for each column of a legend
    return panel_grid(len(panels), 2, width, height)


def _draw_curve(axes: Any, series: dict[str, Array], column: str, clock: Unit,
                **style: Any) -> None:
    axes.plot(series["time"] / clock.size, series[column], linewidth=1.1,
              marker="o" if series["time"].size == 1 else None, **style)


def _finish_panel(axes: Any, panel: Panel, clock: Unit) -> None:
    axes.set(xlabel=f"$t$ [{clock.name}]", ylabel=panel.label)
    values = np.concatenate([line.get_ydata() for line in axes.lines])
    if panel.logarithmic and values.max() > 10 * values.min() > 0:
        axes.set_yscale("log")
        number_short_log_axis(axes.yaxis)
    else:
        factor_out_power(axes.yaxis)
    if len(panel.curves) > 1:
        legend_beside(axes, LEGEND_ROWS)
    axes.margins(x=0)
    space_ticks(axes.xaxis)
    axes.grid(alpha=0.25)


def _curve_style(panel: Panel, index: int) -> dict[str, Any]:
    species = len(panel.curves) - 1
    if not panel.by_species or species == 0:
        return {"color": colour(index)}
    if index == 0:
        return {"color": "black", "zorder": 3}
    return {"color": species_colour(index - 1, species)}
