"""Chooses among formats by the Accept header."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

Offer = Mapping[str, Sequence[str]]
"""The media types of each format: its own, and then others that clients use. The best is first."""

RESULTS: Offer = {
    "json": ("application/sparql-results+json", "application/json"),
    "xml": ("application/sparql-results+xml", "application/xml", "text/xml"),
    "tsv": ("text/tab-separated-values",),
    "csv": ("text/csv",),
}
GRAPHS: Offer = {
    "ttl": ("text/turtle", "application/x-turtle", "application/turtle", "text/n3"),
    "nt": ("application/n-triples", "text/plain"),
    "jsonld": ("application/ld+json", "application/json"),
    "rdf": ("application/rdf+xml", "application/xml"),
    "trig": ("application/trig",),
    "nq": ("application/n-quads",),
}
DATASETS: Offer = {format: GRAPHS[format] for format in ("nq", "trig", "jsonld")}


def acceptable(header: str, offer: Offer) -> list[str]:
    """The formats that the client takes, the best first."""
    weights = _weights(header) if header.strip() else {"*/*": 1.0}
    places = {name: place for place, name in enumerate(weights)}
    ranks = {}
    for format, (own, *others) in offer.items():
        # The range that names a type most exactly decides.
        ranges = (own, *others, own.partition("/")[0] + "/*", "*/*")
        name = next((name for name in ranges if name in weights), None)
        if name and weights[name] > 0:
            ranks[format] = -weights[name], name.count("*"), places[name]
    return sorted(ranks, key=ranks.__getitem__)


def content_type(format: str) -> str:
    name = {**RESULTS, **GRAPHS}[format][0]
    return name + "; charset=utf-8" * name.startswith("text/")


def _weights(header: str) -> dict[str, float]:
    weights: dict[str, float] = {}
    for entry in header.lower().split(","):
        name, *parameters = (part.strip() for part in entry.split(";"))
        weight = next((p[2:] for p in parameters if p.startswith("q=")), "1")
        try:
            weights.setdefault("*/*" if name == "*" else name, float(weight))
        except ValueError:
            continue
    return weights
