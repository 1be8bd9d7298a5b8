"""The tree is as docs/code.md says."""

import re

from harness import ROOT


def test_each_part_uses_only_those_above_it():
    parts = re.findall(r"^\| `(\w+)` \|", (ROOT / "docs" / "code.md").read_text(), re.MULTILINE)
    headers = ROOT / "include" / "streamsim"
    assert sorted(parts) == sorted(path.name for path in headers.iterdir())
    for position, part in enumerate(parts):
        for path in [*(ROOT / "src" / part).glob("*"), *(headers / part).iterdir()]:
            used = set(re.findall(r'#include "streamsim/(\w+)/', path.read_text()))
            assert used <= set(parts[:position + 1]), path


def test_each_file_that_joins_includes_the_header_for_it():
    """From fmt 11 on, format.h no longer has `join`; the fmt that we test with would not tell."""
    joining = [path for folder in ("src", "include", "tests")
               for path in (ROOT / folder).rglob("*.?pp") if "fmt::join" in path.read_text()]
    assert joining
    assert [path for path in joining if "<fmt/ranges.h>" not in path.read_text()] == []


def test_links_between_pages_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), (page, target)
