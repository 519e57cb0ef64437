"""Under owl-horn, a declaration voids the axioms about an annotation property, in its context."""

from dataclasses import replace

import clingo
import pytest
from rdflib import OWL, RDF, Graph, Namespace

from asp_quads import Inconsistent, QuadSystem
from asp_quads.formats.source import Source
from asp_quads.formats.sparql.rq import read_query
from asp_quads.model.options import Options
from asp_quads.reasoning.monitor import Monitor
from asp_quads.reasoning.querying import answer_queries
from tests.support.asking import PREFIXES, ask, select, system
from tests.support.chasing import program
from tests.support.effort import effort
from tests.support.tunings import TUNINGS

EX = Namespace("http://example.org/")
DECLARED = ":note a owl:AnnotationProperty ."
USED = ":note rdfs:domain :A . :x :note :y ."
COPY = "INSERT { GRAPH :c { ?s ?p ?o } } WHERE { GRAPH :terms { ?s ?p ?o } }"
MEMBERS = "SELECT ?g ?x { GRAPH ?g { ?x a :A } }"


def horn(text, **options):
    return system(text, semantics="owl-horn", **options)


@pytest.mark.parametrize(
    ("axioms", "consequence"),
    [
        (":note rdfs:domain :A", ":x a :A"),
        (":note rdfs:range :A", ":y a :A"),
        (":note rdfs:subPropertyOf :other", ":x :other :y"),
        (":note owl:equivalentProperty :other", ":x :other :y"),
        (":note owl:inverseOf :other", ":y :other :x"),
        (":note a owl:SymmetricProperty", ":y :note :x"),
        (":note a owl:TransitiveProperty . :y :note :z", ":x :note :z"),
        (":note a owl:FunctionalProperty . :x :note :z", ":y owl:sameAs :z"),
        (":p rdfs:subPropertyOf :note . :note rdfs:range :A . :u :p :v", ":v a :A"),
        (":p rdfs:subPropertyOf :note . :note rdfs:subPropertyOf :q . :u :p :v", ":u :q :v"),
    ],
)
def test_an_axiom_about_an_annotation_property_has_no_meaning(axioms, consequence):
    assert ask(horn(f"INSERT DATA {{ :x :note :y . {axioms} }}"), consequence)
    assert not ask(horn(f"INSERT DATA {{ {DECLARED} :x :note :y . {axioms} }}"), consequence)


def test_the_built_in_annotation_properties_need_no_declaration():
    text = 'INSERT DATA { rdfs:label rdfs:range xsd:string . :x rdfs:label "x"@en }'
    assert ask(horn(text), ":x rdfs:label ?label")
    with pytest.raises(Inconsistent):
        system(text, semantics="owl-rl").chase()


def test_a_property_of_two_kinds_keeps_its_axioms():
    assert ask(horn(f"INSERT DATA {{ {DECLARED} :note a owl:ObjectProperty . {USED} }}"), ":x a :A")


@pytest.mark.parametrize(
    "tuning",
    [
        "specialised",
        *effort([], ["as shipped", "shared axioms", "specialised roughly", "no trivia"]),
    ],
)
@pytest.mark.parametrize(
    ("text", "schema"),
    [
        (f"INSERT DATA {{ GRAPH :c {{ {DECLARED} {USED} }} GRAPH :d {{ {USED} }} }}", ""),
        (
            f"INSERT DATA {{ GRAPH :terms {{ {DECLARED} }} GRAPH :c {{ {USED} }} "
            f"GRAPH :d {{ {USED} }} }} ; {COPY}",
            "",
        ),
        (f"INSERT DATA {{ GRAPH :c {{ {DECLARED} }} GRAPH :d {{ :a :p :b }} }}", USED),
        (f"INSERT DATA {{ GRAPH :terms {{ {DECLARED} }} GRAPH :d {{ :a :p :b }} }} ; {COPY}", USED),
        (
            f"INSERT DATA {{ GRAPH :c {{ {USED} }} GRAPH :d {{ :x a :A }} }}",
            DECLARED + " :note a owl:IrreflexiveProperty . :z :note :z .",
        ),
    ],
    ids=["given", "derived", "about the schema", "derived about the schema", "of the schema"],
)
def test_a_declaration_holds_in_its_own_context(text, schema, tuning, monkeypatch):
    for (module, setting), value in TUNINGS[tuning].items():
        monkeypatch.setattr(module, setting, value)
    source = program(PREFIXES + text, semantics="owl-horn")
    triples = frozenset(fact.terms[1:] for fact in program(PREFIXES + schema, "ttl").atoms())
    source = replace(source, semantics=replace(source.semantics, schema=triples))
    for query in (MEMBERS, MEMBERS + " GROUP BY ?g ?x"):
        parsed = read_query(Source(PREFIXES + query, "query"), "query")
        (answers,), _ = answer_queries(source, [parsed], Options(), Monitor())
        assert list(answers.rows) == [(f"<{EX.d}>", f"<{EX.x}>")]


def test_a_datatype_of_one_context_is_a_class_in_another():
    source = horn("INSERT DATA { GRAPH :c { :x a :T } GRAPH :d { :x a :T . :T a rdfs:Datatype } }")
    assert select(source, "SELECT ?g { GRAPH ?g { :x a owl:Thing } }") == ["c"]


@pytest.mark.parametrize("context", ["c", "terms"])
def test_a_declaration_can_be_added_and_removed(context):
    chase = horn(f"INSERT DATA {{ GRAPH :c {{ {USED} }} GRAPH :d {{ {USED} }} }} ; {COPY}").chase()
    declaration = [(EX.note, RDF.type, OWL.AnnotationProperty, EX[context])]
    for _ in range(2):
        chase.add(declaration)
        assert select(chase, MEMBERS) == ["d x"]
        chase.remove(declaration)
        assert select(chase, MEMBERS) == ["c x", "d x"]


def test_several_jobs_keep_the_declarations_apart():
    source = QuadSystem.load(
        [(EX.note, RDF.type, OWL.AnnotationProperty, EX.c), (EX.a, EX.p, EX.b, EX.d)],
        semantics="owl-horn",
        schema=Graph().parse(data=PREFIXES + USED),
    )
    assert select(source, MEMBERS, jobs=2) == ["d x"]
    assert source.chase(jobs=2).serialize() == source.chase(jobs=1).serialize()


def test_an_axiom_that_a_derived_declaration_voids_still_entails_itself():
    source = horn(f"INSERT DATA {{ GRAPH :terms {{ {DECLARED} {USED} }} }} ; {COPY}")
    assert source.entails(system("INSERT DATA { GRAPH :c { :note rdfs:domain :A } }"))


@pytest.mark.parametrize("declared", ["", DECLARED])
def test_the_translation_heeds_the_declarations(declared):
    control = clingo.Control(["--warn=none"])
    control.add(horn(f"INSERT DATA {{ {declared} {USED} }}").translate("lp"))
    control.ground()
    member = f'quad(default,iri("{EX.x}"),iri("{RDF.type}"),iri("{EX.A}"))'
    assert (control.symbolic_atoms[clingo.parse_term(member)] is None) == bool(declared)
