"""The multi-shot loop: plain rules to their fixpoint, then whatever is due first, and again."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

from asp_quads.asp.database import Database
from asp_quads.asp.layout import Entry, Layout
from asp_quads.asp.symbols import Symbols
from asp_quads.chase.closure import Closure, Derivation, Join
from asp_quads.chase.lowering import Lowering, Matching, Question, conclusions, is_short
from asp_quads.chase.options import Options
from asp_quads.chase.projection import Projection
from asp_quads.chase.safety import SafetyTest
from asp_quads.chase.sequential import TriggerQueue
from asp_quads.chase.support import Support
from asp_quads.chase.triggers import TriggerRule, Triggers
from asp_quads.model.dependencies import CYCLIC, Schedule, Turn
from asp_quads.model.program import Batch
from asp_quads.model.rules import IN_REGIME, NOT_IN, Atom, Negation, Query, Rule
from asp_quads.model.terms import Row, Term

Oracle = Callable[[Question, list[Row]], Iterable[Batch]]

FACTS_PER_CARRIER = 5000
"""A rule that carries quads along can be written once for each table, which pays from here on."""


@dataclass
class Plan:
    """What one engine is to run."""

    rules: Sequence[Rule]
    schedule: Schedule = field(default_factory=lambda: Schedule({}, set(), tentative=False))
    options: Options = field(default_factory=Options)
    notions: Collection[str] = ()
    """The safety notions to test."""
    in_one_go: bool = False
    """Run inventing rules like plain ones, with Skolem terms. The chase must be known to end."""
    queries: Sequence[Query] = ()
    """The queries to expect, so that the tables suit them."""
    splits_carriers: bool = True
    projection: Projection = field(default_factory=Projection)
    """The columns that the rules were cut down to, and so facts and queries must be."""
    matching: Matching | None = None


class Engine:
    def __init__(
        self,
        plan: Plan,
        facts: Sequence[Batch],
        blanks: Collection[Term] = (),
        oracle: Oracle = lambda question, rows: (),
    ) -> None:
        self.plan = plan
        self.levels = 0
        self.clashes: dict[Rule, Entry] = {}
        """The constraints that have matched."""
        self.has_negated = False
        self.symbols = Symbols(plan.rules, blanks)
        self._oracle = oracle
        self._lowering = Lowering(plan.matching, plan.options.shortcuts)
        self._denials: dict[Join, tuple[Negation, Derivation]] = {}
        self._inventing: dict[Join, TriggerRule] = {}
        self._last_query: list[Derivation] = []

        layout = self._layout(sum(len(batch.rows) for batch in facts))
        self.database = Database(layout, self.symbols, plan.options.shortcuts)
        self.closure = Closure(self.database, plan.options.shortcuts)
        self._trigger_rules = self._compile_rules()
        self.safety = SafetyTest(self.database, plan.rules, plan.schedule.recurrent, plan.notions)
        self._triggers = Triggers(self.closure, self._trigger_rules, plan.options, self.safety)
        self._queue = self._trigger_queue() if plan.options.strategy == "sequential" else None
        self._install()
        self.add(facts)

    def _layout(self, fact_count: int) -> Layout:
        rules, matching = self.plan.rules, self.plan.matching
        if not self.plan.options.shortcuts:
            return Layout((), ())
        carriers = {
            rule
            for rule in rules
            if rule.carried and not self._fires_by_trigger(rule) and is_short(rule)
            if rule.local or not matching or matching(rule.bodies[0]) == [rule.bodies[0]]
        }
        if not self.plan.splits_carriers or len(carriers) * FACTS_PER_CARRIER > fact_count:
            carriers = set()
        heads = [atom for rule in rules if rule not in carriers for atom in rule.head]
        reads = [a for r in rules for a in r.reads if r not in carriers or a != r.carried]
        reads += [atom for query in self.plan.queries for atom in query.reads]
        reads += [atom for rule in rules if self._tests_head(rule) for atom in rule.head]
        return Layout(heads, reads)

    def _fires_by_trigger(self, rule: Rule) -> bool:
        if self.plan.options.strategy == "sequential":
            return not all(atom.is_internal for atom in rule.head)
        return bool(rule.existentials) and not self.plan.in_one_go

    def _tests_head(self, rule: Rule) -> bool:
        return self._fires_by_trigger(rule) and self.plan.options.strategy != "skolem"

    def _compile_rules(self) -> list[TriggerRule]:
        closure, found = self.closure, []
        for number, rule in enumerate(self.plan.rules):
            if self._fires_by_trigger(rule):
                joins = list(map(closure.join, self._lowering.matches(rule, rule.frontier)))
                tested = list(map(closure.entry, rule.head)) if self._tests_head(rule) else []
                written = list(map(self.database.layout.entry, rule.head))
                found.append(TriggerRule(rule, number, joins, tested, written))
            else:
                self._lower(rule, number)
        if self.plan.options.strategy != "sequential":
            self._inventing = {join: rule for rule in found for join in rule.joins}
        return found

    def _lower(self, rule: Rule, number: int = 0) -> None:
        lowering, closure = self._lowering, self.closure
        if rule.head:
            lowering.add_rule(rule, number)
            return
        clash = lowering.helper(())
        closure.watch(clash, partial(self._note_clash, rule, closure.entry(clash)))
        for atoms in lowering.matches(rule, ()):
            lowering.add(clash, atoms, rule)

    def extend(self, rules: Sequence[Rule]) -> bool:
        """Take in more rules that invent nothing, unless the tables are split too finely."""
        if not all(
            self.database.layout.has_one_table(atom) for rule in rules for atom in rule.head
        ):
            return False
        for rule in rules:
            self._lower(rule)
        self._install()
        self.closure.close()
        return True

    def _note_clash(self, rule: Rule, clash: Entry, rows: list[Row]) -> None:
        self.clashes[rule] = clash

    def _trigger_queue(self) -> TriggerQueue:
        queue = TriggerQueue(self.closure, self.symbols, self._triggers)
        for rule in self._trigger_rules:
            for body in rule.rule.bodies:
                match = self._lowering.helper(dict.fromkeys((*body.bound, *rule.rule.frontier)))
                for atoms in self._lowering.matches_of(rule.rule, body, match.terms):
                    self._lowering.add(match, atoms)
                queue.follow(rule, body, match)
        return queue

    def _install(self) -> list[Join]:
        """Hand what has been lowered to the closure."""
        lowered, closure = self._lowering.take(), self.closure
        self.database.store(lowered.facts)
        for question in lowered.questions:
            closure.watch(question.asked, partial(self._reply, question))
        for negation, asked, denied, allowed in lowered.denials:
            join = closure.join((asked, Atom(NOT_IN + denied.relation, denied.terms)))
            self._denials[join] = negation, Derivation(closure.entry(allowed), join)
        return [join for clause in lowered.clauses for join in closure.add(clause)]

    def _reply(self, question: Question, rows: list[Row]) -> None:
        self.database.store(self._oracle(question, rows))

    def add(self, facts: Sequence[Batch]) -> None:
        """Take more input. The next `run` carries on from there."""
        self.database.store(self.plan.projection.facts(facts))
        if self._queue:
            self._queue.note_input(facts)

    def run(self, negate: bool = True) -> Iterator[None]:
        """Pause whenever the plain rules are at their fixpoint. The caller decides to go on."""
        turns = self.plan.schedule.turns
        self._triggers.prepare(
            rule for rule in self._inventing.values() if turns[rule.rule].rank != CYCLIC
        )
        while True:
            self.closure.close()
            yield
            if not self._advance(negate):
                return

    def _advance(self, negate: bool) -> bool:
        if self._queue and self._queue.fire_next():
            self.levels += 1
            return True
        turns = self.plan.schedule.turns
        agenda: dict[Turn, list[Join]] = defaultdict(list)
        for join in self.closure.due:
            if join in self._inventing:
                agenda[turns[self._inventing[join].rule]].append(join)
            elif join in self._denials and negate:
                agenda[turns[self._denials[join][0]]].append(join)
        for turn, joins in sorted(agenda.items(), key=lambda item: item[0]):
            if joins[0] in self._inventing:
                if self._triggers.level((self._inventing[join], join) for join in joins):
                    self.levels += 1
                    return True
            elif not any(turns[rule] < turn for rule in self.withheld()):
                self.has_negated = True
                if self.closure.round([self._denials[join][1] for join in joins]):
                    return True
        return False

    @property
    def may_go_on(self) -> bool:
        """At a pause: False if the run is sure to be at its end."""
        return bool(self._queue or self.closure.due)

    def withheld(self) -> list[Rule]:
        """The rules that would invent more, were it not for the depth limit."""
        return [rule.rule for rule in self._triggers.still_withheld()]

    def overturned(self) -> list[Negation]:
        """The negations that allowed a match which has since been denied."""
        joins = {}
        for negation, derivation in self._denials.values():
            both = self._lowering.helper(())
            self._lowering.add(both, (derivation.head.atom, derivation.join.absent[0].atom))
            joins[self.closure.entry(both)] = negation
        self._evaluate_once()
        return [negation for both, negation in joins.items() if self.closure.can_match([both])]

    def _evaluate_once(self) -> list[Derivation]:
        joins = self._install()
        self.closure.close()
        derivations = [self.closure.derivations[join] for join in joins]
        for join in joins:
            self.closure.remove(join)
        return derivations

    def answer(self, query: Query) -> list[Row]:
        """The matches that hold no invented node."""
        return self.database.reader(self.answer_table(query).table)()

    def answer_table(self, query: Query) -> Entry:
        entry = self.closure.entry(self._lowering.add_query(self.plan.projection.query(query)))
        self._last_query = self._evaluate_once()
        return entry

    def derivations(self) -> list[Derivation]:
        """All the rules as positive clauses, with Skolem terms for the nodes that they invent."""
        derivations = list(self.closure.derivations.values())
        for rule in self._trigger_rules:
            clauses = conclusions(rule.rule, rule.number, ())
            derivations += [
                Derivation(head, Join(join.entries, join.tests + clause.body), rule.rule)
                for join in rule.joins
                for head, clause in zip(rule.written, clauses, strict=True)
            ]
        return derivations

    def denials(self) -> list[Derivation]:
        return [derivation for _, derivation in self._denials.values()]

    def support(self, of_contexts: bool = False) -> Support:
        """The ways to derive the facts that are here now, and the answers of the last query."""
        derivations = self.derivations() + self._last_query
        live = [d for d in derivations if self.closure.can_match(d.join.entries)]
        if not of_contexts:
            # Which regime a context has is taken as given, even where a rule created the context.
            live = [d for d in live if not d.head.table.relation.startswith(IN_REGIME)]
        return Support(self.database, live, self.closure.tick)

    def concluded(self) -> Iterator[Batch]:
        """The contents of the tables that rules write to, which may include input."""
        for table in self.closure.written:
            if table.holds_facts:
                rows = self.database.reader(table)()
                yield Batch(table.relation, list(map(table.terms, rows)) if table.fixed else rows)

    def watch(self, atom: Atom, notice: Callable[[list[Row]], None]) -> None:
        self.closure.watch(atom, notice)
