"""Moves facts into clingo and out of it, in bulk and only when something reads them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import chain
from operator import itemgetter

import clingo

from asp_quads.asp import statements
from asp_quads.asp.grounder import Grounder, Part
from asp_quads.asp.layout import Entry, Layout, Table
from asp_quads.asp.native import Cursor
from asp_quads.asp.statements import Writer
from asp_quads.asp.symbols import Symbols
from asp_quads.model.program import Batch
from asp_quads.model.terms import Row, Term

WIDE_FROM = 2000
"""From this many rows on, they cross into clingo several to a tuple."""

_ROWS_PER_TUPLE = 16
_TUPLES_PER_PARSE = 4096
_QUAD_COLUMNS = {1: itemgetter(0, 1, 3), 2: itemgetter(0, 1)}


class Database:
    def __init__(self, layout: Layout, symbols: Symbols, packs_rows: bool = True) -> None:
        self._packs_rows = packs_rows
        self.grounder = Grounder()
        self.layout = layout
        self.symbols = symbols
        self.codes = symbols.codes
        self._unloaded: dict[Table, dict[Term | None, list[Row]]] = defaultdict(dict)
        self._wanted: set[tuple[Table, Term | None]] = set()
        self._pending: dict[tuple[Table, Term | None], list[Row]] = defaultdict(list)

    def store(self, facts: Iterable[Batch]) -> None:
        for batch in facts:
            for table, context, rows in self.layout.route(batch):
                if (table, None) in self._wanted or (table, context) in self._wanted:
                    self._pending[table, context] += rows
                else:
                    self._unloaded[table].setdefault(context, []).extend(rows)

    def want(self, entry: Entry) -> None:
        """From now on, the facts that this pattern can match must be in clingo."""
        table, context = entry.partition
        if (table, context) not in self._wanted:
            self._wanted.add((table, context))
            unloaded = self._unloaded[table]
            for key in list(unloaded) if context is None else unloaded.keys() & {context}:
                self._pending[table, key] += unloaded.pop(key)

    def take_pending(self) -> dict[tuple[Table, Term | None], list[Row]]:
        pending, self._pending = self._pending, defaultdict(list)
        return pending

    def load(self, table: Table, facts: Sequence[Row], time: int, staged: bool) -> Part:
        """A part that adds the facts, which hold no invented node, to their table."""
        rows = map(_QUAD_COLUMNS[len(table.fixed)], facts) if table.fixed else facts
        codes = list(map(self.codes.__getitem__, chain.from_iterable(rows)))
        is_packed = self._packs_rows and len(facts) >= WIDE_FROM and table.arity
        per_tuple = _ROWS_PER_TUPLE if is_packed else 1
        width = per_tuple * table.arity
        if width:
            codes += codes[: table.arity] * (-len(facts) % per_tuple)
            tuples = [",".join(codes[i : i + width]) for i in range(0, len(codes), width)]
        else:
            tuples = [""]
        closing = ",)" if width == 1 else ")"
        symbols: list[clingo.Symbol] = []
        for start in range(0, len(tuples), _TUPLES_PER_PARSE):
            text = f"{closing},(".join(tuples[start : start + _TUPLES_PER_PARSE])
            symbols += clingo.parse_term(f"(({text}{closing},)").arguments
        unpack = partial(self._unpacking, table, per_tuple, staged)
        name = self.grounder.define(("load", table, per_tuple, staged), "t,n", unpack)
        return name, (time, self.grounder.offer(symbols))

    def _unpacking(self, table: Table, per_tuple: int, staged: bool) -> str:
        writer, arity = Writer(self.codes), table.arity
        variables = tuple(statements.placeholders(per_tuple * arity, "?"))
        if per_tuple == 1:
            source = f"{writer.vector(variables)} = @rows(n)"
            return writer.derive(Entry(table, variables), [source], staged)
        source = f"wide_{table.name}(t,{writer.vector(variables)})"
        return f"wide_{table.name}(t,W) :- W = @rows(n)." + "".join(
            writer.derive(Entry(table, variables[i : i + arity]), [source], staged)
            for i in range(0, len(variables), arity)
        )

    def cursor(self, table: Table) -> Cursor:
        return self.grounder.cursor(table.name, table.arity)

    def reader(self, table: Table) -> Callable[[], list[Row]]:
        """A function that gives the table's rows, each once."""
        cursor = self.cursor(table)
        return lambda: self.symbols.rows(cursor.read())
