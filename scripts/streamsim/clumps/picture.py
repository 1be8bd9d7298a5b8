"""Draws the clumps on the column density, beside their cumulative mass function."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.patheffects import withStroke

from ..colour_scale import ColourOptions, choose_scale
from ..drawing import THEORY, colour, new_figure, number_short_log_axis
from ..panel_layout import FLATTEST, TALLEST
from ..ticks import space_ticks
from ..units import DENSITY, Unit, counted, time_unit
from .catalogue import Catalogue
from .report import Report

PANEL = 4.2  # in inches
RING = "#7FFFFF"  # in none of the default maps


def draw_clumps(report: Report, colours: ColourOptions, length: Unit) -> Figure:
    size = report.catalogue.box.size
    shape = float(np.clip(size[1] / size[0], FLATTEST, TALLEST))
    width = PANEL / shape**0.5
    figure = new_figure(width + PANEL + 2.8, max(width * shape, 0.8 * PANEL) + 0.8)
    left, right = figure.subplots(1, 2, width_ratios=[width, PANEL])
    left.set_box_aspect(shape)
    right.set_box_aspect(1 if 0.8 < shape < 1.25 else 0.8)
    _draw_map(left, report.catalogue, colours, length, width * shape)
    _draw_mass_function(right, report)
    return figure


def _draw_map(axes: Any, catalogue: Catalogue, colours: ColourOptions, length: Unit,
              height: float) -> None:
    box, column = catalogue.box, catalogue.column_density
    scale = choose_scale([column], True, colours)
    x, y = box.size[:2] / 2 / length.size
    image = axes.imshow(scale.colours(column), origin="lower", extent=(-x, x, -y, y), aspect="auto",
                        interpolation="nearest" if max(column.shape) <= 256 else "antialiased",
                        **scale.style())
    for clump in catalogue.clumps:
        # Seen from above, the images in z coincide.
        for centre in {tuple(one[:2] / length.size)
                       for one in box.images(clump.position, clump.hill_radius)}:
            axes.add_patch(Circle(centre, clump.hill_radius / length.size, fill=False, color=RING,
                                  linewidth=0.8,
                                  path_effects=[withStroke(linewidth=1.4, foreground="black")]))
    axes.set(xlim=(-x, x), ylim=(-y, y), xlabel=f"$x$ [{length.name}]",
             ylabel=f"$y$ [{length.name}]")
    axes.set_title(f"$t$ = {time_unit(box.time).text(box.time)}"
                   + ("; circles: Hill radii" if catalogue.clumps else ""), fontsize=10)
    space_ticks(axes.xaxis, axes.yaxis)
    quantity = r"\Sigma_\mathrm{p}"
    if scale.about_mean:
        quantity += rf" - \langle {quantity} \rangle"
    scale.add_bar(image, [axes], f"${quantity}$ [${DENSITY} H$]", height, below=height < 2)


def _draw_mass_function(axes: Any, report: Report) -> None:
    catalogue, fit, disk = report.catalogue, report.fit, report.disk
    if not catalogue.clumps:
        axes.text(0.5, 0.5, "no bound clumps", ha="center", va="center", transform=axes.transAxes)
        axes.set(xticks=[], yticks=[])
        return
    factor, unit = (disk.ceres(1), "Ceres") if disk else (1, f"${DENSITY} H^3$")
    masses = factor * catalogue.masses
    count = len(masses)
    axes.plot(masses, np.arange(1, count + 1), drawstyle="steps-post", color=colour(0),
              marker="o", markersize=4 if count <= 30 else 2, linewidth=1)
    if fit:
        ends = np.array([fit.least_mass, catalogue.masses[0]])
        axes.plot(factor * ends, fit.number_above(ends), **THEORY,
                  label=rf"$dN/dM \propto M^{{-p}}$, $p$ = {fit.slope:.2f} $\pm$ {fit.error:.2f}")
        axes.legend(loc="upper right", fontsize=9, frameon=False)
    axes.set(xscale="log", yscale="log", xlim=(masses[-1] / 1.5, masses[0] * 1.5),
             ylim=(0.7, max(1.8 * count, 3)), xlabel=f"$M$ [{unit}]",
             ylabel="clumps of mass $M$ or more")
    axes.set_title(f"{counted(count, 'clumps')}, with {100 * catalogue.bound_fraction:.3g}% of "
                   "the dust", fontsize=10)
    number_short_log_axis(axes.xaxis)
    number_short_log_axis(axes.yaxis)
    axes.grid(alpha=0.25)
