"""The gravity of a group of particles alone, softened as the simulator's is."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from ..units import Array
from .dust import Indices

# The mean of 1/r over a unit cube, from its centre.
OWN_CELL = 2.38
# A wider group gets cells coarser than the run's, which bounds the time and the memory.
MOST_CELLS = 96
ALL_AXES = (0, 1, 2)


class IsolatedMesh:
    """A small particle mesh with TSC weights and no images, around fixed positions."""

    def __init__(self, offsets: Array, spacing: Array) -> None:
        spacing = np.maximum(spacing, np.ptp(offsets, axis=0) / MOST_CELLS)
        self._weights: list[list[Array]] = []
        lowest_nodes = []
        for along, step in zip(offsets.T, spacing):
            nearest = np.rint(along / step)
            excess = along / step - nearest
            self._weights.append([(0.5 - excess)**2 / 2, 0.75 - excess**2, (0.5 + excess)**2 / 2])
            lowest_nodes.append((nearest - nearest.min()).astype(np.int64))
        self._shape = tuple(int(nodes.max()) + 3 for nodes in lowest_nodes)
        self._corners = np.ravel_multi_index(tuple(lowest_nodes), self._shape)
        # Twice the size keeps the transform's periodic images out of reach.
        self._padded = [2 * count for count in self._shape]
        x, y, z = np.ix_(*(np.fft.fftfreq(count, 1 / count) * step
                           for count, step in zip(self._padded, spacing)))
        distances = np.sqrt(x**2 + y**2 + z**2)
        distances[0, 0, 0] = np.cbrt(spacing.prod()) / OWN_CELL
        self._kernel = np.fft.rfftn(-1 / distances).real

    def potential(self, masses: Array) -> Array:
        """At each of the positions, over G."""
        nx, ny, nz = self._shape
        assigned = np.zeros(nx * ny * nz)
        for nodes, weights in self._clouds():
            assigned += np.bincount(nodes, weights * masses, len(assigned))
        spectrum = np.fft.rfftn(assigned.reshape(self._shape), self._padded, ALL_AXES)
        field = np.fft.irfftn(spectrum * self._kernel, self._padded, ALL_AXES)
        on_nodes = field[:nx, :ny, :nz].ravel()
        return np.asarray(sum(weights * on_nodes[nodes] for nodes, weights in self._clouds()))

    def _clouds(self) -> Iterator[tuple[Indices, Array]]:
        """Each of the 27 nodes that a particle touches, and its weight there."""
        _, ny, nz = self._shape
        along_x, along_y, along_z = self._weights
        for i, j in product(range(3), repeat=2):
            across = along_x[i] * along_y[j]
            for k in range(3):
                yield self._corners + ((i * ny + j) * nz + k), across * along_z[k]
