"""Chooses the form in which the local rules run: general or specialised, and on shared axioms."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from asp_quads.chase.engine import Engine
from asp_quads.model.options import Options, Requirements
from asp_quads.model.program import Batch, Program
from asp_quads.model.rules import IN_REGIME, QUAD, Bind, Query
from asp_quads.model.semantics import SIMPLE
from asp_quads.model.terms import Row, Term
from asp_quads.reasoning.externals import Externals
from asp_quads.reasoning.shared_closure import shared_closure
from asp_quads.rewriting import sharing, specialise
from asp_quads.rewriting.compiler import Compiler, plan_for_closure
from asp_quads.rewriting.dead_rules import drop_dead_rules
from asp_quads.rewriting.pipeline import for_local_semantics
from asp_quads.rewriting.rule_set import RuleSet, Transformation
from asp_quads.rewriting.sampling import sample_for
from asp_quads.rewriting.value_matching import Matching
from asp_quads.semantics.local import LocalSemantics
from asp_quads.semantics.vocabulary import COMMON, MEMBERSHIP


class LocalReasoning:
    def __init__(self, program: Program, options: Options, requirements: Requirements) -> None:
        self.knowledge = knowledge = LocalSemantics(program)
        semantics = program.semantics
        self._matching = Matching(semantics, knowledge.vocabulary, knowledge.implicit_rules)
        self._program = program
        self._requirements = requirements
        self._takes_shortcuts = options.shortcuts
        self._joins_by_value = False
        self._specialiser: specialise.Specialiser | None = None
        self._shared: sharing.SharedAxioms | None = None
        if not options.shortcuts or options.strategy == "sequential" or requirements.keeps_general:
            return
        contexts = sum(semantics.of(context) != SIMPLE for context in knowledge.contexts)
        has_many = len(knowledge.contexts) > 1 and contexts >= sharing.LEAST_CONTEXTS
        if (has_many or semantics.schema) and not requirements.keeps_rules:
            self._shared = sharing.SharedAxioms(self._closures(frozenset()))
        self._specialise(has_many or bool(semantics.schema))

    def _specialise(self, merges_contexts: bool) -> None:
        """Guess the schema from a sample of the data."""
        program, knowledge = self._program, self.knowledge
        quads = [batch.rows for batch in program.facts if batch.relation == QUAD]
        count = sum(map(len, quads)) + len(program.semantics.schema)
        if count < specialise.LEAST_QUADS or not program.semantics.regimes:
            return
        # Unless it is shared, the schema enters each context with any property.
        if program.semantics.schema and not self._shared:
            return
        live = drop_dead_rules(self._empty_relations(), RuleSet(knowledge.rules)).rules
        rules = [rule for rule in live if all(atom.relation != COMMON for atom in rule.reads)]
        self._specialiser = specialiser = specialise.Specialiser(rules, program.rules, count)
        names = self._representatives(merges_contexts)
        picked = (row for batch in quads for row in sample_for(rules, batch))
        sample = sample_for(rules, [(names[row[0]], *row[1:]) for row in picked])
        closures = self._closures(frozenset()) if program.semantics.schema else {}
        for context in sorted(set(names.values())):
            closed = closures.get(program.semantics.of(context), {})
            sample += sample_for(rules, [(context, *t) for t in sorted(closed.get(QUAD, ()))])
        if specialiser.is_worth_closing(sample):
            deriving = [r for r in rules if r.head] + [r for r in program.rules if r.propagated]
        else:
            deriving = specialiser.guess_roughly()
        facts = [Batch(QUAD, sample), *(b for b in program.facts if b.relation != QUAD)]
        for relation, told, _ in knowledge.facts:
            is_of_contexts = relation.startswith(IN_REGIME)
            facts.append(
                Batch(relation, [(names[c],) for (c,) in told] if is_of_contexts else told)
            )
        watching = specialiser.watch_rules(on_a_sample=True)
        if self._shared or self._requirements.keeps_rules:
            # The real run will then read whole hierarchies, and not just their edges.
            watching = [replace(rule, ignores=frozenset()) for rule in watching]
        plan = plan_for_closure([*deriving, *watching], facts)
        engine = Engine(plan, facts, (), Externals(program, knowledge))
        self.attach(engine)
        engine.closure.close()
        specialiser.grow(())

    def _representatives(self, merges_contexts: bool) -> dict[Term, Term]:
        """For each context, the one that stands for it in the sample: one for a whole regime."""
        contexts, regime_of = sorted(self.knowledge.contexts), self._program.semantics.of
        if not merges_contexts:
            return {context: context for context in contexts}
        chosen = {regime_of(context): context for context in contexts}
        return {context: chosen[regime_of(context)] for context in contexts}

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
        matching = self._matching if self._program.semantics.regimes else None
        empty = self._empty_relations()
        return for_local_semantics(matching, empty, self._specialiser, self._shared)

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
            is_pruned = self._requirements.only_queries and not self._specialiser.replaces_terms
            if added is None or is_pruned:
                return False
            added = list(self._shared.variants(added)) if self._shared else added
            if not engine.can_write(atom for rule in added for atom in rule.head):
                return False
            engine.extend(compiler.rules(added))
        return self._joins_by_value == self._needs_joins_by_value()

    def expose_axioms(self, query: Query, engine: Engine, compiler: Compiler) -> None:
        """Give the engine the shared axioms that the query reads."""
        if self._shared:
            rules = self._shared.expose(query.reads, lambda head: engine.can_write([head]))
            engine.extend(compiler.rules(rules))

    def axiomatic_triples(self) -> dict[str, frozenset[Row]]:
        """By regime, with the schema and with those about the container properties in use."""
        members = (batch.rows for batch in self.knowledge.facts if batch.relation == MEMBERSHIP)
        closures = self._closures(frozenset().union(*members))
        return {regime: closed[QUAD] for regime, closed in closures.items()}

    def _closures(self, members: frozenset[Row]) -> dict[str, sharing.Closed]:
        datatypes = frozenset(self.knowledge.vocabulary.recognised)
        schema = self._program.semantics.schema
        return {r: shared_closure(r, datatypes, members, schema) for r in self.knowledge.regimes}
