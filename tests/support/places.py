"""Where the repository, the cases and the outside suites are."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests" / "cases"
SUITES = Path(os.environ.get("ASP_QUADS_SUITES", "no suites")).resolve()
needs_suites = pytest.mark.skipif(
    "ASP_QUADS_SUITES" not in os.environ, reason="ASP_QUADS_SUITES does not name the outside suites"
)
