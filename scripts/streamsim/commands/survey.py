"""Run a file over a grid of parameters, and gather one table and one picture."""

import shutil
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path

from .. import drawing
from ..errors import InputError, SimulationError, StreamsimError
from ..simulator import Simulator
from ..survey.grid import grid_points
from ..survey.job import Job, resolved_values
from ..survey.picture import draw_survey
from ..survey.results import Result, measure, write_table
from ..survey.scheduler import run_jobs
from . import options

DEFAULT_COLUMNS = ("rho_p_max", "h_p", "w_x_mean")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("run_file", metavar="RUN.yaml", type=Path)
    parser.add_argument("--vary", metavar="KEY=V1,V2", action="append", required=True,
                        help="a key and its values; repeat it for a grid. The first key is the "
                        "picture's axis")
    options.add_overrides(parser)
    parser.add_argument("--jobs", type=int, metavar="N", default=1,
                        help="how many runs go on at a time (default: 1)")
    parser.add_argument("--overwrite", action="store_true",
                        help="start every run afresh (default: keep and resume them)")
    parser.add_argument("--measure", nargs="+", metavar="COLUMN",
                        help=f"columns of series.csv (default: {' '.join(DEFAULT_COLUMNS)})")
    options.add_time_range(parser, first="halfway through each run")
    options.add_json(parser)
    parser.add_argument("-o", "--output", metavar="FOLDER", type=Path,
                        help="for the runs, the table and the picture (default: output/RUN_survey)")
    parser.add_argument("--format", choices=["png", "pdf", "svg"], default="png",
                        help="of the picture (default: png)")
    options.add_dpi(parser)
    options.add_simulator(parser)


def execute(arguments: Namespace) -> None:
    if arguments.jobs < 1:
        raise InputError(f"--jobs must be 1 or more, not {arguments.jobs}")
    if arguments.launcher and not shutil.which(arguments.launcher[0]):
        raise InputError(f"cannot find the launcher {arguments.launcher[0]!r}; put it on PATH")
    simulator = Simulator(arguments.binary, arguments.launcher)
    folder = arguments.output or Path("output", f"{arguments.run_file.stem}_survey")
    jobs = [Job(point, folder / point.name) for point in grid_points(arguments.vary)]
    _plan(arguments, simulator, jobs)
    if not arguments.overwrite:
        _keep_finished(jobs)
    run_jobs(jobs, lambda job: simulator.command(
        arguments.run_file, job.folder, [*arguments.set, *job.point.overrides],
        resume=not arguments.overwrite), arguments.jobs)
    _gather(arguments, jobs, folder)
    if left := [job for job in jobs if job.status != "finished"]:
        raise SimulationError("\n  ".join([
            f"{len(left)} of {len(jobs)} runs did not finish; the same command takes them up again",
            *(f"{job}: {job.status}: {job.message}" for job in left)]))


def _plan(arguments: Namespace, simulator: Simulator, jobs: list[Job]) -> None:
    """Checks every point first, so that a slip shows at once, and not hours later."""
    for job in options.progress(jobs, "checks"):
        try:
            job.planned = resolved_values(
                simulator.check(arguments.run_file, [*arguments.set, *job.point.overrides]))
        except StreamsimError as error:
            job.fail(str(error))
    refused = [job for job in jobs if job.status == "failed"]
    if len(refused) == len(jobs):
        raise InputError(f"no run of the survey can start; for {jobs[0]}: {jobs[0].message}")
    for job in refused:
        print(f"streamsim-post: warning: {job} cannot start: {job.message}", file=sys.stderr)


def _keep_finished(jobs: list[Job]) -> None:
    for job in jobs:
        if keys := job.conflicts():
            raise InputError(f"{job.folder} holds a run with another {', '.join(keys)}; give "
                             "--overwrite to start the survey afresh, or another folder with -o")
        if job.status == "waiting" and job.is_done():
            job.status = "finished"
    if kept := sum(job.status == "finished" for job in jobs):
        print(f"Already finished: {kept} of {len(jobs)} runs", file=sys.stderr)


def _gather(arguments: Namespace, jobs: list[Job], folder: Path) -> None:
    results = [measure(job, arguments.start, arguments.end) for job in jobs]
    known = dict.fromkeys(column for result in results for column in result.statistics)
    columns = [column for column in arguments.measure or DEFAULT_COLUMNS if column in known]
    if known and (unknown := [name for name in arguments.measure or () if name not in known]):
        raise InputError(f"no run has the column {unknown[0]!r}; the runs are kept, so repeat the "
                         f"command, without --overwrite, with one of {', '.join(known)}")
    records = [result.record(columns) for result in results]
    options.report(arguments, {"runs": records}, _lines(results, columns))
    write_table(folder / "survey.csv", records)
    options.announce(arguments, folder / "survey.csv")
    picture = folder / f"survey.{arguments.format}"
    if columns:
        drawing.save(draw_survey(results, columns), picture, arguments.dpi)
        options.announce(arguments, picture)
        return
    picture.unlink(missing_ok=True)  # an older one would contradict the table
    if finished := [job for job in jobs if job.status == "finished"]:
        raise InputError(f"{finished[0].message}; change --from or --to")


def _lines(results: list[Result], columns: list[str]) -> Iterator[str]:
    width = max(len(str(result.job)) for result in results) + 2
    yield f"{'Means in time':{width}}{'status':9}" + "".join(f" {name:>12}" for name in columns)
    for result in results:
        yield (f"{str(result.job):{width}}{result.job.status:9}" + "".join(
            f" {result.statistics[name]['mean']:12.4g}" if name in result.statistics else " " * 13
            for name in columns)).rstrip()
