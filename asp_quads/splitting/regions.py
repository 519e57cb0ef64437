"""A chase that takes changes. It is held by several runs, each of which answers for some contexts.

clingo cannot take a fact back. So the contexts that a removal reaches get a new run, which is
handed what its rules read from the others. Their facts in the old run are no longer looked at.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import filterfalse

from asp_quads.errors import Inconsistent, InputError, Stopped
from asp_quads.model.atoms import DECLARED, OWN, QUAD, Atom
from asp_quads.model.births import Birth
from asp_quads.model.changes import Change
from asp_quads.model.options import Requirements
from asp_quads.model.program import Batch, Program, rows_with, size_of
from asp_quads.model.terms import Row, Term, is_variable
from asp_quads.model.traits import computes_terms
from asp_quads.reasoning.result import Derived, read_out, read_with_schema
from asp_quads.reasoning.run import Axioms, Run
from asp_quads.semantics.local import of_global_effect
from asp_quads.splitting.planner import Obstacle
from asp_quads.splitting.reach import Cut, Reach, is_named

MOST_REGIONS = 32
"""Each takes memory, and a query about any graph asks them all."""

LARGEST_SHARE = 0.8
"""Of the input. Past it, one new run of everything costs little more, and frees the old one."""

LEAST_OPEN = 2000
"""A run of fewer facts leaves out the rules that only later ones could need, and takes none."""


@dataclass(eq=False)
class Region:
    run: Run
    contexts: Set[Term]
    is_the_rest: bool = False
    """It answers for all contexts but those."""

    def holds(self, context: Term) -> bool:
        return (context in self.contexts) != self.is_the_rest

    def own(self, quads: Sequence[Row]) -> list[Row]:
        contexts, is_the_rest = self.contexts, self.is_the_rest
        return [quad for quad in quads if (quad[0] in contexts) != is_the_rest]

    def give_up(self, contexts: Set[Term]) -> None:
        self.contexts = self.contexts | contexts if self.is_the_rest else self.contexts - contexts


class Regions:
    def __init__(self, run: Run) -> None:
        self.options = run.options
        self._take_whole(run)

    def _take_whole(self, run: Run) -> None:
        self.program = run.given
        self.regions = [Region(run, frozenset(), is_the_rest=True)]
        self._carried_on: set[Term] = set()
        """Where facts were added, so that the nodes may differ from those of a fresh chase."""

    @property
    def whole(self) -> Run | None:
        """The run of all contexts, as long as there is just one."""
        return None if self.regions[1:] else self.regions[0].run

    @property
    def is_as_loaded(self) -> bool:
        """After an addition, the restricted chase may keep a node that it would no longer need."""
        return not self._carried_on

    @property
    def work(self) -> int:
        return sum(region.run.work for region in self.regions)

    @cached_property
    def _reach(self) -> Reach:
        return Reach(self.program.rules, self.program.semantics, self.options)

    def holder(self, context: Term) -> Region:
        return next(region for region in self.regions if region.holds(context))

    def change(self, change: Change) -> None:
        """After an error, only a change that removes something leaves the regions fit for use."""
        program = change.applied_to(self.program)
        if self.whole and not change.removed:
            self._carry_on(self.regions[0], change)
        else:
            try:
                self._change_some(change, program)
            except Obstacle:
                # This also gives any fault in the words of a fresh chase.
                run = Run(program, self.options).start()
                _require_whole(run)
                self._take_whole(run)
        self.program = program

    def _carry_on(self, region: Region, change: Change) -> None:
        run = region.run
        run.add(change.added)
        _require_whole(run)
        if run.options.tests_heads and run.engine.plan.clauses.triggers:
            self._carried_on |= change.contexts

    def _change_some(self, change: Change, program: Program) -> None:
        """Raises Obstacle."""
        first = self.regions[0].run
        if first.stop or first.engine.clashes or first.has_found_turns:
            raise Obstacle("the last chase is no ground to build on")
        changed = (*change.added.facts, *change.removed)
        if any(of_global_effect(batch, program.semantics) for batch in changed):
            raise Obstacle("the change tells every context of a term")
        if program.respellings != self.program.respellings:
            raise Obstacle("the change respells a language tag in every context")
        reached = self._reach.of(change.contexts)
        region = self.holder(min(reached)) if reached else self.regions[0]
        is_open = not region.run.requirements.has_all_facts
        if change.removed or not is_open or not all(map(region.holds, reached)):
            self._recompute(reached, program)
            return
        effects = _global_effects(region.run)
        try:
            self._carry_on(region, change)
        except (Inconsistent, InputError, Stopped) as error:
            raise Obstacle(error.cause) from None
        _require_apart(region.run, effects)

    def _recompute(self, reached: Set[Term], program: Program) -> None:
        contexts = {*reached, *self._carried_on}
        later = [region.contexts for region in self.regions[1:]]
        if len(later) >= MOST_REGIONS and not any(some <= contexts for some in later):
            contexts |= min(later, key=len)
        while True:
            contexts = self._reach.of(contexts)
            cut = self._reach.cut(contexts)
            entangled = self._reach.entangled(cut, contexts)
            if not entangled:
                handed, entangled = self._hand_over(cut, contexts)
                if not entangled:
                    break
            contexts |= entangled
        run = self._run_of(contexts, cut, handed, program)
        for region in self.regions:
            region.give_up(contexts)
        self.regions = [*(r for r in self.regions if r.contexts), Region(run, contexts)]
        self._carried_on = set()

    def _hand_over(self, cut: Cut, contexts: Set[Term]) -> tuple[list[Batch], set[Term]]:
        """What the rules read from outside, and the contexts where that has an invented node."""
        handed, entangled = [], set()
        for pattern in cut.patterns:
            is_open = is_variable(pattern.context)
            for region in self.regions if is_open else [self.holder(pattern.context)]:
                rows = region.run.facts_like(pattern)
                if is_open:
                    rows = [r for r in region.own(rows) if r[0] not in contexts and is_named(r[0])]
                handed.append(Batch(pattern.relation, rows))
                invented = region.run.engine.symbols.births.keys()
                for row in filterfalse(invented.isdisjoint, rows) if invented else ():
                    entangled.add(Atom(pattern.relation, row).context)
        return handed, entangled

    def _run_of(
        self, contexts: Set[Term], cut: Cut, handed: Sequence[Batch], program: Program
    ) -> Run:
        effects = _global_effects(self.regions[0].run)
        if effects and any(map(computes_terms, cut.rules)):
            raise Obstacle("a term that every context knows of may have been computed here")
        own = list(_input_of(contexts, program))
        if size_of(own) > LARGEST_SHARE * size_of(program.facts):
            raise Obstacle("the change reaches most of the input")
        guards = Batch(OWN, [(context,) for context in sorted(contexts)])
        facts = [*own, *handed, guards, Batch(DECLARED, effects)]
        needs = Requirements(has_all_facts=size_of(facts) < LEAST_OPEN)
        run = Run(replace(program, facts=facts, rules=cut.rules), self.options, needs)
        try:
            _require_whole(run.start())
        except (Inconsistent, InputError, Stopped) as error:
            raise Obstacle(error.cause) from None
        _require_apart(run, effects)
        return run

    def births(self) -> dict[Term, Birth]:
        """Of the nodes that have been read."""
        if self.whole:
            return self.whole.engine.symbols.births
        return {
            node: birth
            for region in self.regions
            for node, birth in region.run.engine.symbols.births.items()
            if any(map(region.holds, birth.contexts))
        }

    def derived(self) -> Derived:
        if self.whole:
            return read_out(self.whole)
        facts: dict[str, Sequence[Row]] = {}
        quads: list[Row] = []
        trivia: list[Row] = []
        axioms = Axioms({}, {})
        for region in self.regions:
            found = read_with_schema(region.run)
            facts |= {r: rows for r, rows in found.facts.items() if r != QUAD and region.holds(r)}
            quads += region.own(found.facts.get(QUAD, ()))
            trivia += region.own(found.trivia)
            axioms.triples.update(found.axioms.triples)
            axioms.regimes.update(p for p in found.axioms.regimes.items() if region.holds(p[0]))
        found = Derived({**facts, QUAD: quads}, trivia, axioms, frozenset())
        return found.without_schema_alone(self.program, self.options)


def _require_whole(run: Run) -> None:
    if run.engine.clashes:
        raise run.inconsistency()
    if run.stop:
        raise run.stop


def _global_effects(run: Run) -> list[Row]:
    return run.local.knowledge.global_effects() if run.local else []


def _require_apart(run: Run, effects: Sequence[Row]) -> None:
    if run.has_found_turns or _global_effects(run) != effects:
        raise Obstacle("the run has found something that bears on all contexts")


def _input_of(contexts: Set[Term], program: Program) -> Iterator[Batch]:
    for batch in program.facts:
        if batch.relation != QUAD:
            yield from [batch] * (batch.relation in contexts)
        elif rows := list(rows_with(batch.rows, 0, contexts)):
            yield batch._replace(rows=rows)
