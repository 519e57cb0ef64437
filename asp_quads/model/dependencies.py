"""Which rules can feed which: the order of the chase, and the rule sets that have none."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import chain
from typing import Any, NamedTuple

from asp_quads.errors import InputError
from asp_quads.model import flow, graphs
from asp_quads.model.atoms import INSTANCE, QUAD, Atom, apart, quad
from asp_quads.model.bodies import Aggregation, Stratified
from asp_quads.model.equality import is_copying, is_merging
from asp_quads.model.limiting import Limits, can_match, limits_in_head, limits_inside, limits_of
from asp_quads.model.patterns import PatternIndex
from asp_quads.model.rules import Rule
from asp_quads.model.scopes import IN_NAMED_GRAPH
from asp_quads.model.semantics import Semantics
from asp_quads.model.terms import DEFAULT, TYPE, is_variable

Graph = dict[Hashable, list[Hashable]]

CYCLIC = math.inf
"""The rank of the rules on or after a cycle that invents nodes."""

_TURNS = "turns"
"""The node that stands for the rounds of all the rules that take turns."""


class Priority(NamedTuple):
    """Of the inventing rules, negations and aggregations that are due, the least goes first."""

    rank: float
    phase: int
    stratum: int = 0


@dataclass
class Schedule:
    priorities: dict[Rule | Stratified, Priority] = field(default_factory=dict)
    recurrent: set[Rule] = field(default_factory=set)
    """The rules whose nodes may descend from their own. With none, the Skolem chase ends."""
    tentative: bool = False
    """Only the data can tell whether local rules or merges lead a negation back to itself."""
    turns: Priority | None = None
    """That of the rules that take turns, if there are any."""

    def postpone(self, negation: Stratified) -> None:
        priority = self.priorities[negation]
        self.priorities[negation] = priority._replace(stratum=priority.stratum + 1)


def schedule(rules: Sequence[Rule], semantics: Semantics, local: Iterable[Rule] = ()) -> Schedule:
    """Order the bridge rules. The result does not depend on the order that they come in."""
    inventing = [rule for rule in local if rule.existentials]
    order = _of_bridge_rules(rules, semantics, bool(inventing))
    # The data may bring any schema, so a local rule can feed itself unless it reads only a context.
    order.priorities.update(dict.fromkeys(inventing, Priority(CYCLIC, 1)))
    order.recurrent.update(rule for rule in inventing if len(rule.frontier) > 1)
    return order


def _of_bridge_rules(rules: Sequence[Rule], semantics: Semantics, locals_invent: bool) -> Schedule:
    if not any(rule.existentials or rule.conditions or rule.takes_turns for rule in rules):
        return Schedule()
    graph = dependency_graph(rules, semantics)
    for rule in rules:
        if rule.takes_turns:
            graph[rule].append(_TURNS)
            graph.setdefault(_TURNS, []).append(rule)
    components = graphs.components(graph)
    cyclic = graphs.on_cycles(graph, components)
    # A merge can overturn any of them, as can the local rules those on a cycle.
    merges = any(map(is_merging, rules))
    tentative = any(isinstance(node, Stratified) for node in (graph if merges else cyclic))
    readers = [node for node in graph if locals_invent and isinstance(node, Rule | Stratified)]
    endless = [
        reader
        for reader in readers
        if any(semantics.may_invent_in(atom) for body in reader.bodies for atom in body.atoms)
    ]
    priorities = _priorities(graph, components, endless)
    if tentative:
        priorities |= _guessed_priorities(graph, plain_graph(rules))
    cyclic_rules = [node for node in cyclic if isinstance(node, Rule)]
    recurrent = set()
    if makers := flow.inventions(cyclic_rules):
        feeds = flow.feeding(cyclic_rules, flow.pattern_links(cyclic_rules, semantics), makers)
        recurrent = {maker.rule for maker in graphs.on_cycles(feeds)}
    turns = priorities.pop(_TURNS, None)
    return Schedule(priorities, recurrent, tentative, turns)


def _guessed_priorities(graph: Graph, plain: Graph) -> dict[Any, Priority]:
    """By the plain graph. What can feed the turns is first tried before them."""
    found = _priorities(plain, graphs.components(plain))
    strata: dict[Any, int] = {n: p.stratum for n, p in found.items() if isinstance(n, Stratified)}
    if _TURNS in graph:
        feeding = graphs.reachable(graphs.reverse(graph), [_TURNS])
        turns = 1 + max((strata[node] for node in strata if node in feeding), default=0)
        strata = {n: s if n in feeding else turns + 1 + s for n, s in strata.items()}
        strata[_TURNS] = turns
    return {node: Priority(CYCLIC, 2, stratum) for node, stratum in strata.items()}


class _Reader(NamedTuple):
    owner: Rule | Stratified
    limits: Limits
    """Those of the variables in the atom that it reads."""


def dependency_graph(rules: Sequence[Rule], semantics: Semantics, is_plain: bool = False) -> Graph:
    """Edges lead from a rule, through buckets of atoms, to the rules and negations that read."""
    graph: Graph = {rule: [] for rule in rules}
    # A local rule makes no graph, so only the others lead to the list of those.
    listing = [rule for rule in rules if rule.head == (IN_NAMED_GRAPH,)]
    readers = [
        (apart(_as_typed(atom) if is_plain else atom), reader)
        for atom, reader in _readers([rule for rule in rules if rule not in listing], graph)
    ]
    # Limits are compared pair by pair, so the few atoms that have them get an index of their own.
    index = PatternIndex(entry for entry in readers if not entry[1].limits)
    limited = PatternIndex(entry for entry in readers if entry[1].limits)
    buckets = cache(lambda written: list(index.buckets(written)))
    for rule in rules:
        heads = [a for a in rule.head if not (is_plain and rule.scope and _is_open(a))]
        for atom in heads:
            written = apart(flow.consequences(atom, semantics))
            own = limits_in_head(rule, written)
            unlimited = index.matches(written) if own else ()
            for read, reader in chain(limited.matches(written), unlimited):
                if can_match(written, own, read, reader.limits):
                    graph[rule].append(reader.owner)
            for bucket in () if own else buckets(written):
                graph[rule].append(bucket)
                if bucket not in graph:
                    graph[bucket] = [reader.owner for _, reader in bucket.entries]
        if not rule.scope and any(a.relation == QUAD and a.context != DEFAULT for a in heads):
            graph[rule] += listing
    return graph


def _readers(rules: Sequence[Rule], graph: Graph) -> Iterator[tuple[Atom, _Reader]]:
    """Yield each atom that is read, and enter each negation in the graph before its owner."""
    owners = [_Reader(rule, {}) for rule in rules]
    limits_met: dict[Stratified, list[Limits]] = defaultdict(list)
    for owner, outer in owners:
        if isinstance(owner, Rule) and owner.takes_turns:
            yield from ((atom, _Reader(owner, {})) for atom in owner.reads)
            continue
        for body in owner.bodies:
            limits = limits_of(body, outer)
            for atom in body.atoms:
                own = {term: limits[term] for term in atom.terms if term in limits}
                yield atom, _Reader(owner, own)
            for negation in body.stratified:
                # Several bodies can share it, and each has limits of its own.
                if limits not in limits_met[negation]:
                    limits_met[negation].append(limits)
                    owners.append(_Reader(negation, limits_inside(negation, limits)))
                graph.setdefault(negation, []).append(owner)


def plain_graph(rules: Sequence[Rule]) -> Graph:
    """Without the edges that only some data gives: by a semantics, a merge or a hierarchy.

    Like a semantics, a local rule with an open property or class depends on the schema.
    """
    return dependency_graph([r for r in rules if not is_copying(r)], Semantics(), is_plain=True)


def _as_typed(atom: Atom) -> Atom:
    if not atom.relation.startswith(INSTANCE):
        return atom
    context, node, class_ = atom.terms
    return quad(context, node, TYPE, class_)


def _is_open(atom: Atom) -> bool:
    if atom.relation != QUAD:
        return False
    return is_variable(atom.terms[3] if atom.terms[2] == TYPE else atom.terms[2])


def _priorities(
    graph: Graph, components: Iterable[list[Hashable]], endless: Iterable[Hashable] = ()
) -> dict[Any, Priority]:
    """The `endless` nodes read what may grow forever."""
    priorities: dict[Any, Priority] = {}
    ranks: dict[Hashable, float] = defaultdict(int, dict.fromkeys([*endless, _TURNS], CYCLIC))
    strata: dict[Hashable, int] = defaultdict(int)
    for component in components:
        rank = max(map(ranks.__getitem__, component))
        stratum = max(map(strata.__getitem__, component))
        inventing = [node for node in component if isinstance(node, Rule) and node.existentials]
        if inventing:
            rank = rank if len(component) == 1 else CYCLIC
            priorities.update(dict.fromkeys(inventing, Priority(rank, 1)))
            rank += 1
        waiting = _TURNS if _TURNS in component else component[0]
        if waiting == _TURNS or isinstance(waiting, Stratified):
            priorities[waiting] = Priority(rank, 2 if rank == CYCLIC else 0, stratum)
            stratum += 1
        for node in component:
            for successor in graph[node]:
                ranks[successor] = max(ranks[successor], rank)
                strata[successor] = max(strata[successor], stratum)
    return priorities


def refuse_cycles(rules: Sequence[Rule]) -> None:
    """Raise InputError on negation or aggregation through recursion."""
    if negations := [one for rule in rules if not rule.takes_turns for one in rule.stratified]:
        graph = plain_graph(rules)
        cyclic = set(graphs.on_cycles(graph))
        for negation in negations:
            if negation in cyclic:
                path = graphs.shortest_path(graph, negation, negation)
                raise unstratified(negation, [node for node in path if isinstance(node, Rule)])


def unstratified(condition: Stratified, cycle: Sequence[Rule], through: str = "") -> InputError:
    labels = [rule.label for rule in cycle if not rule.is_definition] or [cycle[0].label]
    steps = " -> ".join([*labels, *([through] if through else []), labels[0]])
    is_aggregation = isinstance(condition, Aggregation)
    kind, verb = ("aggregation", "aggregates") if is_aggregation else ("negation", "denies")
    return InputError(
        f"{kind} through recursion, on the cycle {steps}",
        condition.position,
        f"what a rule {verb} must not follow from what it concludes; "
        "conclude in another context or with another property",
    )
