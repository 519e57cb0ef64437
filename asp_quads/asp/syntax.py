"""Reads flat Datalog with clingo's parser.

The tree is walked through the C interface: its Python objects would take a tenth of a second.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from clingo import ast
from clingo._internal import _ffi, _lib  # type: ignore[attr-defined]

UNEQUAL = "!="
NOT = "not "


class Variable(str):
    """Any other argument is the text of a string."""


class FlatAtom(NamedTuple):
    predicate: str
    """A name, which NOT may precede, or UNEQUAL."""
    arguments: tuple[str, ...]


class FlatRule(NamedTuple):
    line: int
    head: FlatAtom
    body: list[FlatAtom]


def parse_rules(text: str) -> list[FlatRule]:
    """Raises ValueError on a rule with anything but flat atoms, their negations and !=."""
    statements: list[ast.AST] = []
    ast.parse_string(text, statements.append)
    return list(_Walk().rules(statements))


class _Walk:
    """A node here is a pointer, which stays valid for as long as its statement lives."""

    def __init__(self) -> None:
        self._node = _ffi.new("clingo_ast_t**")
        self._number = _ffi.new("int*")
        self._size = _ffi.new("size_t*")
        self._text = _ffi.new("char**")
        self._symbol = _ffi.new("clingo_symbol_t*")
        self._location = _ffi.new("clingo_location_t*")

    def rules(self, statements: Iterable[ast.AST]) -> Iterator[FlatRule]:
        return (
            self._rule(s) for s in statements if self._type(s._rep) == _lib.clingo_ast_type_rule
        )

    def _rule(self, statement: ast.AST) -> FlatRule:
        rule = statement._rep
        _lib.clingo_ast_attribute_get_location(
            rule, _lib.clingo_ast_attribute_location, self._location
        )
        try:
            head = self._literal(self._child(rule, _lib.clingo_ast_attribute_head))
            _require(not head.predicate.startswith(NOT))
            body = list(map(self._literal, self._children(rule, _lib.clingo_ast_attribute_body)))
        except ValueError:
            raise ValueError(f"not a rule of flat atoms and inequalities: {statement}") from None
        return FlatRule(self._location.begin_line, head, body)

    def _literal(self, literal: Any) -> FlatAtom:
        sign = _lib.clingo_ast_attribute_sign
        _require(_lib.clingo_ast_attribute_get_number(literal, sign, self._number))
        is_negated = self._number[0] == _lib.clingo_ast_sign_negation
        _require(is_negated or self._number[0] == _lib.clingo_ast_sign_no_sign)
        atom = self._child(literal, _lib.clingo_ast_attribute_atom)
        if self._type(atom) == _lib.clingo_ast_type_comparison:
            _require(not is_negated)
            (guard,) = self._children(atom, _lib.clingo_ast_attribute_guards)
            unequal = _lib.clingo_ast_comparison_operator_not_equal
            self._expect(guard, _lib.clingo_ast_attribute_comparison, unequal)
            sides = (self._child(node, _lib.clingo_ast_attribute_term) for node in (atom, guard))
            return FlatAtom(UNEQUAL, tuple(map(self._term, sides)))
        function = self._child(atom, _lib.clingo_ast_attribute_symbol)
        terms = self._children(function, _lib.clingo_ast_attribute_arguments)
        prefix = NOT if is_negated else ""
        return FlatAtom(prefix + self._name(function), tuple(map(self._term, terms)))

    def _term(self, term: Any) -> str:
        if self._type(term) == _lib.clingo_ast_type_variable:
            return Variable(self._name(term))
        attribute = _lib.clingo_ast_attribute_symbol
        _require(_lib.clingo_ast_attribute_get_symbol(term, attribute, self._symbol))
        _require(_lib.clingo_symbol_string(self._symbol[0], self._text))
        return str(_ffi.string(self._text[0]), "utf-8")

    def _type(self, node: Any) -> int:
        _lib.clingo_ast_get_type(node, self._number)
        return int(self._number[0])

    def _name(self, node: Any) -> str:
        attribute = _lib.clingo_ast_attribute_name
        _require(_lib.clingo_ast_attribute_get_string(node, attribute, self._text))
        return str(_ffi.string(self._text[0]), "utf-8")

    def _expect(self, node: Any, attribute: int, number: int) -> None:
        _require(_lib.clingo_ast_attribute_get_number(node, attribute, self._number))
        _require(self._number[0] == number)

    def _child(self, node: Any, attribute: int) -> Any:
        _require(_lib.clingo_ast_attribute_get_ast(node, attribute, self._node))
        return self._borrowed()

    def _children(self, node: Any, attribute: int) -> list[Any]:
        _require(_lib.clingo_ast_attribute_size_ast_array(node, attribute, self._size))
        found = []
        for index in range(self._size[0]):
            _lib.clingo_ast_attribute_get_ast_at(node, attribute, index, self._node)
            found.append(self._borrowed())
        return found

    def _borrowed(self) -> Any:
        """The node that was just fetched, less the reference that came with it."""
        _lib.clingo_ast_release(self._node[0])
        return self._node[0]


def _require(has_worked: bool) -> None:
    if not has_worked:
        raise ValueError
