"""Each folder under cases/ holds input files, and a case.toml that says what must come of them.

A run that takes long has a `quick` table, which holds where commands run in forks: `args` to
use instead, and perhaps a lower `deepest_value`, the times that a BIND may feed itself.
"""

import json
import re
import sys
from functools import partial

import pytest

from asp_quads.reasoning import externals
from tests.support.command import FORKS, cli, fresh_cli
from tests.support.effort import THOROUGH
from tests.support.places import CASES

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

RUNS = [
    pytest.param(file.parent, run, id=f"{file.parent.parent.name}/{file.parent.name}-{number}")
    for file in sorted(CASES.rglob("case.toml"))
    for number, run in enumerate(tomllib.loads(file.read_text(encoding="utf-8"))["run"], 1)
]


def restricted_to(found, wanted):
    if not isinstance(wanted, dict):
        return found
    return {key: restricted_to(found[key], value) for key, value in wanted.items()}


@pytest.mark.parametrize(("folder", "run"), RUNS)
def test_case(folder, run):
    quick = run.get("quick", {}) if FORKS and not THOROUGH else {}
    depth = (
        {(externals, "DEEPEST_VALUE"): quick["deepest_value"]} if "deepest_value" in quick else {}
    )
    command = fresh_cli if THOROUGH else partial(cli, tuning=depth)
    done = command(*quick.get("args", run["args"]), cwd=folder)
    status = run.get("exit", 0)
    assert done.returncode in (status if isinstance(status, list) else [status]), done.stderr
    lines = [line for line in done.stdout.split("\n") if line]
    checks = {
        "stdout": lambda wanted: done.stdout.strip() == wanted,
        "lines": lambda wanted: len(lines) == wanted,
        "blanks": lambda wanted: len(set(re.findall(r"_:\S+", done.stdout))) == wanted,
        "rows": lambda wanted: (
            sorted(row.replace("\t", " ") for row in lines[1:]) == sorted(wanted)
        ),
        "has": lambda wanted: all(text in done.stdout for text in wanted),
        "lacks": lambda wanted: not any(text in done.stdout for text in wanted),
        "stderr": lambda wanted: all(text.lower() in done.stderr.lower() for text in wanted),
        "json": lambda wanted: restricted_to(json.loads(done.stdout), wanted) == wanted,
    }
    for key in run.keys() - {"args", "exit", "quick"}:
        assert checks[key](run[key]), (key, done.stdout, done.stderr)
