"""A JSON file as Python values, with a way back from an object's key to its place in the text."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import accumulate
from typing import Any, NoReturn

from asp_quads.errors import InputError, Position
from asp_quads.formats.source import Source
from asp_quads.formats.tokens import MAX_NESTING

Object = dict[str, Any]

_STRING = r'"[^"\\]*(?:\\.[^"\\]*)*"'
_TOKEN = re.compile(rf"({_STRING})(\s*:)?|[][{{}}]")
_STEPS = {"[": 1, "{": 1, "]": -1, "}": -1}
_ESCAPE = re.compile(r"\\(?:ud[89ab]..\\ud[c-f]..|(ud[89a-f]..)|.)", re.IGNORECASE)


class _Repeating(Object):
    """An object that has some key twice. `items` gives every pair, so that no value is lost."""

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        self._pairs = pairs

    def items(self) -> list[tuple[str, Any]]:  # type: ignore[override]
        return self._pairs


def _object(pairs: list[tuple[str, Any]]) -> Object:
    found = dict(pairs)
    return found if len(found) == len(pairs) else _Repeating(pairs)


class JsonDocument:
    """Numbers are Decimals, which keep all their digits."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self._check_depth()
        try:
            self.root: Any = json.loads(
                source.text,
                object_pairs_hook=_object,
                parse_int=Decimal,
                parse_float=Decimal,
                parse_constant=self._refuse_constant,
            )
        except json.JSONDecodeError as error:
            cause = error.msg.removesuffix(" at").removesuffix(" starting")
            raise source.error(f"this is not valid JSON: {cause}", error.pos) from None
        except ArithmeticError:
            raise source.error("a number's exponent is too large", 0) from None
        if "\\ud" in source.text or "\\uD" in source.text:
            for escape in _ESCAPE.finditer(source.text):
                if escape[1]:
                    raise source.error(f"{escape[0]} is half of a character", escape.start())

    def _refuse_constant(self, name: str) -> NoReturn:
        raise InputError(f"this is not valid JSON: {name} is no number", self.source.place_of(name))

    def _check_depth(self) -> None:
        brackets = re.findall(r"[][{}]", re.sub(_STRING, "", self.source.text))
        if max(accumulate(map(_STEPS.__getitem__, brackets)), default=0) <= 2 * MAX_NESTING:
            return
        depth = 0
        for token in _TOKEN.finditer(self.source.text):
            depth += _STEPS.get(token[0], 0)
            if depth > 2 * MAX_NESTING:
                cause = f"JSON nesting is deeper than the limit of {2 * MAX_NESTING} levels"
                raise self.source.error(cause, token.start())

    def position(self, target: Object | None, key: str = "") -> Position:
        """Where the key stands in this object of the document, or else where the object opens."""
        number = next((n for n, found in enumerate(self._objects()) if found is target), None)
        opened, depth, offset = 0, 0, 0
        for token in _TOKEN.finditer(self.source.text) if number is not None else ():
            if depth:
                depth += _STEPS.get(token[0], 0)
                if not depth:
                    break
                if depth == 1 and token[2] and json.loads(token[1]) == key:
                    return self.source.position(token.start())
            elif token[0] == "{":
                if opened == number:
                    depth, offset = 1, token.start()
                opened += 1
        return self.source.position(offset)

    def _objects(self) -> Iterator[Object]:
        """In the order in which they open."""
        waiting = [self.root]
        while waiting:
            value = waiting.pop()
            if isinstance(value, dict):
                yield value
                waiting += reversed([inner for _, inner in value.items()])
            elif isinstance(value, list):
                waiting += reversed(value)

    def error(self, cause: str, target: Object | None, key: str = "", hint: str = "") -> InputError:
        return InputError(cause, self.position(target, key), hint)


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def significant_digits(number: Decimal) -> tuple[str, str, int]:
    """The sign, the digits without zeros at either end, and the power of ten of the first."""
    digits = "".join(map(str, number.as_tuple().digits)).strip("0")
    return ("-" * (number < 0), digits, number.adjusted()) if digits else ("", "0", 0)


def canonical(value: Any) -> str:
    """JSON in the canonical form of RFC 8785, which is how an rdf:JSON literal is spelled."""
    if isinstance(value, dict):
        keys = sorted(value, key=lambda key: key.encode("utf-16-be"))
        pairs = map("{}:{}".format, map(canonical, keys), map(canonical, map(value.get, keys)))
        return "{" + ",".join(pairs) + "}"
    if isinstance(value, list):
        return "[" + ",".join(map(canonical, value)) + "]"
    if not isinstance(value, Decimal):
        return json.dumps(value, ensure_ascii=False)
    nearest = Decimal(repr(float(value)))
    sign, digits, power = significant_digits(nearest if nearest.is_finite() else value)
    if -7 < power < 21:
        return f"{Decimal(f'{sign}{digits}e{power - len(digits) + 1}'):f}"
    return f"{sign}{digits[0]}{'.' * (len(digits) > 1)}{digits[1:]}e{power:+}"
