"""Chooses the form in which the local rules run: general, specialised, or on shared axioms."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache, partial

from asp_quads.chase import relevance
from asp_quads.chase.engine import Engine, Plan
from asp_quads.chase.options import Options
from asp_quads.chase.oracle import Oracle
from asp_quads.chase.planning import Purpose
from asp_quads.model.program import SIMPLE, Batch, Program, Semantics, contexts_of
from asp_quads.model.rules import QUAD, Atom, Bind, Query, Rule
from asp_quads.model.terms import Row
from asp_quads.semantics import sharing, specialise
from asp_quads.semantics.local import LocalSemantics
from asp_quads.semantics.vocabulary import MEMBERSHIP


@lru_cache(maxsize=32)
def _axioms_of(regime: str, datatypes: frozenset[str], members: frozenset[Row]) -> frozenset[Row]:
    """The triples that follow from no quads at all."""
    program = Program([Batch(MEMBERSHIP, sorted(members))], (), Semantics(regime, {}, datatypes))
    local = LocalSemantics(program)
    engine = Engine(Plan(local.rules), local.facts, (), Oracle(program, local))
    engine.closure.close()
    return frozenset(row[1:] for batch in engine.concluded() for row in batch.rows)


class LocalReasoning:
    def __init__(self, program: Program, options: Options, purpose: Purpose) -> None:
        self.knowledge = LocalSemantics(program)
        self._program = program
        self._purpose = purpose
        self._takes_shortcuts = options.shortcuts
        self._joins_by_value = False
        self._specialiser: specialise.Specialiser | None = None
        self._shared: sharing.SharedAxioms | None = None
        if options.shortcuts and options.strategy != "sequential" and not purpose.keeps_general:
            self._specialise()
            if not self._specialiser and not purpose.keeps_rules:
                self._share_axioms()

    def _specialise(self) -> None:
        """Find the schema by closing a sample of the data under the general rules."""
        program = self._program
        quads = sum(len(batch.rows) for batch in program.facts if batch.relation == QUAD)
        if quads < specialise.LEAST_QUADS:
            return
        rules = self._live(self.knowledge.rules)
        specialiser = specialise.Specialiser(rules, program.rules, quads)
        if sample := specialiser.sample([*program.facts, *self.facts]):
            self._specialiser = specialiser
            deriving = [r for r in rules if r.head] + [r for r in program.rules if r.carried]
            plan = Plan([*deriving, *specialiser.watch_rules()])
            engine = Engine(plan, sample, (), Oracle(program, self.knowledge))
            self.attach(engine)
            engine.closure.close()
            specialiser.grow(())

    def _share_axioms(self) -> None:
        program = self._program
        regimes = map(program.semantics.of, contexts_of(program.facts))
        if sum(regime != SIMPLE for regime in regimes) >= sharing.LEAST_CONTEXTS:
            self._shared = sharing.SharedAxioms(self._axioms(frozenset()))

    def _live(self, rules: Sequence[Rule]) -> Sequence[Rule]:
        """Without the rules for kinds of term that the system cannot come to have."""
        conditions = (c for rule in self._program.rules for c in rule.conditions)
        is_final = self._takes_shortcuts and self._purpose.only_queries
        if not is_final or any(isinstance(c, Bind) for c in conditions):
            return rules
        return relevance.without_dead(rules, self.knowledge.empty_relations())

    @property
    def facts(self) -> list[Batch]:
        return [*self.knowledge.facts, *(self._shared.facts if self._shared else ())]

    @property
    def goals(self) -> list[Atom]:
        """What the rules of a new engine read besides their own patterns."""
        watches = self._specialiser.watches if self._specialiser else []
        return [*watches, *self.knowledge.matching.read_by(self._program.rules)]

    @property
    def queries(self) -> list[Query]:
        return list(map(self.knowledge.matching.planned, self._purpose.queries))

    def rules(self) -> Sequence[Rule]:
        """The rules for a new engine."""
        self._joins_by_value = self._needs_joins_by_value()
        if self._specialiser:
            return self._specialiser.rules()
        if shared := self._shared:
            readers: list[Rule | Query] = [*self._program.rules, *self.queries]
            shared.expose([*self.goals, *(atom for reader in readers for atom in reader.reads)])
            shared.expose(a for rule in self._program.rules if rule.existentials for a in rule.head)
            variants = [
                variant
                for regime, rules in self.knowledge.rules_by_regime.items()
                for rule in self._live(rules)
                for variant in shared.variants(rule, regime)
            ]
            return [*variants, *self.knowledge.context_makers, *shared.copying_rules]
        return self._live(self.knowledge.rules)

    def attach(self, engine: Engine) -> None:
        if specialiser := self._specialiser:
            for watch in specialiser.watches:
                engine.watch(watch, partial(specialiser.notice, watch))

    def _needs_joins_by_value(self) -> bool:
        has_readers = bool(self._program.rules) and "owl-rl" in self._program.semantics.regimes
        return has_readers and self.knowledge.vocabulary.has_respellings

    def keep_up(self, engine: Engine) -> bool:
        """Give the engine rules for the schema it has derived. False if it must be replaced."""
        while self._specialiser and self._specialiser.is_outgrown:
            added = self._specialiser.grow(engine.symbols.births)
            # More rules could make relevant what a query's plan has left out.
            if added is None or self._purpose.only_queries or not engine.extend(added):
                return False
        return self._joins_by_value == self._needs_joins_by_value()

    def prepare(self, query: Query, engine: Engine) -> Query:
        """The query as the engine must see it. The engine gets the shared axioms that it reads."""
        query = self.knowledge.matching.query(query)
        if self._shared:
            is_taken = engine.extend(self._shared.expose(query.reads, one_by_one=True))
            assert is_taken
        return query

    def axiomatic_triples(self) -> dict[str, frozenset[Row]]:
        """By regime, including those about the container properties in use."""
        members = (batch.rows for batch in self.knowledge.facts if batch.relation == MEMBERSHIP)
        return self._axioms(frozenset().union(*members))

    def _axioms(self, members: frozenset[Row]) -> dict[str, frozenset[Row]]:
        datatypes = frozenset(self.knowledge.vocabulary.recognised)
        return {r: _axioms_of(r, datatypes, members) for r in self._program.semantics.regimes}
