"""The dense cells, from which the search for clumps starts."""

import numpy as np

from ..units import Array
from .dust import Dust, Indices

NO_SEED = -1


class Seeds:
    """The cells that hold at least some mass, numbered from the heaviest."""

    def __init__(self, dust: Dust, least_mass: float) -> None:
        nx, ny, _ = dust.box.cells
        keys = (dust.cell_along(2) * ny + dust.cell_along(1)) * nx + dust.cell_along(0)
        # Only the occupied cells are listed, since a grid may be far larger than its dust.
        cell_of = np.unique(keys, return_inverse=True)[1]
        masses = np.asarray(np.bincount(cell_of, dust.masses), float)
        dense = np.flatnonzero(masses >= least_mass)
        dense = dense[np.argsort(-masses[dense], kind="stable")]
        seed_of_cell = np.full(len(masses), NO_SEED)
        seed_of_cell[dense] = np.arange(len(dense))

        self.masses: Array = masses[dense]
        self.centres: Array = np.column_stack([
            np.bincount(cell_of, dust.masses * along)[dense] / self.masses
            for along in dust.positions.T])
        self._least_mass = least_mass
        self._particle_masses = dust.masses
        self._seed_of = seed_of_cell[cell_of]
        self._unspent = self.masses.copy()

    def is_live(self, seed: int) -> bool:
        return bool(self._unspent[seed] >= self._least_mass)

    def spend(self, particles: Indices) -> None:
        """These particles have been judged, and start no further search."""
        particles = particles[self._seed_of[particles] != NO_SEED]
        self._unspent -= np.bincount(self._seed_of[particles], self._particle_masses[particles],
                                     len(self.masses))
        self._seed_of[particles] = NO_SEED
