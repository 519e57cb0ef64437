"""The multi-shot loop: clauses to their fixpoint, then what has the first priority, and again."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence, Set
from functools import partial

from asp_quads.asp.database import Database
from asp_quads.asp.layout import Entry
from asp_quads.asp.symbols import Symbols
from asp_quads.chase.aggregations import Aggregations
from asp_quads.chase.closure import Closure
from asp_quads.chase.folding import Folding
from asp_quads.chase.joins import Derivation, Join
from asp_quads.chase.merging import Merger
from asp_quads.chase.safety import SafetyTest
from asp_quads.chase.sequential import TriggerQueue
from asp_quads.chase.support import Support
from asp_quads.chase.tables import choose_layout
from asp_quads.chase.triggers import EQUAL_TERM, TriggerRule, Triggers
from asp_quads.chase.turns import Turns
from asp_quads.model.atoms import IN_REGIME, NOT_IN, QUAD, Atom, quad
from asp_quads.model.bodies import Aggregation, Bind, Negation, Stratified
from asp_quads.model.clauses import (
    AntiJoin,
    Clause,
    ClauseSet,
    ExternalCall,
    TriggerClause,
    conclusions,
)
from asp_quads.model.dependencies import CYCLIC, Priority
from asp_quads.model.equality import GONE
from asp_quads.model.plan import Plan
from asp_quads.model.program import Batch, dictionary_of, size_of
from asp_quads.model.rules import Rule
from asp_quads.model.terms import SAME_AS, Row, Term

Evaluator = Callable[[ExternalCall, list[Row]], Iterable[Batch]]

Absences = Mapping[tuple[Negation, Row], set[Row]]
"""For a negation and the variables that it shares, the values for which it holds."""


class Engine:
    def __init__(
        self,
        plan: Plan,
        facts: Sequence[Batch],
        blanks: Collection[Term] = (),
        evaluator: Evaluator = lambda call, rows: (),
    ) -> None:
        self.plan = plan
        self.levels = 0
        self.sizes: dict[int, int] = {}
        """The size at the end of each level."""
        self.clashes: dict[Rule, Entry] = {}
        """The constraints that have matched."""
        self.has_negated = False
        self.symbols = Symbols(plan.rules, blanks, dictionary_of(facts))
        self._evaluator = evaluator
        self._anti_joins: dict[Join, tuple[Negation, Derivation]] = {}
        self._inventing: dict[Join, TriggerRule] = {}
        self._queue: TriggerQueue | None = None
        self._evaluated_atoms = 0

        layout = choose_layout(plan, size_of(facts))
        self.database = Database(layout, self.symbols, plan.options.shortcuts)
        self.closure = Closure(self.database, plan.options.shortcuts)
        equalities = plan.clauses.equalities
        self._merger = Merger(self.closure, equalities) if equalities else None
        self.aggregations = Aggregations(self.closure, self._reply, self._merger)
        self._trigger_rules = list(map(self._trigger_rule, plan.clauses.triggers))
        self.safety = SafetyTest(self.database, plan.rules, plan.schedule.recurrent, plan.notions)
        self._triggers = Triggers(self.closure, self._trigger_rules, plan.options, self.safety)
        if plan.options.strategy == "sequential":
            self._queue = TriggerQueue(self.closure, self.symbols, self._triggers)
            for rule, clause in zip(self._trigger_rules, plan.clauses.triggers, strict=True):
                for body, match in clause.matches:
                    self._queue.follow(rule, body, match)
        else:
            self._inventing = {join: rule for rule in self._trigger_rules for join in rule.joins}
        self.turns = Turns(self.closure, self.aggregations)
        self._install(self.turns.take_over(plan.clauses))
        self.add(facts)

    def _trigger_rule(self, clause: TriggerClause) -> TriggerRule:
        closure, head = self.closure, clause.rule.head
        joins = list(map(closure.join, clause.bodies))
        is_tested = self.plan.options.tests_heads and clause.rule.tests_head
        tested = list(map(closure.entry, head)) if is_tested else []
        written = list(map(self.database.layout.entry, head))
        rule = TriggerRule(clause.rule, clause.number, joins, tested, written)
        if self._merger:
            rule.gone = [closure.entry(Atom(GONE, (v,))) for v in clause.rule.frontier]
        if tested and clause.rule.regime:
            frontier = clause.rule.frontier
            for context, subject, *_ in (a.terms for a in head if a.relation == QUAD):
                if subject in frontier and subject != context:
                    rule.equal = closure.entry(quad(context, subject, SAME_AS, EQUAL_TERM)), subject
        return rule

    def _install(self, clauses: ClauseSet) -> list[Join]:
        closure = self.closure
        self.database.store(clauses.facts)
        for rule, clash in clauses.constraints:
            closure.watch(clash, partial(self._note_clash, rule, closure.entry(clash)))
        for call in clauses.calls:
            if isinstance(call.condition, Aggregation):
                self.aggregations.add(call, call.condition)
            else:
                closure.watch(call.asked, partial(self._reply, call))
            if isinstance(call.condition, Bind):
                closure.computed_from.append(closure.entry(call.asked).table)
        for negation, asked, denied, allowed in clauses.anti_joins:
            join = closure.join((asked, Atom(NOT_IN + denied.relation, denied.terms)))
            self._anti_joins[join] = negation, Derivation(closure.entry(allowed), join)
        return [join for clause in clauses.clauses for join in closure.add(clause)]

    def _note_clash(self, rule: Rule, clash: Entry, rows: list[Row]) -> None:
        self.clashes[rule] = clash

    def _reply(self, call: ExternalCall, rows: list[Row]) -> None:
        self.database.store(self._evaluator(call, rows))

    def add(self, facts: Sequence[Batch]) -> None:
        """Take more input. The next `run` carries on from there."""
        self.database.store(facts)
        if self._queue:
            self._queue.note_input(facts)

    def can_write(self, heads: Iterable[Atom]) -> bool:
        """False if the tables are split too finely for more clauses with these heads."""
        return all(map(self.database.layout.has_one_table, heads))

    def extend(self, clauses: ClauseSet) -> None:
        """Take in more clauses for good. They may invent nothing."""
        self._install(clauses)
        self._close()

    def _close(self) -> None:
        """Bring the clauses and the merges to their common fixpoint."""
        self.closure.close()
        while self._merger and self._merger.merge():
            self.closure.close()

    def evaluate(self, clauses: ClauseSet) -> list[Derivation]:
        """Apply clauses to the facts that are here now, and to no later ones."""
        before = self.database.grounder.atoms
        joins = self._install(clauses)
        self.closure.close()
        self._evaluated_atoms += self.database.grounder.atoms - before
        derivations = [self.closure.derivations[join] for join in joins]
        for join in joins:
            self.closure.remove(join)
        return derivations

    def run(self, negate: bool = True) -> Iterator[None]:
        """Pause whenever the clauses are at their fixpoint. The caller decides to go on.

        Without `negate`, the negations that an endless part could feed are left waiting.
        """
        priorities = self.plan.schedule.priorities
        self._triggers.prepare(
            rule for rule in self._inventing.values() if priorities[rule.rule].rank != CYCLIC
        )
        while True:
            self._close()
            self.sizes[self.levels] = self.size
            yield
            if not self._advance(negate):
                return

    def _advance(self, negate: bool) -> bool:
        if self._queue and self._queue.fire_next():
            self.levels += 1
            return True
        priorities = self.plan.schedule.priorities
        agenda: dict[Priority, list[Join]] = defaultdict(list)
        for join in self.closure.agenda:
            if join in self._inventing:
                agenda[priorities[self._inventing[join].rule]].append(join)
            elif join in self._anti_joins:
                priority = priorities[self._anti_joins[join][0]]
                if negate or priority.rank != CYCLIC:
                    agenda[priority].append(join)
        due: dict[Priority, list[ExternalCall]] = defaultdict(list)
        for call, aggregation in self.aggregations.waiting.items():
            if negate or priorities[aggregation].rank != CYCLIC:
                due[priorities[aggregation]].append(call)
        turns = self.plan.schedule.turns if negate else None
        for priority in sorted({*agenda, *due, *filter(None, [turns])}):
            joins = agenda[priority]
            if joins and joins[0] in self._inventing:
                if self._triggers.level((self._inventing[join], join) for join in joins):
                    self.levels += 1
                    return True
            elif not any(priorities[rule] < priority for rule in self.withheld()):
                self.has_negated = True
                if priority == turns and self.turns.advance():
                    return True
                for call in due[priority]:
                    self.aggregations.work_out(call, self.aggregations.rows(call))
                if due[priority] or self.closure.round([self._anti_joins[j][1] for j in joins]):
                    return True
        return False

    @property
    def may_go_on(self) -> bool:
        """At a pause: False if the run is sure to be at its end."""
        is_waiting = self.aggregations.waiting or self.plan.schedule.turns
        return bool(self._queue or self.closure.agenda or is_waiting)

    @property
    def gone(self) -> Set[Term]:
        """The terms that equality rules have merged into others."""
        return self._merger.merged.keys() if self._merger else frozenset()

    def up_to_date(self, fact: Atom) -> Atom:
        """The copy of the fact in which no term has given way."""
        while self._merger and (newer := fact.substitute(self._merger.merged)) != fact:
            fact = newer
        return fact

    @property
    def size(self) -> int:
        """The atoms of the chase, without those that questions about it have made."""
        return self.database.grounder.atoms - self._evaluated_atoms

    def fold(self, folding: Folding) -> bool:
        """Turn the chase so far into the start of a finite model, which `run` completes.

        A waiting negation then holds unless it is denied by now. Nothing derived later is certain.
        False if the depth limit has cut off a part that the other negations take to be whole.
        """
        priorities = self.plan.schedule.priorities
        if any(priorities[rule].rank != CYCLIC for rule in self.withheld()):
            return False
        # The others end by themselves, and a negation may take what they give to be exact.
        endless = (rule for rule in self._trigger_rules if priorities[rule.rule].rank == CYCLIC)
        # In the model a literal may satisfy a head for which the chase invents a node.
        self._triggers.fold(folding, endless, not self.plan.nodes.tells_nodes_from_literals)
        copies, clauses = [], []
        for _, asked, denied, allowed in self._waiting_negations():
            refuted = Atom(f"#refuted {denied.relation}", denied.terms)
            copies.append(Clause(refuted, (denied,)))
            clauses.append(Clause(allowed, (asked, Atom(NOT_IN + refuted.relation, denied.terms))))
        self.evaluate(ClauseSet(copies))
        self.extend(ClauseSet(clauses))
        return True

    def absences(self) -> Absences:
        """What the waiting negations allow, if no more facts come."""
        found: dict[tuple[Negation, Row], set[Row]] = defaultdict(set)
        for negation, asked, denied, _ in self._waiting_negations():
            found[negation, asked.terms] |= set(self.rows(asked)).difference(self.rows(denied))
        return found

    def allow(self, absences: Absences) -> None:
        """Let the waiting negations hold where that has been proved."""
        for negation, asked, _, allowed in self._waiting_negations():
            rows = sorted(absences.get((negation, asked.terms), ()))
            self.database.store([Batch(allowed.relation, rows)])

    def _waiting_negations(self) -> list[AntiJoin]:
        priorities = self.plan.schedule.priorities
        return [a for a in self.plan.clauses.anti_joins if priorities[a.negation].rank == CYCLIC]

    def withheld(self) -> list[Rule]:
        """The rules that would invent more, were it not for the depth limit."""
        return [rule.rule for rule in self._triggers.still_withheld()]

    def overturned(self) -> list[Stratified]:
        """The negations that allowed what has since been denied, and the outgrown aggregations."""
        clauses, negations = [], []
        for negation, derivation in self._anti_joins.values():
            allowed, denied = derivation.head.atom, derivation.join.absent[0].atom
            clauses.append(Clause(Atom(f"#overturned {allowed.relation}", ()), (allowed, denied)))
            negations.append(negation)
        self.evaluate(ClauseSet(clauses))
        denied_since = (n for n, c in zip(negations, clauses, strict=True) if self.holds(c.head))
        return [*denied_since, *self.aggregations.outgrown()]

    def holds(self, helper: Atom) -> bool:
        """Whether the helper relation has any row."""
        return self.closure.can_match([self.closure.entry(helper)])

    def rows(self, helper: Atom) -> list[Row]:
        return self.database.reader(self.closure.entry(helper).table)()

    def count(self, helper: Atom) -> int:
        return self.database.cursor(self.closure.entry(helper).table).count()

    def watch(self, atom: Atom, notice: Callable[[list[Row]], None]) -> None:
        self.closure.watch(atom, notice)

    def concluded(self) -> Iterator[Batch]:
        """The contents of the tables that rules write to, which may include input."""
        for table in self.closure.written:
            if table.holds_facts:
                yield Batch(table.relation, self.database.facts(table))

    def derivations(self) -> list[Derivation]:
        """All the rules as positive clauses, with Skolem terms for the nodes that they invent."""
        derivations = [*self.closure.derivations.values(), *self.turns.derivations]
        derivations += self._merger.derivations() if self._merger else ()
        for rule in self._trigger_rules:
            clauses = conclusions(rule.rule, rule.number, ())
            derivations += [
                Derivation(head, Join(join.entries, join.tests + clause.body), rule.rule)
                for join in rule.joins
                for head, clause in zip(rule.written, clauses, strict=True)
            ]
        return derivations

    def anti_joins(self) -> list[Derivation]:
        return [*(derivation for _, derivation in self._anti_joins.values()), *self.turns.denials]

    def support(self, evaluated: Sequence[Derivation] = (), for_repair: bool = False) -> Support:
        """The ways to derive the facts that are here now, also by what `evaluate` has applied."""
        derivations = [*self.derivations(), *evaluated]
        live = [d for d in derivations if self.closure.can_match(d.join.entries)]
        if not for_repair:
            # Which regime a context has is taken as given, even where a rule created the context.
            live = [d for d in live if not d.head.table.relation.startswith(IN_REGIME)]
        # With more rows the same ones give another result, so a repair cannot rely on them.
        members = {} if for_repair else self.aggregations.members()
        return Support(self.database, live, self.closure.tick, members)
