"""Reads ChaseBench dependencies (`body -> head .`) and queries (`q(?x) <- body .`)."""

from __future__ import annotations

from asp_quads.formats import tokens
from asp_quads.formats.collector import Collector
from asp_quads.formats.logic.reader import LogicReader
from asp_quads.formats.source import Source
from asp_quads.formats.tables.cells import Cells
from asp_quads.model.bodies import Body
from asp_quads.model.terms import Row, Term


def read(source: Source, collector: Collector) -> None:
    ChaseBenchReader(source, collector).read()


class ChaseBenchReader(LogicReader):
    def __init__(self, source: Source, collector: Collector) -> None:
        pattern = tokens.lexicon(
            comment=r"[%#][^\n\r]*",
            # Most arguments are only variables, and one token for all is much quicker to read.
            variables=r"\((?:\?\w+, ?)*\?\w+\)",
            variable=rf"\?(?:-*(?:\w|{tokens.VARIABLE_CHARACTER}))+",
            string=r'"[^"\n]*(?:""[^"\n]*)*"',
            arrow=r"->|<-",
            word=r'(?!\.)(?:(?!->|<-)[^\s(),"=?|;])+',
        )
        super().__init__(source, pattern, collector)
        self._cells = Cells()

    def predicate(self) -> str:
        if self.next.kind != "word" or self.next.text[0] == "<":
            raise self.expected("a predicate")
        return self.take().text

    def arguments(self) -> Row:
        if self.next.kind == "variables":
            return tuple(self.take().text[1:-1].replace(" ", "").split(","))
        return super().arguments()

    def term(self) -> Term:
        """A constant is read as a CSV cell is, so that the two match, quoted or not."""
        if self.next.kind not in ("variable", "string", "word"):
            raise self.expected("a term")
        token = self.take()
        if token.kind == "variable":
            return token.text
        is_quoted = token.kind == "string"
        term = self._cells[token.text[1:-1].replace('""', '"') if is_quoted else token.text]
        self._cells.note_doubts(self.source)
        return term

    def statement(self) -> None:
        start, ahead = self.index, 0
        while self.peek(ahead).text[-1:] not in (")", ""):
            ahead += 1
        if self.peek(ahead + 1).text == "<-":
            name = self.predicate()
            answer = self.arguments()
            self.expect("<-")
            self.add_query(answer, self.atoms_and_equalities(), self.tokens[start], name)
        else:
            body = self.atoms_and_equalities()
            self.expect("->")
            self.add_rule(self.atoms_and_equalities(), Body(tuple(body)), start)
        self.expect(".")
