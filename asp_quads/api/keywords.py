"""Gives a method the keywords that a class in `jobs.options` declares."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from asp_quads.jobs.options import declared

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")


def takes(group: type) -> Callable[[Callable[Arguments, Value]], Callable[Arguments, Value]]:
    """`help()` then shows each keyword of `**options`, and any other is a TypeError."""
    keywords = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=option.default,
            annotation=group.__annotations__[name].__origin__,
        )
        for name, option in declared(group).items()
    ]

    def decorate(method: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
        written = inspect.signature(method)
        *own, rest = written.parameters.values()
        signature = written.replace(parameters=[*own, *keywords])
        known = {p.name for p in (*own, *keywords) if p.kind != p.VAR_POSITIONAL}

        @wraps(method)
        def checked(*arguments: Arguments.args, **given: Arguments.kwargs) -> Value:
            for name in sorted(given.keys() - known):
                raise TypeError(
                    f"{method.__qualname__}() got an unexpected keyword argument {name!r}"
                )
            return method(*arguments, **given)

        annotations: dict[str, Any] = {p.name: p.annotation for p in keywords}
        annotations |= {n: hint for n, hint in method.__annotations__.items() if n != rest.name}
        checked.__annotations__ = annotations
        vars(checked)["__signature__"] = signature
        return checked

    return decorate
