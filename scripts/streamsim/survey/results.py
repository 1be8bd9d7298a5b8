"""What a survey measures in each run, and its table."""

import csv
import math
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..run import Run
from ..times import TypedTime, within
from ..units import Array
from ..whole_file import replacing
from .job import Job

STATISTICS: dict[str, Callable[[Array], Any]] = {"mean": np.mean, "std": np.std, "max": np.max}
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


class Result(NamedTuple):
    job: Job
    times: tuple[float, float] | None = None  # of the first and last rows that were measured
    statistics: dict[str, dict[str, float]] = {}  # by column of series.csv

    def record(self, columns: Sequence[str]) -> dict[str, Any]:
        """A row of the table. What is not known is None."""
        first, last = self.times or (None, None)
        return {**self.job.point.values, "status": self.job.status, "from": first, "to": last,
                **{f"{column}_{name}": self.statistics.get(column, {}).get(name)
                   for column in columns for name in STATISTICS},
                "folder": self.job.folder.name, "message": self.job.message}


def measure(job: Job, start: float, end: float) -> Result:
    """Only a finished run has numbers, since a part of one would pass for the whole."""
    if job.status != "finished":
        return Result(job)
    try:
        series = Run(job.folder).series
    except InputError as error:
        job.fail(str(error))
        return Result(job)
    times = series["time"]
    if start == -math.inf:
        start = TypedTime((times[0] + min(end, times[-1])) / 2)
    rows = within(times, start, end)
    if not rows.any():
        job.message = f"no row lies in that range of time: t = {times[0]:g} to {times[-1]:g}"
        return Result(job)
    statistics = {column: {name: float(reduce(values[rows])) for name, reduce in STATISTICS.items()}
                  for column, values in series.items() if np.isfinite(values[rows]).all()}
    return Result(job, (float(times[rows][0]), float(times[rows][-1])), statistics)


def write_table(path: Path, records: list[dict[str, Any]]) -> None:
    with replacing(path) as partial, partial.open("w", newline="", encoding="utf-8",
                                                  errors="backslashreplace") as file:
        writer = csv.writer(file)
        writer.writerow(map(_cell, records[0]))
        writer.writerows(map(_cell, record.values()) for record in records)


def _cell(value: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running a text as a formula."""
    is_formula = (isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
                  and not NUMBER.fullmatch(value))
    return f"'{value}" if is_formula else value
