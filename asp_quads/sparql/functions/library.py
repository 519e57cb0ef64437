"""What pyoxigraph offers beyond SPARQL 1.1: GeoSPARQL, and its own regular expressions."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import pyoxigraph

from asp_quads.model.terms import Term, absolute
from asp_quads.sparql.functions.errors import NoValue


@lru_cache(maxsize=4096)
def call(function: str, *arguments: Term) -> Term:
    query = f"SELECT ({function}({', '.join(map(absolute, arguments))}) AS ?result) {{}}"
    try:
        solutions: Any = pyoxigraph.Store().query(query)
    except SyntaxError:
        # An argument is a blank node, or a term that the library takes for malformed.
        raise NoValue from None
    result = next(solutions)[0]
    if result is None:
        raise NoValue
    return str(result)
