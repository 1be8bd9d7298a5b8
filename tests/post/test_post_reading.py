"""The package's API, and xarray, against the files as h5py reads them."""

import h5py
import numpy as np
import pytest
import xarray

import harness
import streamsim
from post_helpers import sample_fixture  # noqa: F401
from streamsim import simulator


def test_a_run_gives_its_parameters_series_and_snapshots(sample):
    output = sample("layer")
    run, raw = streamsim.Run(output.folder), output.snapshot()
    assert run.parameters["dust.metallicity"] == [0.01, 0.02]
    assert run.summary == output.summary
    for name in output.series.dtype.names:
        np.testing.assert_array_equal(run.series[name], output.series[name])
    assert [snapshot.time for snapshot in run.snapshots] == [0, 1, 2]
    assert run.at(1.2).time == 1
    last = run.snapshot()
    assert last.step == raw["step"]
    for name in harness.VARIABLES:
        np.testing.assert_array_equal(last[name], raw[name])
    np.testing.assert_array_equal(last.field("w_z", species=1), raw["species/1/w_z"])
    np.testing.assert_array_equal(last.field("u_x", where=(3, 0)), raw["u_x"][3, 0])
    for name, values in last.particles().items():
        np.testing.assert_array_equal(values, raw[f"particles/{name}"])
    assert list(last.particles("z")) == ["z"]


def test_only_what_is_asked_for_is_read(sample):
    output = sample("xz")
    output.snapshot_paths[0].write_bytes(b"lost")
    with h5py.File(output.snapshot_paths[-1], "r+") as file:
        del file["u_x"], file["particles"]
    last = streamsim.Run(output.folder).snapshot()
    assert last["rho_p"].mean() == pytest.approx(0.2)
    with pytest.raises(streamsim.InputError, match="damaged"):
        last["u_x"]


def test_a_run_in_progress_shows_its_newest_output(sample):
    output = sample("xz")
    series, last = output.folder / "series.csv", output.snapshot_paths[-1]
    text, rows = series.read_text(), output.series.size
    series.write_text(text[:-4])
    unfinished = last.rename(f"{last}.tmp")
    (output.folder / "summary.json").unlink()
    run = streamsim.Run(output.folder)
    assert (run.summary, len(run.snapshots), run.series["time"].size) == (None, 2, rows - 1)
    series.write_text(text)
    unfinished.rename(last)
    assert (len(run.snapshots), run.series["time"].size) == (3, rows)


def test_a_run_without_snapshots_has_parameters(sample):
    output = sample("xz")
    for path in output.snapshot_paths:
        path.unlink()
    assert streamsim.Run(output.folder).parameters.cells == {"x": 24, "y": 1, "z": 16}


def test_a_fluid_has_no_particles(sample):
    with pytest.raises(streamsim.InputError, match="fluid"):
        streamsim.Run(sample("xy").folder).snapshot().particles()


def test_xarray_names_the_dimensions(sample):
    output = sample("xyz")
    raw = output.snapshot()
    with xarray.open_dataset(output.snapshot_paths[-1], engine="h5netcdf",
                             phony_dims="sort") as data:
        assert data.rho_p.dims == ("z", "y", "x")
        assert data.attrs["time"] == raw["time"]
        cell = data.u_y.sel(x=raw["x"][9], y=raw["y"][2], z=raw["z"][5])
        assert float(cell) == raw["u_y"][5, 2, 9]


def test_the_order_in_which_the_binary_is_sought(tmp_path, monkeypatch):
    places = [tmp_path / name / "streamsim" for name in ("flag", "variable", "checkout", "path")]
    for path in places:
        path.parent.mkdir()
        path.touch(mode=0o755)
    flag, variable, checkout, on_path = places
    assert simulator.CHECKOUT_BINARY == harness.ROOT / "build" / "streamsim"
    monkeypatch.setattr(simulator, "CHECKOUT_BINARY", checkout)
    monkeypatch.setenv("STREAMSIM_BINARY", str(variable))
    monkeypatch.setenv("PATH", str(on_path.parent))
    assert simulator.find_binary(flag) == flag
    assert simulator.find_binary() == variable
    monkeypatch.delenv("STREAMSIM_BINARY")
    assert simulator.find_binary() == checkout
    checkout.unlink()
    assert simulator.find_binary() == on_path
    on_path.unlink()
    with pytest.raises(streamsim.InputError, match="--binary"):
        simulator.find_binary()
