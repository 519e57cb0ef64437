"""Tells of clashes while a run that carries on past them may still be killed."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from asp_quads.chase.querying import Pacer
from asp_quads.chase.run import Run


class ClashWatch:
    """Between levels: reports "clashes", at first with none listed, since listing takes time."""

    def __init__(self, report: Callable[[str, Any], None]) -> None:
        self._report = report
        self._pacer: Pacer | None = None

    def __call__(self, run: Run) -> None:
        if not (run.options.partial and run.engine.clashes):
            return
        if self._pacer is None:
            self._report("clashes", [])
            self._pacer = Pacer(at_once=True)
        self._pacer.maybe(lambda: self._report("clashes", run.clashes()))
