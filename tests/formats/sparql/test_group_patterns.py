"""A group pattern has the same rows as a rule's body, as a query, and in pyoxigraph."""

import os
from collections import Counter

import pyoxigraph
import pytest

from asp_quads import InputError
from asp_quads.formats.source import Source
from asp_quads.formats.sparql import groups
from asp_quads.formats.sparql.rq import read_query
from asp_quads.model.options import Options
from asp_quads.model.queries import GeneralQuery, Query
from asp_quads.reasoning.run import Run
from tests.support.asking import PREFIXES, select, system
from tests.support.chasing import program
from tests.support.effort import effort
from tests.support.patterns import VARIABLES, Patterns

SEEDS = int(os.environ.get("ASP_QUADS_PATTERNS", effort(90, 1500)))
BLOCKS = [range(first, SEEDS, 3) for first in range(3)]
COLUMNS = " ".join(VARIABLES)
AS_TEXT = "CONCAT({})".format(", ' ', ".join(f"COALESCE(STR({v}), '-')" for v in VARIABLES))


def chased(text):
    return Run(program(PREFIXES + text), Options()).start()


def rows(run, text, kind):
    query = read_query(Source(PREFIXES + text, "query"), "query")
    assert isinstance(query, kind)
    return list(run.answer(query).rows)


def concluded(data, head, body):
    """Return the pairs that the rule writes to the default graph, which its body does not read."""
    run = chased(f"{data} ; INSERT {{ {head} }} WHERE {{ {body} }}")
    return set(rows(run, "SELECT ?s ?o { ?s :found ?o }", Query))


def is_standard_in_pyoxigraph(features):
    """pyoxigraph departs from the specification in these places, or takes another side of it."""
    return features.isdisjoint(
        [
            # It wants a constant to be in the graph, and gives each end of alternatives once.
            "empty path",
            "(:p|^:q)",
            # It does not match these in each graph in turn.
            *(("GRAPH ?", kind) for kind in ("VALUES", "MINUS", "SELECT", "GRAPH", "GRAPH ?")),
            # It does not put a solution's values in here.
            *(("EXISTS", kind) for kind in ("MINUS", "BIND")),
        ]
    )


@pytest.mark.parametrize("seeds", BLOCKS)
def test_a_conjunctive_query_has_the_rows_of_the_evaluator(seeds):
    with_rows = 0
    for seed in seeds:
        patterns = Patterns(seed, is_conjunctive=True)
        run = chased(patterns.data())
        query = f"SELECT {COLUMNS} {{ GRAPH :main {patterns.group(2)[0]} }}"
        wanted = set(rows(run, query + " OFFSET 0", GeneralQuery))
        assert set(rows(run, query, Query)) == wanted, (seed, query)
        with_rows += bool(wanted)
    assert with_rows > len(seeds) / 3


def compare_rule_and_query(seed):
    """Return whether the pattern has a row. An odd seed also compares how often each row occurs."""
    patterns = Patterns(seed)
    data, (group, _) = patterns.data(), patterns.group(2 + seed % 5 // 3)
    body, result = f"GRAPH :main {group} BIND({AS_TEXT} AS ?row)", "?row"
    if seed % 2:
        body, result = f"SELECT ?row (COUNT(*) AS ?n) {{ {body} }} GROUP BY ?row", "?n"
    wanted = rows(chased(data), f"SELECT ?row ({result} AS ?o) {{ {body} }}", GeneralQuery)
    assert concluded(data, f"?row :found {result}", body) == set(wanted), (seed, group, data)
    return bool(wanted)


@pytest.mark.parametrize("seeds", BLOCKS)
def test_a_rule_fires_on_the_rows_of_the_evaluator(seeds, monkeypatch):
    if seeds is BLOCKS[0]:
        monkeypatch.setattr(groups, "MOST_SPLIT", 1)
    assert sum(map(compare_rule_and_query, seeds)) > len(seeds) / 3


def compare_with_pyoxigraph(seed):
    """Return whether the two were compared on a pattern that has a row."""
    patterns = Patterns(seed)
    data, (group, _) = patterns.data(), patterns.group(2)
    if not is_standard_in_pyoxigraph(patterns.features):
        return False
    query, store = f"SELECT {COLUMNS} {{ GRAPH :main {group} }} OFFSET 0", pyoxigraph.Store()
    store.update(PREFIXES + data)
    wanted = Counter(tuple(str(t or "") for t in row) for row in store.query(PREFIXES + query))
    assert Counter(rows(chased(data), query, GeneralQuery)) == wanted, (seed, group, data)
    return bool(wanted)


def test_the_evaluator_has_the_rows_of_pyoxigraph():
    assert sum(map(compare_with_pyoxigraph, range(4 * SEEDS))) > SEEDS / 2


DATA = """INSERT DATA { GRAPH :main {
  :a :p :b ; :n 1 . :b :p :c ; :n "x" . :c :q :a . :d :m 2 . :e :m 3 . :a :r :out
} GRAPH :chart { :b :q :c } }"""


@pytest.mark.parametrize(
    ("group", "wanted"),
    [
        # A variable that a BIND or a group leaves unbound agrees with every term.
        ("?x :n ?n BIND(?n + 1 AS ?m) ?y :m ?m", "a d, b d, b e"),
        ("?x :n ?n BIND(?n + 2 AS ?m) OPTIONAL { ?y :m ?m }", "a e, b d, b e"),
        ("?x :n ?y BIND(?y + 5 AS ?m) FILTER NOT EXISTS { :none :m ?m }", "a 1, b x"),
        ("?x :n ?y BIND(?y + 5 AS ?m) FILTER NOT EXISTS { [] :m ?m }", "a 1"),
        ("?x :n ?y BIND(?y + 1 AS ?m) MINUS { [] :m ?m }", "b x"),
        ("{ SELECT ?x (SUM(?n) AS ?y) { ?x :n ?n } GROUP BY ?x } VALUES ?y { 7 }", "b 7"),
        # EXISTS puts the solution's values in everywhere.
        ("?x :r ?y FILTER EXISTS { GRAPH :chart { ?y :q*/:p? ?z } FILTER(?z = :out) }", "a out"),
        ("?x :p ?y FILTER EXISTS { ?s :n [] MINUS { ?s :p ?y } FILTER(?s = :a) }", "b c"),
        ("?x :p ?y FILTER EXISTS { ?s :q [] BIND(?s + 1 AS ?y) }", "a b, b c"),
        ("?x :p ?y FILTER EXISTS { ?s :q [] BIND(?s AS ?y) }", "b c"),
        ("?x :p ?y FILTER EXISTS { SELECT ?y { ?s :q [] FILTER(?s = ?y) } }", "b c"),
        ("?x :p ?y FILTER EXISTS { SELECT ?s { ?s :q [] FILTER(!BOUND(?y)) } }", "a b, b c"),
        (
            "?x :r ?y FILTER EXISTS { GRAPH :chart {"
            " SELECT ?y (COUNT(*) AS ?n) { ?y :q* ?z } GROUP BY ?y } FILTER(?n = 1) }",
            "a out",
        ),
        (
            "?x :r ?y FILTER EXISTS { GRAPH :chart { ?z :q? ?y } FILTER EXISTS { BIND(?z AS ?z) } }",
            "a out",
        ),
        # Between two variables, a path of no steps matches only the nodes of the graph.
        (":none :p* ?x . ?x :q* ?y", ""),
        (":none :p*/:q* ?y BIND(:a AS ?x)", "a none"),
        # Without FILTER, the test sees only what stands before it.
        ("?x :p ?y . NOT EXISTS { ?y :q [] }", "a b"),
        ("?x :p ?y EXISTS { ?y :q [] }", "b c"),
        ("?x :n [] NOT EXISTS { ?y :q [] } ?x :p ?y", ""),
    ],
)
def test_a_rule_and_a_query_give_the_known_rows(group, wanted):
    body = f"{{ GRAPH :main {{ {group} }} }}"
    source = system(f"{DATA} ; INSERT {{ ?x :found ?y }} WHERE {body}")
    assert ", ".join(select(source, "SELECT ?x ?y { ?x :found ?y }")) == wanted
    assert ", ".join(select(system(DATA), f"SELECT ?x ?y {body}")) == wanted


def test_a_guard_on_a_computed_term_is_no_cycle():
    source = system("""INSERT DATA { :a :id "b" } ; INSERT { ?new a :Thing } WHERE {
        ?x :id ?id BIND(IRI(CONCAT(STR(:), ?id)) AS ?new) FILTER NOT EXISTS { ?new a :Thing } }""")
    assert select(source, "SELECT ?x { ?x a :Thing }") == ["b"]


def test_many_computed_terms_may_be_joined_on():
    steps = " ".join(f"BIND(?n{i} + 1 AS ?n{i + 1}) ?x :n ?n{i + 1} ." for i in range(15))
    numbers = ", ".join(map(str, range(16)))
    source = system(
        f"INSERT DATA {{ :a :n {numbers} }} ; INSERT {{ ?x :top ?n15 }} WHERE {{ ?x :n ?n0 {steps} }}"
    )
    assert select(source, "SELECT ?n { :a :top ?n }") == ["15"]


@pytest.mark.parametrize(
    "query",
    [
        "SELECT (MAX(COUNT(?o)) AS ?y) { ?x :p ?o } GROUP BY ?x",
        "SELECT ?x { ?x :p ?y } GROUP BY ?x HAVING (SUM(1 + MIN(?y)) > 1)",
        "SELECT ?x { ?x :p ?y } GROUP BY ?x ORDER BY SAMPLE(DISTINCT STR(COUNT(*)))",
    ],
)
def test_an_aggregate_inside_an_aggregate_is_refused(query):
    with pytest.raises(InputError, match="cannot stand inside an aggregate"):
        select(system(DATA), query)
    with pytest.raises(InputError, match="cannot stand inside an aggregate"):
        system(f"INSERT {{ :a :b :c }} WHERE {{ {query} }}")


def test_a_subquery_inside_an_aggregate_may_aggregate():
    inner = "EXISTS { SELECT (COUNT(*) AS ?n) { ?s ?p ?o } }"
    query = f"SELECT (SUM(IF({inner}, 2, 0)) AS ?sum) {{ VALUES ?x {{ 1 2 }} }}"
    assert select(system(DATA), query) == ["4"]
