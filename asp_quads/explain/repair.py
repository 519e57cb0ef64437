"""The fewest input quads to drop for consistency.

clingo's optimiser blocks every derivation of a clash that is known. Dropping quads can wake a
trigger that they satisfied, so each proposal is chased, and any new derivations are added.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable
from dataclasses import replace
from functools import cached_property
from itertools import count

from asp_quads.asp.encoding_files import read_encoding
from asp_quads.asp.layout import Entry
from asp_quads.asp.solving import optimum
from asp_quads.errors import Inconsistent, InputError, near_miss
from asp_quads.model.atoms import ANY_CONTEXT, IN_REGIME, QUAD, Atom, quad
from asp_quads.model.equality import MERGED, NEW, OLD
from asp_quads.model.options import Options, Requirements
from asp_quads.model.patterns import PatternIndex
from asp_quads.model.program import Program, contexts_of, terms_of
from asp_quads.model.terms import DEFAULT, Row, Term
from asp_quads.reasoning.monitor import Monitor
from asp_quads.reasoning.querying import QueryWatch
from asp_quads.reasoning.run import Run
from asp_quads.rewriting import relevance
from asp_quads.rewriting.rule_set import RuleSet
from asp_quads.semantics.vocabulary import MEMBERSHIP, is_membership


def repair(
    program: Program, trusted: Collection[Term], options: Options, monitor: Monitor
) -> list[Row]:
    """Raises Inconsistent if no repair exists."""
    known = contexts_of(program.facts) | {a.context for rule in program.rules for a in rule.head}
    if unknown := sorted(set(trusted) - known - {DEFAULT}):
        # A typo here would let the repair drop the very quads that it was to keep.
        raise InputError(
            f"there is no context {unknown[0]} to trust", None, near_miss(unknown[0], known)
        )
    problem = _Problem(program, trusted)
    requirements = Requirements(only_queries=True, keeps_rules=True)
    dropped: set[Row] = set()
    while True:
        facts = [
            batch._replace(rows=[row for row in batch.rows if row not in dropped])
            if dropped and batch.relation == QUAD
            else batch
            for batch in program.facts
        ]
        run = Run(replace(program, facts=facts), replace(options, partial=True), requirements)
        run.start(QueryWatch((), monitor.quiet()))
        if not run.engine.clashes:
            if run.stop:
                raise run.stop
            return program.respell(sorted(dropped))
        problem.learn(run, dropped)
        proposal = problem.solve()
        if proposal is None:
            clash = run.inconsistency()
            cause = "no repair exists: a clash remains whichever untrusted quads are dropped"
            raise Inconsistent(f"{cause}.\n{clash.cause}", clash.rule)
        dropped = proposal


class _Problem:
    """The facts that repair.lp reads."""

    def __init__(self, program: Program, trusted: Collection[Term]) -> None:
        self._program = program
        self._trusted = trusted
        self._given: dict[str, set[Row]] = defaultdict(set)
        for batch in program.facts:
            self._given[batch.relation].update(batch.rows)
        self._numbers: dict[Hashable, int] = {}
        self._droppable: dict[int, Row] = {}
        self._lines: list[str] = []
        self._chases, self._steps = count(), count()
        self._seen_by_negation: PatternIndex[None] | None = None

    def _number(self, atom: Atom) -> int:
        if atom not in self._numbers:
            number = self._numbers[atom] = len(self._numbers)
            if atom.terms in self._given[atom.relation]:
                self._lines.append(f"given({number}).")
                if atom.relation == QUAD and atom.context not in self._trusted:
                    self._lines.append(f"droppable({number}).")
                    self._droppable[number] = atom.terms
        return self._numbers[atom]

    def learn(self, run: Run, dropped: set[Row]) -> None:
        chase, engine, lines = next(self._chases), run.engine, self._lines
        support = engine.support(for_repair=True)
        frontier = list(engine.clashes.values())
        while frontier:
            frontier = support.expand(frontier)

        def number(fact: Entry) -> int:
            if fact.table.holds_facts:
                return self._number(fact.atom)
            return self._numbers.setdefault((chase, fact.table.name, fact.row), len(self._numbers))

        allowances = {derivation.head.table for derivation in engine.anti_joins()}
        allowances.update(engine.aggregations.members())
        lines += [f"clash({number(fact)})." for fact in engine.clashes.values()]
        for fact, steps in support.steps.items():
            if fact.table in allowances:
                lines.append(f"allowed({number(fact)},{chase}).")
            elif not fact.table.holds_facts:
                rows = self._quads_behind(fact.atom, is_derived=bool(steps))
                lines += [f"given({number(fact)})."] if rows is None else []
                for row in rows or ():
                    name, premise = next(self._steps), self._number(Atom(QUAD, row))
                    lines.append(f"concludes({name},{number(fact)}). premise({name},{premise}).")
            for step in steps:
                name = next(self._steps)
                lines.append(f"concludes({name},{number(fact)}).")
                lines += [f"premise({name},{number(premise)})." for premise in step.premises]
        if allowances:
            seen = self._seen_by_negation = self._seen_by_negation or self._study_negation(run)
            lacked = (Atom(QUAD, row) for row in sorted(dropped))
            lines += [f"lacked({chase},{self._number(a)})." for a in lacked if any(seen.buckets(a))]

    @cached_property
    def _grounds(self) -> dict[Atom, list[Row] | None]:
        """For each context and membership property, the quads without which it has no axioms.

        None for one that is there whichever quads go.
        """
        program, found = self._program, defaultdict[Atom, list[Row]](list)
        for row in sorted(self._given[QUAD]):
            found[Atom(IN_REGIME, row[:1])].append(row)
            for term in filter(is_membership, row):
                found[Atom(MEMBERSHIP, (term,))].append(row)
        atoms = [atom for rule in program.rules for atom in (*rule.head, *rule.reads)]
        terms = terms_of(batch for batch in program.facts if batch.relation != QUAD).union(
            *(atom.terms for atom in atoms),
            *(body.mentioned() for rule in program.rules for body in rule.bodies),
        )
        lasting = [Atom(IN_REGIME, (c,)) for c in {DEFAULT, *(atom.context for atom in atoms)}]
        lasting += [Atom(MEMBERSHIP, (term,)) for term in filter(is_membership, terms)]
        return {**found, **dict.fromkeys(lasting)}

    def _quads_behind(self, note: Atom, is_derived: bool) -> list[Row] | None:
        """The quads that each give this note of the reasoner's. None if it needs none."""
        if note.relation.startswith(IN_REGIME):
            return self._grounds.get(Atom(IN_REGIME, note.terms), [])
        if note.relation == MEMBERSHIP:
            return self._grounds.get(note)
        return [] if is_derived else None

    def _study_negation(self, run: Run) -> PatternIndex[None]:
        """The patterns of the quads that can reach a negation or an aggregation."""
        rules = [rule for rule in run.program.rules if rule.head]
        conditions = [condition for rule in run.program.rules for condition in rule.stratified]
        bodies = [body for condition in conditions for body in condition.bodies]
        denied = [*(atom for body in bodies for atom in body.atoms), Atom(MERGED, (OLD, NEW))]
        has_turns = bool(run.engine.plan.schedule.turns)
        if run.local or has_turns:
            # Any quad can bring schema, be what a context has its axioms for, or hasten a turn.
            denied = [quad(ANY_CONTEXT, "?s", "?p", "?o"), *denied]
        feeding = relevance.relevant_heads(RuleSet(rules, watched=denied), whole_heads=False)
        reads = [*denied, *(atom for rule in feeding for atom in rule.reads)]
        seen = PatternIndex((atom, None) for atom in reads)
        inner = (*bodies, *(body for rule in feeding for body in rule.bodies))
        if has_turns or run.engine.aggregations.members() or any(body.stratified for body in inner):
            quads = (Atom(QUAD, row) for row in sorted(self._given[QUAD]))
            self._lines += [f"two_sided({self._number(a)})." for a in quads if any(seen.buckets(a))]
        return seen

    def solve(self) -> set[Row] | None:
        model = optimum("".join(self._lines) + read_encoding("repair"))
        return None if model is None else {self._droppable[a.arguments[0].number] for a in model}
