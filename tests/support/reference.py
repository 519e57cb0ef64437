"""A plain chase, written from the definitions. It shares no code with the product.

A fact is a tuple (context, subject, predicate, object) of N-Triples strings and Nodes. In a
pattern, `?x` is a universal variable and `!y` an existential one.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

DEFAULT = "default"


class Rule(NamedTuple):
    body: tuple
    head: tuple
    unless: tuple = ()

    @property
    def frontier(self):
        in_head = {term for pattern in self.head for term in pattern}
        return [v for v in variables(self.body) if v in in_head]

    @property
    def existentials(self):
        return [v for v in variables(self.head) if v[0] == "!"]


@dataclass(frozen=True)
class Node:
    rule: int
    variable: str
    vector: tuple
    contexts: frozenset

    def descendants(self):
        children = {term for term in self.vector if isinstance(term, Node)}
        return children.union(*(child.descendants() for child in children))

    @property
    def depth(self):
        return 1 + max((term.depth for term in self.vector if isinstance(term, Node)), default=0)


class TooLarge(Exception):
    pass


def is_variable(term):
    return isinstance(term, str) and term[0] in "?!"


def is_blank(term):
    return isinstance(term, Node) or term.startswith("_:")


def variables(patterns):
    return list({term: None for pattern in patterns for term in pattern if is_variable(term)})


def put(patterns, values):
    return [tuple(values.get(term, term) for term in pattern) for pattern in patterns]


class Index:
    """Holds facts by the term in each of their columns."""

    def __init__(self, facts):
        self.all, self.with_term = [], defaultdict(list)
        for fact in facts:
            self.add(fact)

    def add(self, fact):
        self.all.append(fact)
        for place in enumerate(fact):
            self.with_term[place].append(fact)

    def candidates(self, pattern, values):
        """Return the facts that agree with the pattern in its most selective known column."""
        known = [
            self.with_term[column, values.get(term, term)]
            for column, term in enumerate(pattern)
            if term in values or not is_variable(term)
        ]
        return min(known, key=len, default=self.all)


def matches(patterns, facts, values=None):
    values = values or {}
    index = facts if isinstance(facts, Index) else Index(facts)
    if not patterns:
        yield values
        return
    first = min(patterns, key=lambda p: sum(is_variable(t) and t not in values for t in p))
    rest = [pattern for pattern in patterns if pattern is not first]
    for fact in index.candidates(first, values):
        if is_variable(first[0]) and fact[0] == DEFAULT:
            continue
        extended = dict(values)
        if all(
            (extended.setdefault(wanted, term) if is_variable(wanted) else wanted) == term
            for wanted, term in zip(first, fact, strict=True)
        ):
            yield from matches(rest, index, extended)


def holds(patterns, facts, values=None):
    return next(matches(patterns, facts, values), None) is not None


def shape(vector):
    return [vector.index(term) if is_blank(term) else term for term in vector]


def broken_by(node):
    """The notions that this node breaks. One rule twice on a chain also breaks csafe."""
    found = set()
    for lower in node.descendants():
        if lower.contexts == node.contexts:
            found.add("csafe")
        if lower.rule == node.rule:
            found |= {"csafe", "msafe"}
            if shape(lower.vector) == shape(node.vector):
                found.add("safe")
    return found


@dataclass
class Chase:
    rules: list
    facts: set
    most_facts: int = 400
    nodes: dict = field(default_factory=dict)
    broken: set = field(default_factory=set)
    is_cut: bool = False

    def __post_init__(self):
        self.index = Index(self.facts)

    def body_matches(self, rule):
        for values in matches(rule.body, self.index):
            shared = [values[v] for v in variables(rule.unless) if v in values]
            if not rule.unless or not (
                any(isinstance(term, Node) for term in shared)
                or holds(rule.unless, self.index, values)
            ):
                yield values

    def is_inconsistent(self):
        return any(not rule.head and list(self.body_matches(rule)) for rule in self.rules)

    def head(self, number, values):
        rule = self.rules[number]
        values = {variable: values[variable] for variable in rule.frontier}
        vector = tuple(values.values())
        for y in rule.existentials:
            contexts = frozenset(values.get(p[0], p[0]) for p in rule.head if y in p)
            values[y] = Node(number, y, vector, contexts)
        return put(rule.head, values)

    def add(self, facts):
        for node in (term for fact in facts for term in fact if isinstance(term, Node)):
            if node not in self.nodes:
                self.nodes[node] = len(self.nodes)
                self.broken |= broken_by(node)
        for fact in facts:
            if fact not in self.facts:
                self.facts.add(fact)
                self.index.add(fact)
        if len(self.facts) > self.most_facts:
            raise TooLarge

    def is_active(self, number, values, strategy):
        rule = self.rules[number]
        if strategy == "skolem":
            return not self.facts.issuperset(self.head(number, values))
        return not holds(rule.head, self.index, {v: values[v] for v in rule.frontier})

    def level(self, strategy, inventing, max_depth=None):
        """Fire all active triggers of the inventing rules, or of the others, at once."""
        heads = [
            self.head(number, values)
            for number, rule in enumerate(self.rules)
            if bool(rule.existentials) == inventing
            for values in self.body_matches(rule)
            if self.is_active(number, values, strategy)
        ]
        allowed = [
            head
            for head in heads
            if max_depth is None
            or all(t.depth <= max_depth for fact in head for t in fact if isinstance(t, Node))
        ]
        self.is_cut = len(allowed) < len(heads)
        for head in allowed:
            self.add(head)
        return bool(allowed)

    def run(self, strategy="restricted", safety="safe", max_depth=None):
        """One of: done, inconsistent, unsafe, deep."""
        if strategy == "sequential":
            return self.run_sequentially(safety)
        while True:
            while self.level(strategy, inventing=False):
                pass
            if self.is_inconsistent():
                return "inconsistent"
            if safety in self.broken:
                return "unsafe"
            if not self.level(strategy, inventing=True, max_depth=max_depth):
                return "deep" if self.is_cut else "done"

    def run_sequentially(self, safety):
        levels = dict.fromkeys(self.facts, 0)

        def rank(term):
            return (1 + self.nodes[term], "") if isinstance(term, Node) else (0, term.strip("<>"))

        def order(trigger):
            number, values = trigger
            body = set(put(self.rules[number].body, values))
            quads = sorted((list(map(rank, quad)) for quad in body), reverse=True)
            tie = [rank(values[v]) for v in variables(self.rules[number].body)]
            return max(map(levels.get, body), default=0), quads, number, tie

        while not self.is_inconsistent():
            if safety in self.broken:
                return "unsafe"
            triggers = [
                (number, values)
                for number, rule in enumerate(self.rules)
                for values in self.body_matches(rule)
                if self.is_active(number, values, "restricted")
            ]
            if not triggers:
                return "done"
            least = min(triggers, key=order)
            level, head = order(least)[0] + 1, self.head(*least)
            self.add(head)
            for fact in head:
                levels.setdefault(fact, level)
        return "inconsistent"

    def answers(self, selected, patterns):
        rows = {tuple(values[v] for v in selected) for values in matches(patterns, self.index)}
        return {row for row in rows if not any(isinstance(term, Node) for term in row)}


def maps_into(facts, others, is_movable):
    """Whether some mapping of the movable terms sends the facts into the others."""
    names = {}

    def pattern(fact):
        return tuple(names.setdefault(t, f"?{len(names)}") if is_movable(t) else t for t in fact)

    groups = []
    for found in map(pattern, facts):
        joined = [g for g in groups if set(variables(g)) & set(variables([found]))]
        groups = [g for g in groups if g not in joined] + [[found, *(p for g in joined for p in g)]]
    index = Index(others)
    return all(holds(group, index) for group in groups)


def critical_graph(rules):
    """Every quad over the rules' contexts and constants, and one fresh blank node."""
    patterns = [pattern for rule in rules for pattern in (*rule.body, *rule.head)]
    constants = {term for p in patterns for term in p[1:] if not is_variable(term)} | {"_:star"}
    contexts = {p[0] for p in patterns if not is_variable(p[0])}
    return set(product(contexts, constants, constants, constants))
