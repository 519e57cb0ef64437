"""Starts a command, watches it, and delivers its report.

The main thread only waits, so that Ctrl-C works at once. The command runs in a thread, or, when
there is a limit, in a worker process that can be killed while its last checkpoint is written.
"""

from __future__ import annotations

import os
import signal
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

from asp_quads import __version__
from asp_quads.cli import arguments as syntax
from asp_quads.cli import output
from asp_quads.cli.report import (
    BAD_INPUT,
    DONE,
    INCONSISTENT,
    INTERRUPTED,
    LIMIT,
    Report,
    status_of,
)
from asp_quads.errors import LimitExceeded
from asp_quads.isolation import clock
from asp_quads.isolation.child import Host, as_own_error, prepare_process
from asp_quads.isolation.limits import Limits
from asp_quads.isolation.memory import address_limit, share_one_heap
from asp_quads.jobs.options import limits_of
from asp_quads.jobs.running import Progress, in_own_worker, in_thread
from asp_quads.jobs.writing import remove_unfinished

_QUIET_SECONDS = 1.0
_CLASSIFY_GRACE_SECONDS = 0.7
_CLASHES_ON_A_TERMINAL = 20


class _Terminal:
    """Standard error: notes, and a line of progress if a person is watching."""

    def __init__(self) -> None:
        self._progress = Progress(checkpoint=Report())
        self.spool = output.Spool()
        self.is_watched = bool(sys.stderr and sys.stderr.isatty())
        self._start = self._shown_at = clock.now()
        self._width = 0

    def hear(self, kind: str, value: Any) -> None:
        self._progress.hear(kind, value)
        if kind == "note":
            self.say(value)
        elif kind == "piece":
            self.spool.add(value)
        now = clock.now()
        if self.is_watched and now - self._start > _QUIET_SECONDS and now - self._shown_at > 0.2:
            if _is_in_front():
                level = self._progress.level
                activity = "reading and reasoning" if level is None else f"reasoning, level {level}"
                if contexts := self._progress.contexts:
                    activity = "reasoning, {:,} of {:,} contexts".format(*contexts)
                self._show(f"{activity}: {now - self._start:.0f} s")
            self._shown_at = now

    def last_report(self, error: LimitExceeded) -> Report:
        """What a worker had made known when it was killed."""
        report: Report = self._progress.checkpoint
        report.is_final &= self._progress.clashes is None
        return report.stopped_by(error).despite(self._progress.clashes)

    def _show(self, line: str) -> None:
        if line or self._width:
            sys.stderr.write(f"\r{line:<{self._width}}\r")
            sys.stderr.flush()
        self._width = len(line)

    def clear(self) -> None:
        self._show("")

    def say(self, message: str) -> None:
        self.clear()
        output.say(message)


def _is_in_front() -> bool:
    """After `bg`, a line of progress would write over the shell's prompt."""
    try:
        return os.tcgetpgrp(2) == os.getpgrp()
    except (OSError, AttributeError):
        return True


def main() -> NoReturn:
    terminal = _Terminal()
    signal.signal(signal.SIGTERM, lambda number, _: _leave(128 + number))
    try:
        status = _dispatch(sys.argv[1:], terminal)
    except KeyboardInterrupt:
        terminal.say("interrupted")
        status = INTERRUPTED
    except BrokenPipeError:
        status = DONE
    except SystemExit as request:
        status = int(request.code or 0)
    except Exception as failure:
        error = as_own_error(failure)
        terminal.say(str(error))
        status = status_of(error)
    _leave(status)


def _leave(status: int) -> NoReturn:
    """End at once: a thread may still be grounding, and freeing a large chase is slow."""
    remove_unfinished()
    with suppress(OSError, AttributeError, RuntimeError):
        sys.stdout.flush()
    os._exit(status)


def _dispatch(words: Sequence[str], terminal: _Terminal) -> int:
    if not words:
        output.say(syntax.overview())
        return BAD_INPUT
    if words[0] in ("-h", "--help", "help", "--version"):
        output.write_standard(
            [f"asp-quads {__version__}\n" if "v" in words[0] else syntax.overview()]
        )
        return DONE
    prepare_process()
    if address_limit():
        share_one_heap()
    if words[0] == "solve":
        from asp_quads.cli.solve import solve

        return solve(words[1:])
    arguments = syntax.parse(words[0], words[1:])
    arguments.limits = limits = limits_of(vars(arguments))
    if arguments.command == "serve":
        return _serve(arguments, terminal)
    arguments.is_terminal = os.isatty(1)
    arguments.output = None if arguments.output == "-" else arguments.output
    if arguments.output:
        output.check_writable(arguments.output)
    if arguments.command == "classify" and limits.seconds:
        # The classifier shares out the time itself, and then has its report to write.
        limits = Limits(limits.seconds, limits.memory, limits.start + _CLASSIFY_GRACE_SECONDS)
    try:
        report = _compute(arguments, limits, terminal)
    except LimitExceeded as error:
        report, limits = terminal.last_report(error), Limits()
    terminal.clear()
    report.text = terminal.spool.text() if report.is_spooled else report.text
    try:
        is_read = in_thread(limits, None, lambda _: _deliver(report, arguments.output))
    except LimitExceeded as error:
        is_read = True
        report.notes = [str(error), "the result was not written in full"]
        report.status = LIMIT if report.clashes is None else INCONSISTENT
    if is_read or report.clashes is not None:
        for message in report.messages(_CLASHES_ON_A_TERMINAL if terminal.is_watched else None):
            terminal.say(message)
    return report.status


def _serve(arguments: Namespace, terminal: _Terminal) -> int:
    """The limits are those of each request."""
    from asp_quads.cli.serve import prepare

    url, serve = in_thread(Limits(), terminal.hear, prepare, arguments)
    terminal.clear()
    output.write_standard([url + "\n"])
    in_thread(Limits(), None, lambda _: serve())
    return DONE


def _compute(arguments: Namespace, limits: Limits, terminal: _Terminal) -> Report:
    # The classifier has workers of its own. Native code that is refused memory ends its process.
    if (not limits or arguments.command == "classify") and not address_limit():
        return in_thread(limits, terminal.hear, _execute, arguments)
    names = [*arguments.files, *getattr(arguments, "query", ()), *getattr(arguments, "goal", ())]
    names += *arguments.schema, *arguments.rules
    if "-" in names or any(pair.endswith("=-") for pair in (*arguments.graphs, *arguments.rules)):
        arguments.standard_input = in_thread(
            limits, terminal.hear, lambda _: sys.stdin.buffer.read()
        )
    return in_own_worker(limits, terminal.hear, _execute, arguments, True)


def _execute(host: Host, arguments: Namespace, is_killable: bool = False) -> Report:
    from asp_quads.cli.commands import execute

    return execute(host, arguments, is_killable)


def _deliver(report: Report, name: str | None) -> bool:
    """False if the reader of the output has gone."""
    if report.exports:
        from asp_quads.jobs.export_folder import write_exports

        write_exports(report.exports)
    try:
        if name and report.files:
            output.write_folder(Path(name), report.files)
        elif name and report.text is not None:
            output.write_files({Path(name): report.text})
        elif report.text is not None:
            output.write_standard(report.text)
    except BrokenPipeError:
        return False
    return True
