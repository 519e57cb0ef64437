"""Chooses the form in which the local rules run: general or specialised, and on shared axioms."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

from asp_quads.chase.engine import Engine
from asp_quads.model.atoms import QUAD, Atom
from asp_quads.model.dependencies import Schedule
from asp_quads.model.options import Options, Requirements
from asp_quads.model.program import Batch, Program
from asp_quads.model.rules import Rule
from asp_quads.model.semantics import HORN, SIMPLE
from asp_quads.model.terms import Row, Term
from asp_quads.model.traits import computes_terms
from asp_quads.reasoning.externals import Externals
from asp_quads.reasoning.schema_sample import sampled_facts
from asp_quads.reasoning.shared_closure import shared_closure
from asp_quads.rewriting import sharing, specialise, trivia
from asp_quads.rewriting.compiler import Compiler
from asp_quads.rewriting.dead_rules import dead_rules
from asp_quads.rewriting.pipeline import for_local_semantics
from asp_quads.rewriting.rule_set import RuleSet, Transformation
from asp_quads.rewriting.value_matching import Matching
from asp_quads.semantics.declarations import DECLARES, stated_in
from asp_quads.semantics.local import LocalSemantics
from asp_quads.semantics.vocabulary import COMMON, MEMBERSHIP


class LocalReasoning:
    def __init__(self, program: Program, options: Options, requirements: Requirements) -> None:
        self.knowledge = knowledge = LocalSemantics(program)
        semantics = program.semantics
        self._matching = Matching(semantics, knowledge.vocabulary, knowledge.implicit_rules)
        self._program = program
        self._requirements = requirements
        self._joins_by_value = False
        self._lacks_trivia = False
        self._has_new_declarations = False
        self._unused: set[Rule] = set()
        self._specialiser: specialise.Specialiser | None = None
        self._shared: sharing.SharedAxioms | None = None
        self._trivia: trivia.Trivia | None = None
        if options.shortcuts and self._has_all_terms():
            empty = knowledge.empty_relations()
            self._unused = dead_rules(knowledge.rules, empty, knowledge.vocabulary.has)
        if (
            options.shortcuts
            and options.strategy != "sequential"
            and not requirements.keeps_general
        ):
            self._choose_shortcuts()

    def _has_all_terms(self) -> bool:
        """Whether no more data can come, and no BIND or aggregate makes new terms."""
        rules = self._program.rules
        return self._requirements.has_all_facts and not any(map(computes_terms, rules))

    def _choose_shortcuts(self) -> None:
        program, knowledge, needs = self._program, self.knowledge, self._requirements
        semantics = program.semantics
        if not needs.keeps_rules:
            self._unused |= knowledge.redundant_rules()
        contexts = sum(semantics.of(context) != SIMPLE for context in knowledge.contexts)
        has_many = len(knowledge.contexts) > 1 and contexts >= sharing.LEAST_CONTEXTS
        is_alike = has_many or bool(semantics.schema)
        if is_alike and not (needs.keeps_rules or knowledge.declarations.about_the_schema()):
            self._shared = sharing.SharedAxioms(self._closures(frozenset()))
        if not semantics.regimes:
            return
        size = len(semantics.schema) + sum(len(b.rows) for b in program.facts if b.relation == QUAD)
        live = (rule for rule in knowledge.rules if rule not in self._unused)
        rules = [rule for rule in live if all(atom.relation != COMMON for atom in rule.reads)]
        if size >= trivia.LEAST_QUADS and needs.skips_trivia and not needs.keeps_rules:
            datatypes = {f"<{name}>" for name in knowledge.vocabulary.recognised}
            self._trivia = trivia.Trivia(rules, semantics, datatypes, self._is_axiom)
        # Unless it is shared, the schema enters each context with any property.
        if size >= specialise.LEAST_QUADS and (self._shared or not semantics.schema):
            self._specialiser = specialise.Specialiser(rules, program.rules, size)
            self._try_a_sample(self._specialiser, rules, is_alike)

    def _try_a_sample(
        self, specialiser: specialise.Specialiser, rules: Sequence[Rule], merges_contexts: bool
    ) -> None:
        """Let the watches see the schema, so that the real run need seldom start over."""
        program, knowledge = self._program, self.knowledge
        closures = self._closures(frozenset()) if program.semantics.schema else {}
        schemas = {regime: closed[QUAD] for regime, closed in closures.items()}
        facts = sampled_facts(program, knowledge, rules, schemas, merges_contexts)
        if specialiser.is_worth_closing(facts[0].rows):
            deriving = [r for r in rules if r.head] + [r for r in program.rules if r.propagated]
        else:
            deriving = specialiser.guess_roughly()
        watching = specialiser.watch_rules(on_a_sample=True)
        if self._shared or self._requirements.keeps_rules:
            # The real run will then read whole hierarchies, and not just their edges.
            watching = [replace(rule, ignores=frozenset()) for rule in watching]
        tried = RuleSet([*deriving, *watching], program.semantics, given=facts)
        tried = self._trivia.watch(tried) if self._trivia else tried
        plan = Compiler(tried, Schedule(), Options()).plan
        engine = Engine(plan, facts, (), Externals(program, knowledge))
        self._watch_schema(engine)
        engine.closure.close()
        specialiser.grow(())

    def transformations(self) -> list[Transformation]:
        """Those for a new engine."""
        self._joins_by_value = self._needs_joins_by_value()
        self._has_new_declarations = False
        if self._shared and self.knowledge.declarations.about_the_schema():
            self._shared = self._specialiser = None
        matching = self._matching if self._program.semantics.regimes else None
        steps = for_local_semantics(
            matching, self._unused, self._specialiser, self._trivia, self._shared
        )
        return [*steps, _watch_declarations] if HORN in self.knowledge.regimes else steps

    def attach(self, engine: Engine) -> None:
        self._watch_schema(engine)
        if HORN in self.knowledge.regimes:
            engine.watch(DECLARES, self._notice_declarations)

    def _notice_declarations(self, rows: list[Row]) -> None:
        self._has_new_declarations |= self.knowledge.learn_declarations(rows)

    def take_declarations(self, facts: Sequence[Batch]) -> bool:
        """Return True if these added facts change what is an annotation property or a datatype."""
        return self.knowledge.learn_declarations(stated_in(facts, self._program.semantics))

    def _watch_schema(self, engine: Engine) -> None:
        if specialiser := self._specialiser:
            for watch in specialiser.watches:
                engine.watch(watch, partial(specialiser.notice, watch))
        self._lacks_trivia = bool(self._trivia and not self._trivia.are_needed)
        if self._trivia and self._lacks_trivia:
            for watch in self._trivia.watches:
                engine.watch(watch, partial(self._trivia.notice, watch))

    def _is_axiom(self, regime: str, triple: Row) -> bool:
        datatypes = frozenset(self.knowledge.vocabulary.recognised)
        return triple in shared_closure(regime, datatypes, frozenset(), frozenset())[QUAD]

    def _needs_joins_by_value(self) -> bool:
        has_readers = bool(self._program.rules) and self._program.semantics.has_owl_2
        has_readers |= any(query.definitions for query in self._requirements.queries)
        return has_readers and self.knowledge.vocabulary.has_respellings

    def keep_up(self, engine: Engine, compiler: Compiler) -> bool:
        """Give the engine rules for the schema it has derived. False if it must be replaced."""
        while self._specialiser and self._specialiser.is_outgrown:
            added = self._specialiser.grow(engine.symbols.births)
            # More rules could make relevant what a query's plan has left out.
            is_pruned = self._requirements.only_queries and not self._specialiser.replaces_terms
            if added is None or is_pruned or any(rule.existentials for rule in added):
                return False
            added = list(self._shared.variants(added)) if self._shared else added
            if not engine.can_write(atom for rule in added for atom in rule.head):
                return False
            engine.extend(compiler.rules(added))
        if self._has_new_declarations:
            return False
        if self._lacks_trivia and self._trivia and self._trivia.are_needed:
            return False
        return self._joins_by_value == self._needs_joins_by_value()

    def expose_axioms(self, reads: Sequence[Atom], engine: Engine, compiler: Compiler) -> None:
        """Give the engine the shared axioms that these patterns of a query read."""
        if self._shared:
            rules = self._shared.expose(reads, lambda head: engine.can_write([head]))
            engine.extend(compiler.rules(rules))

    def axioms(self, contexts: Iterable[Term]) -> tuple[dict[str, frozenset[Row]], dict[Term, str]]:
        """Return what holds in an empty context of each kind, and the kind of each context.

        A kind is a regime, with the context's own declarations of terms that the schema uses.
        """
        semantics, facts = self._program.semantics, self.knowledge.facts
        members = frozenset[Row]().union(*(b.rows for b in facts if b.relation == MEMBERSHIP))
        triples = {regime: closed[QUAD] for regime, closed in self._closures(members).items()}
        kinds = {context: semantics.of(context) for context in contexts}
        datatypes = frozenset(self.knowledge.vocabulary.recognised)
        for context, declared in self.knowledge.declarations.about_the_schema().items():
            kind = kinds[context] = f"{HORN} {sorted(declared)}"
            if kind not in triples:
                closed = shared_closure(HORN, datatypes, members, semantics.schema | declared)
                triples[kind] = closed[QUAD] - declared
        return triples, kinds

    def _closures(self, members: frozenset[Row]) -> dict[str, sharing.Closed]:
        datatypes = frozenset(self.knowledge.vocabulary.recognised)
        schema = self._program.semantics.schema
        return {r: shared_closure(r, datatypes, members, schema) for r in self.knowledge.regimes}


def _watch_declarations(rule_set: RuleSet) -> RuleSet:
    return replace(rule_set, watched=[*rule_set.watched, DECLARES])
