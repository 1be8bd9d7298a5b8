"""The resolved parameters of a run."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from .units import AXES


class Parameters(Mapping[str, Any]):
    """The run file's values in code units, by dotted key: `parameters["grid.cells"]`."""

    def __init__(self, sections: Mapping[str, Mapping[str, Any]]) -> None:
        self._values = {f"{section}.{key}": value
                        for section, keys in sections.items() for key, value in keys.items()}

    def __getitem__(self, key: str) -> Any:
        return self._values[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"Parameters({self._values})"

    @property
    def cells(self) -> dict[str, int]:
        return dict(zip(AXES, self["grid.cells"]))

    @property
    def size(self) -> dict[str, float]:
        return dict(zip(AXES, self["grid.size"]))

    @property
    def directions(self) -> str:
        """The axes with more than one cell, such as "xz"."""
        return "".join(axis for axis in AXES if self.cells[axis] > 1)

    @property
    def eta_r(self) -> float:
        """The length eta r, in H."""
        return abs(float(self["disk.pressure_gradient"]))

    def per_species(self, key: str) -> list[float]:
        """A dust key as a list, even where there is one species."""
        value = self[key]
        return list(value) if isinstance(value, list) else [value]

    @property
    def stopping_times(self) -> list[float]:
        return self.per_species("dust.stopping_time")

    @property
    def separate_species(self) -> list[int]:
        """The species that the output holds apart from the total: none, if there is only one."""
        count = len(self.stopping_times)
        return list(range(count)) if count > 1 else []

    @property
    def waves(self) -> dict[str, int]:
        """The seeded wavelengths across the box, by axis. Empty if no wave was seeded."""
        if self["initial.type"] == "shear_wave":
            return dict(zip("xy", self["initial.waves"]))
        if self["initial.type"] == "eigenmode":
            return {axis: round(wavenumber / self.eta_r * self.size[axis] / (2 * math.pi))
                    for axis, wavenumber in zip("xz", self["initial.wavenumber"])}
        return {}
