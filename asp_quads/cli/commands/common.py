"""What several commands share."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from asp_quads.chase.querying import Monitor
from asp_quads.chase.run import Run
from asp_quads.cli.inputs import read_system
from asp_quads.cli.overwriting import Objection, another_kind
from asp_quads.cli.report import Report
from asp_quads.formats.typos import warn_of_typos
from asp_quads.model.program import Program
from asp_quads.pictures.graph import Drawable


def checked_system(arguments: Namespace, objection: Objection = another_kind) -> Program:
    program = read_system(arguments, objection=objection)
    warn_of_typos(program)
    return program


def with_ending(report: Report, run: Run) -> Report:
    """The report with the run's early stop and its clashes, if it has any."""
    return report.stopped_by(run.stop).despite(run.clashes() if run.engine.clashes else None)


def drawn(picture: Drawable, format: str) -> list[str]:
    return [picture.to_svg() if format == "svg" else picture.to_dot()]


def with_checkpoints(monitor: Monitor, report: Callable[[Any], Report], first: Any) -> Monitor:
    send = monitor.checkpoint
    if send is None:
        return monitor
    send(report(first))
    return replace(monitor, checkpoint=lambda found: send(report(found)))
