"""The result of a query."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, NoReturn

from asp_quads.model.terms import Row


class Counted(Sequence[Row]):
    """Stands for rows of which only the number was asked."""

    def __init__(self, size: int) -> None:
        self._size = size

    def __len__(self) -> int:
        return self._size

    def __getitem__(self, index: object) -> NoReturn:
        raise TypeError("these rows were counted, not read")


class Answers(NamedTuple):
    form: str
    """SELECT, ASK or CONSTRUCT."""
    variables: Row
    rows: Sequence[Row]
    """Values for the variables; for ASK, one empty row if true; for CONSTRUCT, triples."""
    has_order: bool = False
    """Whether the query decides the order of the rows."""
    omitted: int = 0
    """For CONSTRUCT, the triples that are left out because RDF does not allow them."""

    def ordered(self) -> Answers:
        """With the rows in an order that is the same on every run."""
        return self if self.has_order else self._replace(rows=sorted(self.rows, key=" ".join))


def is_settled(found: Sequence[Answers | None]) -> bool:
    """Whether more facts could change none of the answers: all are ASKs that are already true."""
    return bool(found) and all(
        answers and answers.form == "ASK" and answers.rows for answers in found
    )
