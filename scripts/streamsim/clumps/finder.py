"""The search for the bound clumps of a snapshot."""

import math

import numpy as np
from tqdm import tqdm

from ..errors import InputError
from ..snapshot import Snapshot
from .binding import bound_part, stands_out
from .box import sphere_volume
from .catalogue import Catalogue, Clump, describe
from .dust import Dust, read_dust
from .hill_sphere import grow_sphere
from .neighbours import Neighbours, lengths
from .seeds import Seeds

MIN_HILL_RADIUS = 1.0
MIN_PARTICLES = 20
# The lightest clump may sit on the corner of eight cells, and have a fringe beyond them.
SEED_SHARE = 0.1
PROGRESS_FORMAT = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}"


def find_clumps(snapshot: Snapshot, *, min_hill_radius: float = MIN_HILL_RADIUS,
                min_particles: int = MIN_PARTICLES, progress: bool = False) -> Catalogue:
    """The gravitationally bound clumps among the particles of a 3-D run with self-gravity.

    A clump needs a Hill radius of `min_hill_radius` cells, and `min_particles` particles.
    `progress` shows a bar on standard error, if that is a terminal. Raises InputError for a
    snapshot in which binding cannot be judged.
    """
    if not 1e-6 <= min_hill_radius <= 1e6:
        raise InputError("the least Hill radius must be from 1e-6 to 1e6 cells, not "
                         f"{min_hill_radius}")
    if not 2 <= min_particles <= 2**53:
        raise InputError("the least number of particles must be from 2 to 2^53, not "
                         f"{min_particles}")
    with tqdm(desc="Reading particles", total=1, bar_format=PROGRESS_FORMAT, leave=False,
              disable=None if progress else True) as bar:
        dust = read_dust(snapshot)
        bar.set_description_str("Indexing particles")
        search = _Search(dust, min_hill_radius * dust.box.cell, min_particles)
        bar.set_description_str("Finding clumps")
        clumps = []
        for seed, share in enumerate(search.seeds.masses / search.seeds.masses.sum()):
            # One cell may hold two clumps that are passing each other.
            while search.seeds.is_live(seed) and (clump := search.clump_at(seed)):
                clumps.append(clump)
            bar.update(min(share, 1 - bar.n))
    return Catalogue(dust.box, sorted(clumps, key=lambda clump: -clump.mass),
                     snapshot.parameters.species_masses, search.least_mass, dust.column_density())


class _Search:
    """Gives each particle to at most one clump."""

    def __init__(self, dust: Dust, least_radius: float, least_particles: int) -> None:
        box = dust.box
        self.least_mass = max(box.roche_density * sphere_volume(least_radius),
                              (least_particles - 0.5) * float(dust.masses.min()))
        self.seeds = Seeds(dust, min(SEED_SHARE * self.least_mass,
                                     box.roche_density * math.prod(box.spacing)))
        self._dust = dust
        self._least_particles = least_particles
        self._neighbours = Neighbours(dust)
        self._is_free = np.ones(len(dust.masses), bool)

    def clump_at(self, seed: int) -> Clump | None:
        box, start = self._dust.box, self.seeds.centres[seed]
        # A heavy clump must be let grow from one cell, whatever the least that is wanted.
        least_radius = min(box.hill_radius(self.least_mass), box.cell)
        sphere = grow_sphere(box, self._neighbours, self._is_free, start, least_radius)
        if sphere is None:
            return None
        members = bound_part(self._dust, sphere, start, self.least_mass)
        if (members is None or len(members.indices) < self._least_particles
                or not stands_out(box, members, sphere.ambient_density)):
            # Every other cell of this body would lead to the same verdict.
            inside = sphere.inside
            self.seeds.spend(inside.indices[lengths(inside.offsets)
                                            <= max(2 * inside.half_mass_radius(), least_radius)])
            return None
        self._is_free[members.indices] = False
        self.seeds.spend(members.indices)
        return describe(self._dust, sphere.centre, members)
