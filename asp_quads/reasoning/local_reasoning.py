"""Chooses the form in which the local rules run: general, specialised, or on shared axioms."""

from __future__ import annotations

from functools import lru_cache, partial

from asp_quads.chase.engine import Engine
from asp_quads.model.options import Options, Requirements
from asp_quads.model.program import Batch, Program, contexts_of
from asp_quads.model.rules import QUAD, Bind, Query
from asp_quads.model.semantics import SIMPLE, Semantics
from asp_quads.model.terms import Row
from asp_quads.reasoning.externals import Externals
from asp_quads.rewriting import sharing, specialise
from asp_quads.rewriting.compiler import Compiler, plan_for_closure
from asp_quads.rewriting.dead_rules import drop_dead_rules
from asp_quads.rewriting.pipeline import for_local_semantics
from asp_quads.rewriting.rule_set import RuleSet, Transformation
from asp_quads.rewriting.value_matching import Matching
from asp_quads.semantics.local import LocalSemantics
from asp_quads.semantics.vocabulary import MEMBERSHIP


@lru_cache(maxsize=32)
def _axioms_of(regime: str, datatypes: frozenset[str], members: frozenset[Row]) -> frozenset[Row]:
    """The triples that follow from no quads at all."""
    program = Program([Batch(MEMBERSHIP, sorted(members))], (), Semantics(regime, {}, datatypes))
    local = LocalSemantics(program)
    engine = Engine(plan_for_closure(local.rules), local.facts, (), Externals(program, local))
    engine.closure.close()
    return frozenset(row[1:] for batch in engine.concluded() for row in batch.rows)


class LocalReasoning:
    def __init__(self, program: Program, options: Options, requirements: Requirements) -> None:
        self.knowledge = knowledge = LocalSemantics(program)
        self._matching = Matching(program.semantics, knowledge.vocabulary, knowledge.implicit_rules)
        self._program = program
        self._requirements = requirements
        self._takes_shortcuts = options.shortcuts
        self._joins_by_value = False
        self._specialiser: specialise.Specialiser | None = None
        self._shared: sharing.SharedAxioms | None = None
        if (
            options.shortcuts
            and options.strategy != "sequential"
            and not requirements.keeps_general
        ):
            self._specialise()
            if not self._specialiser and not requirements.keeps_rules:
                self._share_axioms()

    def _specialise(self) -> None:
        """Find the schema by closing a sample of the data under the general rules."""
        program = self._program
        quads = sum(len(batch.rows) for batch in program.facts if batch.relation == QUAD)
        if quads < specialise.LEAST_QUADS:
            return
        rules = drop_dead_rules(self._empty_relations(), RuleSet(self.knowledge.rules)).rules
        specialiser = specialise.Specialiser(rules, program.rules, quads)
        if sample := specialiser.sample([*program.facts, *self.knowledge.facts]):
            self._specialiser = specialiser
            deriving = [r for r in rules if r.head] + [r for r in program.rules if r.propagated]
            plan = plan_for_closure([*deriving, *specialiser.watch_rules()])
            engine = Engine(plan, sample, (), Externals(program, self.knowledge))
            self.attach(engine)
            engine.closure.close()
            specialiser.grow(())

    def _share_axioms(self) -> None:
        program = self._program
        regimes = map(program.semantics.of, contexts_of(program.facts))
        if sum(regime != SIMPLE for regime in regimes) >= sharing.LEAST_CONTEXTS:
            self._shared = sharing.SharedAxioms(
                self._axioms(frozenset()), self.knowledge.rules_by_regime
            )

    def _empty_relations(self) -> set[str]:
        """Those that will stay empty, since no more data can come and no BIND makes new terms."""
        conditions = (c for rule in self._program.rules for c in rule.conditions)
        is_final = self._takes_shortcuts and self._requirements.only_queries
        if not is_final or any(isinstance(c, Bind) for c in conditions):
            return set()
        return self.knowledge.empty_relations()

    def transformations(self) -> list[Transformation]:
        """Those for a new engine."""
        self._joins_by_value = self._needs_joins_by_value()
        empty = self._empty_relations()
        return for_local_semantics(self._matching, empty, self._specialiser, self._shared)

    def attach(self, engine: Engine) -> None:
        if specialiser := self._specialiser:
            for watch in specialiser.watches:
                engine.watch(watch, partial(specialiser.notice, watch))

    def _needs_joins_by_value(self) -> bool:
        has_readers = bool(self._program.rules) and "owl-rl" in self._program.semantics.regimes
        return has_readers and self.knowledge.vocabulary.has_respellings

    def keep_up(self, engine: Engine, compiler: Compiler) -> bool:
        """Give the engine rules for the schema it has derived. False if it must be replaced."""
        while self._specialiser and self._specialiser.is_outgrown:
            added = self._specialiser.grow(engine.symbols.births)
            # More rules could make relevant what a query's plan has left out.
            if added is None or self._requirements.only_queries:
                return False
            if not engine.can_write(atom for rule in added for atom in rule.head):
                return False
            engine.extend(compiler.rules(added))
        return self._joins_by_value == self._needs_joins_by_value()

    def expose_axioms(self, query: Query, engine: Engine, compiler: Compiler) -> None:
        """Give the engine the shared axioms that the query reads."""
        if self._shared:
            engine.extend(compiler.rules(self._shared.expose(query.reads, one_by_one=True)))

    def axiomatic_triples(self) -> dict[str, frozenset[Row]]:
        """By regime, including those about the container properties in use."""
        members = (batch.rows for batch in self.knowledge.facts if batch.relation == MEMBERSHIP)
        return self._axioms(frozenset().union(*members))

    def _axioms(self, members: frozenset[Row]) -> dict[str, frozenset[Row]]:
        datatypes = frozenset(self.knowledge.vocabulary.recognised)
        return {r: _axioms_of(r, datatypes, members) for r in self._program.semantics.regimes}
