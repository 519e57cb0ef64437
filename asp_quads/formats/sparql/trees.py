"""The syntax trees of SPARQL expressions and general queries.

A blank node of a pattern, the middle of a path and the result of an aggregate are variables whose
names start with `?:`, which no user can write.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from asp_quads.model.bodies import Values
from asp_quads.model.terms import Row, Term


class Call(NamedTuple):
    name: str
    """An operator, a keyword in upper case, or an IRI."""
    arguments: Sequence[Tree]


class Arithmetic(NamedTuple):
    """Worked out from left to right. A long sum is one node, so trees stay shallow."""

    first: Tree
    rest: Sequence[tuple[str, Tree]]


class Exists(NamedTuple):
    group: Group


Tree = Term | Call | Arithmetic | Exists


class Formula(NamedTuple):
    tree: Tree
    mentioned: frozenset[Term]
    is_repeatable: bool = True
    """Whether one solution always gives one value."""


class Aggregate(NamedTuple):
    name: str
    argument: Tree | None
    """None for `*`."""
    is_distinct: bool
    separator: str
    variable: Term


class Path(NamedTuple):
    operator: str
    """One of `/ | ^ * + ?`, or `!` for any property but its parts."""
    parts: Sequence[Path | Term]


def may_be_empty(path: Path | Term) -> bool:
    """Tell whether the path matches a route of no steps."""
    if isinstance(path, str) or path.operator == "!":
        return False
    parts = map(may_be_empty, path.parts)
    return path.operator in "*?" or (all(parts) if path.operator == "/" else any(parts))


class Triple(NamedTuple):
    subject: Term
    verb: Path | Term
    object: Term
    number: int
    """Triples are numbered in the order written."""


class Assignment(NamedTuple):
    formula: Formula
    variable: Term


class Group(NamedTuple):
    elements: Sequence[Element]
    filters: Sequence[Formula]
    in_scope: Row
    """The variables that a solution may bind, in the order written."""
    certain: frozenset[Term]
    """Those that every solution binds."""
    mentioned: frozenset[Term]


class Union(NamedTuple):
    branches: Sequence[Group]


class InGraph(NamedTuple):
    name: Term
    group: Group


class Dependent(NamedTuple):
    """A group whose effect depends on the solutions before it."""

    keyword: str
    """OPTIONAL, MINUS or LATERAL."""
    group: Group


class Select(NamedTuple):
    where: Group
    variables: Row
    assignments: Sequence[Assignment]
    is_distinct: bool
    keys: Sequence[Assignment]
    aggregates: Sequence[Aggregate]
    having: Sequence[Formula]
    order: Sequence[tuple[Formula, bool]]
    """Each condition, and whether it is descending."""
    offset: int
    limit: int | None
    values: Values | None

    @property
    def is_grouped(self) -> bool:
        return bool(self.keys or self.aggregates)

    @property
    def computed(self) -> set[Term]:
        """The variables that AS sets."""
        named = (*self.assignments, *self.keys)
        return {one.variable for one in named if one.formula.tree != one.variable}


Element = Triple | Assignment | Values | Group | Union | InGraph | Dependent | Select


class WholeQuery(NamedTuple):
    select: Select
    template: Sequence[Triple]
    """What CONSTRUCT builds."""
    described: Row
    default_graphs: Row
    named_graphs: Row
    constants: frozenset[Term]
    """Those of its expressions."""
    has_order: bool


def in_scope(element: Element) -> Row:
    if isinstance(element, Triple):
        return tuple(term for term in element[:3] if isinstance(term, str) and term[0] == "?")
    if isinstance(element, Assignment):
        return (element.variable,)
    if isinstance(element, Values | Select):
        return element.variables
    if isinstance(element, Union):
        return tuple(variable for branch in element.branches for variable in branch.in_scope)
    if isinstance(element, InGraph):
        return _graph_variable(element) + element.group.in_scope
    if isinstance(element, Dependent):
        return () if element.keyword == "MINUS" else element.group.in_scope
    return element.in_scope


def certain(element: Element) -> frozenset[Term]:
    if isinstance(element, Triple):
        return frozenset(in_scope(element))
    if isinstance(element, Values):
        columns = enumerate(element.variables)
        return frozenset(v for column, v in columns if all(row[column] for row in element.rows))
    if isinstance(element, Select):
        return element.where.certain.intersection(element.variables) - element.computed
    if isinstance(element, Union):
        return frozenset.intersection(*(branch.certain for branch in element.branches))
    if isinstance(element, InGraph):
        return element.group.certain.union(_graph_variable(element))
    return element.certain if isinstance(element, Group) else frozenset()


def mentioned(element: Element) -> frozenset[Term]:
    """The variables that it binds or reads. A subquery shows only those that it selects."""
    if isinstance(element, Assignment):
        return element.formula.mentioned | {element.variable}
    if isinstance(element, Union):
        return frozenset().union(*(branch.mentioned for branch in element.branches))
    if isinstance(element, InGraph | Dependent):
        return element.group.mentioned.union(in_scope(element))
    return element.mentioned if isinstance(element, Group) else frozenset(in_scope(element))


def group_of(
    elements: Sequence[Element], filters: Sequence[Formula] = (), order: Sequence[Term] = ()
) -> Group:
    """`order` lists variables in scope as they were written, where the elements do not."""
    variables = dict.fromkeys([*order, *(v for element in elements for v in in_scope(element))])
    everywhere = frozenset().union(*map(mentioned, elements), *(f.mentioned for f in filters))
    always = frozenset().union(*map(certain, elements))
    return Group(elements, filters, tuple(variables), always, everywhere)


def _graph_variable(element: InGraph) -> Row:
    return (element.name,) if element.name[0] == "?" else ()
