"""Plot the peak density, the dispersions and the budgets against time."""

from argparse import ArgumentParser, Namespace
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ..drawing import (colour, legend_beside, number_short_log_axis, panel_grid, species_colour,
                       species_title)
from ..errors import InputError
from ..parameters import Parameters
from ..run import Run
from ..ticks import factor_out_power, space_ticks
from ..times import within
from ..units import DENSITY, SPEED, VARIABLES, Array, counted, is_density, symbol, time_unit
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
    options.add_folder(parser)
    parser.add_argument("--panels", nargs="+", metavar="NAME",
                        help=f"any of {', '.join(PANELS)}, or a column of series.csv "
                        "(default: all of the former that the run has)")
    options.add_time_range(parser)
    options.add_json(parser)
    options.add_picture(parser, "DIR/series.png")


def execute(arguments: Namespace) -> None:
    run = Run(arguments.folder)
    series = run.series
    rows = within(series["time"], arguments.start, arguments.end)
    if not rows.any():
        raise InputError("no row lies in that range of time: the series ends at "
                         f"t = {series['time'][-1]:g}")
    series = {name: values[rows] for name, values in series.items()}
    panels = choose_panels(series, arguments.panels, _parameters(run))
    statistics = {name: {"mean": float(series[name].mean()), "std": float(series[name].std()),
                         "last": float(series[name][-1])}
                  for panel in panels for name in (*panel.curves, *panel.also_printed)
                  if name in series}
    options.report(arguments, statistics, [
        f"{counted(int(rows.sum()), 'rows')}, "
        f"t = {series['time'][0]:g} to {series['time'][-1]:g}, in code units",
        f"{'':22}{'mean':>12}{'std':>12}{'last':>12}",
        *(f"{name:22}" + "".join(f"{value:12.4g}" for value in row.values())
          for name, row in statistics.items())])
    options.save_picture(arguments, draw(series, panels), run.folder / "series.png")


def _parameters(run: Run) -> Parameters | None:
    """They only name the species, so a series without a sound snapshot can do without."""
    try:
        return run.parameters
    except InputError:
        return None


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
    width, height = (6.5, 3.6) if len(panels) == 1 else (4.6, 2.8)
    most_curves = max(len(panel.curves) for panel in panels)
    if most_curves > 1:
        width += -(-most_curves // LEGEND_ROWS)  # an inch for each column of a legend
    figure, all_axes = panel_grid(len(panels), 2, width, height)
    clock = time_unit(series["time"][-1])
    for axes, panel in zip(all_axes, panels):
        _draw_panel(axes, series["time"] / clock.size, series, panel)
        axes.set(xlabel=f"$t$ [{clock.name}]", ylabel=panel.label)
    return figure


def _draw_panel(axes: Any, times: Array, series: dict[str, Array], panel: Panel) -> None:
    for index, (column, text) in enumerate(panel.curves.items()):
        axes.plot(times, series[column], label=text, linewidth=1.1,
                  marker="o" if times.size == 1 else None, **_curve_style(panel, index))
    values = np.array([series[column] for column in panel.curves])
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
