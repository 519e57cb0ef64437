"""Answers queries on a chase that is held by several runs."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from asp_quads.errors import AspQuadsError
from asp_quads.formats.source import Source
from asp_quads.formats.sparql.rq import read_query
from asp_quads.model import padding
from asp_quads.model.answers import Answers
from asp_quads.model.atoms import NOT_IN, Atom
from asp_quads.model.bodies import Body, reads_of
from asp_quads.model.definitions import defined_name
from asp_quads.model.program import Batch
from asp_quads.model.queries import AnyQuery, GeneralQuery, Query
from asp_quads.model.terms import DEFAULT, Row, is_variable
from asp_quads.splitting import tasks
from asp_quads.splitting.homes import Homes
from asp_quads.splitting.planner import Obstacle
from asp_quads.splitting.queries import cut_query
from asp_quads.splitting.regions import Region, Regions

if TYPE_CHECKING:
    from asp_quads.sparql.store import ModelStore

_ANY_QUAD = "SELECT * { { ?s a ?o } UNION { GRAPH ?g { ?s a ?o } } } LIMIT 1"


class NeedsOneRun(AspQuadsError):
    """The query joins regions in a way that their answers cannot tell."""


class RegionQueries:
    """It holds until the regions change."""

    def __init__(self, regions: Regions) -> None:
        self._regions = regions
        self._program = regions.program
        self.has_model = False
        self._guards: dict[Region, str] = {}

    def answer(self, query: AnyQuery) -> Answers:
        (query,) = padding.fitted([query], self._program)
        if run := self._regions.whole:
            return run.answer(query)
        if isinstance(query, GeneralQuery):
            return self._evaluate(query)
        atoms = (*query.reads, *reads_of(b for rule in query.definitions for b in rule.bodies))
        contexts = {atom.context for atom in atoms if not atom.is_internal}
        holder = self._regions.holder(min(contexts, default=DEFAULT))
        if not any(map(is_variable, contexts)) and all(map(holder.holds, contexts)):
            return holder.run.answer(query)
        try:
            return self._joined(query)
        except Obstacle as obstacle:
            raise NeedsOneRun(str(obstacle)) from None

    def prepare_model(self) -> None:
        """Read the model out now, as the first general query would."""
        self.answer(read_query(Source(_ANY_QUAD, "<query>"), "query"))
        self.has_model = True

    def _joined(self, query: Query) -> Answers:
        whole, parts, join = cut_query(query, 0, self._program, keeps_nodes=True)
        rows = self._rows(whole)
        if join.bodies:
            facts = tasks.part_facts(parts, list(map(self._rows, parts)), self._program)
            rows += tasks.joined([join], facts, self._program)[0].rows
        form = "ASK" if query.is_ask else "SELECT"
        return Answers(form, query.variables, list(dict.fromkeys(rows)))

    def _rows(self, query: Query) -> list[Row]:
        """Each body lies in one context."""
        homes, bodies = Homes(query.definitions), defaultdict[Region, list[Body]](list)
        for body in query.bodies:
            (home,) = homes.read_by(body) or [DEFAULT]
            if not is_variable(home):
                bodies[self._regions.holder(home)].append(body)
                continue
            for region in self._regions.regions:
                bodies[region].append(body.joined(Body((Atom(self._guard(region), (home,)),))))
        asked = ((region, replace(query, bodies=tuple(own))) for region, own in bodies.items())
        return [row for region, own in asked for row in region.run.answer(own).rows]

    def _guard(self, region: Region) -> str:
        """A relation that is true of just the contexts that the region answers for."""
        if region not in self._guards:
            listed = [(context,) for context in sorted(region.contexts)]
            relation = f"#listed {defined_name(listed)}"
            region.run.engine.add([Batch(relation, listed)])
            self._guards[region] = NOT_IN * region.is_the_rest + relation
        return self._guards[region]

    def _evaluate(self, query: GeneralQuery) -> Answers:
        regions = self._regions.regions
        implicit = [quad for r in regions for quad in r.own(r.run.about_members(query))]
        answers = self._store.including(implicit).answer(query)
        return answers._replace(rows=self._program.respell(answers.rows))

    @cached_property
    def _store(self) -> ModelStore:
        from asp_quads.sparql.store import ModelStore

        model = [
            quad for region in self._regions.regions for quad in region.own(region.run.model())
        ]
        return ModelStore(model, self._program.semantics, self._program.tags)
