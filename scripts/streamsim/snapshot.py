"""One HDF5 snapshot or checkpoint, read lazily."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np
from numpy.typing import NDArray

from .errors import InputError
from .parameters import Parameters
from .units import AXES, DUST_VARIABLES, VARIABLES, Array

FORMAT_VERSION = 1
PARTICLE_COLUMNS = ("id", "species", "x", "y", "z", "v_x", "v_y", "v_z")
ESSENTIAL_KEYS = ("disk.pressure_gradient", "grid.cells", "grid.size", "dust.model",
                  "initial.type")


class _Header(NamedTuple):
    time: float
    step: int
    parameters: Parameters


class Snapshot:
    """Nothing is read until it is asked for, and the file is never held open."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)

    def __repr__(self) -> str:
        return f"Snapshot({str(self.path)!r})"

    @property
    def time(self) -> float:
        return self._header.time

    @property
    def step(self) -> int:
        return self._header.step

    @property
    def parameters(self) -> Parameters:
        return self._header.parameters

    def centres(self, axis: str) -> Array:
        """The cell centres along "x", "y" or "z", in H."""
        if axis not in AXES:
            raise InputError(f"there is no axis {axis!r}; choose from x, y and z")
        with self._open() as file:
            return np.asarray(file[axis])

    def __getitem__(self, name: str) -> Array:
        return self.field(name)

    def field(self, name: str, species: int | None = None,
              where: tuple[int | slice, ...] = ()) -> Array:
        """A variable with axes (z, y, x), or just the part of it that `where` indexes.

        The dust's variables are those of all species together, unless one is named.
        """
        if name not in VARIABLES:
            raise InputError(f"there is no field {name!r}; choose from {', '.join(VARIABLES)}")
        if species is not None:
            count = len(self.parameters.stopping_times)
            if name not in DUST_VARIABLES:
                raise InputError(f"{name} belongs to the gas, which has no species")
            if not 0 <= species < count:
                raise InputError(f"there is no species {species}: the run has {count}, "
                                 "numbered from 0")
            if count > 1:
                name = f"species/{species}/{name}"
        shape = tuple(self.parameters.cells.values())[::-1]
        with self._open() as file:
            if file[name].shape != shape:
                raise ValueError(f"{name} has shape {file[name].shape}, not {shape}")
            return np.asarray(file[name][where])

    @property
    def particle_count(self) -> int:
        """The number of particles that the file holds."""
        with self._open() as file:
            return len(file["particles/id"]) if "particles" in file else 0

    def particles(self, *columns: str) -> dict[str, NDArray[Any]]:
        """The named columns of the particles, or all of them, in order of id."""
        if self.parameters["dust.model"] != "particles":
            raise InputError(f"{self.path} has no particles: its dust is a fluid")
        for name in columns:
            if name not in PARTICLE_COLUMNS:
                raise InputError(f"particles have no {name!r}; choose from "
                                 + ", ".join(PARTICLE_COLUMNS))
        with self._open() as file:
            order = np.argsort(file["particles/id"][()])
            return {name: file["particles"][name][()][order]
                    for name in columns or PARTICLE_COLUMNS}

    @cached_property
    def _header(self) -> _Header:
        with self._open() as file:
            version = int(file.attrs["format_version"])
            if version > FORMAT_VERSION:
                raise InputError(f"{self.path} has format version {version}, and this package "
                                 f"reads up to {FORMAT_VERSION}; install a newer streamsim package")
            parameters = Parameters(json.loads(file.attrs["parameters"]))
            for key in ESSENTIAL_KEYS:
                if key not in parameters:
                    raise ValueError(f"its parameters lack {key}")
            return _Header(float(file.attrs["time"]), int(file.attrs["step"]), parameters)

    @contextmanager
    def _open(self) -> Iterator[Any]:
        if not self.path.exists():
            raise InputError(f"{self.path}: no such file")
        try:
            # Many cluster file systems cannot lock, and a snapshot never changes once it is named.
            with h5py.File(self.path, "r", locking=False) as file:
                yield file
        except (OSError, KeyError, ValueError, TypeError, AttributeError, RuntimeError) as error:
            raise InputError(f"{self.path} is damaged, or is not a streamsim snapshot: {error}"
                             ) from error
