"""A chase that stays in a worker for queries and changes, and is made again if that is lost."""

from __future__ import annotations

import copy
import threading
from collections.abc import Callable
from typing import Any, TypeVar

from asp_quads.errors import LimitExceeded, Stopped
from asp_quads.formats.local.n3_lists import warn_of_late_lists
from asp_quads.formats.rdf.rule_graph import FIRST
from asp_quads.isolation import clock, pool, relay
from asp_quads.isolation.limits import Limits, Listener
from asp_quads.isolation.memory import memory_as_limit
from asp_quads.jobs import kept_run, sharing
from asp_quads.jobs.options import Sharing
from asp_quads.jobs.questions import Monitor, Outcome
from asp_quads.jobs.running import Progress, in_pool
from asp_quads.model.answers import Answers
from asp_quads.model.atoms import QUAD
from asp_quads.model.births import Birth
from asp_quads.model.changes import Change
from asp_quads.model.options import Options
from asp_quads.model.program import Facts, Program, terms_at
from asp_quads.model.queries import AnyQuery, GeneralQuery
from asp_quads.model.terms import Term

Value = TypeVar("Value")

_QUERIES_BETWEEN_CHECKS = 500
_RENEWAL_RATIO = 10


class KeptChase:
    def __init__(self, program: Program, options: Options) -> None:
        self._first = self.program = program
        self.options = options
        self._stop: Stopped | None = None
        self._additions: list[Change] = []
        self._levels: int | None = None
        self._chase_work = 0
        self._split_facts: Facts | None = None
        self._quickest: dict[type, tuple[float, AnyQuery]] = {}
        """The quickest query of each kind. A new worker builds its indexes by answering those, so
        that they do not count against a caller's timeout."""
        self._start_unattached()

    def _start_unattached(self) -> None:
        self._claim = pool.Claim()
        self.lock = threading.RLock()
        self._queries = self._query_work = 0

    def __getstate__(self) -> dict[str, Any]:
        """A copy holds only the recipe, and computes itself again when it is used."""
        with self.lock:
            here_only = dict.fromkeys(("_claim", "lock"))
            return vars(self) | here_only | {"_additions": list(self._additions)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._start_unattached()

    def start(self, limits: Limits, shared: Sharing | None = None) -> Outcome[None]:
        """A split run leaves no worker that could answer, so it is taken only if asked for."""
        if shared and shared.is_asked_for:
            with memory_as_limit():
                split = sharing.chase(self.program, self.options, False, False, shared, Monitor())
            if split:
                self._split_facts, self._chase_work = (
                    split.value,
                    sum(map(len, split.value.values())),
                )
                return Outcome(None, None, split.clashes)
        progress, task = Progress(), (self.program, self.options, bool(limits))
        try:
            found = in_pool(self._claim, limits, progress, kept_run.start, *task)
        except LimitExceeded as error:
            if progress.level is None:
                raise
            # The worker is gone. The levels that it finished are computed again if they are read.
            found, self._levels = Outcome(0, error, progress.clashes), progress.level
        self._chase_work, self._stop = found.value, copy.copy(found.stop)
        return Outcome(None, found.stop, found.clashes)

    def require_end(self) -> None:
        """If the chase stopped early, raise that again."""
        if self._stop:
            raise copy.copy(self._stop)

    def call(
        self,
        limits: Limits,
        listener: Listener | None,
        job: Callable[..., Value],
        *arguments: Any,
    ) -> Value:
        """Run a job in a worker that holds the chase."""
        with self.lock, pool.borrow(self._claim, limits) as (worker, is_kept):
            if not is_kept:
                # This is known to end. On the caller's time, one timeout would spoil all the rest.
                warm_up = [query for _, query in self._quickest.values()]
                recipe = self._first, self.options, self._additions, self._levels, warm_up
                try:
                    # The caller had these warnings when the chase was first computed.
                    with relay.dropped():
                        worker.call(Limits(None, limits.memory), None, kept_run.restore, *recipe)
                except BaseException:
                    worker.kill()
                    raise
            return worker.call(limits.afresh(), listener, job, *arguments)

    def forget(self) -> None:
        """The next job computes the chase again, in one run."""
        with self.lock:
            self._claim, self._queries, self._query_work = pool.Claim(), 0, 0

    def answer(self, query: AnyQuery, limits: Limits) -> Answers:
        """After an early stop, this raises that error again where only a whole chase could tell."""
        if isinstance(query, GeneralQuery):
            self.require_end()
        with self.lock, relay.once_each():
            start = clock.now()
            try:
                answers, work = self.call(limits, None, kept_run.answer, query)
            except kept_run.NeedsOneRun:
                self.forget()
                answers, work = self.call(limits, None, kept_run.answer, query)
            self._note_query(query, clock.now() - start, work)
        if query.is_ask and not answers.rows:
            self.require_end()
        return answers

    def _note_query(self, query: AnyQuery, seconds: float, work: int) -> None:
        """clingo keeps every query that it was given, and slows, so now and then start anew."""
        if type(query) not in self._quickest or seconds < self._quickest[type(query)][0]:
            self._quickest = self._quickest | {type(query): (seconds, query)}
        self._queries += 1
        self._query_work += work
        is_crowded = self._queries % _QUERIES_BETWEEN_CHECKS == 0
        if is_crowded and self._query_work > _RENEWAL_RATIO * self._chase_work:
            self.forget()

    def change(self, change: Change, limits: Limits) -> None:
        """After any error the chase is as it was. Only a removal can mend one that has stopped."""
        with self.lock:
            if not change.removed:
                self.require_end()
            program = change.applied_to(self.program)
            quads = (batch.rows for batch in change.added.facts if batch.relation == QUAD)
            if any(FIRST in terms_at(rows, 2) for rows in quads):
                warn_of_late_lists(self.program, program)
            try:
                is_as_loaded = self.call(limits, None, kept_run.change, change)
            except BaseException as error:
                # clingo cannot take facts back, so the old chase is computed again when needed.
                # A warning that a filter makes an error comes after even a removal is complete.
                if not change.removed or isinstance(error, Warning):
                    self.forget()
                raise
            if is_as_loaded:
                self._first, self._additions = program, []
            else:
                self._additions.append(change)
            self.program, self._stop, self._levels, self._split_facts = program, None, None, None

    def facts(self, axioms: bool) -> Facts:
        with self.lock:
            if self._split_facts and not axioms:
                return self._split_facts
            return self.call(Limits(), None, kept_run.read).select(self.program, False, axioms)

    def births(self, node: Term, with_descendants: bool) -> dict[Term, Birth]:
        """Empty unless the node is an invented one."""
        return self.call(Limits(), None, kept_run.births, node, with_descendants)

    def asp_facts(self) -> str:
        return self.call(Limits(), None, kept_run.asp_facts)
