"""Compiles group graph patterns to steps, as SPARQL's algebra defines them.

Every method that takes `known` adds to it what its steps bind.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import count, groupby

from asp_quads.formats.sparql import trees
from asp_quads.formats.sparql.trees import (
    Assignment,
    Dependent,
    Element,
    Formula,
    Group,
    InGraph,
    Select,
    Triple,
    Union,
    WholeQuery,
)
from asp_quads.model.bodies import Values
from asp_quads.model.terms import Term, is_variable
from asp_quads.sparql.algebra import combinators
from asp_quads.sparql.algebra.dataset import Dataset
from asp_quads.sparql.algebra.formulas import QueryCompiler
from asp_quads.sparql.algebra.joins import Joins, Relation
from asp_quads.sparql.algebra.matching import UNKNOWN_FAN_OUT, Pattern
from asp_quads.sparql.algebra.ordering import cheapest_first, sensitive
from asp_quads.sparql.algebra.selects import compile_select
from asp_quads.sparql.algebra.solutions import Known, Scope, Slots, Step, filtering, in_sequence
from asp_quads.sparql.algebra.spellings import Spellings
from asp_quads.sparql.expressions import Closure


class Planner:
    def __init__(
        self,
        query: WholeQuery,
        dataset: Dataset,
        base: str,
        tags: Mapping[str, str],
        blanks: Iterator[Term],
    ) -> None:
        self.slots = Slots()
        self.spellings = Spellings(query.select, query.constants, dataset, self.slots)
        self._dataset = dataset
        self._compiler = QueryCompiler(self.slots, base, tags, blanks)
        self._joins = Joins(self.slots, self.spellings)
        self._numbers = count()

    def compiler(self, known: Known, scope: Scope) -> QueryCompiler:
        return self._compiler.where(partial(self._exists, known, scope))

    def alone(self, group: Group, scope: Scope) -> tuple[Step, Known]:
        """The group on its own: its step starts from the seed, in one graph."""
        known = scope.seeded.copy()
        if is_variable(scope.context):
            known.add([scope.context], [scope.context])
        return in_sequence(self._steps(group, known, scope)), known

    def assignments(self, found: Iterable[Assignment], known: Known, scope: Scope) -> list[Step]:
        steps = []
        for assignment in found:
            steps.append(self.compiler(known, scope).binding(assignment, self.spellings))
            known.possible.add(assignment.variable)
        return [*self._compiler.identifying(), *steps] if steps else []

    def filters(self, formulas: Iterable[Formula], known: Known, scope: Scope) -> list[Step]:
        return [filtering(self.compiler(known, scope).test(f.tree)) for f in formulas]

    def values(self, values: Values, known: Known, scope: Scope) -> Step:
        rows = Relation(values.variables, lambda seed: values.rows, is_of_graph=False)
        step = self._joins.join(self._joins.with_marks(rows, {}), known, scope)
        known.add(trees.certain(values), values.variables)
        return step

    def _steps(self, group: Group, known: Known, scope: Scope) -> list[Step]:
        """The group, extending solutions that it may see."""
        steps: list[Step] = []
        own = frozenset(group.in_scope)
        waiting = [(formula, formula.mentioned & own) for formula in group.filters]
        for more in self._elements(group.elements, known, scope):
            steps += more
            # A filter runs as soon as nothing can change what it reads.
            if waiting and (scope.context in known.certain or not is_variable(scope.context)):
                is_ready = [f.is_repeatable and reads <= known.certain for f, reads in waiting]
                ready = [f for (f, _), now in zip(waiting, is_ready, strict=True) if now]
                waiting = [pair for pair, now in zip(waiting, is_ready, strict=True) if not now]
                steps += self.filters(ready, known, scope)
        if waiting:
            steps += self._each_graph(known, scope)
            steps += self.filters([formula for formula, _ in waiting], known, scope)
        return steps

    def _elements(
        self, elements: Sequence[Element], known: Known, scope: Scope
    ) -> Iterator[list[Step]]:
        before: set[Term] = set()
        for kind, run in groupby(elements, _kind):
            found = list(run)
            if kind is Assignment:
                binds = [element for element in found if isinstance(element, Assignment)]
                yield self._each_graph(known, scope) + self.assignments(binds, known, scope)
            elif kind is None:
                yield from self._join(found, known, scope)
            for element in found:
                if isinstance(element, Dependent):
                    entering = self._each_graph(known, scope)
                    yield [*entering, self._dependent(element, before, known, scope)]
                before.update(trees.in_scope(element))

    def _join(self, elements: list[Element], known: Known, scope: Scope) -> Iterator[list[Step]]:
        parts: list[Pattern | Element] = []
        for element in elements:
            parts += self._flattened(element, scope.context)
        variables = [p.variables if isinstance(p, Pattern) else trees.in_scope(p) for p in parts]
        everything = sum(graphs.size for graphs in self._dataset)
        ordered = next((part for part in parts if isinstance(part, Select) and part.order), None)

        def fan_out(number: int) -> float:
            part = parts[number]
            if isinstance(part, Pattern):
                return part.fan_out(known.certain)
            if part is ordered:
                # SPARQL does not promise to keep a subquery's order, but people count on it.
                return -1
            is_connected = not known.certain.isdisjoint(variables[number])
            if isinstance(part, Values):
                return 1 if is_connected else len(part.rows)
            return UNKNOWN_FAN_OUT if is_connected else everything

        for number in cheapest_first(variables, fan_out, known.certain):
            part = parts[number]
            if isinstance(part, Pattern):
                steps = [part.step(known)]
                known.add(part.variables, part.variables)
            else:
                steps = self._nested(part, known, scope)
                known.add(trees.certain(part), variables[number])
            yield steps

    def _flattened(self, element: Element, context: Term) -> list[Pattern | Element]:
        """Braces that only group a join are dropped, so that all its parts can be ordered."""
        if isinstance(element, Triple):
            return [Pattern(context, element, self._dataset, self.slots, self.spellings)]
        group = element.group if isinstance(element, InGraph) else element
        if not isinstance(group, Group) or group.filters or any(map(_kind, group.elements)):
            return [element]
        if isinstance(element, InGraph):
            if {type(inner) for inner in group.elements} != {Triple}:
                return [element]
            context = element.name
        return [part for inner in group.elements for part in self._flattened(inner, context)]

    def _nested(self, element: Element, known: Known, scope: Scope) -> list[Step]:
        if isinstance(element, Values):
            return [self.values(element, known, scope)]
        if isinstance(element, Union):
            branches = [self._group(branch, known.copy(), scope) for branch in element.branches]
            if is_variable(scope.context):
                known.possible.add(scope.context)
            return [combinators.union(list(map(in_sequence, branches)))]
        if isinstance(element, InGraph):
            return self._in_graph(element, known, scope)
        if isinstance(element, Group):
            return self._group(element, known, scope)
        assert isinstance(element, Select)
        rows = Relation(element.variables, compile_select(self, element, scope), element.variables)
        rows = self._joins.with_marks(rows, self.spellings.ranks(element, scope.context))
        return [*self._each_graph(known, scope), self._joins.join(rows, known, scope)]

    def _group(self, group: Group, known: Known, scope: Scope) -> list[Step]:
        if (sensitive(group) & known.possible) <= scope.seeded.certain:
            return self._steps(group, known, scope)
        return self._each_graph(known, scope) + self._apart(group, known, scope)

    def _apart(self, group: Group, known: Known, scope: Scope) -> list[Step]:
        step, _ = self.alone(group, scope)
        rows = self._joins.of_solutions(step, group.in_scope, group.mentioned)
        steps = [self._joins.join(rows, known, scope)]
        known.add(group.certain, group.in_scope)
        return steps

    def _in_graph(self, element: InGraph, known: Known, scope: Scope) -> list[Step]:
        name, group = element
        contexts = self._dataset.named.contexts
        if not is_variable(name):
            steps = self._group(group, known, scope._replace(context=name))
            return steps if name in contexts else [lambda solutions, seed: ()]
        # Trying every graph for every solution would cost their product.
        starts_plainly = group.elements and isinstance(group.elements[0], Triple)
        is_joined = known.possible - scope.seeded.possible - {scope.context}
        is_cheap = name in known.certain or (starts_plainly and not sensitive(group) & is_joined)
        if is_joined and not is_cheap:
            apart = trees.group_of([element])
            return self._each_graph(known, scope) + self._apart(apart, known, scope)
        # The variable is not in scope inside the braces, so the graph is kept in another.
        inner = scope._replace(context=f"?::graph{next(self._numbers)}")
        outside, inside = self.slots[name], self.slots[inner.context]
        steps = []
        if name in known.possible:
            steps.append(combinators.entering(outside, inside, contexts))
            known.add([inner.context] if name in known.certain else [], [inner.context])
        steps += self._group(group, known, inner)
        steps += self._each_graph(known, inner)
        return [*steps, combinators.leaving(outside, inside)]

    def _each_graph(self, known: Known, scope: Scope) -> list[Step]:
        """Under `GRAPH ?g`, choose the graph, unless a triple pattern already has."""
        if not is_variable(scope.context) or scope.context in known.certain:
            return []
        known.add([scope.context], [scope.context])
        return [combinators.choosing(self.slots[scope.context], self._dataset.named.contexts)]

    def _dependent(self, element: Dependent, before: set[Term], known: Known, scope: Scope) -> Step:
        keyword, group = element
        if keyword == "MINUS":
            return self._minus(group, before, scope)
        inner = known.copy()
        if keyword == "LATERAL":
            steps = self._steps(group, inner, scope._replace(seeded=known.copy()))
        elif (sensitive(group, with_filters=False) & known.possible) <= scope.seeded.certain:
            steps = self._steps(group, inner, scope)
        else:
            # The filters of OPTIONAL are those of the left join, and see both sides.
            steps = self._apart(group._replace(filters=()), inner, scope)
            steps += self.filters(group.filters, inner, scope)
        known.possible.update(group.in_scope)
        step, settled = in_sequence(steps), self.spellings.settled(group.in_scope)
        if settled:
            step = combinators.keeping_marks(step, settled, self.spellings.marked(group.in_scope))
        return combinators.lateral(step) if keyword == "LATERAL" else combinators.optional(step)

    def _minus(self, group: Group, before: set[Term], scope: Scope) -> Step:
        shared = tuple(variable for variable in group.in_scope if variable in before)
        step, _ = self.alone(group, scope)
        if settled := self.spellings.settled(set(group.in_scope) - before):
            step = combinators.settling(step, settled)
        return self._joins.minus(self._joins.of_solutions(step, shared, group.mentioned), scope)

    def _exists(self, known: Known, scope: Scope, group: Group) -> Closure:
        step, _ = self.alone(group, scope._replace(seeded=known.copy()))
        if settled := self.spellings.settled(group.in_scope):
            step = combinators.settling(step, settled)
        return partial(combinators.has_match, step)


def _kind(element: Element) -> type | None:
    """None for the parts of a join, which may be taken in any order."""
    return type(element) if isinstance(element, Assignment | Dependent) else None
