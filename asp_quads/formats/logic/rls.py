"""Reads the rule language of Nemo and Rulewerk."""

from __future__ import annotations

import re
from pathlib import Path

from asp_quads.errors import near_miss
from asp_quads.formats import tokens
from asp_quads.formats.collector import Collector, Import
from asp_quads.formats.logic.reader import LogicReader, logic_lexicon
from asp_quads.formats.notices import Kind
from asp_quads.formats.source import Source
from asp_quads.formats.tokens import Token
from asp_quads.model.rules import Atom, Body, Negation, variables_of
from asp_quads.model.terms import Term

_IMPORT_FORMATS = {
    **{name: name for name in ("csv", "tsv", "trig")},
    "dsv": "csv",
    "turtle": "ttl",
    "ntriples": "nt",
    "nquads": "nq",
    "rdfxml": "rdf",
    "rdf": None,
    "load-rdf": None,
    "load-csv": "csv",
    "load-tsv": "tsv",
}
_COLUMN_TYPES = ("any", "string", "int", "double", "skip")
_EXPORT = Kind(
    "@export is not carried out",
    "@export directives are not carried out",
    "chase --format rls writes every relation",
)
_REPEATED = Kind(
    "option is given twice, and its last value counts",
    "options are given twice, and their last values count",
)
_OUTPUT = Kind("@output has no effect", "@output directives have no effect")


def read(source: Source, collector: Collector) -> None:
    RlsReader(source, collector).read()


class RlsReader(LogicReader):
    def __init__(self, source: Source, collector: Collector) -> None:
        pattern = logic_lexicon(
            comment=r"(?:%|//)[^\n\r]*|/\*[\s\S]*?\*/",
            variable=rf"[?!]{tokens.VARIABLE_NAME}",
        )
        super().__init__(source, pattern, collector)

    def term(self) -> Term:
        token = self.next
        if token.kind == "variable":
            return self.take().text
        if token.kind == "blank":
            return self.blanks[self.take().text]
        if self.accept("_"):
            return f"?::{self.index}"
        if token.text == "#":
            raise self.refuse(f"the aggregate #{self.peek(1).text}", token)
        if token.text == "$":
            raise self.refuse("a parameter", token)
        return self.name_or_constant()

    def statement(self) -> None:
        if self.next.kind == "tag":
            self._directive()
            return
        label = self._attributes()
        start = self.index
        head = [] if self.next.text == ":-" else self.atoms()
        arrow = self.index
        body = self._body() if self.accept(":-") else Body()
        self.expect(".")
        if body == Body() and not variables_of(head):
            self.facts += head
            return
        bound = set(body.bound)
        for index in range(start, self.index):
            token = self.tokens[index]
            if token.kind == "blank":
                raise self.error("a rule cannot hold a blank node", token, "write !y to invent one")
            if index >= arrow and token.kind == "variable" and token.text[0] == "!":
                raise self.error(f"the existential {token.text} cannot stand in a body", token)
            is_universal = token.text == "_" or token.text[0] == "?"
            if index < arrow and is_universal and token.text not in bound:
                hint = near_miss(token.text, bound) or "write !y to invent a node"
                cause = f"the body does not bind the head variable {token.text}"
                raise self.error(cause, token, hint)
        self.add_rule(head, body, start, label)

    def _attributes(self) -> str:
        label = ""
        while self.accept("#"):
            self.expect("[")
            if not self.accept("NAME"):
                raise self.refuse(f"the attribute {self.next}", self.next)
            self.expect("(")
            label = self.string()
            self.expect(")")
            self.expect("]")
        return label

    def _body(self) -> Body:
        atoms: list[Atom] = []
        negations: list[Negation] = []
        while not (atoms or negations) or self.accept(","):
            token = self.next
            if self.accept("~"):
                negations.append(Negation((Body((self.atom(),)),), self.position(token)))
            else:
                atoms.append(self.atom())
        return Body(tuple(atoms), tuple(negations))

    def _directive(self) -> None:
        token = self.take()
        if token.keyword == "@IMPORT":
            self._import(token)
        elif token.keyword == "@SOURCE":
            self._source(token)
        elif token.keyword == "@OUTPUT":
            self.source.note(_OUTPUT, self.predicate(), token.offset)
            while self.accept(","):
                self.source.note(_OUTPUT, self.predicate(), token.offset)
        elif token.keyword == "@EXPORT":
            self.source.note(_EXPORT, self.predicate(), token.offset)
            self.expect(":-")
            self.take()
            self._options()
        elif not self.declaration(token):
            raise self.refuse(f"the directive {token.text}", token)
        self.expect(".")

    def _import(self, first: Token) -> None:
        relation = self.predicate()
        self.expect(":-")
        syntax = self._format()
        options = self._options()
        found = Import(relation, Path(), self.position(first), syntax)
        if "resource" not in options:
            raise self.error("@import needs a resource", first)
        for name, (token, values) in options.items():
            if name == "resource":
                found.path = self._local_path(values[0], token)
            elif name == "format" and set(values) <= set(_COLUMN_TYPES):
                found.columns = values
            elif name == "delimiter" and len(values[0]) == 1 and values[0] not in '"\n\r ':
                found.delimiter = values[0]
            elif name == "ignore_headers" and values[0] in ("true", "false"):
                found.has_header = values[0] == "true"
            elif name != "compression":
                raise self.refuse(f"the import option {name}={','.join(values)}", token)
        self.collector.imports.append(found)

    def _source(self, first: Token) -> None:
        relation = self.predicate()
        closing = "]" if self.accept("[") else ")"
        if closing == ")":
            self.expect("(")
        if not re.fullmatch(r"[0-9]{1,4}", self.next.text):
            raise self.expected("the arity")
        self.collector.note_arity(relation, int(self.take().text), self.position(first))
        self.expect(closing)
        if self.next.text.startswith(":load-"):
            # With no space after it, the colon reads as the empty prefix.
            self.tokens[self.index] = self.next._replace(text=self.next.text[1:])
        else:
            self.expect(":")
        syntax = self._format()
        self.expect("(")
        token = self.next
        path = self._local_path(self.string(), token)
        self.expect(")")
        self.collector.imports.append(Import(relation, path, self.position(first), syntax))

    def _format(self) -> str | None:
        token = self.take()
        if token.text.lower() == "sparql":
            raise self.refuse("a remote source (sparql)", token)
        if token.text.lower() not in _IMPORT_FORMATS:
            raise self.refuse(f"the import format {token}", token)
        return _IMPORT_FORMATS[token.text.lower()]

    def _options(self) -> dict[str, tuple[Token, list[str]]]:
        options: dict[str, tuple[Token, list[str]]] = {}
        self.expect("{")
        while not self.accept("}"):
            name = self.take()
            self.expect("=")
            is_list = self.accept("(")
            values = [self._option_value()]
            while is_list and not self.accept(")"):
                self.expect(",")
                values.append(self._option_value())
            if name.text.lower() in options:
                self.source.note(_REPEATED, name.text, options[name.text.lower()][0].offset)
            options[name.text.lower()] = name, values
            if self.next.text != "}":
                self.expect(",")
        return options

    def _option_value(self) -> str:
        if self.next.kind == "iri":
            return self.take().text[1:-1]
        return self.string() if self.next.kind == "string" else self.take().text.lower()

    def _local_path(self, name: str, token: Token) -> Path:
        if re.match(r"[A-Za-z][A-Za-z0-9+.-]+://|[/\\]{2}", name):
            raise self.refuse(f"a remote source ({name})", token, "save it and import the file")
        return (self.source.path.parent if self.source.path else Path()) / name
