"""Names runs by the parameters in which they differ."""

from collections.abc import Sequence
from typing import Any

from .errors import InputError
from .parameters import Parameters
from .run import Run

# These say how long a run was and what it wrote, and not what it simulated.
BOOKKEEPING = ("output.", "parallel.", "time.end", "time.max_steps", "time.wall_limit")
MOST_KEYS = 4
LONGEST_LIST = 4


def parameters_if_any(run: Run) -> Parameters | None:
    """For names only, which a run without a sound snapshot can do without."""
    try:
        return run.parameters
    except InputError:
        return None


def label_runs(runs: Sequence[Run]) -> list[str]:
    """The folder joins a label that would be empty, cut short, or the same as another."""
    all_values = [parameters_if_any(run) or Parameters({}) for run in runs]
    keys = [key for key in dict.fromkeys(key for values in all_values for key in values)
            if not key.startswith(BOOKKEEPING)
            and _differ([values[key] for values in all_values if key in values])]
    labels = [", ".join(f"{short_name(key, keys)} = {_text(values[key])}"
                        for key in keys[:MOST_KEYS] if key in values) for values in all_values]
    if len(keys) > MOST_KEYS:
        return [f"{run.folder}: {label}, ..." for run, label in zip(runs, labels)]
    return [label if label and labels.count(label) == 1
            else f"{run.folder}: {label}".removesuffix(": ") for run, label in zip(runs, labels)]


def short_name(key: str, keys: Sequence[str]) -> str:
    """The key without its section, unless another of the keys ends alike."""
    name = key.rpartition(".")[2]
    return name if sum(other.rpartition(".")[2] == name for other in keys) == 1 else key


def _differ(values: list[Any]) -> bool:
    return any(value != values[0] for value in values)


def _text(value: Any) -> str:
    if isinstance(value, list):
        items = [_text(item) for item in value]
        if len(items) > LONGEST_LIST:
            items[1:-1] = ["..."]
        return f"[{', '.join(items)}]"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:g}" if isinstance(value, float) else str(value)
