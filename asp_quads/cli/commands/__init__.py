"""A module for each command. Only the one that is asked for is imported, to start quickly."""

from __future__ import annotations

import warnings
from argparse import Namespace
from importlib import import_module
from time import perf_counter

from asp_quads.chase.clash_watch import ClashWatch
from asp_quads.chase.querying import Monitor
from asp_quads.chase.result import statistics
from asp_quads.chase.run import Run
from asp_quads.cli.report import Report
from asp_quads.errors import Inconsistent, Stopped
from asp_quads.isolation.child import Host


def execute(host: Host, arguments: Namespace, is_killable: bool) -> Report:
    """Run a command. If a limit may kill it, it leaves checkpoints to write in its place."""
    warnings.simplefilter("always", UserWarning)
    arguments.has_warned = False
    start = perf_counter()
    runs: list[Run] = []
    watch_clashes = ClashWatch(host.report)

    def warn(message: str) -> None:
        arguments.has_warned = True
        host.report("note", message)

    def observe(run: Run) -> None:
        runs[:] = [run]
        host.report("level", run.engine.levels)
        if is_killable and arguments.partial:
            watch_clashes(run)

    def checkpoint(report: Report) -> None:
        host.report("checkpoint", report.rendered())

    warnings.showwarning = lambda message, *_: warn(str(message))
    command = import_module(f"{__name__}.{arguments.command}").run_command
    report: Report
    try:
        report = command(arguments, Monitor(observe, checkpoint if is_killable else None))
    except (Stopped, Inconsistent) as error:
        report = Report().stopped_by(error)
    if arguments.stats:
        report.notes.append(statistics(runs[-1] if runs else None, perf_counter() - start))
    host.kept = runs  # Freeing a large chase takes seconds, which the end of the process need not.
    return report.rendered() if is_killable else report
