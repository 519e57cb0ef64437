"""The syntaxes of RDF, and the catalogs and imports of ontologies."""
