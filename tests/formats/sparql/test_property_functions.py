"""What other engines compute is named, and does not match nothing in silence."""

import warnings

import pytest

from asp_quads import InputError
from tests.support.asking import PREFIXES, select, system

MEMBER = "<http://jena.apache.org/ARQ/list#member>"
DATA = "INSERT DATA { :line :stops (:a :b) }"


@pytest.mark.parametrize(
    "name",
    [
        "http://jena.hpl.hp.com/ARQ/property#strSplit",
        "http://jena.apache.org/text#query",
        "http://spinrdf.org/spif#split",
        "http://www.opengis.net/ont/geosparql#sfWithin",
        "http://www.bigdata.com/rdf/search#search",
        "bif:contains",
        "http://www.ontotext.com/owlim/RDFRank#hasRDFRank",
        "http://www.openrdf.org/schema/sesame#directType",
        "tag:stardog:api:property:textMatch",
        "http://franz.com/ns/allegrograph/2.2/textindex/match",
    ],
)
def test_each_engine_is_known(name):
    with pytest.warns(UserWarning, match=f"property function .*<{name}>"):
        system(f"INSERT {{ ?x :found ?y }} WHERE {{ ?x <{name}> ?y }}")


@pytest.mark.parametrize(
    "query",
    [
        f"SELECT ?x {{ :line :stops/{MEMBER} ?x }}",
        f"SELECT ?x {{ ?x :stops ?all FILTER EXISTS {{ ?all {MEMBER}+ :a }} }}",
        f"CONSTRUCT WHERE {{ ?all {MEMBER} ?x }}",
    ],
)
def test_a_query_names_it(query):
    with pytest.warns(UserWarning, match=f"1 property function .*{MEMBER}"):
        assert not list(system(DATA).query(PREFIXES + query))


def test_it_is_no_call_in_a_head_or_as_a_node():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        source = system(f"{DATA} ; INSERT {{ ?x {MEMBER} ?y }} WHERE {{ ?x :stops ?y }}")
        assert select(source, f"SELECT ?x {{ ?x ?p [] VALUES ?p {{ {MEMBER} }} }}") == ["line"]


@pytest.mark.parametrize(
    "name",
    [
        "<http://jena.apache.org/ARQ/function#localname>",
        "<http://www.opengis.net/def/function/geosparql/nothing>",
        "<bif:contains>",
    ],
)
def test_an_unknown_function_is_refused(name):
    body = f"{{ ?x :stops ?y FILTER NOT EXISTS {{ BIND({name}(?x) AS ?z) }} }}"
    with pytest.raises(InputError, match=f"the function {name} is not supported"):
        system(f"INSERT {{ ?x :found ?y }} WHERE {body}")
    with pytest.raises(InputError, match=f"the function {name} is not supported"):
        select(system(DATA), f"SELECT ?x {body}")
