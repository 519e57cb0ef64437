"""Answers several queries from one chase, keeping what is certain if it stops early."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from time import perf_counter
from typing import Any

from asp_quads.chase.options import Options
from asp_quads.chase.planning import Purpose
from asp_quads.chase.run import Run
from asp_quads.model import padding
from asp_quads.model.answers import Answers, is_settled
from asp_quads.model.program import Program
from asp_quads.model.rules import AnyQuery, Query

_FIRST_CHECKPOINT_SECONDS = 0.05


@dataclass(frozen=True)
class Monitor:
    """Hears from a run that may be killed at any moment."""

    progress: Callable[[Run], None] = lambda run: None
    checkpoint: Callable[[Any], None] | None = None
    """Takes what is certain so far. None if nobody would use it."""

    def quiet(self) -> Monitor:
        return replace(self, checkpoint=None)


class Pacer:
    """Keeps the time spent on looking at an unfinished chase to a small share of the whole."""

    def __init__(self, at_once: bool) -> None:
        self._start = perf_counter()
        self._spent = 0.0
        self._due = self._start + (0 if at_once else _FIRST_CHECKPOINT_SECONDS)

    def maybe(self, look: Callable[[], bool | None]) -> bool:
        start = perf_counter()
        if start < self._due:
            return False
        found = look()
        now = perf_counter()
        self._spent += now - start
        self._due = self._start + 5 * self._spent - _FIRST_CHECKPOINT_SECONDS
        return bool(found)


class QueryWatch:
    """Between levels: reports answers to the monitor, and ends a run whose ASKs are all true."""

    def __init__(self, queries: Sequence[AnyQuery], monitor: Monitor) -> None:
        self._queries = queries
        self._monitor = monitor
        self._all_ask = bool(queries) and all(isinstance(q, Query) and q.is_ask for q in queries)
        self._pacer = Pacer(at_once=monitor.checkpoint is not None)

    def __call__(self, run: Run) -> bool:
        self._monitor.progress(run)
        plan = run.engine.plan
        may_end = self._all_ask and bool(plan.schedule.recurrent)
        # With a constraint, ending early could hide an inconsistency.
        may_end = may_end and all(rule.head for rule in plan.rules)
        if not run.engine.may_go_on or not (may_end or self._monitor.checkpoint):
            return False

        def look() -> bool:
            found = certain_so_far(run, self._queries)
            if self._monitor.checkpoint:
                self._monitor.checkpoint(found)
            return may_end and is_settled(found)

        return self._pacer.maybe(look)


def certain_so_far(run: Run, queries: Sequence[AnyQuery]) -> list[Answers | None]:
    """Only a conjunctive query has answers that more facts cannot take back."""
    return [run.answer(query) if isinstance(query, Query) else None for query in queries]


def answer_queries(
    program: Program, queries: Sequence[AnyQuery], options: Options, monitor: Monitor
) -> tuple[list[Answers | None], Run]:
    """The answers and the run. `run.stop` is set exactly if there may be more answers."""
    queries = padding.fitted(queries, program)
    conjunctive = [query for query in queries if isinstance(query, Query)]
    purpose = Purpose(conjunctive, only_queries=len(conjunctive) == len(queries))
    run = Run(program, options, purpose).start(QueryWatch(queries, monitor))
    if not run.stop:
        return [run.answer(query) for query in queries], run
    found = certain_so_far(run, queries)
    if is_settled(found) and not run.engine.clashes:
        run.stop = None
    return found, run
