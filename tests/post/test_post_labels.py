"""Labels can be read, whatever the shape of the box and the number of species."""

from itertools import combinations

import pytest

from post_helpers import post_fixture, sample_fixture  # noqa: F401


def tick_labels(axis):
    """Those that are drawn."""
    low, high = sorted(axis.get_view_interval())
    return [tick.label1 for tick in (*axis.get_major_ticks(), *axis.get_minor_ticks())
            if low <= tick.get_loc() <= high and tick.label1.get_visible()
            and tick.label1.get_text()]


def clashes(figure):
    """The pairs of labels on one axis that overlap or read alike, and of titles that overlap."""
    figure.draw_without_rendering()
    groups = [tick_labels(axis) for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)]
    alike = [(one, other) for group in groups for one, other in combinations(group, 2)
             if one.get_text() == other.get_text()]
    groups.append([axes.title for axes in figure.axes if axes.get_title()])
    return alike + [(one, other) for group in groups for one, other in combinations(group, 2)
                    if one.get_window_extent().padded(1).overlaps(other.get_window_extent())]


@pytest.mark.parametrize("run, words", [
    ("wide", "plot -i 0 1 2"), ("pillar", "plot"), ("many", "growth"), ("many", "cdf")])
def test_labels_do_not_clash(post, sample, run, words):
    command, *flags = words.split()
    outcome = post(command, sample(run).folder, *flags, "--dpi", 30)
    assert clashes(outcome.figures[0]) == []
    assert all(len(tick_labels(axis)) >= 2 for axes in outcome.panels
               for axis in (axes.xaxis, axes.yaxis))
