"""Tables are partitioned by context. This tracks who reads a partition, and which hold anything."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from typing import Generic, TypeVar

from asp_quads.asp.layout import Table
from asp_quads.model.terms import Term

Partition = tuple[Table, Term | None]
"""The rows of a table in one context, or, with None, in any."""

Reader = TypeVar("Reader", bound=Hashable)


class Partitions:
    """A set of partitions. One is in it if it overlaps any that was added."""

    def __init__(self, partitions: Iterable[Partition] = ()) -> None:
        self.contexts: dict[Table, dict[Term | None, None]] = {}
        for partition in partitions:
            self.add(partition)

    def add(self, partition: Partition) -> None:
        self.contexts.setdefault(partition[0], {})[partition[1]] = None

    def only(self, tables: Iterable[Table]) -> Partitions:
        return Partitions((table, context) for table in tables for context in self.contexts[table])

    def __contains__(self, partition: Partition) -> bool:
        found = self.contexts.get(partition[0])
        return found is not None and (
            partition[1] is None or None in found or partition[1] in found
        )

    def __iter__(self) -> Iterator[Partition]:
        return ((table, context) for table, found in self.contexts.items() for context in found)


class Readers(Generic[Reader]):
    def __init__(self) -> None:
        self._readers: dict[Table, dict[Term | None, dict[Reader, None]]] = defaultdict(dict)

    def add(self, partition: Partition, reader: Reader) -> None:
        self._readers[partition[0]].setdefault(partition[1], {})[reader] = None

    def discard(self, partition: Partition, reader: Reader) -> None:
        self._readers[partition[0]][partition[1]].pop(reader, None)

    def of(self, partitions: Partitions) -> Iterator[Reader]:
        """Those who read any of the partitions, perhaps more than once."""
        for table, contexts in partitions.contexts.items():
            by_context = self._readers.get(table, {})
            for context in by_context if None in contexts else (None, *contexts):
                yield from by_context.get(context, ())
