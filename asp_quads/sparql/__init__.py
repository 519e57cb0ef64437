"""SPARQL expressions and general queries, evaluated on exact terms."""
