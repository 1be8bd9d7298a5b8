"""Sorts the fields of an initial state into the datasets of its file."""

from typing import Any

import numpy as np

from ..errors import InputError
from ..units import AXES, Array
from .grid import numbers


def gas_fields(rho_g: object, u: object) -> dict[str, Array]:
    fields = {} if u is None else _components("u", u)
    if rho_g is not None:
        fields["rho_g"] = numbers("rho_g", rho_g)
        if (fields["rho_g"] <= 0).any():
            raise InputError("rho_g must be positive in every cell")
    return fields


def dust_fields(rho_p: Any, w: Any) -> list[dict[str, Array]]:
    """Those of each species. One velocity serves them all."""
    if rho_p is None:
        if w is not None:
            raise InputError("w is the velocity of a dust fluid, and needs rho_p; particles "
                             "take velocities")
        return []
    densities = list(rho_p) if _is_list(rho_p, axes=4) else [rho_p]
    if not densities:
        raise InputError("rho_p is an empty list; leave it out, or give a field for each species")
    is_per_species = _is_list(w, axes=5) and all(_is_list(one, axes=4) for one in w)
    velocities = list(w) if is_per_species else [w] * len(densities)
    if len(velocities) != len(densities):
        raise InputError(f"w has {len(velocities)} species and rho_p has {len(densities)}; give "
                         "one w for each, or one for all")
    return [{"rho_p": dust_density_field(density),
             **({} if velocity is None else _components("w", velocity))}
            for density, velocity in zip(densities, velocities)]


def dust_density_field(rho_p: object) -> Array:
    density = numbers("rho_p", rho_p)
    if (density < 0).any():
        raise InputError("rho_p must not be negative")
    return density


def _components(name: str, vector: Any) -> dict[str, Array]:
    if not (isinstance(vector, (list, tuple)) or np.ndim(vector)) or len(vector) != 3:
        raise InputError(f"{name} must be three fields or numbers: ({name}_x, {name}_y, {name}_z)")
    return {f"{name}_{axis}": numbers(f"{name}_{axis}", part) for axis, part in zip(AXES, vector)}


def _is_list(given: Any, axes: int) -> bool:
    """Whether it lists things: it is a list or tuple, or an array with an axis to spare."""
    return isinstance(given, (list, tuple)) or np.ndim(given) == axes
