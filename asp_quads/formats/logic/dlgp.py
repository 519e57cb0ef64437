"""Reads DLGP 2.1: facts, rules, constraints and queries."""

from __future__ import annotations

from asp_quads.formats.collector import Collector
from asp_quads.formats.folders import stem_of
from asp_quads.formats.logic.equalities import without_unknowns
from asp_quads.formats.logic.reader import LogicReader, logic_lexicon
from asp_quads.formats.source import Source
from asp_quads.model.atoms import Atom, variables_of
from asp_quads.model.bodies import Body
from asp_quads.model.terms import Term

_WITHOUT_EFFECT = ("@FACTS", "@RULES", "@CONSTRAINTS", "@QUERIES", "@UNA")


def read(source: Source, collector: Collector) -> None:
    DlgpReader(source, collector, stem_of(source.name)).read()


class DlgpReader(LogicReader):
    def __init__(self, source: Source, collector: Collector, query_name: str) -> None:
        pattern = logic_lexicon(comment=r"%[^\n\r]*", label=r"\[[^\]\n]*\]")
        super().__init__(source, pattern, collector)
        self._query_name = query_name
        self._top = ""

    def term(self) -> Term:
        token = self.next
        if token.kind == "word" and (token.text[0].isupper() or token.text[0] == "_"):
            self.take()
            return f"?::{self.index}" if token.text == "_" else "?" + token.text
        return self.name_or_constant()

    def statement(self) -> None:
        if self.next.kind == "tag":
            self._directive()
            return
        start = self.index
        label = self.take().text[1:-1].strip() if self.next.kind == "label" else ""
        if self.next.kind == "label" or (label and self.next.text == ":-"):
            raise self.refuse(
                "disjunction", self.next if self.next.kind == "label" else self.peek(-1)
            )
        if self.accept("?"):
            answer = self.arguments() if self.next.text == "(" else ()
            self.expect(":-")
            self.add_query(answer, self._body(), self.tokens[start], label or self._query_name)
        elif self.accept("!"):
            self.expect(":-")
            self.add_rule((), Body(tuple(self._body())), start, label)
        else:
            head = self.atoms_and_equalities()
            if self.accept(":-"):
                self.add_rule(head, Body(tuple(self._body())), start, label)
            else:
                head, equalities = without_unknowns(head, ())
                for equality in equalities:
                    self.add_rule([equality], Body(), start, label)
                # A variable in a fact is a blank node of that statement.
                nodes = {variable: self.blanks.fresh() for variable in variables_of(head)}
                self.facts += [atom.substitute(nodes) for atom in head]
        self.expect(".")

    def _body(self) -> list[Atom]:
        token = self.next
        atoms = [] if token.text == "." else self.atoms_and_equalities()
        if any(atom.relation == self._top for atom in atoms):
            raise self.refuse("the @top predicate in a body", token)
        return atoms

    def _directive(self) -> None:
        token = self.take()
        if token.keyword == "@TOP":
            self._top = self.predicate()
        elif token.keyword not in _WITHOUT_EFFECT and not self.declaration(token):
            raise self.refuse(f"the directive {token.text}", token)
        self.accept(".")
