"""One triple, one rule and one query, as the `small_files` fixture writes them."""

from rdflib import Namespace

EX = Namespace("http://example.org/")
PREFIX = "PREFIX : <http://example.org/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> "
TRIPLE = f"<{EX.ann}> <{EX.knows}> <{EX.bo}> .\n"
RULE = PREFIX + "INSERT { ?b :knows ?a } WHERE { ?a :knows ?b }\n"
EVERYTHING = "SELECT * { ?s ?p ?o }"
