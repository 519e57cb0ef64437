"""One chase of one program, from its local semantics to its answers.

An engine runs on guesses that can turn out wrong: that the schema is all known, and that no local
rule leads a negation back to itself. A run checks them, and starts a better engine if need be.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from operator import itemgetter
from typing import TYPE_CHECKING, NamedTuple

from asp_quads.chase.engine import Engine
from asp_quads.chase.joins import Derivation
from asp_quads.errors import Inconsistent, LimitExceeded, SafetyViolation, Stopped
from asp_quads.formats import bulk
from asp_quads.model.answers import Answers, Counted
from asp_quads.model.atoms import ANY_CONTEXT, PARTLY_DEFINED, QUAD, Atom, quad, variables_of
from asp_quads.model.bodies import Bind, Body, Filter, Stratified
from asp_quads.model.clashes import Clash, in_order
from asp_quads.model.clauses import Clause, ClauseSet
from asp_quads.model.definitions import distinct_rules
from asp_quads.model.dependencies import unstratified
from asp_quads.model.names import Names
from asp_quads.model.options import Options, Requirements
from asp_quads.model.program import Batch, Program, difference
from asp_quads.model.queries import AnyQuery, GeneralQuery, Query
from asp_quads.model.terms import Row, Term
from asp_quads.model.turns import with_turns
from asp_quads.reasoning import messages
from asp_quads.reasoning.externals import Externals
from asp_quads.reasoning.stale import refuse_stale_expressions
from asp_quads.rewriting.equality import needs_more_copying, with_merging
from asp_quads.rewriting.pipeline import rewrite
from asp_quads.rewriting.rule_set import RuleSet

if TYPE_CHECKING:
    from asp_quads.reasoning.local_reasoning import LocalReasoning
    from asp_quads.sparql.store import ModelStore

Observer = Callable[["Run"], bool | None]
"""Called between levels, while all that is derived is certain. It returns True to end the run."""


class Axioms(NamedTuple):
    triples: dict[str, frozenset[Row]]
    """By regime."""
    regimes: dict[Term, str]
    """By context."""

    def has(self, quad: Row) -> bool:
        return quad[1:] in self.triples.get(self.regimes[quad[0]], ())

    def outside(self, quads: Iterable[Row]) -> list[Row]:
        subjects = {triple[0] for triples in self.triples.values() for triple in triples}
        return [quad for quad in quads if quad[1] not in subjects or not self.has(quad)]

    def quads(self) -> Iterator[Row]:
        return ((c, *t) for c, regime in self.regimes.items() for t in self.triples.get(regime, ()))


class Run:
    def __init__(
        self, program: Program, options: Options, requirements: Requirements | None = None
    ) -> None:
        self.options = options
        self.requirements = requirements or Requirements()
        self.stop: Stopped | None = None
        """Why the run ended before its fixpoint, if it did."""
        self.bounds = ""
        """For a step past a safety violation: what has come of the bounds."""
        self.names = Names(program.prefixes)
        self._earlier_work = 0
        self._unstratified: list[Stratified] = []
        """The conditions of SHACL rules that the data has shown to lie on a cycle."""
        self._begin(program)

    def _begin(self, program: Program) -> None:
        self.given = program
        if self._unstratified:
            rules = with_turns(program.rules, program.semantics, self._unstratified)
            program = replace(program, rules=rules)
        self.program = with_merging(program)
        """As given, with its equality rules spelled out."""
        self.local: LocalReasoning | None = None
        self._postponed: Counter[Stratified] = Counter()
        self._store: ModelStore | None = None
        self._answered: Mapping[Query, Sequence[Row]] = {}
        """The queries that selection has answered. The engine lacks their facts."""
        self._computed: Sequence[Batch] = ()
        """What rules have concluded in the columns. The engine has only some of it."""
        if program.semantics.has_rules:
            from asp_quads.reasoning.local_reasoning import LocalReasoning

            self.local = LocalReasoning(self.program, self.options, self.requirements)

    def start(self, observer: Observer | None = None) -> Run:
        """Chase to the end. Raises Inconsistent; an early stop is left in `stop`."""
        self.restart()
        self._finish(observer)
        return self

    def add(self, more: Program) -> None:
        """Carry on with more facts. After an error, the run is of no further use."""
        can_carry_on = self._can_carry_on(more)
        self.given = self.given.with_facts(more)
        self.names = Names(self.given.prefixes)
        if not (can_carry_on and self._carry_on(more)):
            self._unstratified = []
            self._begin(self.given)
            self.start()

    def _can_carry_on(self, more: Program) -> bool:
        """Return False if the new facts could change what the rules have already concluded."""
        rules = self.program.rules
        if needs_more_copying(self.given, more):
            return False
        # Some rule may have seen the nodes that the new facts make needless.
        if not self.engine.plan.nodes.is_chase_independent:
            return False
        # LANG gives a tag as the input spells it.
        has_expressions = any(isinstance(c, Filter | Bind) for r in rules for c in r.conditions)
        is_respelled = self.given.with_facts(more).respellings != self.given.respellings
        return not (has_expressions and is_respelled)

    def _carry_on(self, more: Program) -> bool:
        """Chase on from the fixpoint. Return False if only a fresh chase can give the result."""
        self.program = replace(self.given, rules=self.program.rules)
        self.externals.tags = self.program.tags
        self.engine.symbols.blanks = self.program.blanks
        about = self.local.knowledge.about(more.facts) if self.local else []
        self.engine.add(self._compiler.facts([*more.facts, *about]))
        self._store = None
        if self.local and self.local.take_declarations(more.facts):
            return False
        if self.engine.has_negated:
            # The facts may overturn a negation, and until that is known no verdict can be trusted.
            has_settled = self._settle(None, check_clashes=False)
            if not has_settled or self.stop or self.engine.overturned():
                return False
        self._finish(None)
        # A limit may have been reached through nodes or depths that a fresh chase would not have.
        return not self.stop

    def _finish(self, observer: Observer | None) -> None:
        while True:
            is_tentative = self.engine.plan.schedule.tentative
            if self._settle(observer, check_clashes=not is_tentative):
                overturned = self.engine.overturned() if is_tentative else []
                if not overturned:
                    break
                self._postpone(overturned)
            self.restart()
        if is_tentative and self.stop and self.engine.has_negated:
            # What was negated might still have been overturned, so keep only what rests on none.
            stop, is_settled = self.stop, False
            while not is_settled:
                self.restart()
                is_settled = self._settle(None, check_clashes=False, negate=False)
            self.stop = stop
        self.check_clashes()

    def _settle(self, observer: Observer | None, check_clashes: bool, negate: bool = True) -> bool:
        """Run the engine until it ends or must stop. False if it has outgrown its schema."""
        engine, notion = self.engine, self.options.safety
        self.stop = None
        for _ in engine.run(negate):
            if not self.keep_up():
                return False
            if check_clashes:
                self.check_clashes()
            if self.externals.runaway:
                self.stop = self.externals.runaway
                return True
            if nodes := engine.safety.chains.get(notion):
                strategy, births = self.options.strategy, engine.symbols.births
                self.stop = messages.violation(notion, strategy, nodes, births, self.names)
                return True
            if observer and (check_clashes or not engine.has_negated) and observer(self):
                self.stop = LimitExceeded("stopped on request")
                return True
        if self.externals.runaway:
            self.stop = self.externals.runaway
        elif rules := engine.withheld():
            self.stop = messages.too_deep(self.options.max_depth, rules)
        return True

    def _postpone(self, negations: Iterable[Stratified]) -> None:
        rules = self.program.rules
        most = sum(len(rule.stratified) for rule in rules if not rule.takes_turns)
        if self.engine.plan.schedule.turns:
            most = 2 * most + 1
        for negation in dict.fromkeys(negations):
            self._postponed[negation] += 1
            if self._postponed[negation] > most:
                owner = next(rule for rule in rules if negation in rule.conditions)
                if owner.order:
                    self._unstratified.append(negation)
                    self._begin(self.given)
                    return
                through = ["the local semantics"] * bool(self.local)
                through += ["a merge"] * bool(self.engine.plan.clauses.equalities)
                raise unstratified(negation, [owner], " or ".join(through))

    def check_clashes(self) -> None:
        if self.engine.clashes and not self.options.partial:
            raise self.inconsistency()

    def inconsistency(self) -> Inconsistent:
        return messages.inconsistency(next(self._clashes()))

    def clashes(self) -> list[Clash]:
        """Every clash among the facts so far, in an order that is the same on every run."""
        return in_order(self._clashes())

    def _clashes(self) -> Iterator[Clash]:
        from asp_quads.reasoning.clashes import each_clash

        for rule, facts in each_clash(self.engine, self.program):
            current = dict.fromkeys(map(self.engine.up_to_date, facts))
            spelled = [Atom(f.relation, *self.program.respell([f.terms])) for f in current]
            yield messages.clash(rule, spelled, self.names)

    @property
    def has_found_turns(self) -> bool:
        """Whether the data of some context has made SHACL rules take turns in all."""
        return bool(self._unstratified)

    @property
    def needs_bounds(self) -> bool:
        """Whether it has stopped at a violation that a question is to go on past."""
        return self.options.bounds and isinstance(self.stop, SafetyViolation)

    def keep_up(self) -> bool:
        """At a pause of the engine: False if it has outgrown its schema, and needs a restart."""
        is_current = not self.local or self.local.keep_up(self.engine, self._compiler)
        refuse_stale_expressions(self.engine)
        return is_current

    def restart(self) -> None:
        """Put a new engine in place, which has derived nothing yet."""
        if hasattr(self, "engine"):
            self._earlier_work = self.work
        program, local = self.program, self.local
        knowledge = local.knowledge if local else None
        defined = distinct_rules(
            r for query in self.requirements.queries for r in query.definitions
        )
        rules = [*program.rules, *defined, *(knowledge.rules if knowledge else ())]
        rule_set = RuleSet(rules, program.semantics, self.requirements.queries, given=program.facts)
        first = local.transformations() if local else []
        self._compiler = compiler = rewrite(rule_set, first, self.options, self.requirements)
        for negation in self._postponed.elements():
            compiler.plan.schedule.postpone(negation)
        facts = compiler.facts([*program.facts, *(knowledge.facts if knowledge else ())])
        self.externals = Externals(program, knowledge, self.options.max_depth)
        if self._may_select() and bulk.suits_selection(facts):
            facts = self._select(facts)
        self.engine = Engine(self._compiler.plan, facts, program.blanks, self.externals)
        self.externals.births = self.engine.symbols.births
        if local:
            local.attach(self.engine)

    def _select(self, facts: list[Batch]) -> list[Batch]:
        """Do in the columns what needs no join, and give the facts that are left for clingo."""
        from asp_quads.selection.computing import compute
        from asp_quads.selection.usable import select

        rules, self._computed = compute(self._compiler.plan.rules, facts, self.externals)
        compiler, needs = self._compiler.with_rules(rules), self.requirements
        queries = {query: compiler.rewritten(query) for query in needs.queries}
        needed, facts, self._answered = select(
            compiler.plan, queries, [*facts, *self._computed], needs.only_queries
        )
        self._compiler = compiler.with_rules(needed)
        return facts

    def _may_select(self) -> bool:
        """Whether all that will read the facts is known. A local semantics adds readers later."""
        needs = self.requirements
        is_known = needs.is_final and not self.local and not needs.keeps_rules
        # The matches that a split run hands over may lack a value, which the columns cannot say.
        if any(batch.relation.startswith(PARTLY_DEFINED) for batch in self.program.facts):
            return False
        plan = self._compiler.plan
        # The columns work out aggregates first, and a tentative schedule may have them wait.
        keeps_order = not plan.schedule.tentative or plan.nodes.is_chase_independent
        return is_known and self.options.allows_pruning and keeps_order and not plan.schedule.turns

    @property
    def work(self) -> int:
        """What grounding has cost so far, in all the engines of this run."""
        return self._earlier_work + self.engine.database.grounder.work

    def match(self, queries: Sequence[Query]) -> tuple[list[Atom], list[Derivation]]:
        """The helpers that now hold the certain answers, and the clauses that derived them."""
        unplanned = (query for query in queries if query not in self.requirements.queries)
        definitions = [rule for query in unplanned for rule in query.definitions]
        rewritten = list(map(self._compiler.rewritten, queries))
        if self.local:
            for reads in (*(q.reads for q in rewritten), *(r.reads for r in definitions)):
                self.local.expose_axioms(reads, self.engine, self._compiler)
        clauses, answers = self._compiler.queries(rewritten, definitions)
        return answers, self.engine.evaluate(clauses)

    def facts_like(self, pattern: Atom) -> list[Row]:
        """As a rule would find them, with invented nodes. A bridge rule must read the pattern."""
        helper = Atom(f"#like {pattern}", pattern.terms)
        self.engine.evaluate(ClauseSet([Clause(helper, (pattern,))]))
        return self.engine.rows(helper)

    def _rows(self, query: Query) -> list[Row]:
        (helper,), _ = self.match([query])
        return self.engine.rows(helper)

    def answer(self, query: AnyQuery, only_count: bool = False) -> Answers:
        """The certain answers of a conjunctive query, or those of any other on this model."""
        if isinstance(query, Query):
            return self.certain_answers([query], only_count)[0]
        if self._store is None:
            self._store = self._store_of(self.model())
        return self._answer_in(self._store.including(self.about_members(query)), query)

    def answer_on_known(self, query: GeneralQuery) -> Answers:
        """On the quads that hold no invented node."""
        quads = [*self.model(), *self.about_members(query)]
        known = filter(self.engine.symbols.births.keys().isdisjoint, quads)
        return self._answer_in(self._store_of(list(known)), query)

    def _answer_in(self, store: ModelStore, query: GeneralQuery) -> Answers:
        answers = store.answer(query)
        return answers._replace(rows=self.program.respell(answers.rows))

    def certain_answers(self, queries: Sequence[Query], only_count: bool = False) -> list[Answers]:
        """The queries share their groundings, each of which looks at the whole program."""
        open_queries = [query for query in queries if query not in self._answered]
        helpers = dict(zip(open_queries, self.match(open_queries)[0], strict=True))

        def rows(query: Query) -> Sequence[Row]:
            if (found := self._answered.get(query)) is not None:
                return Counted(len(found)) if only_count else list(self.program.respell(found))
            if only_count:
                return Counted(self.engine.count(helpers[query]))
            return self.program.respell(self.engine.rows(helpers[query]))

        return [Answers("ASK" if q.is_ask else "SELECT", q.variables, rows(q)) for q in queries]

    def _store_of(self, quads: Sequence[Row]) -> ModelStore:
        from asp_quads.sparql.store import ModelStore

        return ModelStore(quads, self.program.semantics, self.program.tags)

    def model(self) -> list[Row]:
        from asp_quads.semantics.trivia import is_about_a_value

        given = (batch.rows for batch in self.program.facts if batch.relation == QUAD)
        derived = set(self.derived().get(QUAD, ()))
        derived.update(self.axioms(derived).quads())
        legal = (row for row in derived if not is_about_a_value(row, self.program.semantics))
        quads, gone = [*chain.from_iterable(given), *legal], self.engine.gone
        return list(filter(gone.isdisjoint, quads)) if gone else quads

    def about_members(self, query: GeneralQuery) -> list[Row]:
        """The axioms about the rdf:_1, rdf:_2, ... that only the query names."""
        found: list[Row] = []
        for member in self.local.knowledge.vocabulary.new_members(query) if self.local else ():
            pattern = quad(ANY_CONTEXT, member, "?p", "?o")
            about = Query(variables_of([pattern]), (Body((pattern,)),), query.name, query.position)
            found += [(c, member, p, o) for c, p, o in self._rows(about)]
        return found

    def axioms(self, derived: Iterable[Row]) -> Axioms:
        """What holds in each context from its regime alone, derived or not."""
        if not self.local:
            return Axioms({}, {})
        contexts = self.local.knowledge.contexts | set(map(itemgetter(0), derived))
        return Axioms(*self.local.axioms(contexts))

    def derived(self) -> dict[str, list[Row]]:
        """The facts of the chase that are not input, by relation."""
        found: dict[str, list[Row]] = {}
        for batch in self.engine.concluded():
            found.setdefault(batch.relation, []).extend(batch.rows)
        for relation, computed, _ in self._computed:
            if not Atom(relation, ()).is_internal:
                found[relation] = list(dict.fromkeys(chain(found.get(relation, ()), computed)))
        for relation, rows in found.items():
            given = (batch.rows for batch in self.program.facts if batch.relation == relation)
            found[relation] = difference(rows, given)
            if gone := self.engine.gone:
                found[relation] = list(filter(gone.isdisjoint, found[relation]))
        return found
