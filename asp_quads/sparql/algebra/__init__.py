"""SPARQL's algebra, as steps that solutions stream through."""
