"""General queries: aggregates, order, graphs, paths, and matching by value."""

import itertools
import random

import pytest

from asp_quads import InputError
from asp_quads.model.semantics import Semantics
from asp_quads.sparql.store import ModelStore
from tests.support.asking import select, system
from tests.support.effort import effort
from tests.support.evaluating import E, general, rows, store_of

SHOP = """
:pen :price 1.50 ; :kind :tool ; :label "pen"@en ; :partOf :kit .
:ink :price 2.50 ; :kind :tool ; :partOf :pen .
:pad :price 02 ; :kind :paper ; :size [ :wide 3 ] .
:north { :pen :stock 1 . :ink :stock 2 ; :from :north }
:south { :pad :stock 3 . :pen :stock 1 ; :from :north }
"""


@pytest.mark.parametrize(
    ("query", "wanted"),
    [
        ("SELECT (MIN(?p) AS ?a) (MAX(?p) AS ?b) { ?x :price ?p }", ['"1.50"^^decimal "2.50"^^decimal']),
        ("SELECT ?x { ?x :price ?p { SELECT (MAX(?q) AS ?p) { ?y :price ?q } } }", [":ink"]),
        ("SELECT (SUM(?p) AS ?s) (AVG(?p) AS ?a) { ?x :price ?p }", ['"6"^^decimal "2"^^decimal']),
        ("SELECT (SUM(?p) AS ?s) (AVG(?p) AS ?a) (MAX(?p) AS ?m) (GROUP_CONCAT(?p) AS ?c) { ?x :no ?p }", ['0 0 - ""']),
        ("SELECT (COUNT(*) AS ?n) { ?x :no ?p } GROUP BY ?x", []),
        ("SELECT (SUM(?v) AS ?s) (COUNT(?v) AS ?n) (SAMPLE(?v) AS ?one) { VALUES ?v { UNDEF 01 } }", ["- 1 01"]),
        ("SELECT (SUM(DISTINCT ?v) AS ?s) { VALUES ?v { 1 1 01 } }", ["2"]),
        ("SELECT (SUM(?v) AS ?s) { VALUES ?v { 9223372036854775807 1 } }", ["9223372036854775808"]),
        ("SELECT (GROUP_CONCAT(?l) AS ?all) { ?x :label ?l }", ['"pen"']),
        ("SELECT (GROUP_CONCAT(?p; SEPARATOR='>') AS ?all) { { SELECT ?p { ?x :price ?p } ORDER BY DESC(?p) } }", ['"2.50>02>1.50"']),
        ("SELECT (COUNT(DISTINCT *) AS ?n) { [] :kind ?k }", ["2"]),
        ("SELECT ?t (COUNT(*) AS ?n) (?n * 2 AS ?m) { ?x :kind ?k } GROUP BY (?k AS ?t)", [":paper 1 2", ":tool 2 4"]),
        ("SELECT ?k { ?x :kind ?k } GROUP BY ?k HAVING(COUNT(*) > 1) (EXISTS { :pen :kind ?k })", [":tool"]),
        ("SELECT ?k { ?x :kind ?k } GROUP BY ?k ORDER BY DESC(COUNT(*))", [":tool", ":paper"]),
        ("SELECT ?v { VALUES ?v { 'a' 10 :b UNDEF 9.5 100000000000000000000 } } ORDER BY ?v", ["-", ":b", '"9.5"^^decimal', "10", "100000000000000000000", '"a"']),
        ("SELECT ?k { VALUES (?v ?k) { (1 3) (01 2) (1.0 4) (0 9) } } ORDER BY DESC(?v) ?k", ["2", "3", "4", "9"]),
        ("SELECT ?g ?n { GRAPH ?g { SELECT (COUNT(*) AS ?n) { ?x :stock 3 } } }", [":north 0", ":south 1"]),
        ("SELECT ?g ?x { GRAPH ?g { SELECT ?x { ?x :stock ?n } ORDER BY DESC(?n) LIMIT 1 } }", [":north :ink", ":south :pad"]),
        ("SELECT ?x { GRAPH ?g { ?x :stock 3 MINUS { ?y :stock 1 } } }", [":pad"]),
        ("SELECT ?g { GRAPH ?g { VALUES ?v { 1 } FILTER(!BOUND(?g)) } }", [":north", ":south"]),
        ("SELECT ?x { GRAPH ?g { ?x :from ?f } FILTER EXISTS { GRAPH ?g { FILTER(?f = ?g) } } }", [":ink"]),
        ("SELECT ?v { GRAPH :nowhere { BIND(1 AS ?v) } }", []),
        ("SELECT ?y { :bolt :partOf* ?y }", [":bolt"]),
        ("SELECT ?y { :bolt :partOf*/:kind? ?y }", [":bolt"]),
        ("SELECT ?y { :bolt (:partOf?)+ ?y }", [":bolt"]),
        ("SELECT ?g ?y { GRAPH ?g { ?y :partOf? :bolt } }", [":north :bolt", ":south :bolt"]),
        ("SELECT ?y { VALUES ?x { :bolt :kit } ?x :partOf* ?y }", [":kit"]),
        ("SELECT ?k { :ink :partOf*/:kind ?k }", [":tool", ":tool"]),
        ("SELECT ?y { :pen !(:price|:label|:kind|^:kind) ?y }", [":ink", ":kit"]),
        ("SELECT ?x { ?x :label ?l . ?x (:kind|:kind) ?k FILTER(true) }", [":pen", ":pen"]),
        ("SELECT * { FILTER(?a != ?z) ?z :size [ :wide ?a ] BIND(1 AS ?b) }", [":pad 3 1"]),
        ("SELECT ?k ?x { { SELECT DISTINCT ?k { ?y :kind ?k } } LATERAL { SELECT ?k ?x { ?x :kind ?k } ORDER BY ?x LIMIT 1 } } ORDER BY ?k", [":paper :pad", ":tool :ink"]),
        ("SELECT (COUNT(DISTINCT ?b) AS ?n) { ?x :kind ?k BIND(BNODE('a b') AS ?b) BIND(BNODE('a b') AS ?c) FILTER(?b = ?c) }", ["3"]),
        ("SELECT (COUNT(DISTINCT BNODE('a')) AS ?n) (COUNT(DISTINCT NOW()) AS ?m) { ?x :kind ?k }", ["3 1"]),
        ("SELECT (COUNT(*) AS ?n) FROM :north FROM :south { ?x :stock ?s }", ["3"]),
        ("SELECT DISTINCT ?g FROM NAMED :south { { GRAPH ?g { } } UNION { ?g ?p ?o } }", [":south"]),
        ("CONSTRUCT { ?p :of ?x . ?x :l ?l . ?x ?p ?x } { ?x :price ?p OPTIONAL { ?x :label ?l } }", [':pen :l "pen"@en']),
        ("ASK { ?x :kind ?k } GROUP BY ?k HAVING(COUNT(*) > 2)", []),
    ],
)  # fmt: skip
def test_query(query, wanted):
    assert rows(store_of(SHOP), query) == wanted


def test_describe_follows_blank_nodes():
    found = rows(store_of(SHOP), "DESCRIBE ?x { ?x :kind :paper }")
    assert sorted(row.split()[1] for row in found) == [":kind", ":price", ":size", ":wide"]


def test_new_blank_nodes_are_none_of_the_data():
    store = ModelStore([("default", "_:q1", f"<{E}p>", "_:qq1")], Semantics())
    (found,) = rows(store, "CONSTRUCT { [] :s ?s } { ?s :p ?o }")
    assert found.split()[0] not in ("_:q1", "_:qq1")


def test_the_order_of_the_quads_decides_nothing():
    quads = [("default", f"<{E}s{n}>", f"<{E}p>", f'"{n % 3}"') for n in range(20)]
    query = (
        "SELECT ?o (SAMPLE(?s) AS ?one) (GROUP_CONCAT(?s) AS ?all) { ?s ?p ?o } GROUP BY ?o LIMIT 2"
    )
    found = [rows(ModelStore(order, Semantics()), query) for order in (quads, quads[::-1] * 2)]
    assert found[0] == found[1]


@pytest.mark.filterwarnings("ignore:.*malformed")
def test_malformed_terms_come_through_unharmed():
    store = store_of(f':a :p <{E}a b>, "x"@en_US, "1"^^<{E}t|u> .')
    query = "SELECT ?o (STR(?o) AS ?text) { :a :p ?o FILTER(?o = ?o) } ORDER BY ?o"
    found = store.answer(general(query)).rows
    assert [text for _, text in found] == [f'"{E}a b"', '"x"', '"1"']
    assert {row[:1] for row in found} == set(
        store.answer(general("SELECT ?o { ?s ?p ?o } OFFSET 0")).rows
    )
    for test in (f"?o = <{E}a b>", "?o = 'x'@en_US", f"DATATYPE(?o) = <{E}t|u>"):
        assert rows(store, f"SELECT ?s {{ ?s :p ?o FILTER({test}) }}") == [":a"]


def test_the_union_holds_each_triple_once():
    store = store_of(SHOP + ":pen :stock 1 . :box :stock 4 .")
    query = "SELECT (SUM(?n) AS ?all) {} {{ ?x :stock ?n }}"
    assert rows(store, query.format("")) == ["5"]
    assert rows(store, query.format(""), union=True) == ["10"]
    assert rows(store, query.format("FROM :north"), union=True) == ["3"]
    assert rows(store, "SELECT (COUNT(*) AS ?n) { GRAPH ?g { } }", union=True) == ["2"]


FLOORS = """
:ann :floor 01 . :bo :floor 1, 1.0 . :cy :floor "1"^^:t, "x"^^xsd:integer . :di :name "d"^^xsd:token .
:plain { :ed :floor 001 . :ann :floor 01 }
:wise { :flo :floor +1 . :ann :floor 01 }
"""


@pytest.mark.parametrize(
    ("query", "wanted"),
    [
        ("SELECT ?x { ?x :floor 1.00 FILTER(true) }", [":ann", ":bo"]),
        ("SELECT ?x { ?x :name 'd' FILTER(true) }", [":di"]),
        ("SELECT ?x { ?x :floor '01'^^:t FILTER(true) }", []),
        ("SELECT ?n { :ann :floor ?n . :bo :floor ?n FILTER(STR(?n) = '01') }", ["01"]),
        ("SELECT ?n { :ann :floor ?n . :bo :floor ?n FILTER(STR(?n) = '1') }", []),
        ("SELECT (COUNT(*) AS ?k) { :ann :floor/^:floor ?x }", ["2"]),
        ("SELECT ?n { :bo :floor ?n FILTER(true) } VALUES ?n { 0001 }", ["0001"]),
        ("SELECT ?n { :bo :floor ?n GRAPH :plain { :ed :floor ?n } FILTER(true) }", ["001"]),
        ("SELECT ?g ?x { GRAPH ?g { ?x :floor 1 FILTER(true) } }", [":wise :ann", ":wise :flo"]),
        ("SELECT ?n ?x { :ann :floor ?n OPTIONAL { ?x :floor ?n } }", ["01 :ann", "01 :bo"]),
        ("SELECT ?n ?x { :ann :floor ?n OPTIONAL { GRAPH :plain { ?x :floor ?n } } }", ["01 :ann"]),
        ("SELECT ?n { :ann :floor ?n MINUS { :bo :floor ?n } }", []),
        ("SELECT ?n { :ann :floor ?n FILTER EXISTS { :bo :floor ?n } }", ["01"]),
        ("SELECT ?n { { SELECT ?n { :ann :floor ?n } } { SELECT ?n { GRAPH :wise { :flo :floor ?n } } } }", ["01"]),
        ("SELECT ?n { BIND(3 - 2 AS ?n) :ann :floor ?n }", ["1"]),
        ("SELECT ?n { :ann :floor ?n { SELECT (COUNT(*) AS ?n) { :di ?p ?o } } }", ["1"]),
        ("SELECT ?x { ?x :floor+ 0001 }", [":ann", ":bo"]),
        ("SELECT ?x { :ann (:floor/^:floor)+ ?x }", [":ann", ":bo"]),
        ("SELECT ?n { :ann :floor+ ?n . :bo :floor ?n }", ["01"]),
    ],
)  # fmt: skip
def test_a_context_with_a_regime_matches_by_value(query, wanted):
    assert rows(store_of(FLOORS, "rdfs", plain="simple"), query) == wanted


def test_a_triple_of_the_union_matches_by_value_if_it_does_in_some_context():
    store = store_of(FLOORS, wise="rdfs")
    query = "SELECT ?x { ?x :floor 0001 FILTER(true) }"
    assert rows(store, query) == []
    assert rows(store, query, union=True) == [":ann", ":flo"]


def matches_by_the_definition(quads, patterns, listed):
    """Each choice of a quad for each pattern, spelled as the manual says."""
    for chosen in itertools.product(quads, repeat=len(patterns)):
        places = {"?v": [(listed, True)]} if listed else {}
        for pattern, quad in zip(patterns, chosen, strict=True):
            for wanted, term in zip(pattern, quad, strict=True):
                places.setdefault(wanted, []).append((term, quad[0] == ":plain"))
        row = {}
        for name, met in places.items():
            exact = [term for term, is_exact in met if is_exact]
            row[name] = name if name[0] != "?" else (exact or [met[0][0]])[0]
            if any(t.lstrip("0") != row[name].lstrip("0") for t, _ in met) or {*exact} - {
                row[name]
            }:
                break
        else:
            yield " ".join(row.get(name, "-") for name in ("?g", "?h", "?x", "?v", "?w"))


def test_random_joins_by_value_give_one_row_for_each_match():
    for seed in range(effort(60, 300)):
        pick = random.Random(seed)
        contexts, numbers = [":plain", ":wise", ":wise", ":sage"], ["1", "01", "001", "2", "02"]
        columns = (contexts, [":a", ":b"], [":p"], numbers)
        quads = sorted({tuple(map(pick.choice, columns)) for _ in range(9)})
        columns = ([*contexts, "?g", "?h"], [":a", "?x"], [":p"], ["?v", "?v", "?v", "?w", "01"])
        patterns = [tuple(map(pick.choice, columns)) for _ in range(pick.randint(2, 3))]
        listed = pick.choice(["", "", "1", "002"])
        shapes = ["GRAPH {} {{ {} {} {} }}", "GRAPH {} {{ {} {} {} OPTIONAL {{ ?v :no ?no }} }}"]
        body = " ".join(pick.choice(shapes).format(*pattern) for pattern in patterns)
        query = f"SELECT ?g ?h ?x ?v ?w {{ {body} FILTER(true) }}"
        query += f" VALUES ?v {{ {listed} }}" * bool(listed)
        trig = "\n".join("{} {{ {} {} {} }}".format(*quad) for quad in quads)
        wanted = sorted(set(matches_by_the_definition(quads, patterns, listed)))
        assert rows(store_of(trig, "rdfs", plain="simple"), query) == wanted, (query, trig)


@pytest.mark.parametrize(
    "body",
    [
        "{ " * 198 + "?x :p ?y" + " FILTER(true) }" * 198,
        "?x :p ?y OPTIONAL { " * 199 + "}" * 199,
        "?x :p ?y FILTER EXISTS { " * 199 + "}" * 199,
        "{ SELECT * { " * 99 + "?x :p ?y" + " } }" * 99,
        "?x " + "(" * 199 + ":p" + ")+" * 199 + " ?y",
        "FILTER(true) " + "?x :p ?y . " * 3000,
        "?x :p ?y " + " ".join(f"OPTIONAL {{ ?x :p ?y{n} }}" for n in range(1000)),
        "?x :p ?y FILTER(true) { ?x :p ?y }" + " UNION { ?x :q ?y }" * 3000,
    ],
    ids=lambda body: body[:30],
)
def test_deep_and_long_queries(body):
    assert select(system("INSERT DATA { :a :p :b }"), f"SELECT ?x ?y {{ {body} }}") == ["a b"]


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("SELECT ?x (COUNT(*) AS ?n) { ?x :p ?y }", r"\?x is selected, but is neither grouped"),
        ("SELECT (?y + 1 AS ?n) { ?x :p ?y } GROUP BY ?x", r"\?y is selected"),
        ("SELECT * { ?x :p ?y } GROUP BY ?x", r"SELECT \* cannot"),
        ("SELECT (1 AS ?x) { ?x :p ?y }", "already bound"),
        ("SELECT * { OPTIONAL { ?x :p ?y } BIND(1 AS ?x) }", "already bound"),
        ("SELECT * { ?x :p ?y } LIMIT -1", "expected a whole number"),
        ("SELECT * { ?x :p ?y } ORDER BY", "expected an expression"),
        ("SELECT * { ?x :p ?y FILTER ?y }", "expected '\\(' or a function"),
        ("CONSTRUCT { ?x :p/:q ?y } { ?x :p ?y }", "a path cannot stand in CONSTRUCT"),
    ],
)
def test_a_bad_query_is_refused_with_its_place(query, cause):
    with pytest.raises(InputError, match=rf"query:6:\d+: .*{cause}"):
        general(query)
