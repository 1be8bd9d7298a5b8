"""Places the box in a real disk, to turn code units into Ceres masses and kilometres."""

import math
from dataclasses import dataclass

from ..errors import InputError
from ..units import GAS_COLUMN

# In cgs units.
GRAVITATIONAL_CONSTANT = 6.6743e-8
BOLTZMANN = 1.380649e-16
MOLECULE = 2.34 * 1.6735e-24
SUN = 1.9884e33
CERES = 9.384e23
AU = 1.495978707e13
KM = 1e5

TEMPERATURE_AT_1_AU = 280.0


@dataclass(frozen=True)
class Disk:
    """The run's `strength` sets the gas density, so no surface density can be chosen."""

    strength: float  # 4 pi G rho_0/Omega^2
    radius_au: float
    star_mass: float = 1.0  # in Suns
    temperature: float | None = None  # in K; by default 280 over the root of radius_au
    solid_density: float = 2.0  # of a finished planetesimal, in g/cm^3

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            # The limits are far from any real disk, and keep every product finite.
            if value is not None and not 1e-12 <= value <= 1e12:
                raise InputError(f"the disk's {name} must be from 1e-12 to 1e12, not {value:g}")

    @property
    def kelvin(self) -> float:
        return self.temperature or TEMPERATURE_AT_1_AU / math.sqrt(self.radius_au)

    @property
    def aspect_ratio(self) -> float:
        """H/r."""
        return self._scale_height / (self.radius_au * AU)

    @property
    def gas_surface_density(self) -> float:
        """In g/cm^2."""
        return GAS_COLUMN * self._gas_density * self._scale_height

    def ceres(self, mass: float) -> float:
        """A mass in code units, in masses of Ceres."""
        return mass * self._gas_density * self._scale_height**3 / CERES

    def km(self, length: float) -> float:
        """A length in H, in km."""
        return length * self._scale_height / KM

    def solid_radius_km(self, mass: float) -> float:
        """The radius of one solid sphere of that mass, which is in code units."""
        return math.pow(3 * self.ceres(mass) * CERES / (4 * math.pi * self.solid_density),
                        1 / 3) / KM

    @property
    def _omega_squared(self) -> float:
        return GRAVITATIONAL_CONSTANT * self.star_mass * SUN / (self.radius_au * AU)**3

    @property
    def _scale_height(self) -> float:
        return math.sqrt(BOLTZMANN * self.kelvin / MOLECULE / self._omega_squared)

    @property
    def _gas_density(self) -> float:
        return self.strength * self._omega_squared / (4 * math.pi * GRAVITATIONAL_CONSTANT)
