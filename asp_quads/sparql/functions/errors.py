"""The error of SPARQL's expressions."""


class NoValue(Exception):
    """An expression has no value: a FILTER drops the solution, and a BIND binds nothing."""


class FaultyPattern(NoValue):
    """The error lies in a regular expression, so the user is told. The argument says what it is."""
