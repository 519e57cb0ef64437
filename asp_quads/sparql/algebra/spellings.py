"""Joins by value, for the variables that can meet two spellings of one value.

Such a variable is tried with every spelling, so joins need only compare terms. Beside it, a
solution keeps a mark from the place that decides its spelling: VALUES or a simple context if there
is one, and else the first place. In the end, only solutions spelled as that place is are kept.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

from asp_quads.formats.sparql.trees import Assignment, InGraph, Path, Select, Triple
from asp_quads.model.bodies import Values
from asp_quads.model.terms import DEFAULT, UNBOUND, XSD, Term, is_literal, is_variable, literal
from asp_quads.sparql.algebra.dataset import OBJECT, PROPERTY, SUBJECT, Dataset, Graphs
from asp_quads.sparql.algebra.solutions import Slots, Solution
from asp_quads.sparql.functions.values import to_term, to_value

EXACT = "0"
"""The mark of a place that matches by spelling. Of two marks, the lesser holds."""


def mark(rank: int, is_as_written: bool) -> str:
    return f"1{rank:08}{'+' if is_as_written else '-'}"


def properties_of(verb: Path | Term) -> list[Term]:
    """Those that a verb can follow; only UNBOUND if it can follow any."""
    parts = [verb]
    for part in parts:
        if is_variable(part) if isinstance(part, str) else part.operator == "!":
            return [UNBOUND]
        parts += () if isinstance(part, str) else part.parts
    return list(dict.fromkeys(part for part in parts if isinstance(part, str)))


def literals_along(graphs: Graphs, verb: Path | Term, places: Sequence[int]) -> list[Term]:
    return [t for p in properties_of(verb) for place in places for t in graphs.literals(p, place)]


class _Uses:
    """Where the variables of a query are given values."""

    def __init__(self, select: Select, context: Term, dataset: Dataset) -> None:
        self.counts: Counter[Term] = Counter()
        self.places: dict[Term, list[tuple[Graphs, Triple, int]]] = defaultdict(list)
        self.listed: dict[Term, list[Term]] = defaultdict(list)
        self.computed: set[Term] = set()
        for node, active in _nodes(select, context):
            if isinstance(node, Triple):
                for place, term in enumerate(node[:3], SUBJECT):
                    if isinstance(term, str) and is_variable(term):
                        self.counts[term] += 1
                        self.places[term].append((dataset.graphs(active), node, place))
            elif isinstance(node, Values):
                self.counts.update(node.variables)
                for column, variable in enumerate(node.variables):
                    self.listed[variable] += [row[column] for row in node.rows]
            elif isinstance(node, Assignment) and node.formula.tree != node.variable:
                self.counts[node.variable] += 1
                self.computed.add(node.variable)


def _nodes(select: Select, context: Term) -> Iterator[tuple[object, Term]]:
    """Every part of the tree, with the graph that is active there."""
    waiting: list[tuple[object, Term]] = [(select, context)]
    for node, active in waiting:
        yield node, active
        if isinstance(node, tuple | list) and not isinstance(node, Triple | Values):
            inner = node.name if isinstance(node, InGraph) else active
            waiting += [(part, inner) for part in node if not isinstance(part, str)]


class Spellings:
    def __init__(
        self, select: Select, constants: Iterable[Term], dataset: Dataset, slots: Slots
    ) -> None:
        self.of: dict[Term, dict[Term, list[Term]]] = {}
        """For each such variable and each literal that it can meet, all spellings of its value."""
        self._dataset = dataset
        self._slots = slots
        if not any(graphs.by_value for graphs in dataset):
            return
        uses = _Uses(select, DEFAULT, dataset)
        for variable, places in uses.places.items():
            if uses.counts[variable] < 2 or not any(graphs.by_value for graphs, _, _ in places):
                continue
            found = {term for place in places for term in _literals_at(*place)}
            if found and variable in uses.computed:
                found.update(self._results(list(found)), constants, *uses.listed.values())
            found.update(uses.listed[variable] if found else ())
            classes = dataset.default.keys.classes(filter(is_literal, found)).values()
            if several := {term: same for same in classes if len(same) > 1 for term in same}:
                self.of[variable] = several

    def _results(self, literals: list[Term]) -> Iterator[Term]:
        """The spellings in which an expression may give these values: its own, or the data's."""
        for graphs in self._dataset:
            yield from graphs.literals(UNBOUND, OBJECT)
        for term in literals:
            yield to_term(to_value(term))
            space, _, text = self._dataset.default.keys[term].partition(" ")
            if space == "decimal":
                yield from (literal(text, XSD + kind) for kind in ("integer", "decimal"))

    def slot(self, variable: Term) -> int:
        """Where a solution holds the variable's mark."""
        return self._slots["?:mark" + variable]

    def marked(self, variables: Iterable[Term]) -> list[tuple[int, int]]:
        """The slots of those that are joined by value, and of their marks."""
        return [(self._slots[v], self.slot(v)) for v in variables if v in self.of]

    def settled(self, variables: Iterable[Term]) -> Callable[[Solution, Solution], bool] | None:
        """Whether a solution spells rightly what it adds to an outer one; None if all do."""
        pairs = self.marked(variables)
        if not pairs:
            return None
        return lambda found, outer: all(outer[v] or found[m][-1:] != "-" for v, m in pairs)

    def ranks(self, select: Select, context: Term) -> dict[Term, int]:
        """The first places of those of a subquery's columns that still match by value."""
        if self.of.keys().isdisjoint(select.variables):
            return {}
        uses = _Uses(select, context, self._dataset)
        return {
            variable: min(4 * triple.number + place for _, triple, place in places)
            for variable in select.variables
            if variable in self.of and variable not in {*uses.computed, *uses.listed}
            if (places := uses.places[variable]) and all(graphs.by_value for graphs, _, _ in places)
        }


def _literals_at(graphs: Graphs, triple: Triple, place: int) -> list[Term]:
    is_path = isinstance(triple.verb, Path) and place != PROPERTY
    return literals_along(graphs, triple.verb, (SUBJECT, OBJECT) if is_path else (place,))
