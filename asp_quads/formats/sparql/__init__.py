"""The syntax of SPARQL: queries, bridge rules, and the formats of results."""
