"""The error of SPARQL's expressions."""


class NoValue(Exception):
    """An expression has no value: a FILTER drops the solution, and a BIND binds nothing."""
