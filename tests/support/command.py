"""Runs the command line."""

import subprocess
import sys

COMMAND = [sys.executable, "-m", "asp_quads"]


def cli(*arguments, cwd=None, input="", command=COMMAND, **options):
    done = subprocess.run(
        [*command, *map(str, arguments)],
        cwd=cwd,
        input=input,
        capture_output=True,
        encoding="utf-8",
        timeout=300,
        **options,
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done
