"""Starts the interpreter of a worker, so that it runs the very code that its parent runs.

The folder and the environment may have changed since the parent started, so the worker takes
nothing from them: it has no `site`, no PYTHONPATH and no relative entry in its path. It is told
where the parent finds each package that it needs.
"""

from __future__ import annotations

import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec

from asp_quads.isolation.memory import address_limit

_PACKAGES = ("asp_quads", "clingo", "_cffi_backend", "pyoxigraph", "psutil", "numpy")

# The standard library stays first in the path, so that no file of the user's can shadow it.
_BOOT = """\
import sys
sys.path[:] = [*filter(None, sys.path), *{paths!a}]
from importlib.machinery import PathFinder
class Finder:
    def find_spec(name, path=None, target=None, homes={homes!a}):
        return PathFinder.find_spec(name, [homes[name]]) if name in homes else None
sys.meta_path.insert(0, Finder)
from asp_quads.isolation.child import serve
serve({standard_input!a})
"""


def launch(inherits_files: bool) -> subprocess.Popen[bytes]:
    """With `inherits_files`, relative paths, /dev/stdin and /dev/fd/63 mean the same there.

    The worker stays in its parent's process group, so that Ctrl-Z and `fg` reach both.
    """
    flags = ["-S", "-X", f"utf8={sys.flags.utf8_mode}", *["-B"] * sys.dont_write_bytecode]
    flags += ["-X", f"pycache_prefix={sys.pycache_prefix}"] if sys.pycache_prefix else []
    with _spare_input(inherits_files) as standard_input, _deaf_to_the_terminal():
        boot = _BOOT.format(paths=_paths(), homes=_homes(), standard_input=standard_input)
        return subprocess.Popen(
            [sys.executable, *flags, "-c", boot],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            close_fds=not inherits_files,
            # An idle worker must not keep a folder in use, or find that it has been removed.
            cwd=None if inherits_files else os.sep,
            env=_environment(),
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )


def _paths() -> list[str]:
    """A relative entry stands for the folder that the parent has already taken it for, if any."""
    entries = [entry for entry in sys.path if entry and isinstance(entry, str)]
    folders = (getattr(sys.path_importer_cache.get(entry), "path", entry) for entry in entries)
    return [str(folder) for folder in folders if os.path.isabs(folder)]


def _homes() -> dict[str, str]:
    homes = {}
    for name in _PACKAGES:
        if (spec := find_spec(name)) and spec.origin and spec.has_location:
            folder = os.path.dirname(os.path.abspath(spec.origin))
            homes[name] = os.path.dirname(folder) if spec.submodule_search_locations else folder
    return homes


def _environment() -> dict[str, str]:
    kept = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    if not sys.flags.ignore_environment:
        if "PYTHONHASHSEED" in os.environ:
            kept["PYTHONHASHSEED"] = os.environ["PYTHONHASHSEED"]
        if os.environ.get("PYTHONHOME"):
            kept["PYTHONHOME"] = os.pathsep.join((sys.base_prefix, sys.base_exec_prefix))
    if address_limit():
        # Without room for the backtrace, Rust can hang where it should abort.
        kept |= {"MALLOC_ARENA_MAX": "1", "RUST_BACKTRACE": "0"}
    return kept | {"PYTHONSAFEPATH": "1"}


@contextmanager
def _spare_input(is_wanted: bool) -> Iterator[int | None]:
    """A copy of standard input for the worker, whose own is the pipe of requests at first."""
    copy = None
    if is_wanted and sys.platform != "win32":
        import fcntl

        with suppress(OSError):
            copy = fcntl.fcntl(0, fcntl.F_DUPFD, 3)
    try:
        yield copy
    finally:
        if copy is not None:
            os.close(copy)


@contextmanager
def _deaf_to_the_terminal() -> Iterator[None]:
    """Ctrl-C and the like are for the parent. A child keeps the signal mask that it starts with."""
    if sys.platform == "win32":
        yield
        return
    usual = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGQUIT, signal.SIGHUP})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, usual)
