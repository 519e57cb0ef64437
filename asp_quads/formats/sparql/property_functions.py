"""Names the properties that other SPARQL engines compute, and that here only match stated triples.

It is a warning and no error, since data or a rule may well state such a triple.
"""

from __future__ import annotations

from asp_quads.formats.notices import Kind
from asp_quads.formats.sparql.tokens import SparqlReader
from asp_quads.formats.sparql.trees import Path
from asp_quads.formats.tokens import Token
from asp_quads.model.terms import Term

_NOT_COMPUTED = Kind(
    "property function of another engine is not computed, and matches only stated triples",
    "property functions of other engines are not computed, and match only stated triples",
    "use standard SPARQL, such as rdf:rest*/rdf:first for the members of a list, or a FILTER",
)

_STARTS_BY_ENGINE = {
    "Jena": """http://jena.apache.org/ARQ/ http://jena.hpl.hp.com/ARQ/ java:
        http://jena.apache.org/text# http://jena.apache.org/spatial#""",
    "TopBraid": """http://spinrdf.org/spif# http://spinrdf.org/spin#select>
        http://spinrdf.org/spin#construct> http://spinrdf.org/spin#evalPath>
        http://www.topbraid.org/tops# http://www.topbraid.org/2007/05/tops#""",
    "GeoSPARQL": """http://www.opengis.net/ont/geosparql#sf http://www.opengis.net/ont/geosparql#eh
        http://www.opengis.net/ont/geosparql#rcc8""",
    "Blazegraph": "http://www.bigdata.com/",
    "Virtuoso": """bif: sql: http://www.openlinksw.com/schemas/bif#
        http://www.openlinksw.com/schema/sparql/extensions#""",
    "GraphDB": """http://www.ontotext.com/owlim/ http://www.ontotext.com/connectors/
        http://www.ontotext.com/plugins/ http://www.ontotext.com/graphdb/
        http://www.ontotext.com/path# http://www.ontotext.com/fts""",
    "RDF4J": """http://www.openrdf.org/contrib/lucenesail#
        http://www.openrdf.org/schema/sesame#direct""",
    "Stardog": "tag:stardog:api:",
    "AllegroGraph": "http://franz.com/ns/allegrograph/",
    "Neptune": "http://aws.amazon.com/neptune/vocab/",
    "QLever": """http://qlever.cs.uni-freiburg.de/builtin-functions/
        https://qlever.cs.uni-freiburg.de/""",
    "Oracle": "http://xmlns.oracle.com/rdf/",
}
"""How their IRIs start. One that ends in `>` is a whole IRI."""

_STARTS = tuple(f"<{start}" for starts in _STARTS_BY_ENGINE.values() for start in starts.split())


def note_property_functions(reader: SparqlReader, verb: Path | Term, token: Token) -> None:
    """Note those in the verb of a triple pattern, which starts at the token."""
    parts = [verb]
    for part in parts:
        if isinstance(part, Path):
            parts += () if part.operator == "!" else part.parts
        elif part.startswith(_STARTS):
            reader.source.note(_NOT_COMPUTED, part, token.offset)
