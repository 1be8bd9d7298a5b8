"""Grows a Hill sphere from a dense spot, and measures the dust that surrounds it."""

from dataclasses import dataclass

import numpy as np

from ..units import Array
from .box import Box, sphere_volume
from .dust import Mask
from .neighbours import Neighbours, Patch, lengths

MOST_STEPS = 30
SETTLED = 0.01  # of the radius
# The first spheres are off centre, and may hold only half of the mass.
HOPELESS = 0.8  # of the least Hill radius
SHELL = 1.5  # the surroundings end at this many Hill radii


@dataclass(frozen=True, eq=False)
class HillSphere:
    """The centre may lie just outside the box."""

    centre: Array
    inside: Patch
    ambient_density: float


def grow_sphere(box: Box, neighbours: Neighbours, is_free: Mask, start: Array,
                least_radius: float) -> HillSphere | None:
    """The smallest sphere that is the Hill sphere of the free particles in it, if large enough."""
    centre, radius = start, min(box.cell, box.reach)
    for _ in range(MOST_STEPS):
        patch = neighbours.within(centre, radius)
        patch = patch.only(is_free[patch.indices])
        if box.hill_radius(patch.mass) < HOPELESS * least_radius:
            return None
        shift, previous = patch.mean(patch.offsets), radius
        centre, radius = centre + shift, min(box.hill_radius(patch.mass), box.reach)
        if abs(radius - previous) + np.linalg.norm(shift) < SETTLED * radius:
            break
    outer = min(SHELL * radius, box.reach)
    patch = neighbours.within(centre, outer)
    is_inside = lengths(patch.offsets) <= radius
    inside = patch.only(is_inside & is_free[patch.indices])
    if inside.mass == 0:
        return None
    volume = sphere_volume(outer) - sphere_volume(radius)
    ambient = _two_sided_mass(patch.only(~is_inside)) / volume if volume > 0 else 0
    return HillSphere(centre, inside, ambient)


def _two_sided_mass(shell: Patch) -> float:
    """A layer or a filament fills opposite octants alike. A neighbouring clump does not."""
    octants = np.bincount((shell.offsets > 0) @ np.array([1, 2, 4]), shell.masses, 8)
    return float(np.minimum(octants, octants[::-1]).sum())
