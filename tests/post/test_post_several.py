"""Several runs in one picture, and the many species of a size distribution."""

import shutil

import pytest
from numpy.testing import assert_array_equal

import harness
from post_helpers import RUNS, post_fixture, sample_fixture  # noqa: F401
from streamsim import Run, Simulator
from streamsim.run_labels import label_runs


def test_runs_are_overlaid_and_labelled_by_what_differs(post, sample, tmp_path):
    run_file, settings = RUNS["xz"]
    first = sample("xz")
    second = harness.run(run_file, tmp_path / "heavy",
                         {**settings, "dust.density_ratio": 3, "time.end": 4})
    labels = ["density_ratio = 0.2", "density_ratio = 3"]
    series = post("series", "xz", "heavy", "--panels", "peak", "gas", "--json", "--dpi", 30)
    for line, output in zip(series.panels[0].lines, (first, second), strict=True):
        assert_array_equal(line.get_ydata(), output.series["rho_p_max"])
    cdf = post("cdf", "xz", "heavy", "--json", "--dpi", 30)
    for outcome in (series, cdf):
        assert [run["label"] for run in outcome.json["runs"]] == labels
        assert [text.get_text() for text in outcome.figures[0].legends[0].texts] == labels
    alone = post("cdf", "heavy", "--json", "--dpi", 30).json
    assert cdf.json["runs"][1]["shares"] == alone["shares"]


def test_folders_name_the_runs_that_parameters_cannot(post, sample, tmp_path):
    shutil.copytree(sample("xz").folder, tmp_path / r"_$\twin$")
    assert label_runs([Run("xz"), Run(r"_$\twin$")]) == ["xz", r"_$\twin$"]
    outcome = post("series", "xz", r"_$\twin$", sample("layer").folder, "--panels", "height",
                   "--dpi", 30)
    assert len(outcome.panels[0].lines) == 1 and len(outcome.figures[0].legends[0].texts) == 3


def test_json_has_null_for_what_is_not_a_number(post, tmp_path):
    (tmp_path / "series.csv").write_text("time,rho_p_max\n0,1\n1,2\n2,nan\n")
    assert post("series", tmp_path, "--json", "--dpi", 30).json["rho_p_max"]["mean"] is None


def test_a_size_distribution_has_its_species_everywhere(post, sample):
    output = sample("sizes")
    parameters = Run(output.folder).parameters
    drift = post("series", output.folder, "--panels", "drift", "--dpi", 30).panels[0]
    assert drift.lines[20].get_label().endswith(f"= {parameters.stopping_times[19]:g}")
    found = post("diffusion", output.folder, "--json", "--dpi", 30).json
    assert len(found["species"]) == 20
    assert found["drift"] == pytest.approx(output.series["w_x_mean"].mean(), rel=1e-6)

    simulator, wave = Simulator(harness.BINARY), {"kx": 30, "kz": 30}
    listed = simulator.mode(stopping_time=parameters.stopping_times,
                            density_ratio=parameters.amounts(), **wave)
    ranged = simulator.mode(size_range=(0.01, 0.1), species=20, slope=-3.5, sampling="gauss",
                            density_ratio=2, **wave)
    assert ranged["growth_rate"] == pytest.approx(listed["growth_rate"], rel=1e-6)
