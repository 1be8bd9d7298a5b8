"""Pictures of a field: one panel for each snapshot, species and view."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from .colour_scale import ColourOptions, ColourScale, choose_scale
from .drawing import colour, number_short_log_axis, species_title
from .errors import InputError
from .panel_layout import PanelLayout, arrange
from .snapshot import Snapshot
from .ticks import factor_out_power, space_ticks
from .units import DUST_VARIABLES, Array, Unit, is_density, symbol, time_unit, unit_of
from .views import View


class Panel(NamedTuple):
    snapshot: Snapshot
    species: int | None
    view: View


@dataclass(frozen=True)
class FieldPicture:
    """What to show of each snapshot. The views are all columns, or none is."""

    field: str
    views: Sequence[View]
    species: Sequence[int | None] = (None,)
    length: Unit = Unit(1, "$H$")
    over_hydrostatic: bool = False  # for the gas of a stratified box, whose fall-off hides all else

    def panels(self, snapshots: Iterable[Snapshot]) -> list[Panel]:
        return [Panel(snapshot, species, view)
                for snapshot in snapshots for species in self.species for view in self.views]

    def values(self, panel: Panel) -> Array:
        """The dust's velocity is masked where there is no dust."""
        snapshot, species, view = panel
        if len(view.directions(snapshot.parameters)) not in (1, 2):
            raise InputError("a picture needs one or two directions with more than one cell")
        values = view.values(snapshot, self.field, species)
        if self.over_hydrostatic:
            return values / view.hydrostatic_density(snapshot)
        if self.field in DUST_VARIABLES and not is_density(self.field):
            values = values.view(np.ma.MaskedArray)
            values[view.lacks_dust(snapshot, species)] = np.ma.masked
        return values

    def scale(self, snapshots: Iterable[Snapshot], options: ColourOptions) -> ColourScale:
        return choose_scale(map(self.values, self.panels(snapshots)), is_density(self.field),
                            options, neutral=1 if self.over_hydrostatic else None)

    def draw(self, snapshots: Sequence[Snapshot], scale: ColourScale,
             clock: Unit | None = None) -> Figure:
        """The `clock` is the unit of time in the titles."""
        clock = clock or time_unit(max(snapshot.time for snapshot in snapshots))
        panels = self.panels(snapshots)
        layout = self._layout(panels)
        titles = [self._title(panel, clock, layout) for panel in panels]
        figure, all_axes = layout.new_figure(max(title.count("\n") for title in titles) + 1)
        if len(self.views) == 1:
            figure.set_layout_engine("compressed")  # closes the gaps between panels of one shape
        for axes, panel, title in zip(all_axes, panels, titles):
            self._draw_panel(axes, panel, scale)
            axes.set_title(title, fontsize=10)
        images = [image for axes in all_axes for image in axes.images]
        if images:
            label = self._label(scale) + ("; grey: no dust" if scale.has_gaps else "")
            scale.add_bar(images[0], all_axes, label, layout.height, layout.bar_below)
        return figure

    def redraw(self, figure: Figure, snapshot: Snapshot, scale: ColourScale, clock: Unit) -> None:
        """Puts another snapshot in the panels of a figure that shows one."""
        panels = self.panels([snapshot])
        for axes, panel in zip(figure.axes, panels):
            if axes.images:
                axes.images[0].set_data(scale.colours(self.values(panel)))
            else:
                axes.lines[0].set_ydata(scale.shown(self.values(panel)))
            axes.title.set_text(self._title(panel, clock, self._layout(panels)))

    def _draw_panel(self, axes: Any, panel: Panel, scale: ColourScale) -> None:
        snapshot, values = panel.snapshot, self.values(panel)
        directions = panel.view.directions(snapshot.parameters)
        labels = [f"${axis}$ [{self.length.name}]" for axis in directions]
        if len(directions) == 1:
            axes.plot(snapshot.centres(directions) / self.length.size, scale.shown(values),
                      color=colour(0), marker="." if scale.has_gaps else None)
            axes.set(xlabel=labels[0], ylabel=self._label(scale),
                     yscale="log" if scale.logarithmic else "linear", ylim=(scale.low, scale.high))
            if scale.logarithmic:
                number_short_log_axis(axes.yaxis)
            else:
                factor_out_power(axes.yaxis)
            space_ticks(axes.xaxis)
            return
        extent = [side * snapshot.parameters.size[axis] / self.length.size
                  for axis in directions for side in (-0.5, 0.5)]
        axes.imshow(scale.colours(values), origin="lower", extent=extent, aspect="auto",
                    interpolation="nearest" if max(values.shape) <= 256 else "antialiased",
                    **scale.style())
        axes.set(xlabel=labels[0], ylabel=labels[1])
        space_ticks(axes.xaxis, axes.yaxis)

    def _layout(self, panels: Sequence[Panel]) -> PanelLayout:
        parameters = panels[0].snapshot.parameters
        planes = [[parameters.size[axis] for axis in view.directions(parameters)]
                  for view in self.views]
        longest = max(side for sides in planes for side in sides)
        return arrange([(sides[0], sides[1]) if len(sides) == 2 else (longest, 0.7 * longest)
                        for sides in planes], len(panels))

    def _title(self, panel: Panel, clock: Unit, layout: PanelLayout) -> str:
        snapshot, species, view = panel
        parts = [f"$t$ = {clock.text(snapshot.time)}",
                 species_title(snapshot.parameters, species)]
        if view.axis is not None and not view.column:
            position = snapshot.centres(view.axis)[view.cell(snapshot)] / self.length.size
            parts.append(f"${view.axis}$ = {position:.2g} {self.length.name}")
        parts = list(filter(None, parts))
        return ("\n" if layout.is_narrow or len(parts) > 2 else ", ").join(parts)

    def _label(self, scale: ColourScale) -> str:
        quantity, unit, note = symbol(self.field), unit_of(self.field), ""
        if self.views[0].column and is_density(self.field):
            quantity, unit = quantity.replace(r"\rho", r"\Sigma"), unit + " H"
        elif self.views[0].column:
            note = "column mean of "
        if self.over_hydrostatic:
            background = quantity.replace("{g}", "{g,hydrostatic}")
            return f"${quantity} / {background}$" + (", less its mean" if scale.about_mean else "")
        if scale.about_mean:
            quantity += rf" - \langle {quantity} \rangle"
        return f"{note}${quantity}$ [${unit}$]"
