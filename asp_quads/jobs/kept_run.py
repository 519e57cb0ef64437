"""The worker's side of a kept chase: jobs on the regions that its host holds."""

from __future__ import annotations

import gc
import os
from collections.abc import Sequence

from asp_quads.asp.readable import fact_lines
from asp_quads.errors import InputError
from asp_quads.isolation.child import Host
from asp_quads.isolation.limits import resident_bytes
from asp_quads.jobs.questions import Outcome, outcome_of
from asp_quads.jobs.running import get_ready, monitor_of
from asp_quads.model.answers import Answers
from asp_quads.model.births import Birth
from asp_quads.model.changes import Change
from asp_quads.model.options import Options
from asp_quads.model.program import Program
from asp_quads.model.queries import AnyQuery
from asp_quads.model.terms import Term
from asp_quads.reasoning.monitor import Reporter
from asp_quads.reasoning.result import Derived
from asp_quads.reasoning.run import Run
from asp_quads.splitting.region_queries import NeedsOneRun as NeedsOneRun
from asp_quads.splitting.region_queries import RegionQueries
from asp_quads.splitting.regions import Regions

_GROWTH_BEFORE_COLLECTING = 1.1


class Kept:
    def __init__(self, run: Run) -> None:
        self.regions = Regions(run)
        self.queries = RegionQueries(self.regions)
        self._bytes = 0

    def change(self, change: Change) -> None:
        self._bytes = self._bytes or resident_bytes(os.getpid())
        self.regions.change(change)
        self.queries = RegionQueries(self.regions)
        # A run that has been replaced is held by cycles, and the collector cannot see its size.
        if (size := resident_bytes(os.getpid())) > _GROWTH_BEFORE_COLLECTING * self._bytes:
            gc.collect()
            self._bytes = size


def start(host: Host, program: Program, options: Options, is_killable: bool) -> Outcome[int]:
    """Chase, and keep the run. The value is the work that it took."""
    run = Run(program, options).start(Reporter(monitor_of(host, is_killable)))
    host.kept = Kept(run)
    return outcome_of(run, run.work)


def restore(
    host: Host,
    program: Program,
    options: Options,
    additions: Sequence[Change],
    levels: int | None,
    queries: Sequence[AnyQuery],
) -> None:
    """Make a run again, for this many levels at most, with the indexes that the queries need."""
    get_ready(host)
    run = Run(program, options)
    run.start(lambda _: levels is not None and run.engine.levels >= levels)
    host.kept = kept = Kept(run)
    for addition in additions:
        kept.change(addition)
    for query in queries:
        kept.queries.answer(query)


def change(host: Host, change: Change) -> bool:
    """True if the chase is now just that of its program, whatever the way there."""
    kept: Kept = host.kept
    blanks = change.added.blanks - kept.regions.program.blanks
    if blanks and (invented := sorted(blanks & kept.regions.births().keys())):
        cause = f"{invented[0]} is an invented node, and stands for a value that is not known"
        raise InputError(cause, None, "state the value itself, or derive the quad with a rule")
    kept.change(change)
    return kept.regions.is_as_loaded


def answer(host: Host, query: AnyQuery) -> tuple[Answers, int]:
    """The answers, and the work that they took."""
    kept: Kept = host.kept
    before = kept.regions.work
    return kept.queries.answer(query), kept.regions.work - before


def read(host: Host) -> Derived:
    kept: Kept = host.kept
    return kept.regions.derived()


def births(host: Host, node: Term, with_descendants: bool) -> dict[Term, Birth]:
    """How this node came to be, if it is an invented one."""
    regions: Regions = host.kept.regions
    if node not in regions.births() and node not in regions.program.blanks:
        for region in regions.regions:
            region.run.derived()
    known = regions.births()
    found: dict[Term, Birth] = {}
    waiting = [node]
    while waiting:
        if (term := waiting.pop()) in known and term not in found:
            found[term] = known[term]
            waiting += known[term].vector if with_descendants else ()
    return found


def asp_facts(host: Host) -> str:
    regions: Regions = host.kept.regions
    facts = regions.derived().select(regions.program, derived_only=False, axioms=True)
    return "".join(fact_lines(facts, regions.births()))
