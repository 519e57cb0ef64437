"""Finds a proof with the fewest rule applications, by walking back from its goal."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from asp_quads.asp.layout import Entry
from asp_quads.chase.support import Step, Support
from asp_quads.errors import Inconsistent, InputError
from asp_quads.explain.matches import Match
from asp_quads.explain.proof_tree import Inference, ProofTree
from asp_quads.model.atoms import TABLE, Atom, variables_of
from asp_quads.model.bodies import Body
from asp_quads.model.equality import EQUALS, is_equality
from asp_quads.model.options import Options, Requirements
from asp_quads.model.program import Batch, Program
from asp_quads.model.queries import Query
from asp_quads.model.rules import Rule
from asp_quads.model.terms import Row
from asp_quads.reasoning.goal_contexts import is_private_copying, made_public
from asp_quads.reasoning.monitor import Monitor
from asp_quads.reasoning.obligations import ASSUMED, Obligation, of_facts
from asp_quads.reasoning.proving import Prover, proving_run
from asp_quads.reasoning.run import Run


class Explanation(NamedTuple):
    proof: ProofTree | None
    inconsistency: Inconsistent | None = None


def explain(
    program: Program, goal: Program | None, options: Options, monitor: Monitor
) -> Explanation:
    """A proof of the goal's facts, or of the inconsistency if there is one."""
    if goal and (goal.rules or goal.queries):
        position = (goal.rules or goal.queries)[0].position
        raise InputError("only quads can be explained", position, "`entails` decides rules")
    case = _one_obligation(goal, program) if goal else Obligation([], None)
    prover = Prover(replace(options, partial=True), monitor.quiet(), keeps_rules=True)
    proved = prover.decide(case, program)
    if proved is None:
        return Explanation(None)
    run = proved.run
    if not run.engine.clashes:
        return Explanation(_proof(run, proved.ask, run.given))
    clash, roots = run.inconsistency(), list(run.engine.clashes.values())
    proof = _Search(run.engine.support(), run.given).shortest(roots)
    # To refute what an axiom rules out is to prove it.
    refutes = any(step.rule is None and step.source == ASSUMED for step in proof.inferences)
    if refutes and case.as_written:
        return Explanation(proof)
    # The clash of the system itself is to be told in its own contexts.
    return explain(program, None, options, monitor) if case.private else Explanation(proof, clash)


def explain_match(
    program: Program, match: Match, options: Options, monitor: Monitor
) -> ProofTree | None:
    """Raises Inconsistent."""
    ask = match.ask
    requirements = Requirements([ask], only_queries=True, keeps_rules=True)
    unstarted = Run(program, replace(options, partial=True), requirements)
    run = proving_run(unstarted, [ask], monitor.quiet())
    if run is None:
        return None
    if run.engine.clashes:
        raise run.inconsistency()
    if match.nodes:
        run.derived()
        # This run has fewer rules, and so it may have found other nodes to do.
        if run.engine.symbols.births.keys() >= set(match.nodes.values()):
            meant = Atom("#meant", tuple(match.nodes))
            run.engine.add([Batch(meant.relation, [tuple(match.nodes.values())])])
            exact = replace(ask, bodies=tuple(body.joined(Body((meant,))) for body in ask.bodies))
            ask = exact if run.answer(exact).rows else ask
    return _proof(run, ask, program)


def _proof(run: Run, query: Query, program: Program) -> ProofTree:
    (answer,), evaluated = run.match([query])
    return _Search(run.engine.support(evaluated), program).shortest(
        [run.engine.closure.entry(answer)]
    )


def _one_obligation(goal: Program, program: Program) -> Obligation:
    asserted, *axioms = of_facts(goal.atoms(), program)
    if (count := len(axioms) + bool(asserted.wanted)) > 1:
        cause = f"this goal takes {count} proofs, and one is shown at a time"
        raise InputError(cause, None, "give assertions, or one axiom such as one rdfs:subClassOf")
    return axioms[0] if axioms else asserted


def _is_helper(fact: Entry) -> bool:
    return not fact.table.holds_facts


def _is_shown(step: Step) -> bool:
    """Whether the step concludes a clash or a fact, and not one of the reasoner's notes."""
    rule = step.rule
    if rule is None or is_private_copying(rule):
        return False
    return is_equality(rule) or not any(a.is_internal for a in rule.head)


class _Search:
    def __init__(self, support: Support, program: Program) -> None:
        self._support = support
        self._program = program
        self._sources: dict[str, dict[Row, str]] = defaultdict(dict)
        for batch in reversed(program.facts):
            self._sources[batch.relation].update(dict.fromkeys(batch.rows, batch.source))
        self._given: dict[Entry, str] = {}

    def shortest(self, roots: list[Entry]) -> ProofTree:
        """Widen the search until no proof that lies further out could be shorter."""
        frontier, depth, next_check = roots, 0, 1
        while True:
            frontier = self._widen(frontier)
            depth += 1
            if depth >= next_check or not frontier:
                costs, best = self._cheapest()
                root = min(filter(costs.__contains__, roots), key=costs.__getitem__, default=None)
                if root and (costs[root] <= depth or not frontier):
                    return self._tree(root, best)
                assert frontier, "a fact of the chase has no derivation"
                next_check = depth + depth // 2 + 1

    def _widen(self, facts: list[Entry]) -> list[Entry]:
        """Go back one rule application from each fact, through any number of helpers."""
        further: dict[Entry, None] = {}
        while facts:
            premises = self._support.expand(facts)
            facts = list(filter(_is_helper, premises))
            for premise in premises:
                if not _is_helper(premise):
                    source = self._sources[premise.table.relation].get(premise.atom.terms)
                    if source is None:
                        further[premise] = None
                    else:
                        self._given[premise] = source
        return list(further)

    def _cheapest(self) -> tuple[dict[Entry, int], dict[Entry, Step]]:
        """Dijkstra's algorithm on steps with several premises (Knuth, 1977)."""
        tickets = count()
        queue: list[tuple[int, int, Entry, Step | None]] = []
        users: dict[Entry, list[Step]] = defaultdict(list)
        missing: dict[Step, int] = {}
        for fact in self._given:
            queue.append((0, next(tickets), fact, None))
        for fact, steps in self._support.steps.items():
            if not steps and _is_helper(fact):
                queue.append((0, next(tickets), fact, None))
            for step in dict.fromkeys(steps):
                missing[step] = len(set(step.premises))
                for premise in set(step.premises):
                    users[premise].append(step)
                if not step.premises:
                    queue.append((int(_is_shown(step)), next(tickets), fact, step))
        heapq.heapify(queue)
        costs: dict[Entry, int] = {}
        best: dict[Entry, Step] = {}
        while queue:
            cost, _, fact, chosen = heapq.heappop(queue)
            if fact not in costs:
                costs[fact] = cost
                if chosen:
                    best[fact] = chosen
                for step in users[fact]:
                    missing[step] -= 1
                    if not missing[step]:
                        total = _is_shown(step) + sum(costs[p] for p in set(step.premises))
                        heapq.heappush(queue, (total, next(tickets), step.conclusion, step))
        return costs, best

    def _tree(self, root: Entry, best: Mapping[Entry, Step]) -> ProofTree:
        goals = [root] if _is_shown(best[root]) else _facts_behind(best[root].premises, best)
        numbers = {fact: number for number, fact in enumerate(goals)}
        order, inferences = list(goals), []
        for fact in order:
            premises = _facts_behind(best[fact].premises, best) if fact in best else []
            for premise in premises:
                if premise not in numbers:
                    numbers[premise] = len(order)
                    order.append(premise)
            rule = _rule_of(best[fact], best) if fact in best else None
            inferences.append(self._inference(fact, rule, tuple(numbers[p] for p in premises)))
        return ProofTree(inferences, len(goals), self._program.prefixes)

    def _inference(self, fact: Entry, rule: Rule | None, premises: tuple[int, ...]) -> Inference:
        source = self._given[fact] if rule is None else "" if rule.local else str(rule.position)
        if rule and not rule.head:
            return Inference(None, rule.name, source, premises)
        atom = fact.atom
        if rule and is_equality(rule):
            atom = Atom(EQUALS, atom.terms)
        elif rule and _is_helper(fact):
            # An implicit rule concludes a pattern of its reader's, in a helper for that pattern.
            values = dict(zip(variables_of(rule.head), fact.row, strict=True))
            atom = rule.head[0].substitute(values)
        atom = made_public(Atom(atom.relation, self._program.respell([atom.terms])[0]))
        return Inference(atom, rule.name if rule else None, source, premises)


def _rule_of(step: Step, best: Mapping[Entry, Step]) -> Rule | None:
    """For a rule over a table, the one that the row stands for."""
    premises = list(step.premises)
    for premise in premises if step.rule and step.rule.members else ():
        if step.rule and premise.table.relation.startswith(TABLE):
            return step.rule.members[premise.row]
        if premise in best and not best[premise].rule:
            premises += best[premise].premises
    return step.rule


def _facts_behind(premises: Iterable[Entry], best: Mapping[Entry, Step]) -> list[Entry]:
    """The premises, with each helper replaced by the facts that it stands for."""
    found: dict[Entry, None] = {}
    waiting = list(premises)[::-1]
    while waiting:
        fact = waiting.pop()
        is_passed_over = _is_helper(fact) or (fact in best and is_private_copying(best[fact].rule))
        if not is_passed_over or (fact in best and _is_shown(best[fact])):
            found[fact] = None
        elif fact in best:
            waiting += best[fact].premises[::-1]
    return list(found)
