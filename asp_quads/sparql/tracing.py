"""Finds the patterns that one row of a general query has matched, so that they can be proved."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain, islice

from asp_quads.formats.sparql.trees import (
    Assignment,
    Dependent,
    Element,
    Group,
    InGraph,
    Path,
    Select,
    Triple,
    Union,
    WholeQuery,
    group_of,
)
from asp_quads.model.answers import Answers
from asp_quads.model.bodies import Values
from asp_quads.model.terms import DEFAULT, Row, Term, absolute, is_variable

MOST_MATCHES = 10
"""Of those that an aggregate sums up."""

Solution = Mapping[Term, Term]


def trace(
    tree: WholeQuery, form: str, row: Row, solve: Callable[[Select], Iterable[Row]]
) -> Answers:
    """Quads, in which a path stands as its text. `omitted` tells that an aggregate has more.

    There are none if the query does not give the row.
    """
    tracer, patterns = _Tracer(solve), list[Row]()
    if form == "DESCRIBE":
        patterns.append((DEFAULT, *row))
    elif form == "CONSTRUCT":
        for values in _unified(tree, row):
            patterns = patterns or list(tracer.of_select(tree.select, DEFAULT, values))
    else:
        values = dict(zip(tree.select.variables, row, strict=False))
        patterns += tracer.of_select(tree.select, DEFAULT, values)
    return Answers("SELECT", (), list(dict.fromkeys(patterns)), omitted=tracer.has_more)


def _unified(tree: WholeQuery, triple: Row) -> Iterator[Solution]:
    """The values under which a pattern of the template gives the triple."""
    for pattern in tree.template:
        pairs = list(
            zip((pattern.subject, str(pattern.verb), pattern.object), triple, strict=False)
        )
        values = {one: term for one, term in pairs if is_variable(one)}
        if all(values.get(one, one) == term for one, term in pairs):
            yield {v: term for v, term in values.items() if not v.startswith("?:")}


class _Tracer:
    def __init__(self, solve: Callable[[Select], Iterable[Row]]) -> None:
        self._solve = solve
        self.has_more = False

    def _solutions(
        self, where: Group, context: Term, assignments: Iterable[Assignment] = ()
    ) -> Iterator[Solution]:
        computed = [one for one in assignments if one.formula.tree != one.variable]
        variables = tuple(dict.fromkeys([*where.in_scope, *(one.variable for one in computed)]))
        where = where if context == DEFAULT else group_of([InGraph(context, where)])
        select = Select(where, variables, computed, False, (), (), (), (), 0, None, None)
        return (dict(zip(variables, row, strict=True)) for row in self._solve(select))

    def of_select(self, select: Select, context: Term, values: Solution) -> Iterator[Row]:
        where = group_of([select.where, select.values]) if select.values else select.where
        assignments = select.keys if select.is_grouped else select.assignments
        repeatable = [one for one in assignments if one.formula.is_repeatable]
        known = {one.variable for one in repeatable}
        if not select.is_grouped:
            known.update(where.in_scope)
        elif not all(key.variable in values for key in select.keys):
            return  # The row does not tell its group.
        wanted = {variable: values[variable] for variable in known.intersection(values)}.items()
        matches = (s for s in self._solutions(where, context, repeatable) if wanted <= s.items())
        for solution in islice(matches, MOST_MATCHES if select.is_grouped else 1):
            yield from self._of_element(where, context, solution)
        self.has_more |= select.is_grouped and next(matches, None) is not None

    def _of_element(self, element: Element, context: Term, solution: Solution) -> Iterator[Row]:
        if isinstance(element, Triple):
            subject, verb, object_, _ = element
            terms = (subject, _text(verb) if isinstance(verb, Path) else verb, object_)
            yield (context, *(solution.get(term, term) for term in terms))
        elif isinstance(element, Select):
            bound = {v: solution[v] for v in element.variables if solution.get(v)}
            yield from self.of_select(element, context, bound)
        elif isinstance(element, InGraph):
            graph = solution.get(element.name, element.name)
            yield from self._of_element(element.group, graph, solution)
        elif isinstance(element, Group):
            for inner in element.elements:
                yield from self._of_element(inner, context, solution)
        elif isinstance(element, Union | Dependent):
            groups = element.branches if isinstance(element, Union) else [element.group]
            is_denied = isinstance(element, Dependent) and element.keyword == "MINUS"
            matched = (g for g in groups if not is_denied and self._holds(g, context, solution))
            yield from chain(*(self._of_element(g, context, solution) for g in islice(matched, 1)))

    def _holds(self, group: Group, context: Term, solution: Solution) -> bool:
        """Whether the solution has all the values of a match of the group."""
        assigned = {one.variable for one in group.elements if isinstance(one, Assignment)}
        given = {v: solution[v] for v in group.mentioned - assigned if solution.get(v)}
        seeded = group_of(
            [Values(tuple(given), (tuple(given.values()),)), *group.elements], group.filters
        )
        return any(
            all(solution.get(variable) == term for variable, term in match.items() if term)
            for match in self._solutions(seeded, context)
        )


def _text(path: Path | Term) -> str:
    if not isinstance(path, Path):
        return absolute(path)
    operator, parts = path.operator, list(map(_text, path.parts))
    if operator == "!":
        return f"(!({'|'.join(parts)}))"
    if operator == "^":
        return f"(^{parts[0]})"
    return f"({operator.join(parts)})" if operator in "/|" else f"({parts[0]}{operator})"
