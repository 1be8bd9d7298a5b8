"""A run that starts from another's snapshot."""

import json

import numpy as np
import pytest
from harness import streamsim
from jobs import HASTY, assert_same_files, the_error
from physics import difference, field, largest, simulate
from streamsim import write_initial_state

TURBULENT = {"dust.stopping_time": 1, "grid.cells": [48, 1, 40], "grid.size": [0.75, 0.2, 0.6],
             "particles.placement": "random", "particles.per_cell": 2, "numerics.subcycles": "auto"}
END = 120
SPEEDS = [f"{name}_{axis}_std" for name in "uw" for axis in "xyz"]


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    return simulate(tmp_path_factory.mktemp("source"), {**TURBULENT, "dust.density_ratio": 0.2,
                                                        "time.end": END})


def start(folder, path, settings, *flags, **options):
    return simulate(folder, {**TURBULENT, "initial.type": "file", "initial.path": str(path),
                             "time.end": END + 1, "output.series_every": 0.1, **settings},
                    *flags, **options)


def test_on_the_same_grid_it_is_the_same_state(tmp_path, source):
    before = source.snapshot_paths[-1].read_bytes()
    first = start(tmp_path, source.snapshot_paths[-1], {}, ranks=2).snapshot(0)
    assert first["time"] == END
    assert difference(first, source.snapshot(), [name for name in first if name != "step"]) < 1e-12
    assert source.snapshot_paths[-1].read_bytes() == before


@pytest.mark.parametrize("settings, tolerance", [
    ({"grid.cells": [96, 1, 80]}, 0.005), ({"grid.cells": [70, 1, 53]}, 0.005),
    ({"grid.cells": [32, 1, 24], "particles.per_cell": 3}, 0.05),
    ({"grid.cells": [48, 6, 40], "particles.per_cell": 1}, 1e-9)], ids=str)
def test_another_grid_keeps_masses_and_dispersions_and_stays_quiet(tmp_path, source, settings,
                                                                   tolerance):
    output = start(tmp_path, source.snapshot_paths[-1], settings)
    old, new = source.series[-1], output.series[0]
    for name in ("rho_g_mean", "rho_p_mean"):
        assert new[name] == pytest.approx(old[name], rel=1e-14)
    assert [new[name] for name in SPEEDS] == pytest.approx([old[name] for name in SPEEDS],
                                                           rel=tolerance)
    assert output.snapshot()["rho_g"].std() < 1.5 * source.snapshot()["rho_g"].std()


def test_a_sheared_wave_is_refined_without_a_seam(tmp_path):
    size, time = [0.5, 0.4, 0.3], 0.83

    def wave(cells):
        z, y, x = np.meshgrid(*(((np.arange(n) + 0.5) / n - 0.5) * side
                                for n, side in zip(cells[::-1], size[::-1])), indexing="ij")
        k_y = 2 * np.pi / size[1]
        return 1e-3 * np.sin((1.5 * time * k_y - 4 * np.pi / size[0]) * x + k_y * y
                             + 2 * np.pi * z / size[2])

    write_initial_state(tmp_path / "wave.h5", size=size, cells=[12, 14, 13], time=time,
                        u=[wave([12, 14, 13]), 0, 0])
    first = start(tmp_path, "wave.h5", {
        "dust.density_ratio": 0.5, "grid.size": size, "grid.cells": [20, 21, 17], "time.end": time,
        "parallel.ranks": [2, 2, 1]}, ranks=4, env=HASTY).snapshot()
    assert largest(first["u_x"] - wave([20, 21, 17])) < 1e-7


def test_other_dust_and_a_restart_without_the_source(tmp_path, source):
    copy = tmp_path / 'a "copy" é.h5'
    copy.write_bytes(source.snapshot_paths[-1].read_bytes())
    species = {"dust.stopping_time": [0.1, 1], "dust.density_ratio": [0.1, 0.4]}
    assert start(tmp_path / "two", copy, species).series["rho_p_mean_1"] == pytest.approx(0.4)
    fluid = start(tmp_path / "fluid", copy, {"dust.model": "fluid"})
    assert largest(field(fluid.snapshot(0), "w") - field(source.snapshot(), "w")) == 0

    whole = start(tmp_path / "whole", copy, {})
    start(tmp_path / "broken", copy, {"time.max_steps": 30})
    assert json.dumps(str(copy), ensure_ascii=False).replace('\\"', "\\u0022") in streamsim(
        "check", tmp_path / "whole" / "box.yaml").stdout
    copy.unlink()
    assert_same_files(start(tmp_path / "broken", copy, {}, "--resume"), whole)


@pytest.mark.parametrize("settings, cause", [
    ({"grid.size": [1, 0.2, 0.6]}, "grid.size"), ({"grid.cells": [48, 1, 1]}, "varies along z"),
    ({"time.end": 3}, "time.end"), ({"initial.path": "nowhere.h5"}, "no such file"),
    ({"disk.stratified": True}, "disk.stratified"),
    ({"dust.stopping_time": [0.1, 1]}, "dust.density_ratio")])
def test_a_file_that_does_not_fit_is_refused_with_the_cause(tmp_path, source, settings, cause):
    error = the_error(start(tmp_path, source.snapshot_paths[-1], settings, status=2).process.stderr)
    assert "initial.path" in error and cause in error
    assert not (tmp_path / "output").exists()


def test_the_source_is_safe_from_overwrite(source):
    path = source.snapshot_paths[-1]
    process = streamsim(source.folder / "run.yaml", "-o", source.folder, "--overwrite", "--set",
                        f"initial={{type: file, path: {path}}}")
    assert process.returncode == 2 and path.exists()
