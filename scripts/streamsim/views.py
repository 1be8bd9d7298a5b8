"""Reduces a field to the plane or line that a picture shows."""

from dataclasses import dataclass

import numpy as np

from .errors import InputError
from .parameters import Parameters
from .snapshot import Snapshot
from .units import DUST_VARIABLES, Array, is_density

STORAGE_ORDER = "zyx"


@dataclass(frozen=True)
class View:
    """The whole box, its slice at `position` along `axis`, or its column along `axis`."""

    axis: str | None = None
    position: float = 0.0
    column: bool = False

    def directions(self, parameters: Parameters) -> str:
        """The axes that are left, the horizontal one first."""
        return "".join(axis for axis in parameters.directions if axis != self.axis)

    def cell(self, snapshot: Snapshot) -> int:
        """The index of the sliced cell. A position on a face takes the cell above it."""
        assert self.axis is not None
        size, cells = snapshot.parameters.size[self.axis], snapshot.parameters.cells[self.axis]
        if not abs(self.position) <= size / 2:
            raise InputError(f"{self.axis} = {self.position:g} is outside the box, which spans "
                             f"{-size / 2:g} to {size / 2:g} H")
        return min(int((self.position / size + 0.5) * cells), cells - 1)

    def values(self, snapshot: Snapshot, name: str, species: int | None = None) -> Array:
        """The field without its axes of one cell. The horizontal axis comes last.

        A column is the integral of a density, or the mass-weighted mean of a velocity.
        """
        if self.axis is None:
            return snapshot.field(name, species).squeeze()
        along = STORAGE_ORDER.index(self.axis)
        if not self.column:
            where: tuple[int | slice, ...] = (slice(None),) * along + (self.cell(snapshot),)
            return snapshot.field(name, species, where).squeeze()
        field = snapshot.field(name, species)
        if is_density(name):
            return np.asarray(field.mean(along) * snapshot.parameters.size[self.axis]).squeeze()
        density = snapshot.field("rho_p" if name in DUST_VARIABLES else "rho_g", species)
        mass, momentum = density.sum(along), (density * field).sum(along)
        return np.asarray(momentum / np.where(mass == 0, 1, mass)).squeeze()


def default_views(parameters: Parameters) -> list[View]:
    """The box itself, or in 3-D the three slices through its centre."""
    return [View(axis) for axis in "yzx"] if len(parameters.directions) == 3 else [View()]
