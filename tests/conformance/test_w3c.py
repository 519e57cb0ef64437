"""The W3C suites: N-Quads, TriG and RDF semantics."""

import warnings

import pyoxigraph
import pytest
from rdflib import Literal

from asp_quads import Inconsistent, InputError, QuadSystem
from asp_quads.formats.loader import Loader
from asp_quads.formats.rdf.writer import write_nquads
from asp_quads.formats.source import Source
from tests.support.manifests import MF, entries, kind_of, path_of
from tests.support.places import needs_suites

pytestmark = needs_suites

TRIG_BASE = "https://w3c.github.io/rdf-tests/rdf/rdf11/rdf-trig/"


def canonical(nquads):
    dataset = pyoxigraph.Dataset(pyoxigraph.parse(nquads, pyoxigraph.RdfFormat.N_QUADS))
    dataset.canonicalize(pyoxigraph.CanonicalizationAlgorithm.UNSTABLE)
    return sorted(map(str, dataset))


@pytest.mark.parametrize(("graph", "test"), entries("rdf/rdf-n-quads") + entries("rdf/rdf-trig"))
def test_syntax(graph, test):
    path = path_of(graph.value(test, MF.action))

    def read():
        source, loader = Source.read(path), Loader()
        source.base = TRIG_BASE + path.name
        loader.add(source, path.suffix)
        with warnings.catch_warnings():
            warnings.filterwarnings("error", ".*malformed")
            return "".join(write_nquads(atom.terms for atom in loader.finish().atoms()))

    if "Negative" in kind_of(graph, test):
        # A malformed IRI or tag loads, and the warning about it counts as detection.
        with pytest.raises((InputError, UserWarning), match=r":[0-9]+:[0-9]+: ") as caught:
            read()
        assert caught.type is InputError or "malformed" in str(caught.value)
    else:
        result = graph.value(test, MF.result)
        wanted = path_of(result) if result else path if path.suffix == ".nq" else None
        assert canonical(read()) == canonical(wanted.read_bytes() if wanted else read())


@pytest.mark.parametrize(("graph", "test"), entries("rdf/rdf-mt"))
def test_rdf_semantics(graph, test):
    system = QuadSystem.load(
        path_of(graph.value(test, MF.action)),
        semantics=str(graph.value(test, MF.entailmentRegime)),
        datatypes=list(graph.items(graph.value(test, MF.recognizedDatatypes))),
    )
    result = graph.value(test, MF.result)
    try:
        system.chase()
        follows = not isinstance(result, Literal) and system.entails(path_of(result))
    except Inconsistent:
        follows = True
    assert follows == (kind_of(graph, test) == "PositiveEntailmentTest")
