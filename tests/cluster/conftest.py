"""Lets these tests import the helpers in tests/runs."""

import sys

from harness import ROOT

sys.path.append(str(ROOT / "tests" / "runs"))
