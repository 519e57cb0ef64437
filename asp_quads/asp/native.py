"""Makes and reads atoms through clingo's C interface, several times quicker than its objects.

A symbol here is the integer by which clingo knows it. Equal symbols are equal integers.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence

import clingo
from clingo._internal import _ffi, _handle_error, _lib  # type: ignore[attr-defined]

RawSymbol = int


def wrap(symbol: RawSymbol) -> clingo.Symbol:
    return clingo.Symbol(symbol)  # type: ignore[no-untyped-call]


def unwrap(symbol: clingo.Symbol) -> RawSymbol:
    return int(symbol._rep)


def tuples(symbols: Iterable[RawSymbol] | bytes, width: int) -> list[clingo.Symbol]:
    """Each `width` symbols in turn as one tuple."""
    flat = array("Q", symbols)
    buffer = _ffi.from_buffer("clingo_symbol_t[]", flat)
    made, create = _ffi.new("clingo_symbol_t*"), _lib.clingo_symbol_create_function
    found = []
    for start in range(0, len(flat), width):
        _handle_error(create(b"", buffer + start, width, True, made))
        found.append(wrap(made[0]))
    return found


def parse(texts: Sequence[str]) -> Sequence[RawSymbol]:
    """The symbol of each text."""
    return Inspector().arguments(unwrap(clingo.parse_term(f"({','.join(texts)},)")))


class Inspector:
    """Takes symbols apart. It owns its buffers, so each thread needs its own."""

    def __init__(self) -> None:
        self._number = _ffi.new("int*")
        self._arguments = _ffi.new("clingo_symbol_t**")
        self._size = _ffi.new("size_t*")

    def number(self, symbol: RawSymbol) -> int | None:
        if _lib.clingo_symbol_type(symbol) != _lib.clingo_symbol_type_number:
            return None
        _lib.clingo_symbol_number(symbol, self._number)
        return int(self._number[0])

    def arguments(self, symbol: RawSymbol) -> Sequence[RawSymbol]:
        _lib.clingo_symbol_arguments(symbol, self._arguments, self._size)
        size = self._size[0]
        found: list[RawSymbol] = _ffi.unpack(self._arguments[0], size) if size else []
        return found


class Cursor:
    """Reads each atom of a predicate once. Without solving, clingo only ever appends to them."""

    def __init__(self, control: clingo.Control, name: str, arity: int) -> None:
        self._control = control
        self._arity = arity
        self._signature = _ffi.new("clingo_signature_t*")
        _lib.clingo_signature_create(name.encode(), arity, True, self._signature)
        self._last: int | None = None

    def has_more(self) -> bool:
        atoms = self._control.symbolic_atoms._rep
        return self._start(atoms)[0] != _end(atoms)

    def read(self) -> list[Sequence[RawSymbol]]:
        """The arguments of each atom that is new since the last call."""
        atoms = self._control.symbolic_atoms._rep
        place, end = self._start(atoms), _end(atoms)
        symbol, pointer = _ffi.new("clingo_symbol_t*"), _ffi.new("clingo_symbol_t**")
        size, unpack, arity = _ffi.new("size_t*"), _ffi.unpack, self._arity
        symbol_at, arguments = _lib.clingo_symbolic_atoms_symbol, _lib.clingo_symbol_arguments
        advance, last = _lib.clingo_symbolic_atoms_next, self._last
        rows: list[Sequence[RawSymbol]] = []
        while (here := place[0]) != end:
            symbol_at(atoms, here, symbol)
            arguments(symbol[0], pointer, size)
            rows.append(unpack(pointer[0], arity) if arity else ())
            advance(atoms, here, place)
            last = here
        self._last = last
        return rows

    def count(self) -> int:
        """How many atoms `read` would give."""
        atoms = self._control.symbolic_atoms._rep
        place, end, advance = self._start(atoms), _end(atoms), _lib.clingo_symbolic_atoms_next
        count = 0
        while (here := place[0]) != end:
            advance(atoms, here, place)
            count += 1
        return count

    def _start(self, atoms: object) -> Sequence[int]:
        place: Sequence[int] = _ffi.new("clingo_symbolic_atom_iterator_t*")
        if self._last is None:
            _lib.clingo_symbolic_atoms_begin(atoms, self._signature, place)
        else:
            _lib.clingo_symbolic_atoms_next(atoms, self._last, place)
        return place


def _end(atoms: object) -> int:
    end = _ffi.new("clingo_symbolic_atom_iterator_t*")
    _lib.clingo_symbolic_atoms_end(atoms, end)
    return int(end[0])
