"""Plans a join: the order of its parts, and which variables may be handed into a group."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from asp_quads.formats.sparql.trees import Assignment, Dependent, Group, certain, mentioned
from asp_quads.model.terms import Row, Term


def cheapest_first(
    variables: Sequence[Row], fan_out: Callable[[int], float], bound: set[Term]
) -> Iterator[int]:
    """The numbers of the parts, given their variables. The caller adds to `bound` as it goes."""
    users = defaultdict(list)
    for number, names in enumerate(variables):
        for name in names:
            if name not in bound:
                users[name].append(number)
    left = set(range(len(variables)))
    queue = sorted((fan_out(number) if len(left) > 1 else 0, number) for number in left)
    while left:
        _, number = heapq.heappop(queue)
        if number in left:
            left.remove(number)
            yield number
            newly_bound = [name for name in variables[number] if name in bound]
            for other in {other for name in newly_bound for other in users.pop(name, ())} & left:
                heapq.heappush(queue, (fan_out(other) if len(left) > 1 else 0, other))


def sensitive(group: Group, with_filters: bool = True) -> set[Term]:
    """The variables that the group would notice if they were bound before it.

    SPARQL evaluates a group on its own and joins afterwards. Starting from the solutions outside
    is quicker, and gives the same unless OPTIONAL, MINUS, BIND or FILTER can see one of these.
    """
    found: set[Term] = set()
    bound: set[Term] = set()
    for element in group.elements:
        if isinstance(element, Dependent | Assignment):
            found |= mentioned(element) - bound
        else:
            bound |= certain(element)
    for formula in group.filters if with_filters else ():
        found |= formula.mentioned - bound
    return found
