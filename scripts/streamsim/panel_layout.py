"""Arranges and sizes the panels of a field's picture to suit the shape of the box."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.figure import Figure

from .drawing import panel_grid

# Height over width. A panel is true to the box between these, and is stretched beyond them.
FLATTEST, TALLEST = 1 / 8, 4
WIDE, TALL = 0.4, 1.6
# In inches: what a panel's labels and title take, and the colour bar with its own.
MARGIN_X, MARGIN_Y, BAR_ROOM = 0.85, 0.85, 1.0
NARROW = 2.4  # a title does not fit on one line


@dataclass(frozen=True)
class PanelLayout:
    """The widths and heights, in inches, of the panels in one row."""

    count: int
    widths: list[float]
    heights: list[float]

    @property
    def rows(self) -> int:
        return -(-self.count // len(self.widths))

    @property
    def is_narrow(self) -> bool:
        return min(self.widths) < NARROW

    @property
    def height(self) -> float:
        """From the top of the first row's panels to the bottom of the last's."""
        return self.rows * (max(self.heights) + MARGIN_Y) - MARGIN_Y

    def new_figure(self, title_lines: int) -> tuple[Figure, list[Any]]:
        columns = len(self.widths)
        width = sum(self.widths) + columns * MARGIN_X
        height = self.height + MARGIN_Y + self.rows * 0.17 * (title_lines - 1)
        width, height = (width, height + BAR_ROOM) if self.bar_below else (width + BAR_ROOM, height)
        figure, all_axes = panel_grid(self.count, columns, width / columns, height / self.rows,
                                      width_ratios=self.widths)
        for index, axes in enumerate(all_axes):
            axes.set_box_aspect(self.heights[index % columns] / self.widths[index % columns])
        return figure, all_axes

    @property
    def bar_below(self) -> bool:
        """Beside flat panels the bar would be shorter than its label."""
        return self.height < 2


def arrange(sides: Sequence[tuple[float, float]], count: int) -> PanelLayout:
    """`sides` has the width and height of each view. The `count` panels cycle through the views."""
    if len(sides) > 1:
        # A row holds the views, all to one scale as far as that leaves them legible.
        longest = max(max(pair) for pair in sides)
        return PanelLayout(count, [max(3 * width / longest, 1) for width, _ in sides],
                           [max(3 * height / longest, 1) for _, height in sides])
    shape = min(max(sides[0][1] / sides[0][0], FLATTEST), TALLEST)
    if shape < WIDE:
        most_columns, width = (1, 7.5) if count <= 6 else (2, 5.5)
    elif shape > TALL:
        most_columns, width = 6, (5 if count <= 6 else 4) / shape
    else:
        most_columns, width = 3 if count <= 6 or count == 9 else 4, 4 if count == 1 else 2.6
    rows = -(-count // most_columns)
    columns = -(-count // rows)
    return PanelLayout(count, [width] * columns, [width * shape] * columns)
