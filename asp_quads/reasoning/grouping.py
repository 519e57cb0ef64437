"""Works out an aggregation on the rows that have been matched for it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, partial
from itertools import accumulate, chain, pairwise
from operator import itemgetter

from asp_quads.model.bodies import NEMO, Aggregation, SetFunction
from asp_quads.model.program import in_columns
from asp_quads.model.terms import UNBOUND, Row, Term, number


def aggregated(aggregation: Aggregation, rows: Sequence[Row]) -> list[Row]:
    """The keys and the results of each group. In SPARQL, with no key even no rows are a group."""
    if not rows and (aggregation.keys or aggregation.language == NEMO):
        return []
    groups = _Groups(aggregation, rows)
    keys = [groups.firsts(key) for key in aggregation.keys]
    if aggregation.language == NEMO:
        results = map(partial(_nemo, groups), aggregation.functions)
        return [row for row in zip(*keys, *results, strict=True) if UNBOUND not in row]
    found = list(zip(*keys, *map(partial(_sparql, groups), aggregation.functions), strict=True))
    return found if aggregation.keys or aggregation.functions else [()]


class _Groups:
    """The rows, in an order in which each group is a slice."""

    def __init__(self, aggregation: Aggregation, rows: Sequence[Row]) -> None:
        self._places = {variable: place for place, variable in enumerate(aggregation.source.terms)}
        places = [self._places[key] for key in aggregation.keys]
        self._rows, self.sizes = rows, [len(rows)]
        if places and in_columns(rows):
            self._rows, self.sizes = rows.grouped(places)
        elif places:
            groups, key_of = defaultdict(list), itemgetter(*places)
            for row in rows:
                groups[key_of(row)].append(row)
            self._rows = list(chain.from_iterable(groups.values()))
            self.sizes = list(map(len, groups.values()))
        self._cuts = [0, *accumulate(self.sizes)]
        self._column = cache(self._terms)

    def _terms(self, variable: Term) -> list[Term]:
        rows, place = self._rows, self._places[variable]
        if in_columns(rows):
            return rows.dictionary.decode(rows.columns[place])
        return list(map(itemgetter(place), rows))

    def firsts(self, variable: Term) -> list[Term]:
        return list(map(self._column(variable).__getitem__, self._cuts[:-1]))

    def each(self, variable: Term) -> list[list[Term]]:
        terms = self._column(variable)
        return [terms[start:end] for start, end in pairwise(self._cuts)]


def _nemo(groups: _Groups, function: SetFunction) -> list[Term]:
    from asp_quads.nemo.aggregates import aggregate

    if function.name == "COUNT":
        return [number(str(size)) for size in groups.sizes]
    assert function.argument
    return [aggregate(function.name, terms) for terms in groups.each(function.argument)]


def _sparql(groups: _Groups, function: SetFunction) -> list[Term]:
    from asp_quads.sparql.functions.aggregates import aggregate_unordered

    name, argument, is_distinct, separator, among = function
    if argument:
        lists = (list(set(terms)) if is_distinct else terms for terms in groups.each(argument))
        return [aggregate_unordered(name, terms, separator) for terms in lists]
    sizes = [min(size, 1) for size in groups.sizes] if is_distinct else groups.sizes
    if among:
        columns = zip(*map(groups.each, among), strict=True)
        sizes = [len(set(zip(*group, strict=True))) for group in columns]
    return [number(str(size)) for size in sizes]
