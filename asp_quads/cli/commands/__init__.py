"""A module for each command. Only the one that is asked for is imported, to start quickly."""

from __future__ import annotations

import warnings
from argparse import Namespace
from dataclasses import replace
from importlib import import_module
from typing import Any

from asp_quads.cli.report import Report
from asp_quads.errors import Inconsistent, Stopped
from asp_quads.isolation.child import Host
from asp_quads.jobs.running import monitor_of
from asp_quads.jobs.statistics import Statistics


def execute(host: Host, arguments: Namespace, is_killable: bool) -> Report:
    """Run a command. If a limit may kill it, it leaves checkpoints to write in its place."""
    warnings.simplefilter("always", UserWarning)
    arguments.has_warned = False
    # It holds the run. Freeing a large one takes seconds, which the end of the process need not.
    host.kept = statistics = Statistics()
    shown: set[str] = set()

    def warn(message: str) -> None:
        arguments.has_warned = True
        # A rule can meet the same fault in every round.
        if message not in shown:
            shown.add(message)
            host.report("note", message)

    def tell(kind: str, value: Any) -> None:
        if kind == "split":
            statistics.split = value
        else:
            host.report(kind, value)

    warnings.showwarning = lambda message, *_: warn(str(message))
    command = import_module(f"{__name__}.{arguments.command}").run_command
    report: Report
    try:
        report = command(
            arguments, replace(monitor_of(host, is_killable, statistics.see), tell=tell)
        )
    except (Stopped, Inconsistent) as error:
        report = Report().stopped_by(error)
    if arguments.stats:
        report.notes.append(str(statistics))
    return report.rendered() if is_killable else report
