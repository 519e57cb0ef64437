"""Keeps track of the aggregations, each of which is worked out once, on all its rows."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from asp_quads.asp.layout import Entry, Table
from asp_quads.chase.closure import Closure
from asp_quads.chase.merging import Merger
from asp_quads.model.bodies import SPARQL, Aggregation
from asp_quads.model.clauses import ExternalCall
from asp_quads.model.terms import Row


class Aggregations:
    def __init__(
        self,
        closure: Closure,
        reply: Callable[[ExternalCall, list[Row]], None],
        merger: Merger | None,
    ) -> None:
        self.waiting: dict[ExternalCall, Aggregation] = {}
        self._done: dict[ExternalCall, tuple[Aggregation, int]] = {}
        """Each with a digest of the rows that it was worked out on."""
        self._passing: set[ExternalCall] = set()
        self._closure = closure
        self._reply = reply
        self._merger = merger

    def add(self, call: ExternalCall, aggregation: Aggregation) -> None:
        self.waiting[call] = aggregation
        self._closure.entry(call.asked)

    def work_out_now(self, call: ExternalCall, aggregation: Aggregation) -> None:
        """For one turn, after which its rows may change."""
        self.add(call, aggregation)
        self._closure.close()
        self.work_out(call, self.rows(call))
        self._passing.add(call)

    def rows(self, call: ExternalCall) -> list[Row]:
        """Those that count."""
        database = self._closure.database
        rows = database.reader(self._closure.entry(call.asked).table)()
        aggregation = self.waiting.get(call) or self._done[call][0]
        if aggregation.language == SPARQL and (unknown := database.symbols.unknown()):
            rows = list(filter(unknown.isdisjoint, rows))
        return list(filter(self._merger.merged.keys().isdisjoint, rows)) if self._merger else rows

    def members(self) -> dict[Table, Callable[[Row], list[Entry]]]:
        """For each table of results, what gives the rows behind one of them."""
        return {
            self._closure.entry(call.replies).table: partial(self._members, call, {})
            for call in self._done
        }

    def _members(
        self, call: ExternalCall, groups: dict[Row, list[Row]], result: Row
    ) -> list[Entry]:
        places = [call.asked.terms.index(key) for key in self._done[call][0].keys]
        for row in () if groups else sorted(self.rows(call)):
            groups.setdefault(tuple(row[place] for place in places), []).append(row)
        table = self._closure.entry(call.asked).table
        return [Entry(table, row) for row in groups.get(result[: len(places)], ())]

    def work_out(self, call: ExternalCall, rows: list[Row]) -> None:
        self._done[call] = self.waiting.pop(call), self._digest(rows)
        self._reply(call, rows)

    def outgrown(self) -> list[Aggregation]:
        """Those whose rows have changed since."""
        done = (pair for pair in self._done.items() if pair[0] not in self._passing)
        return [one for call, (one, digest) in done if self._digest(self.rows(call)) != digest]

    def _digest(self, rows: list[Row]) -> int:
        # Only a merge can take a row away.
        return hash(frozenset(rows)) if self._merger else len(rows)
