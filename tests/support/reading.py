"""Reads files in this process, and keeps the warnings."""

import re
import warnings
from pathlib import Path
from typing import NamedTuple

import pyoxigraph

from asp_quads.formats.loader import Loader
from asp_quads.formats.rdf.writer import write_nquads
from asp_quads.formats.source import Source
from asp_quads.formats.typos import warn_of_typos
from asp_quads.model.terms import DEFAULT, STANDARD_PREFIXES

E = "http://e/"
TURTLE = "".join(f"@prefix {n}: <{iri}> . " for n, iri in {"": E, **STANDARD_PREFIXES}.items())


class Read(NamedTuple):
    program: object
    warnings: list
    files: dict

    @property
    def facts(self):
        """Sorted and short: no default graph, and no namespace that the tests use throughout."""
        lines = (" ".join(atom.terms).removeprefix("default ") for atom in self.program.atoms())
        namespaces = "|".join([E, *STANDARD_PREFIXES.values()])
        return sorted(re.sub(f"<(?:{namespaces})([^>]*)>", r":\1", line) for line in lines)

    @property
    def quads(self):
        return canonical("".join(write_nquads(atom.terms for atom in self.program.atoms())))


def canonical(text, syntax=pyoxigraph.RdfFormat.N_QUADS):
    dataset = pyoxigraph.Dataset(pyoxigraph.parse(text, syntax))
    dataset.canonicalize(pyoxigraph.CanonicalizationAlgorithm.UNSTABLE)
    return sorted(map(str, dataset))


def trig(text):
    return canonical(TURTLE + text, pyoxigraph.RdfFormat.TRIG)


def write(files):
    """Write files under the current folder."""
    for name, content in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())


def _finished(fill):
    loader = Loader()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fill(loader)
        program = loader.finish()
        warn_of_typos(program, program.queries)
    return Read(program, [str(warning.message) for warning in caught], loader.files_read)


def read(*names, catalogs=(), graphs=()):
    def fill(loader):
        for graph, name in [*((DEFAULT, name) for name in names), *graphs]:
            loader.add_path(Path(name), graph)
        for catalog in catalogs:
            loader.use_catalog(Path(catalog))

    return _finished(fill)


def contents(*paths):
    """The facts, the rules and the number of queries, in a form that can be compared."""
    loader = Loader()
    for path in paths:
        loader.add_path(path)
    found = loader.finish()
    return list(found.atoms()), [rule.content() for rule in found.rules], len(found.queries)


def read_text(text, format):
    source = Source(text, f"f.{format}")
    source.base = E + "doc"
    return _finished(lambda loader: loader.add(source, format))
