"""Answers several queries from one chase, keeping what is certain if it stops early."""

from __future__ import annotations

from collections.abc import Sequence

from asp_quads.model import padding
from asp_quads.model.answers import Answers, is_settled
from asp_quads.model.bodies import Body
from asp_quads.model.options import Options, Requirements
from asp_quads.model.program import Program
from asp_quads.model.queries import AnyQuery, GeneralQuery, Query
from asp_quads.reasoning.monitor import Monitor, Reporter, Throttle
from asp_quads.reasoning.run import Run

_FREE_WORK = 20_000
"""So much is done before the first look at the ASKs, and a small chase is always finished."""


class QueryWatch:
    """Between levels: reports answers to the monitor, and ends a run whose ASKs are all true."""

    def __init__(
        self, queries: Sequence[AnyQuery], monitor: Monitor, only_count: bool = False
    ) -> None:
        self._queries = queries
        self._all_ask = bool(queries) and all(isinstance(q, Query) and q.is_ask for q in queries)
        self._report = Reporter(monitor, lambda run: certain_so_far(run, queries, only_count))
        self._looks: Throttle | None = None
        self._reporting_work = 0

    def __call__(self, run: Run) -> bool:
        plan = run.engine.plan
        # With a constraint, ending early could hide an inconsistency.
        if not (self._all_ask and plan.schedule.recurrent) or plan.clauses.constraints:
            self._report(run)
            return False
        # Reports follow the clock, so their work must not decide where the run ends.
        before = run.work
        self._report(run)
        self._reporting_work += run.work - before
        if self._looks is None:
            self._looks = Throttle(lambda: run.work - self._reporting_work, _FREE_WORK, _FREE_WORK)
        return run.engine.may_go_on and self._looks.maybe(
            lambda: is_settled(certain_so_far(run, self._queries))
        )


def certain_so_far(
    run: Run, queries: Sequence[AnyQuery], only_count: bool = False
) -> list[Answers | None]:
    """Only a conjunctive query has answers that more facts cannot take back."""
    conjunctive = [query for query in queries if isinstance(query, Query)]
    groups = [conjunctive] if run.options.shortcuts else [[query] for query in conjunctive]
    found = (answers for group in groups for answers in run.certain_answers(group, only_count))
    return [next(found) if isinstance(query, Query) else None for query in queries]


def answer_queries(
    program: Program,
    queries: Sequence[AnyQuery],
    options: Options,
    monitor: Monitor,
    only_count: bool = False,
) -> tuple[list[Answers | None], Run]:
    """The answers and the run. `run.stop` is set exactly if there may be more answers.

    There are none if the run needs bounds.
    """
    queries = padding.fitted(queries, program)
    conjunctive = [query for query in queries if isinstance(query, Query)]
    requirements = Requirements(conjunctive, only_queries=len(conjunctive) == len(queries))
    run = Run(program, options, requirements).start(QueryWatch(queries, monitor, only_count))
    if run.needs_bounds:
        return [], run
    found = certain_so_far(run, queries, only_count)
    if not run.stop:
        pairs = zip(queries, found, strict=True)
        return [run.answer(query) if certain is None else certain for query, certain in pairs], run
    if is_settled(found) and not run.engine.clashes:
        run.stop = None
    return found, run


def answer_on_relevant_rules(
    program: Program, query: GeneralQuery, options: Options, monitor: Monitor
) -> Answers | None:
    """On a chase of just the rules that can reach the query or a constraint, if that ends."""
    from asp_quads.sparql.footprint import footprint

    reader = Query(
        (), tuple(Body((atom,)) for atom in footprint(query)), query.name, query.position
    )
    requirements = Requirements([reader], only_queries=True, keeps_rules=True)
    run = Run(program, options, requirements).start(Reporter(monitor))
    return None if run.stop else run.answer(query)
