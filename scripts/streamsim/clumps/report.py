"""Writes a catalogue as JSON, as CSV and for the terminal."""

import csv
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from ..units import AXES, counted
from .catalogue import Catalogue, Clump
from .disk import Disk
from .mass_function import LEAST_CLUMPS, PowerLaw

LISTED = 10
CODE_KEYS = ("mass", "particles", "position", "velocity", "hill_radius", "half_mass_radius", "spin",
             "obliquity", "species_shares")
DISK_KEYS = ("mass_ceres", "radius_km", "hill_radius_km")


@dataclass(frozen=True)
class Report:
    catalogue: Catalogue
    fit: PowerLaw | None
    disk: Disk | None

    def as_json(self) -> dict[str, Any]:
        catalogue, box, disk = self.catalogue, self.catalogue.box, self.disk
        return {
            "time": box.time, "strength": box.strength, "roche_density": box.roche_density,
            "dust_mass": catalogue.dust_mass, "least_mass": catalogue.least_mass,
            "bound_fraction": catalogue.bound_fraction,
            "mass_function": self.fit and asdict(self.fit),
            "disk": disk and {**asdict(disk), "temperature": disk.kelvin,
                              "aspect_ratio": disk.aspect_ratio,
                              "gas_surface_density": disk.gas_surface_density},
            "clumps": [self._record(clump) for clump in catalogue.clumps]}

    def write_csv(self, path: Path) -> None:
        """The header is there even if no clump is."""
        vectors = {"position": list(AXES), "velocity": [f"v_{axis}" for axis in AXES],
                   "spin": [f"spin_{axis}" for axis in AXES],
                   "species_shares": [f"share_{species}" for species, _
                                      in enumerate(self.catalogue.species_masses)]}
        keys = CODE_KEYS + (DISK_KEYS if self.disk else ())
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("w", newline="") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(name for key in keys for name in vectors.get(key, [key]))
            for record in map(self._record, self.catalogue.clumps):
                writer.writerow(value for key in keys
                                for value in (record[key] if key in vectors else [record[key]]))

    def lines(self) -> Iterator[str]:
        catalogue, box, disk, fit = self.catalogue, self.catalogue.box, self.disk, self.fit
        yield (f"t = {box.time:g}: {counted(len(catalogue.clumps), 'bound clumps')}, with "
               f"{100 * catalogue.bound_fraction:.3g}% of the dust")
        yield (f"Roche density {box.roche_density:.4g}; the search starts at a mass of "
               f"{catalogue.least_mass:.3g}, "
               f"{100 * catalogue.least_mass / catalogue.dust_mass:.3g}% of the dust")
        if disk:
            yield (f"Disk: {disk.radius_au:g} au from {counted(f'{disk.star_mass:g}', 'Suns')}, "
                   f"{disk.kelvin:.4g} K, H/r = {disk.aspect_ratio:.3g}, Sigma_g = "
                   f"{disk.gas_surface_density:.4g} g/cm^2; solids of {disk.solid_density:g} "
                   "g/cm^3")
        if not catalogue.clumps:
            return
        yield (f"dN/dM ~ M^-p with p = {fit.slope:.2f} +- {fit.error:.2f}, from {fit.count} clumps "
               f"of mass {fit.least_mass:.3g} and up" if fit else
               f"No slope: a fit needs {LEAST_CLUMPS} clumps of different masses in its range")
        yield _row("mass", "particles", *AXES, "Hill [H]", "obliquity",
                   *(("Ceres", "R [km]") if disk else ()))
        for clump in catalogue.clumps[:LISTED]:
            physical = (disk.ceres(clump.mass), disk.solid_radius_km(clump.mass)) if disk else ()
            yield _row(f"{clump.mass:.3e}", clump.particles,
                       *(f"{along:.4f}" for along in clump.position), f"{clump.hill_radius:.3g}",
                       f"{clump.obliquity:.0f}", *(f"{value:.4g}" for value in physical))
        if len(catalogue.clumps) > LISTED:
            yield f"and {len(catalogue.clumps) - LISTED} more in the catalogue"

    def _record(self, clump: Clump) -> dict[str, Any]:
        values = {key: getattr(clump, key) for key in CODE_KEYS}
        if disk := self.disk:
            values.update(zip(DISK_KEYS, (disk.ceres(clump.mass), disk.solid_radius_km(clump.mass),
                                          disk.km(clump.hill_radius))))
        return {key: value.tolist() if hasattr(value, "tolist") else value
                for key, value in values.items()}


def _row(*cells: object) -> str:
    return " ".join(f"{cell:>9}" for cell in cells)
