"""The way in over HTTP: the SPARQL 1.1 Protocol, and a page."""
