"""`Chase.remove`. The laws compare it with a fresh chase on random systems of every kind."""

import pickle
import random

import pytest
from rdflib import RDF, RDFS, BNode, Literal, Namespace

from asp_quads import Inconsistent, InputError, LimitExceeded, QuadSystem, SafetyViolation
from tests.support.asking import PREFIXES, ask, select, system
from tests.support.effort import effort
from tests.support.serving import ONBOARDING

EX = Namespace("http://example.org/")
ACCOUNTS = """
INSERT DATA { GRAPH :hr { :ann a :Employee . :bo a :Employee } GRAPH :it { :bo :account :b7 }
              GRAPH :other { :a :p :b, :c, :d } } ;
INSERT { GRAPH :it { ?p :account [] } } WHERE { GRAPH :hr { ?p a :Employee } } ;
INSERT { GRAPH :audit { ?p a :User } } WHERE { GRAPH :it { ?p :account ?a } }
"""
USERS = "SELECT ?p { GRAPH :audit { ?p a :User } }"
ANN = (EX.ann, RDF.type, EX.Employee, EX.hr)


def test_what_rested_on_a_quad_goes_with_it():
    chase = system(ACCOUNTS).chase()
    view = chase.as_dataset()
    account = view.graph(EX.it).value(EX.ann, EX.account)
    assert chase.origin(account)
    chase.remove([ANN])
    assert select(chase, USERS) == ["bo"]
    assert view.graph(EX.it).value(EX.ann, EX.account) is None
    assert chase.origin(account) is None
    assert select(pickle.loads(pickle.dumps(chase)), USERS) == ["bo"]
    chase.add([ANN])
    assert chase.serialize() == system(ACCOUNTS).chase().serialize()


def test_a_head_that_is_no_longer_satisfied_invents_its_node():
    chase = system(ACCOUNTS).chase()
    chase.remove((EX.bo, EX.account, EX.b7, EX.it))
    assert chase.origin(chase.to_dataset().graph(EX.it).value(EX.bo, EX.account)).vector == (EX.bo,)


def test_only_input_is_removed_and_the_rest_is_warned_of():
    chase = system(ACCOUNTS).chase()
    with pytest.warns(UserWarning, match="2 quads are not removed.*:audit { :ann a :User }"):
        chase.remove([(EX.ann, RDF.type, EX.User, EX.audit), ANN[:3], (EX.a, EX.p, EX.b, EX.other)])
    assert select(chase, USERS) == ["ann", "bo"]
    assert select(chase, "SELECT ?o { GRAPH :other { ?s ?p ?o } }") == ["c", "d"]


def test_a_quad_that_is_given_twice_goes_and_one_that_also_follows_stays():
    chase = system(ACCOUNTS).chase()
    user = (EX.bo, RDF.type, EX.User, EX.audit)
    chase.add([ANN, user])
    chase.remove([ANN, user])
    assert select(chase, USERS) == ["bo"]


def test_a_file_is_removed_with_its_blank_nodes_and_no_others(tmp_path):
    old, new = tmp_path / "old.ttl", tmp_path / "new.ttl"
    old.write_text(PREFIXES + ":a :p _:x . _:x :q 1, 2 ; :list (1 1) .")
    new.write_text(PREFIXES + ":a :p _:x . _:x :q 1 . :b :p [ :list (1 1) ] .")
    chase = QuadSystem.load(old).chase()
    before = chase.serialize()
    with pytest.warns(UserWarning, match="not removed"):
        chase.remove(new)
    chase.add(new)
    chase.remove(new)
    assert chase.serialize() == before
    chase.remove(old)
    assert chase.serialize() == ""


def test_blank_nodes_of_rdflib_keep_their_identity():
    one, other = BNode(), BNode()
    chase = QuadSystem.load(
        [(one, EX.p, Literal("x", lang="en-GB")), (other, EX.p, Literal("x", lang="en-GB"))]
    ).chase()
    chase.remove([(one, EX.p, Literal("x", lang="en-gb"))])
    assert [quad[0] for quad in chase.to_dataset().quads()] == [other]


def test_rows_of_other_relations_and_of_columns_are_removed(tmp_path):
    (tmp_path / "edge.csv").write_text("".join(f"n{n},n{n + 1}\n" for n in range(40_000)))
    (tmp_path / "gone").mkdir()
    (tmp_path / "gone" / "edge.csv").write_text("n1,n2\nn5,n6\n")
    rules = QuadSystem.parse("next(X) :- edge(n1, X). start(X) :- edge(X, n3).", "dlgp")
    chase = QuadSystem.load(tmp_path / "edge.csv", rules).chase()
    assert len(chase.query("?(X) :- next(X).", format="dlgp")) == 1
    chase.remove(tmp_path / "gone")
    assert [
        len(chase.query(f"?(X) :- {r}.", format="dlgp"))
        for r in ("next(X)", "start(X)", "edge(X, Y)")
    ] == [0, 1, 39_998]


def test_rules_are_refused():
    with pytest.raises(InputError, match="not rules"):
        system(ACCOUNTS).chase().remove(ONBOARDING[1])


@pytest.mark.parametrize(
    ("consequence", "error", "limits"),
    [
        ("INSERT { } WHERE { %s }", Inconsistent, {}),
        (
            "INSERT { GRAPH :c { :a :next :b } } WHERE { %s } ;"
            "INSERT { GRAPH :c { ?y :next [] } } WHERE { GRAPH :c { ?x :next ?y } }",
            SafetyViolation,
            {},
        ),
        (
            "INSERT { GRAPH :c { ?n a :N } } WHERE { VALUES ?n { "
            + " ".join(map(str, range(1000)))
            + " } %s } ;"
            "INSERT { GRAPH :d { ?a :p [ :q ?b ; :r ?c ] } } WHERE { GRAPH :c { ?a a :N . ?b a :N . ?c a :N } }",
            LimitExceeded,
            {"timeout": 0.5},
        ),
    ],
    ids=["clash", "violation", "time"],
)
def test_after_an_error_the_chase_is_as_it_was(consequence, error, limits):
    chase = system(
        ACCOUNTS + ";" + consequence % "FILTER NOT EXISTS { GRAPH :hr { :ann a :Employee } }"
    ).chase()
    before = chase.serialize()
    with pytest.raises(error):
        chase.remove([ANN], **limits)
    assert (select(chase, USERS), chase.serialize()) == (["ann", "bo"], before)


def test_a_repair_mends_the_partial_chase_of_an_inconsistent_system():
    broken = system(ACCOUNTS + "; INSERT { } WHERE { GRAPH :audit { :ann a :User } }")
    with pytest.raises(Inconsistent) as caught:
        broken.chase(partial=True)
    chase = caught.value.partial
    with pytest.raises(Inconsistent):
        chase.remove([(EX.a, EX.p, EX.b, EX.other)])
    chase.remove(broken.repair())
    assert (chase.is_complete, select(chase, USERS)) == (True, ["bo"])


def test_a_removal_can_end_a_chase_that_had_stopped():
    with pytest.raises(SafetyViolation) as caught:
        system(
            "INSERT DATA { :a :next :b ; a :A } ; INSERT { ?y :next [] } WHERE { ?x :next ?y }"
        ).chase()
    chase = caught.value.partial
    chase.remove([(EX.a, EX.next, EX.b)])
    assert (chase.is_complete, ask(chase, "?x :next ?y")) == (True, False)


def test_joins_across_what_was_computed_again_and_what_was_not():
    chase = system(ACCOUNTS, semantics="rdfs").chase()
    chase.remove([(EX.a, EX.p, EX.b, EX.other)])
    query = "SELECT ?p { GRAPH ?g { ?p :account ?a } GRAPH ?h { ?q :account ?a } }"
    assert select(chase, query) == ["ann", "bo"]
    # Its parts cannot tell what a semantics says of values, so this one needs a single run.
    assert select(chase, "SELECT ?g { GRAPH ?g { ?p a :User } GRAPH :hr { ?p a :Employee } }") == [
        "audit"
    ]


@pytest.mark.parametrize("seed", range(effort(2, 6)))
def test_a_random_sequence_equals_loading_afresh(seed):
    pick = random.Random(seed)
    rules = system("""
        INSERT { GRAPH ?g { ?x :p ?z } } WHERE { GRAPH ?g { ?x :p ?y . ?y :p ?z } } ;
        INSERT { GRAPH :c1 { ?x a :A } } WHERE { GRAPH :c0 { ?x :p ?y FILTER NOT EXISTS { ?y a :B } } } ;
        INSERT { GRAPH :c2 { ?x :q [ a :B ] } } WHERE { GRAPH :c1 { ?x a :B } }""")
    names, contexts = [EX.a, EX.b, EX.c], [EX[f"c{n}"] for n in range(6)]
    triples = [(s, EX.p, o) for s in names for o in names] + [(s, RDF.type, EX.B) for s in names]
    quads = [(*t, c) for t in [*triples, (EX.A, RDFS.subClassOf, EX.B)] for c in contexts]
    present, semantics = set(pick.sample(quads, 30)), [None, "rdfs"][seed % 2]
    chase = QuadSystem.load(sorted(present), rules, semantics=semantics).chase()
    for _ in range(12):
        quad = pick.choice(quads)
        (chase.remove if quad in present else chase.add)([quad])
        present ^= {quad}
        fresh = QuadSystem.load(sorted(present), rules, semantics=semantics).chase()
        assert chase.serialize() == fresh.serialize()
        query = "SELECT ?g ?x ?h { GRAPH ?g { ?x a :B } GRAPH ?h { ?x :p ?x } }"
        assert select(chase, query) == select(fresh, query)
