"""Sets up small boxes, and measures their snapshots without the simulator's own diagnostics."""

import json

import numpy as np
from harness import VARIABLES, read_snapshot, run
from streamsim import write_initial_state


def simulate(folder, settings, *flags, **options):
    """Runs dotted keys alone, so that retuning a shipped file cannot change the test."""
    keys = {"dust.model": "particles", "initial.type": "equilibrium", **settings}
    keys.setdefault("output.series_every", keys["time.end"] or 1)
    path = folder / "box.yaml"
    folder.mkdir(exist_ok=True)
    path.write_text("".join(f"{key}: {json.dumps(value)}\n" for key, value in keys.items()))
    return run(path, folder / "output", None, *flags, **options)


def planted(folder, settings, time, places, speeds, species, **options):
    """Runs on from particles that the test has placed."""
    folder.mkdir(exist_ok=True)
    counts = np.bincount(species) / np.prod(settings["grid.cells"])
    path = folder / "planted.h5"
    write_initial_state(path, size=settings["grid.size"], cells=settings["grid.cells"], time=time,
                        positions=np.transpose(places), velocities=np.transpose(speeds),
                        species=species)
    return simulate(folder, {**settings, "initial.type": "file", "initial.path": str(path),
                             "particles.per_cell": counts.tolist()}, **options)


def snapshots(output):
    return [read_snapshot(path) for path in output.snapshot_paths]


def positions(snapshot):
    return np.array([snapshot[f"particles/{axis}"] for axis in "xyz"])


def velocities(snapshot):
    return np.array([snapshot[f"particles/v_{axis}"] for axis in "xyz"])


def field(snapshot, name):
    """The three components of u or w."""
    return np.array([snapshot[f"{name}_{axis}"] for axis in "xyz"])


def largest(values):
    return float(np.abs(values).max())


def standing_wave(snapshot, name):
    """The complex amplitude of the standing wave that fills the box once."""
    x, z = (2 * np.pi * snapshot[axis] / (np.diff(snapshot[axis])[0] * snapshot[axis].size)
            for axis in "xz")
    vertical = -1j * np.sin(z) if name.endswith("_z") else np.cos(z)
    wave = snapshot[name] - snapshot[name].mean()
    return 4 * np.mean(wave * vertical[:, None, None] * np.exp(-1j * x))


def growth_rates(output, names=VARIABLES):
    """Least-squares slopes of the logarithms of the amplitudes."""
    states = snapshots(output)
    times = [state["time"] for state in states]
    return {name: np.polyfit(times, [np.log(abs(standing_wave(state, name))) for state in states],
                             1)[0] for name in names}


def growth_errors(rates, expected):
    """The worst relative error among all but rho_g, whose wave is tiny, and the error in rho_g."""
    errors = {name: abs(rate / expected - 1) for name, rate in rates.items()}
    in_gas_density = errors.pop("rho_g")
    return largest(list(errors.values())), in_gas_density


def difference(one, other, names=None):
    """The largest difference between two snapshots, value by value."""
    if names is None:
        assert one.keys() == other.keys()
        names = one
    worst = []
    for name in names:
        assert np.shape(one[name]) == np.shape(other[name]), name
        gap = one[name] - other[name]
        prefix, is_dust_velocity, _ = name.partition("w_")
        if is_dust_velocity:  # a nearly empty cell divides round-off by its density
            gap = gap * np.minimum(100 * np.abs(one[prefix + "rho_p"]), 1)
        worst.append(largest(gap))
    return largest(worst)


def energy_gains(series, first=0):
    """What each source gives from a row to the last, by Simpson's rule, and what is left over."""
    rows = series[first:] if (len(series) - first) % 2 else series[first:-1]
    weights = np.array([1, *[4, 2] * (len(rows) // 2)], float) * np.diff(rows["time"])[0] / 3
    weights[-1] /= 2
    gains = {name: weights @ rows[name] for name in rows.dtype.names if name.startswith("energy_")}
    return gains, rows["kinetic_energy"][-1] - rows["kinetic_energy"][0] - sum(gains.values())


def subcycles_taken(output):
    return output.summary["steps"] / output.summary["dust_steps"]
