"""Wraps fragments of RDF/XML into documents."""

from asp_quads.model.terms import RDF
from tests.support.reading import E

NAMESPACES = f'xmlns:rdf="{RDF}" xmlns:e="{E}"'


def document(body, doctype="", root=""):
    return f"{doctype}<rdf:RDF {NAMESPACES} {root}>\n{body}\n</rdf:RDF>\n"


def about(properties, **options):
    return document(f'<rdf:Description rdf:about="s">{properties}</rdf:Description>', **options)
