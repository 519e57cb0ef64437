"""Adds and removes quads at random, and compares the result with a fresh chase."""

from contextlib import suppress
from dataclasses import replace

import pytest

from asp_quads.errors import Inconsistent
from asp_quads.jobs.kept_run import Kept, NeedsOneRun
from asp_quads.model.atoms import QUAD
from asp_quads.model.changes import Change
from asp_quads.model.program import Batch, Program
from asp_quads.model.queries import Query
from asp_quads.reasoning.result import read_out
from asp_quads.reasoning.run import Run


def up_to_labels(facts):
    """Each invented node is told by the rows that it stands in."""
    rows = [(relation, *row) for relation in facts for row in facts[relation]]
    colours = {term: "" for row in rows for term in row if term.startswith("_:n")}
    for _ in range(3):
        seen = {node: [] for node in colours}
        for row in rows:
            for place, term in enumerate(row):
                seen.get(term, []).append((place, *(colours.get(t, t) for t in row)))
        colours = {node: f"_:{hash(tuple(sorted(places)))}" for node, places in seen.items()}
    return sorted(tuple(colours.get(term, term) for term in row) for row in rows)


def try_changes(program, options, queries, pick, steps, watch=None):
    """True if the chase was held by several runs at some time. Raises Stopped."""
    quads = sorted({fact.terms for fact in program.atoms()})
    present = {quad for quad in quads if pick.random() < 0.8}

    def afresh(given):
        source = replace(program, facts=[Batch(QUAD, sorted(given))])
        with suppress(Inconsistent):
            run = Run(source, options).start(watch)
            if run.stop:
                raise run.stop
            return run

    if not (quads and (first := afresh(present))):
        return False
    kept, was_apart = Kept(first), False
    for _ in range(steps):
        some = set(pick.choices(quads, k=pick.choice([1, 1, 2])))
        if pick.random() < 0.15:
            some = {quad for quad in present if quad[0] == min(some)[0]}
        added, removed = sorted(some - present), sorted(some & present)
        change = Change(Program([Batch(QUAD, added)]), [Batch(QUAD, removed)] * bool(removed))
        if fresh := afresh(present ^ some):
            kept.change(change)
            present ^= some
            was_apart |= not kept.regions.whole
            assert kept.regions.is_as_loaded or not removed
            compare(kept, fresh, queries, pick.random() < 0.3)
            continue
        with pytest.raises(Inconsistent):
            kept.change(change)
        if not removed:
            break
    return was_apart


def compare(kept, fresh, queries=(), axioms=True):
    regions = kept.regions
    if regions.is_as_loaded:
        found = regions.derived().select(regions.program, False, axioms)
        assert up_to_labels(found) == up_to_labels(
            read_out(fresh).select(fresh.program, False, axioms)
        )
        assert len(regions.births()) == len(fresh.engine.symbols.births)
    for query in (q for q in queries if regions.is_as_loaded or isinstance(q, Query)):
        with suppress(NeedsOneRun):
            found, wanted = kept.queries.answer(query).rows, fresh.answer(query).rows
            assert up_to_labels({"": found}) == up_to_labels({"": wanted}), query
