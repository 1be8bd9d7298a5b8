"""Pictures of a field: one panel for each snapshot, species and view."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from .colour_scale import ColourOptions, ColourScale, choose_scale
from .drawing import colour, panel_grid, species_title
from .errors import InputError
from .snapshot import Snapshot
from .units import Array, Unit, is_density, symbol, time_unit, unit_of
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

    def panels(self, snapshots: Iterable[Snapshot]) -> list[Panel]:
        return [Panel(snapshot, species, view)
                for snapshot in snapshots for species in self.species for view in self.views]

    def values(self, panel: Panel) -> Array:
        if len(panel.view.directions(panel.snapshot.parameters)) not in (1, 2):
            raise InputError("a picture needs one or two directions with more than one cell")
        return panel.view.values(panel.snapshot, self.field, panel.species)

    def scale(self, snapshots: Iterable[Snapshot], options: ColourOptions) -> ColourScale:
        return choose_scale(map(self.values, self.panels(snapshots)), is_density(self.field),
                            options)

    def draw(self, snapshots: Sequence[Snapshot], scale: ColourScale,
             clock: Unit | None = None) -> Figure:
        """The `clock` is the unit of time in the titles."""
        clock = clock or time_unit(max(snapshot.time for snapshot in snapshots))
        panels = self.panels(snapshots)
        columns = 2 if len(panels) == 4 else 3
        if len(self.views) > 1:
            columns = len(self.views)
        width = 5.6 if len(panels) == 1 else 3.5
        height = 0.68 * width * max(map(self._shape, panels)) + 0.8
        figure, all_axes = panel_grid(len(panels), columns, width, height)
        if len(self.views) == 1:
            figure.set_layout_engine("compressed")  # closes the gaps between panels of one shape
        for axes, panel in zip(all_axes, panels):
            self._draw_panel(axes, panel, scale)
            axes.set_title(self._title(panel, clock), fontsize=10)
        images = [image for axes in all_axes for image in axes.images]
        if images:
            scale.add_bar(images[0], all_axes, self._label(scale), -(-len(panels) // columns))
        return figure

    def redraw(self, figure: Figure, snapshot: Snapshot, scale: ColourScale, clock: Unit) -> None:
        """Puts another snapshot in the panels of a figure that shows one."""
        for axes, panel in zip(figure.axes, self.panels([snapshot])):
            if axes.images:
                axes.images[0].set_data(scale.colours(self.values(panel)))
            else:
                axes.lines[0].set_ydata(scale.shown(self.values(panel)))
            axes.title.set_text(self._title(panel, clock))

    def _draw_panel(self, axes: Any, panel: Panel, scale: ColourScale) -> None:
        snapshot, values = panel.snapshot, self.values(panel)
        directions = panel.view.directions(snapshot.parameters)
        labels = [f"${axis}$ [{self.length.name}]" for axis in directions]
        if len(directions) == 1:
            axes.plot(snapshot.centres(directions) / self.length.size, scale.shown(values),
                      color=colour(0))
            axes.set(xlabel=labels[0], ylabel=self._label(scale),
                     yscale="log" if scale.logarithmic else "linear", ylim=(scale.low, scale.high))
            return
        extent = [side * snapshot.parameters.size[axis] / self.length.size
                  for axis in directions for side in (-0.5, 0.5)]
        axes.imshow(scale.colours(values), origin="lower", extent=extent, aspect="auto",
                    interpolation="nearest" if max(values.shape) <= 256 else "antialiased",
                    **scale.style())
        axes.set_box_aspect(self._shape(panel))
        axes.set(xlabel=labels[0], ylabel=labels[1])
        axes.locator_params(nbins=5)

    @staticmethod
    def _shape(panel: Panel) -> float:
        """Height over width: true to the box, unless that would leave a sliver."""
        parameters = panel.snapshot.parameters
        sides = [parameters.size[axis] for axis in panel.view.directions(parameters)]
        return min(max(sides[1] / sides[0], 1 / 8), 2) if len(sides) == 2 else 0.7

    def _title(self, panel: Panel, clock: Unit) -> str:
        snapshot, species, view = panel
        parts = [f"$t$ = {snapshot.time / clock.size:.4g} {clock.name}",
                 species_title(snapshot.parameters, species)]
        if view.axis is not None and not view.column:
            position = snapshot.centres(view.axis)[view.cell(snapshot)] / self.length.size
            parts.append(f"${view.axis}$ = {position:.2g} {self.length.name}")
        return ", ".join(filter(None, parts))

    def _label(self, scale: ColourScale) -> str:
        quantity, unit, note = symbol(self.field), unit_of(self.field), ""
        if self.views[0].column and is_density(self.field):
            quantity, unit = quantity.replace(r"\rho", r"\Sigma"), unit + " H"
        elif self.views[0].column:
            note = "column mean of "
        if scale.about_mean:
            quantity += rf" - \langle {quantity} \rangle"
        return f"{note}${quantity}$ [${unit}$]"
