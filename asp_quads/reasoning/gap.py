"""What is certain of each query and of consistency, and what is still possible."""

from __future__ import annotations

from collections.abc import Sequence

from asp_quads.errors import Position, printable
from asp_quads.model.answers import Answers, is_settled
from asp_quads.model.atoms import ANY_CONTEXT, quad
from asp_quads.model.bodies import Body
from asp_quads.model.clashes import Clash
from asp_quads.model.queries import AnyQuery, Query, unique_names
from asp_quads.reasoning.run import Run

_PATTERN = quad(ANY_CONTEXT, "?s", "?p", "?o")
_EVERY_QUAD = Query(_PATTERN.terms, (Body((_PATTERN,)),), "the quads", Position("query"))
"""A query that is not conjunctive runs on the certain answers of this one."""


class Gap:
    def __init__(self, queries: Sequence[AnyQuery], only_count: bool, may_clash: bool) -> None:
        self.clashes: list[Clash] = []
        """Those that the run has carried on past."""
        self._queries = queries
        self._only_count = only_count
        self._may_clash = may_clash
        self._answers: dict[AnyQuery, Answers] = {}
        self._certain = dict.fromkeys(map(_bounded, queries), -1)
        self._possible = {query: 1 for query in self._certain if query.is_ask}

    def open_queries(self) -> list[Query]:
        return [q for q, certain in self._certain.items() if certain != self._possible.get(q)]

    @property
    def is_closed(self) -> bool:
        return not (self._may_clash or self.open_queries())

    @property
    def is_settled(self) -> bool:
        """Whether all are ASKs that are true, and so would be in an inconsistent system too."""
        return _EVERY_QUAD not in self._certain and is_settled(self.answers())

    def answers(self) -> list[Answers | None]:
        """Those that are certain. More facts could change those of a query that has None."""
        is_whole = _EVERY_QUAD not in self.open_queries() and not self._may_clash
        found = self._answers
        return [found.get(q) if is_whole or isinstance(q, Query) else None for q in self._queries]

    def raise_lower(self, run: Run) -> None:
        """All that the run has derived is certain."""
        if run.engine.clashes:
            self.clashes, self._may_clash = max(run.clashes(), self.clashes, key=len), False
        queries = self.open_queries()
        only_count = self._only_count or queries == [_EVERY_QUAD]
        for query, found in zip(queries, run.certain_answers(queries, only_count), strict=True):
            # A merge can make two answers one.
            if len(found.rows) > self._certain[query] or run.engine.gone:
                self._certain[query], self._answers[query] = len(found.rows), found
                for asked in self._queries:
                    if query is _EVERY_QUAD and not isinstance(asked, Query):
                        self._answers[asked] = run.answer_on_known(asked)

    def lower_upper(self, run: Run) -> None:
        """The run holds a model of the rules, though perhaps not of the constraints."""
        self._may_clash &= bool(run.engine.clashes)
        queries = self.open_queries()
        for query, found in zip(queries, run.certain_answers(queries, True), strict=True):
            self._possible[query] = min(len(found.rows), self._possible.get(query, len(found.rows)))

    def warnings(self) -> list[str]:
        named = zip(unique_names(self._queries), self._queries, self.answers(), strict=True)
        return [
            f"warning: {printable(name)} is not conjunctive and the chase may never end,"
            " so it has run on the certain quads, which hold no invented node"
            for name, query, answers in named
            if answers and not isinstance(query, Query)
        ]

    def lines(self) -> list[str]:
        """How far apart the bounds are."""
        names = dict(zip(self._queries, unique_names(self._queries), strict=True))
        lines = []
        for query in self.open_queries():
            certain, possible = self._certain[query], self._possible.get(query)
            more = "any number more" if possible is None else f"{possible - certain:,} more"
            name = printable(names.get(query, query.name))
            lines.append(f"{name}: {certain:,} certain, and {more} possible")
        if self._may_clash:
            lines.append("no clash is certain, but one is possible")
        return lines + ["more clashes are possible"] * bool(self.clashes)


def _bounded(query: AnyQuery) -> Query:
    return query if isinstance(query, Query) else _EVERY_QUAD
