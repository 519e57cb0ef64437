"""The tokens of SPARQL, and the pieces that rules and queries share."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cached_property

from asp_quads.errors import InputError
from asp_quads.formats import tokens
from asp_quads.formats.source import Source
from asp_quads.formats.tokens import MAX_NESTING, Token, TokenReader
from asp_quads.model.definitions import defined_name
from asp_quads.model.terms import UNBOUND, XSD, Row, Term, absolute, iri, literal

MAX_EXPRESSION_TOKENS = 20_000


class Unsupported(InputError):
    """Valid SPARQL, perhaps, but not a rule or a conjunctive query."""


def sparql_lexicon() -> re.Pattern[str]:
    return tokens.lexicon_like_turtle(rf"[?$]{tokens.VARIABLE_NAME}", r"\^\^|&&|\|\||[<>!]=|<<")


class SparqlReader(TokenReader):
    def __init__(self, source: Source) -> None:
        super().__init__(source, sparql_lexicon(), source.base)
        depth = -2  # WHERE and one GRAPH are not nesting.
        for token in self.tokens:
            if token.kind == "sign":
                depth = max(depth + (token.text in "([{") - (token.text in ")]}"), -2)
                if depth > MAX_NESTING:
                    cause = f"nesting is deeper than the limit of {MAX_NESTING} levels"
                    raise self.error(cause, token)

    @cached_property
    def digest(self) -> str:
        return defined_name(self.source.text)

    def unsupported(self, what: str, token: Token, hint: str = "") -> Unsupported:
        return Unsupported(f"{what} is not supported in a rule", self.position(token), hint)

    def prologue(self) -> None:
        while True:
            if self.accept("PREFIX"):
                self.declare_prefix()
            elif self.accept("BASE"):
                self.declare_base()
            elif self.next.keyword in ("@PREFIX", "@BASE"):
                hint = f"write {self.next.keyword[1:]}, with no '@' and no final '.'"
                raise self.error(f"{self.next.text} is Turtle, not SPARQL", self.next, hint)
            else:
                return

    def variable(self) -> Term:
        if self.next.kind != "variable":
            raise self.expected("a variable")
        return "?" + self.take().text[1:]

    def constant(self) -> Term | None:
        if self.next.keyword in ("TRUE", "FALSE"):
            return literal(self.take().text.lower(), XSD + "boolean")
        return super().constant()

    def table(self) -> tuple[Row, list[Row]]:
        """The variables and rows that follow VALUES."""
        has_brackets = self.accept("(")
        variables = [] if has_brackets else [self.variable()]
        while has_brackets and not self.accept(")"):
            if (variable := self.variable()) in variables:
                raise self.error(f"VALUES lists {variable} twice", self.peek(-1))
            variables.append(variable)
        self.expect("{")
        rows = []
        while not self.accept("}"):
            if has_brackets:
                self.expect("(")
            rows.append(tuple([self._cell() for _ in variables]))
            if has_brackets:
                self.expect(")")
        return tuple(variables), rows

    def _cell(self) -> Term:
        value = UNBOUND if self.accept("UNDEF") else self.constant()
        if value is None:
            raise self.expected("an IRI, a literal or UNDEF")
        return value

    def after_group(self, ahead: int = 0) -> int:
        """How far ahead the token is that follows the braces which open so far ahead."""
        depth, ahead = 1, ahead + 1
        while depth and self.peek(ahead).kind != "end":
            depth += (self.peek(ahead).text == "{") - (self.peek(ahead).text == "}")
            ahead += 1
        return ahead

    def end_of_brackets(self) -> int:
        """Return the index of the token after the next pair of brackets or braces."""
        depth = 0
        for index in range(self.index, len(self.tokens)):
            if (text := self.tokens[index].text) in ("(", "{"):
                depth += 1
            elif text in (")", "}") and (depth := depth - 1) <= 0:
                return index + 1
        return len(self.tokens) - 1

    def variables_since(self, start: int) -> list[Term]:
        """Return the variables among the tokens that were taken from this one on."""
        return ["?" + t.text[1:] for t in self.tokens[start : self.index] if t.kind == "variable"]

    def variables_in_braces(self, start: int, end: int) -> set[Term]:
        """Return the variables that the patterns among these tokens hold."""
        found, depth = set(), 0
        for token in self.tokens[start:end]:
            depth += (token.text == "{") - (token.text == "}")
            if depth and token.kind == "variable":
                found.add("?" + token.text[1:])
        return found

    def expanded(self) -> str:
        """Take a token, or a whole literal, and give it in a form that needs no prefixes."""
        # A signed number may be an operator and its operand, so it stays as it is.
        constant = None if self.next.kind == "number" else self.constant()
        return absolute(constant) if constant else self.take().text

    def expanded_since(self, start: int) -> str:
        """The text of all the tokens that were taken from this one on."""
        end, self.index = self.index, start
        pieces = []
        while self.index < end:
            pieces.append(self.expanded())
        return joined(pieces)


class ExpandedReader(SparqlReader):
    """Reads again what `expanded` gave, whose IRIs are resolved and checked."""

    def __init__(self, text: str) -> None:
        super().__init__(Source(text, "<query>"))

    def named(self, text: str, token: Token) -> Term:
        return iri(text)


def joined(pieces: Sequence[str]) -> str:
    """The pieces as text, with no space between a function and its bracket."""
    text = []
    for piece, following in zip(pieces, [*pieces[1:], ""], strict=False):
        text.append(piece)
        if not (following.startswith("(") and piece[-1:].isalnum()):
            text.append(" ")
    return "".join(text).rstrip()
