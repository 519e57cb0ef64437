"""The Python API, on rdflib."""

import pickle

import pyshacl
import pytest
import rdflib
from rdflib import RDF, BNode, Dataset, Graph, Literal, Namespace, Variable
from rdflib.compare import isomorphic
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID

import asp_quads
from asp_quads import (
    BridgeRule,
    Inconsistent,
    InputError,
    LimitExceeded,
    QuadSystem,
    SafetyViolation,
)
from asp_quads.isolation import pool
from tests.support.asking import PREFIXES, ask, select, system
from tests.support.command import cli
from tests.support.generate import E
from tests.support.places import CASES

X = Namespace(E)
ACCOUNTS = """# name: accounts
    INSERT { GRAPH :it { ?p :account [ a :Account ] } } WHERE { GRAPH :hr { ?p a :Employee } }"""


def test_a_dataset_comes_back_exact_and_is_never_changed():
    dataset, node, odd = Dataset(), BNode(), BNode("not a label")
    padded = Literal("01", datatype=rdflib.XSD.integer, normalize=False)
    quads = {
        (node, RDF.type, X.Employee, X.hr),
        (odd, X.n, padded, X.hr),
        (X.a, X.n, Literal("x", lang="en-GB"), X.hr),
    }
    dataset.addN([*quads, (X.a, X.b, X.c, dataset.graph(DATASET_DEFAULT_GRAPH_ID))])
    before = set(dataset.quads())
    result = QuadSystem.load(dataset, system(ACCOUNTS)).chase().to_dataset()
    assert set(dataset.quads()) == before < set(result.quads())
    assert str(result.graph(X.hr).value(odd, X.n)) == "01"
    assert result.graph(X.hr).value(X.a, X.n).language == "en-GB"
    assert isinstance(result.graph(X.it).value(node, X.account), BNode)
    assert rdflib.NORMALIZE_LITERALS is True


def test_a_graph_goes_into_its_own_name_or_into_the_one_given():
    named, plain = Graph(identifier=X.hr).add((X.a, X.p, X.b)), Graph().add((X.c, X.p, X.d))
    source = QuadSystem.load(named, plain, graphs={X.other: plain})
    assert select(source, "SELECT ?g ?s { { GRAPH ?g { ?s ?p ?o } } UNION { ?s ?p ?o } }") == [
        "None c",
        "hr a",
        "other c",
    ]


def test_origin_gives_rule_vector_and_contexts():
    chase = system(
        "INSERT DATA { GRAPH :hr { :ann a :Employee . _:b a :Other } } ;\n" + ACCOUNTS
    ).chase()
    node = chase.to_dataset().graph(X.it).value(X.ann, X.account)
    assert chase.origin(node) == ("accounts", (X.ann,), {X.it})
    assert chase.origin(X.ann) is chase.origin(BNode("b")) is None
    with pytest.raises(InputError, match="is an invented node"):
        chase.add([(node, X.p, X.q)])


def test_an_early_stop_carries_the_sound_part():
    source = QuadSystem.load(CASES / "chase/endless")
    with pytest.raises(SafetyViolation) as caught:
        source.chase()
    partial = caught.value.partial
    assert not partial.is_complete
    assert ask(partial, "GRAPH :c { :a :p/:p ?y }")
    with pytest.raises(SafetyViolation):
        ask(partial, "GRAPH :c { :a :q ?y }")
    with pytest.raises(LimitExceeded) as stopped:
        source.query(PREFIXES + "SELECT ?x { GRAPH :c { ?x :p ?y } }", safety="none", max_depth=2)
    assert (stopped.value.limit, list(stopped.value.partial)) == ("depth", [(X.a,)])


def test_an_endless_part_that_the_query_does_not_read_is_left_alone():
    source = QuadSystem.load(
        CASES / "chase/endless",
        system("INSERT DATA { GRAPH :hr { :ann a :Employee } } ;\n" + ACCOUNTS),
    )
    assert select(source, "SELECT ?p { GRAPH :it { ?p :account ?a } }") == ["ann"]


@pytest.mark.parametrize(("error", "kind"), [(Inconsistent, X.Bad), (SafetyViolation, X.Endless)])
def test_a_failed_addition_leaves_the_chase_as_it_was(error, kind):
    chase = system(
        ACCOUNTS
        + """; INSERT { } WHERE { ?x a :Bad } ;
        INSERT { ?x :next [ a :Endless ] } WHERE { ?x a :Endless }"""
    ).chase()
    view = chase.as_dataset()
    chase.add([(X.ann, RDF.type, X.Employee, X.hr)])
    before = set(view.quads())
    assert len(before) == 3
    with pytest.raises(error):
        chase.add([(X.bo, RDF.type, X.Employee, X.hr), (X.z, RDF.type, kind)])
    assert select(chase, "SELECT ?p { GRAPH :it { ?p :account [] } }") == ["ann"]
    chase.add([(X.cy, RDF.type, X.Employee, X.hr)])
    assert before < set(view.quads()) == set(chase.to_dataset().quads())
    assert len(set(view.quads())) == 6


def test_an_addition_can_bring_schema_and_new_contexts():
    chase = system("INSERT DATA { GRAPH :c { :a a :A } }", semantics="rdfs").chase()
    chase.add([(X.A, rdflib.RDFS.subClassOf, X.B, X.c), (X.z, X.p, X.y, X.new)])
    assert ask(chase, "GRAPH :c { :a a :B } GRAPH :new { :p a rdf:Property . rdf:nil a rdf:List }")


def test_more_chases_than_workers_all_stay_usable():
    chases = [
        system(f"INSERT DATA {{ GRAPH :hr {{ :p{n} a :Employee }} }} ;\n{ACCOUNTS}").chase()
        for n in range(pool.MOST_IDLE + 2)
    ]
    assert [select(c, "SELECT ?p { GRAPH :it { ?p :account [] } }") for c in chases] == [
        [f"p{n}"] for n in range(len(chases))
    ]


def test_the_view_serves_rdflib_and_pyshacl():
    chase = system("""INSERT DATA { :ann a :Employee ; :name "Ann"@en-GB . :bo a :Employee } ;
        INSERT { ?p :account [] } WHERE { ?p a :Employee ; :name ?n }""").chase()
    view = chase.as_dataset()
    shapes = Graph().parse(
        data=PREFIXES
        + """PREFIX sh: <http://www.w3.org/ns/shacl#>
        :S sh:targetClass :Employee ; a sh:NodeShape ; sh:property [ sh:path :account ; sh:minCount 1 ] ."""
    )
    conforms, report, _ = pyshacl.validate(view, shacl_graph=shapes)
    assert (conforms, set(report.objects(None, rdflib.SH.focusNode))) == (False, {X.bo})
    assert select(view, 'SELECT ?p { ?p :name "Ann"@en-gb }') == ["ann"]
    again = Dataset()
    again.parse(data=view.serialize(format="trig"), format="trig")
    assert isomorphic(*(dataset.graph(DATASET_DEFAULT_GRAPH_ID) for dataset in (again, view)))
    with pytest.raises(InputError, match="read-only"):
        view.add((X.a, X.b, X.c))


def test_rules_can_be_built_from_rdflib_terms():
    p = Variable("p")
    rule = BridgeRule(
        head=[(p, X.account, BNode(), X.it)],
        body=[(p, RDF.type, X.Employee, X.hr)],
        unless=[(p, RDF.type, X.Gone)],
    )
    data = system("INSERT DATA { :bo a :Gone GRAPH :hr { :ann a :Employee . :bo a :Employee } }")
    assert select(QuadSystem.load(data, rule), "SELECT ?p { GRAPH :it { ?p :account [] } }") == [
        "ann"
    ]
    with pytest.raises(InputError, match=r"test_api.py:\d+:1: .*\?q"):
        BridgeRule(head=[(Variable("q"), X.a, X.b)], body=[(p, X.a, X.b)])


def test_several_queries_share_one_chase():
    source = QuadSystem.parse(
        "p(a). q(X, Y) :- p(X). [who] ?(X) :- q(X, Y). [any] ? :- q(b, Y).", "dlgp"
    )
    found = source.query_all()
    assert ([str(row.X) for row in found["who"]], found["any"].askAnswer) == (["a"], False)


@pytest.mark.parametrize(
    "call",
    [
        lambda s: s.chase(strategy="oblivious"),
        lambda s: s.chase(max_depth=-1),
        lambda s: s.chase(timeout=0),
        lambda s: s.chase(max_memory="lots"),
        lambda s: s.query(42),
        lambda s: s.translate("n3"),
        lambda s: QuadSystem.load(42),
        lambda s: QuadSystem.load([("text", X.p, X.o)]),
        lambda s: QuadSystem.load(s, catalog=42),
        lambda s: QuadSystem.parse("\ud800", "ttl"),
    ],
)
def test_misuse_is_an_input_error(call):
    with pytest.raises(InputError) as caught:
        call(system("INSERT DATA { :a :b :c }"))
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_every_export_resolves():
    assert all(getattr(asp_quads, name).__name__ == name for name in asp_quads.__all__)


def test_semantics_and_datatypes_are_each_kept_unless_given():
    ill_typed = 'INSERT DATA { :ann :age "old"^^xsd:integer }'
    lenient = QuadSystem.load(system(ill_typed, semantics="rdfs"), datatypes=[rdflib.XSD.boolean])
    assert ask(lenient, ":age a rdf:Property")
    assert ask(QuadSystem.load(lenient, semantics="rdf"), ":age a rdf:Property")
    plain = system(ill_typed, datatypes=[rdflib.XSD.boolean])
    assert ask(
        QuadSystem.load(plain, system(ACCOUNTS.replace("GRAPH :hr", "")), semantics="rdfs"),
        ":age a rdf:Property",
    )
    with pytest.raises(Inconsistent):
        QuadSystem.load(lenient, datatypes=[rdflib.XSD.integer]).chase()


def test_a_catalog_is_followed_in_python_and_by_every_command(tmp_path):
    catalog, main = tmp_path / "catalog.xml", tmp_path / "main.ttl"
    catalog.write_text(
        '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">'
        f'<uri name="{X.more}" uri="more.ttl"/></catalog>'
    )
    main.write_text(PREFIXES + ":main owl:imports :more .")
    (tmp_path / "more.ttl").write_text(PREFIXES + ":a :p :b .")
    assert ask(QuadSystem.load(main, catalog=catalog), ":a :p :b")
    assert ask(QuadSystem.parse(main.read_text(), "ttl", catalog=[str(catalog)]), ":a :p :b")
    assert str(X.b) in cli("solve", main, "--catalog", catalog).stdout
    (tmp_path / "same.ttl").write_text(main.read_text())
    assert (
        cli("entails", tmp_path / "same.ttl", "--goal", main, "--catalog", catalog).stdout
        == "true\n"
    )
