"""Runs the command line."""

import subprocess
import sys
from functools import cache

from tests.support.fork_server import ForkServer

COMMAND = [sys.executable, "-m", "asp_quads"]
_HANG_SECONDS = 300
# Elsewhere there is no fork, or the system's own libraries do not survive one.
FORKS = sys.platform == "linux"
_server = cache(ForkServer)


def cli(*arguments, cwd=None, input="", tuning=None, **options):
    """The finished command. With any option of `subprocess.run`, it has an interpreter of its own.

    `tuning` gives a value for each (module, name). It holds only in a fork, and not in its worker.
    """
    if options or not FORKS:
        return fresh_cli(*arguments, cwd=cwd, input=input, **options)
    settings = {(module.__name__, name): value for (module, name), value in (tuning or {}).items()}
    return _checked(_server().run([*map(str, arguments)], cwd, input, settings, _HANG_SECONDS))


def fresh_cli(*arguments, input="", command=COMMAND, **options):
    """For tests that are about the process: it is never a fork."""
    done = subprocess.run(
        [*command, *map(str, arguments)],
        input=input,
        capture_output=True,
        encoding="utf-8",
        timeout=_HANG_SECONDS,
        **options,
    )
    return _checked(done)


def tuned_cli(*arguments, tuning):
    """As `cli`, for a tuning that must hold where nothing is forked too."""
    if FORKS:
        return cli(*arguments, tuning=tuning)
    settings = (
        f"setattr(import_module({module.__name__!r}), {name!r}, {value!r})"
        for (module, name), value in tuning.items()
    )
    start = "import_module('asp_quads.cli.main').main()"
    script = "\n".join(["from importlib import import_module", *settings, start])
    return fresh_cli(*arguments, command=[sys.executable, "-c", script])


def _checked(done):
    assert "Traceback" not in done.stderr, done.stderr
    return done
