"""Builds and queries systems through the Python API, with the usual prefixes."""

from asp_quads import QuadSystem

PREFIXES = """PREFIX : <http://example.org/>
PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX owl: <http://www.w3.org/2002/07/owl#>
PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
"""


def system(text, **options):
    """A system from .ru text, with the usual prefixes."""
    return QuadSystem.parse(PREFIXES + text, **options)


def select(source, query, **options):
    """The sorted rows of a query, with the example namespace left off."""
    rows = source.query(PREFIXES + query, **options)
    return sorted(
        " ".join(str(term).removeprefix("http://example.org/") for term in row) for row in rows
    )


def ask(source, patterns, **options):
    return source.query(f"{PREFIXES} ASK {{ {patterns} }}", **options).askAnswer
