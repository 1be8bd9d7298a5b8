"""What is known of a snapshot's clumps, in code units."""

import math
from dataclasses import dataclass, field

import numpy as np

from ..units import Array
from .box import Box
from .dust import Dust, Indices
from .neighbours import Patch


@dataclass(frozen=True, eq=False)
class Clump:
    """Vectors are in the order x, y, z."""

    mass: float
    position: Array  # of the centre of mass, inside the box
    velocity: Array  # relative to the shear there
    hill_radius: float
    half_mass_radius: float
    spin: Array  # the angular momentum about the centre of mass, in a frame that does not rotate
    species_shares: Array  # of the mass
    ids: Indices = field(repr=False)  # of its particles, rising

    @property
    def particles(self) -> int:
        return len(self.ids)

    @property
    def obliquity(self) -> float:
        """The spin's angle from the disk's axis, in degrees. Under 90 is prograde."""
        return math.degrees(math.atan2(math.hypot(*self.spin[:2]), self.spin[2]))


@dataclass(frozen=True, eq=False)
class Catalogue:
    """The clumps of one snapshot, heaviest first."""

    box: Box
    clumps: list[Clump]
    species_masses: list[float]  # of all the dust
    least_mass: float  # the search leaves out what is lighter
    column_density: Array = field(repr=False)  # of all the particles, with axes (y, x)

    @property
    def masses(self) -> Array:
        return np.array([clump.mass for clump in self.clumps])

    @property
    def dust_mass(self) -> float:
        return sum(self.species_masses)

    @property
    def bound_fraction(self) -> float:
        return min(float(self.masses.sum()) / self.dust_mass, 1.0)


def describe(dust: Dust, centre: Array, members: Patch) -> Clump:
    """The members' offsets are from `centre`."""
    shift = members.mean(members.offsets)
    offsets, position = members.offsets - shift, centre + shift
    dust.box.wrap(position[np.newaxis])
    velocities = dust.velocities[members.indices]
    velocity = members.mean(velocities)
    inertial = dust.box.inertial_velocities(offsets, velocities - velocity)
    by_species = np.bincount(dust.species[members.indices], members.masses, dust.species_count)
    return Clump(mass=members.mass, position=position, velocity=velocity,
                 hill_radius=dust.box.hill_radius(members.mass),
                 half_mass_radius=members.half_mass_radius(),
                 spin=members.mass * members.mean(np.cross(offsets, inertial)),
                 species_shares=by_species / by_species.sum(),
                 ids=np.sort(dust.ids[members.indices]))
