"""Shares out the independent contexts of a program, and puts the results together.

Wherever a result could differ from that of one run, this raises Obstacle, and one run takes over.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import chain
from typing import Any

from asp_quads.isolation import relay
from asp_quads.isolation.executors import Executor, Job, Pending, Processes
from asp_quads.jobs import pieces
from asp_quads.jobs.options import Sharing
from asp_quads.jobs.questions import Monitor, Outcome
from asp_quads.jobs.sharing import local_jobs
from asp_quads.jobs.statistics import SplitReport
from asp_quads.model import padding
from asp_quads.model.answers import Answers
from asp_quads.model.atoms import DECLARED, QUAD
from asp_quads.model.clashes import Clash, in_order
from asp_quads.model.options import Options
from asp_quads.model.program import Batch, Facts, Program
from asp_quads.model.queries import AnyQuery, GeneralQuery, Query
from asp_quads.model.terms import Row, Term
from asp_quads.semantics.local import of_global_effect
from asp_quads.splitting import batches, tasks
from asp_quads.splitting.planner import Obstacle, plan
from asp_quads.splitting.queries import cut_query
from asp_quads.splitting.tasks import Common, Harvest, Task, Writing

LIKE_AN_INVENTED_NODE = re.compile("_:n[0-9a-f]{16}")


class SplitRun:
    def __init__(
        self, program: Program, options: Options, sharing: Sharing, monitor: Monitor
    ) -> None:
        self.program = program
        self.options = options
        self.split = plan(program.rules, program.semantics, options)
        self._sharing = sharing
        self._monitor = monitor
        self._clashes: list[Clash] = []
        self._report = SplitReport("", given=0)
        self._compiling: Pending | None = None

    def __enter__(self) -> SplitRun:
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        self.close(is_given_up=isinstance(error, Obstacle | KeyboardInterrupt))

    def close(self, is_given_up: bool) -> None:
        """End the workers and raise their warnings, unless the run is given up for another."""
        if "executor" in vars(self):
            self.executor.close()
            if not is_given_up:
                # The tasks end in any order.
                relay.pass_on(sorted(self.executor.warnings))

    @cached_property
    def executor(self) -> Executor:
        if self._sharing.cluster is None:
            return Processes(local_jobs(self._sharing), self._sharing.limits)
        from asp_quads.isolation.cluster import Cluster

        return Cluster(self._sharing.cluster, self._sharing.limits)

    def start_compiling(self) -> None:
        semantics = self.program.semantics
        if semantics.schema and semantics.regimes and not self._compiling:
            self.executor.share(None)
            self._compiling = self.executor.submit(tasks.compiled, semantics)

    def share(
        self, question: Writing | Sequence[AnyQuery], facts: Sequence[Batch], blanks: Iterable[Term]
    ) -> None:
        """Every task gets these facts. No node that it invents gets the label of a blank one."""
        self.start_compiling()
        taken = frozenset(filter(LIKE_AN_INVENTED_NODE.fullmatch, blanks))
        program = replace(
            self.program, facts=facts, rules=self.split.rules, queries=(), blanks=taken
        )
        compiled = self.executor.result(self._compiling) if self._compiling else {}
        references = frozenset(self.split.references)
        counts = self._sharing.counts
        self.executor.share(
            Common(program, self.options, question, self.split.parts, references, compiled, counts)
        )

    def harvests(
        self, job: Job[Any, Harvest], work: Iterable[Any], total: int
    ) -> Iterator[Harvest]:
        """`total` counts the contexts of all the tasks."""
        sizes: list[int] = []

        def noted() -> Iterator[Any]:
            for task in work:
                sizes.append(len(task.contexts))
                yield task

        done = 0
        self._monitor.tell("contexts", (done, total))
        for number, harvest in enumerate(self.executor.each(job, noted())):
            done += sizes[number]
            self._monitor.tell("contexts", (done, total))
            self._count(harvest)
            yield harvest
        place = (
            "on the cluster"
            if self._sharing.cluster is not None
            else f"over {_counted(self.executor.width, 'job')}"
        )
        self._report.text = (
            f"{_counted(total, 'context')} in {_counted(len(sizes), 'batch')} {place}"
        )

    def _count(self, harvest: Harvest) -> None:
        self._clashes += harvest.clashes
        self._report.levels = max(self._report.levels, harvest.levels)
        self._report.given = (self._report.given or 0) + harvest.given
        self._report.derived += harvest.derived
        self._report.invented += harvest.invented

    def outcome(self, value: Any, more: str) -> Outcome[Any]:
        """`more` adds to the report."""
        self._monitor.tell("split", replace(self._report, text=self._report.text + more))
        return Outcome(value, None, in_order(self._clashes) or None)

    def chase(self, derived_only: bool, axioms: bool) -> Outcome[Facts]:
        facts: Facts = {}
        quads: dict[Term, list[Row]] = {}
        for harvest in self._both_stages(Writing(derived_only, axioms, tasks.by_context)):
            facts |= harvest.written[0]
            quads |= harvest.written[1]
        facts[QUAD] = list(chain.from_iterable(quads[context] for context in sorted(quads)))
        return self._finished(dict(sorted(facts.items())))

    def write(self, derived_only: bool, axioms: bool, generalized: bool) -> Outcome[pieces.LeftOut]:
        """Tells the monitor each piece of the chase as N-Quads."""
        texts: dict[Term, list[bytes]] = {}
        left_out, form = pieces.LeftOut(), partial(pieces.by_context, generalized)
        for harvest in self._both_stages(Writing(derived_only, axioms, form)):
            texts |= harvest.written[0]
            left_out = left_out.plus(harvest.written[1])
        for piece in chain.from_iterable(texts[context] for context in sorted(texts)):
            self._monitor.tell("piece", piece)
        return self._finished(left_out)

    def query(self, queries: Sequence[AnyQuery]) -> Outcome[list[Answers | None]]:
        queries = padding.fitted(queries, self.program)
        cuts = {
            n: cut_query(q, n, self.program) for n, q in enumerate(queries) if isinstance(q, Query)
        }
        parts = [part for cut in cuts.values() for part in cut.parts]
        asked = [*(cuts[n].whole if n in cuts else q for n, q in enumerate(queries)), *parts]
        rows: list[dict[Row, None]] = [{} for _ in asked]
        model: list[Row] = []
        for harvest in self._both_stages(asked):
            model += harvest.model
            for known, more in zip(rows, harvest.answers, strict=True):
                known.update(dict.fromkeys(more))
        if parts:
            facts = tasks.part_facts(parts, rows[len(queries) :], self.program)
            joins = [cut.join for cut in cuts.values()]
            for number, answers in zip(cuts, self._once(tasks.join, (joins, facts)), strict=True):
                rows[number].update(dict.fromkeys(answers.rows))
        general = [
            (q, list(more))
            for q, more in zip(queries, rows, strict=False)
            if isinstance(q, GeneralQuery)
        ]
        evaluated = iter(self._once(tasks.evaluate, (model, general)) if general else ())
        return self._finished(
            [
                Answers("ASK" if q.is_ask else "SELECT", q.variables, list(found))
                if isinstance(q, Query)
                else next(evaluated)
                for q, found in zip(queries, rows, strict=False)
            ]
        )

    def _once(self, job: Job[Any, Any], task: object) -> Any:
        return self.executor.result(self.executor.submit(job, task))

    def _finished(self, value: Any) -> Outcome[Any]:
        split, more = self.split, ""
        if split.references:
            more += f", each with a copy of {_counted(len(split.references), 'context')}"
        if split.crossing:
            rules = _counted(sum(not rule.is_definition for rule in split.crossing), "rule")
            contexts = _counted(len(split.central), "context")
            more += f"; then one loop for {contexts}, and {rules} across contexts"
        return self.outcome(value, more)

    def _both_stages(self, question: Writing | Sequence[AnyQuery]) -> Iterator[Harvest]:
        split, semantics = self.split, self.program.semantics
        quads, others = _by_context(self.program.facts, split.named)
        sizes = [
            (c, len(quads[c]) + batches.overhead(semantics))
            for c in sorted(quads)
            if c not in split.central
        ]
        self._check_worth(sum(size for c, size in sizes if c not in split.references), quads)
        self.start_compiling()
        common = [batch for batch in others if batch.relation in split.references]
        common += [
            Batch(QUAD, quads[context]) for context in sorted(split.references & quads.keys())
        ]
        declared = (
            row for batch in self.program.facts for row in of_global_effect(batch, semantics)
        )
        self.share(question, [*common, Batch(DECLARED, sorted(set(declared)))], self.program.blanks)

        def task(contexts: Sequence[Term]) -> Task:
            own = (quads[context] for context in contexts if context not in split.references)
            return Task(contexts, [Batch(QUAD, list(chain.from_iterable(own)))])

        groups = batches.packed(sizes, sum(size for _, size in sizes), self.executor.width)
        parts: list[Batch] = []
        for harvest in self.harvests(tasks.close, map(task, groups), len(sizes)):
            parts += whole(harvest).parts
            yield harvest
        if split.crossing or split.central or others:
            contexts, facts, _ = task(sorted(split.central & quads.keys()))
            facts = [*facts, *(b for b in others if b.relation not in split.references), *parts]
            last = whole(self._once(tasks.close, Task(contexts, facts, is_central=True)))
            if parts and last.clashes:
                raise Obstacle("a clash across contexts is shown by the quads of all")
            if split.joins_parts and semantics.has_owl_2 and last.has_respellings:
                raise Obstacle("a rule joins contexts that spell one value in two ways")
            self._count(last)
            yield last

    def _check_worth(self, shared: int, quads: dict[Term, list[Row]]) -> None:
        split = self.split
        if sum(bool(rows) for c, rows in quads.items() if c not in split.central) < 2:
            rule = next((r for r in split.crossing if not r.is_definition and r.head), None)
            if rule and sum(map(bool, quads.values())) > 1:
                raise Obstacle(
                    f"{rule.label} writes one context from another, and too few others are left"
                )
            raise Obstacle("fewer than two contexts have quads")
        unshared = sum(len(quads.get(context, ())) for context in split.central | split.references)
        if not self._sharing.is_asked_for and unshared > shared / 2:
            raise Obstacle("most of the input is in contexts that depend on others")


def whole(harvest: Harvest) -> Harvest:
    """One run stops all contexts at the same level, and picks the first of all their faults."""
    if harvest.trouble:
        raise Obstacle(f"a batch has no whole result: {harvest.trouble.cause.splitlines()[0]}")
    return harvest


def _by_context(
    facts: Sequence[Batch], named: Iterable[Term]
) -> tuple[dict[Term, list[Row]], list[Batch]]:
    quads: dict[Term, list[Row]] = defaultdict(list, {context: [] for context in named})
    others = []
    for batch in facts:
        if batch.relation != QUAD:
            others.append(batch._replace(rows=list(batch.rows)))
        for row in batch.rows if batch.relation == QUAD else ():
            quads[row[0]].append(row)
    return dict(quads), others


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("es" if noun.endswith("ch") else "s") * (count != 1)
