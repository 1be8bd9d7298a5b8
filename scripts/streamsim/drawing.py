"""What all plots share. They use no pyplot, so they need no display and leave its state alone."""

from pathlib import Path
from typing import Any

from matplotlib import colormaps
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, NullLocator

from .errors import InputError
from .parameters import Parameters
from .ticks import factor_out_power
from .units import DUST_VARIABLES, VARIABLES, symbol

DPI = 150
# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
SPECIES_MARKERS = "x+123^v<>Dp*"
LINE_STYLES = ("-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)), (0, (1, 3)))
THEORY = {"color": "0.78", "linewidth": 4, "zorder": 1}


def new_figure(width: float, height: float) -> Figure:
    """The size is in inches."""
    figure = Figure(figsize=(width, height), layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def panel_grid(count: int, columns: int, width: float, height: float,
               **options: Any) -> tuple[Figure, list[Any]]:
    """A figure with `count` panels, in rows of at most `columns`. The size is that of one panel."""
    columns = min(columns, count)
    rows = -(-count // columns)
    figure = new_figure(width * columns, height * rows)
    panels = list(figure.subplots(rows, columns, squeeze=False, **options).flat)
    for spare in panels[count:]:
        spare.remove()
    return figure, panels[:count]


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def species_colour(index: int, count: int) -> str:
    """The palette while it lasts, and else a ramp, so that no two species look alike."""
    if count <= len(COLOURS):
        return colour(index)
    return str(to_hex(colormaps["turbo"](0.05 + 0.9 * index / (count - 1))))


def variable_style(name: str) -> dict[str, Any]:
    """A colour for each component, and a marker that tells gas from dust and species apart."""
    variable = "_".join(name.split("_")[:2])
    species = name[len(variable) + 1:]
    marker = "s" if variable in DUST_VARIABLES else "o"
    if species:
        marker = SPECIES_MARKERS[int(species) % len(SPECIES_MARKERS)]
    return {"color": colour(VARIABLES.index(variable) % 4), "marker": marker, "markersize": 5,
            "markerfacecolor": "none", "label": f"${symbol(name)}$",
            "linestyle": "--" if variable in DUST_VARIABLES else "-", "linewidth": 1}


def species_title(parameters: Parameters, species: int | None) -> str:
    if species is None:
        return ""
    return rf"$\tau_\mathrm{{s}}$ = {parameters.stopping_times[species]:g}"


def legend_beside(axes: Any, rows: int) -> None:
    """Outside the panel, where it hides no curve, in columns of at most that many rows."""
    count = len(axes.get_legend_handles_labels()[1])
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), ncols=-(-count // rows),
                fontsize=8, frameon=False, handlelength=1.4, columnspacing=1)


def literal(text: str) -> str:
    """A user's text, which Matplotlib must take neither for TeX nor for a hidden label."""
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def line_style(index: int) -> Any:
    return LINE_STYLES[index % len(LINE_STYLES)]


def legend_of_runs(figure: Figure, labels: list[str]) -> None:
    """Above the panels, since a label may be long. The colours are those of `species_colour`."""
    lines = [Line2D([], [], color=species_colour(index, len(labels)))
             for index in range(len(labels))]
    room = int(figure.get_figwidth() / (0.7 + 0.075 * max(map(len, labels))))  # in inches
    figure.legend(lines, map(literal, labels), loc="lower center", bbox_to_anchor=(0.5, 1),
                  ncols=max(1, min(room, len(labels))), fontsize=9, frameon=False)


def resolution_axis(axes: Any, ticks: list[int]) -> None:
    axes.set_xscale("log")
    axes.set_xticks(ticks, [str(tick) for tick in ticks])
    axes.set_xticks([], minor=True)


def number_short_log_axis(axis: Any) -> None:
    """Labels a log axis where powers of ten would be too few: at 1, 2 and 5, or else evenly."""
    low, high = axis.get_view_interval()
    if axis.get_scale() != "log" or high / low >= 300:
        return
    if high / low > 4:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())
    else:
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axis.set_minor_locator(NullLocator())
        factor_out_power(axis)


def save(figure: Figure, path: Path, dpi: float = DPI) -> None:
    """Saves in the format of the file's suffix."""
    formats = figure.canvas.get_supported_filetypes()
    if path.suffix[1:].lower() not in formats:
        raise InputError(f"cannot tell a picture format from {path}; end it in .png, .pdf or .svg")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=dpi, bbox_inches="tight", pad_inches=0.05)
