"""How local rules are given, and how they meet the other features."""

import random
import warnings
from contextlib import suppress
from pathlib import Path

import pytest
from rdflib import Graph, Namespace

from asp_quads import Inconsistent, InputError, QuadSystem
from tests.support.command import cli
from tests.support.fuzzing import ROUNDS, mutated
from tests.support.local_rules import HEADER, derived, load, written
from tests.support.places import CASES, ROOT

pytestmark = pytest.mark.usefixtures("in_folder")

E = Namespace("http://example.org/")
DATA = "{ :a :p :b } :g { :a :p :b } :h { :a :p :b }"
COPY = "{ ?x :p ?y } => { ?x :q ?y } ."
SHAPES = (
    ":S sh:targetSubjectsOf :p ; sh:rule [ sh:subject sh:this ; sh:predicate :r ; sh:object 1 ] ."
)
IN_TURNS = """:S sh:targetSubjectsOf :p ; sh:rule
[ sh:order 1 ; sh:construct "CONSTRUCT { $this :r 1 } { $this :q [] FILTER NOT EXISTS { $this :r [] } }" ],
[ sh:order 2 ; sh:construct "CONSTRUCT { $this :r 2 } { FILTER NOT EXISTS { $this :r [] } }" ] ."""


def test_a_mapping_gives_each_context_its_rules():
    graph, copy = Graph().parse(data=HEADER + SHAPES), written("copy.n3", COPY)
    rules = {
        E.g: [graph, Path(copy)],
        "default": copy,
        None: written("all.rq", "CONSTRUCT { ?x a :C } { ?x :q [] }"),
    }
    assert derived(QuadSystem.load(written("data.trig", DATA), rules=rules)) == {
        "default": [":a :q :b", ":a a :C"],
        ":g": [":a :q :b", ":a :r 1", ":a a :C"],
    }


def test_the_command_line_takes_standard_input_and_a_name_with_an_equals_sign():
    words = written("data.trig", DATA), "--rules", written("a=b.ttl", SHAPES), "--rules", f"{E.h}=-"
    done = cli(
        "chase",
        *words,
        "--input-format",
        "n3",
        "--derived-only",
        "--timeout",
        "60",
        input=HEADER + COPY,
    )
    assert (done.stdout.count("/r>"), done.stdout.count("/q>"), done.stderr) == (3, 1, "")


@pytest.mark.parametrize("as_graph", [False, True])
def test_the_triples_of_the_rules_are_data_only_if_given_as_such(as_graph):
    text = SHAPES + " :own :p :b ."
    source = Graph().parse(data=HEADER + text) if as_graph else written("both.ttl", text)
    data = written("data.ttl", ":a :p :b .")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert derived(QuadSystem.load(data, rules=source)) == {"default": [":a :r 1"]}
        assert derived(QuadSystem.load(data, source, rules=source)) == {
            "default": [":a :r 1", ":own :r 1"]
        }
        assert derived(QuadSystem.load(data, schema=source, rules=source)) == {
            "default": [":a :r 1"]
        }
    with pytest.warns(UserWarning, match="not run(.|\n)*--rules"):
        QuadSystem.load(data, source, rules=written("copy.n3", COPY))


def test_what_follows_from_the_schema_alone_is_written_only_with_the_axioms():
    words = written("data.trig", ":g { :a :p :b }"), "--schema", written("schema.ttl", ":c :p :d .")
    words += "--rules", written("copy.n3", COPY), "--derived-only"
    assert cli("chase", *words).stdout == f"<{E.a}> <{E.q}> <{E.b}> <{E.g}> .\n"
    assert cli("chase", *words, "--axioms").stdout.count(f"<{E.c}> <{E.q}> <{E.d}>") == 2


def test_what_follows_from_the_schema_alone_depends_on_the_context():
    written("schema.ttl", ":c :p :d . :q rdfs:subPropertyOf :s .")
    data = written("data.trig", ":g { :c :p :b } :h { :c :r 1 ; :q :e } :i { :c :s :e }")
    bridge = QuadSystem.parse(
        HEADER + "INSERT { GRAPH ?g { :c :r 1 ; :s :d } } WHERE { GRAPH ?g {} }"
    )
    rules = {None: written("copy.n3", COPY), E.g: written("shapes.ttl", SHAPES)}
    found = derived(
        QuadSystem.load(data, bridge, schema="schema.ttl", rules=rules, semantics={E.h: "rdfs"})
    )
    assert found[":g"] == [":c :q :b", ":c :s :d"]
    assert [line for line in found[":h"] if line.startswith(":c")] == [":c :s :e"]
    assert found[":i"] == [":c :r 1", ":c :s :d"]


def test_they_feed_bridge_rules_and_run_in_the_contexts_that_those_create():
    bridge = QuadSystem.parse(HEADER + "INSERT { GRAPH ?y { ?x :p :c } } WHERE { ?x :q ?y }")
    assert derived(QuadSystem.load(load(":a :p :b .", COPY, "n3"), bridge)) == {
        "default": [":a :q :b"],
        ":b": [":a :p :c", ":a :q :c"],
    }


def test_a_bridge_rule_can_close_a_cycle_that_makes_shapes_take_turns():
    shapes = ':S sh:targetNode :a ; sh:rule [ sh:construct "CONSTRUCT { $this :r 1 } { FILTER NOT EXISTS { $this :s 1 } }" ] .'
    bridge = QuadSystem.parse(HEADER + "INSERT { ?x :s ?y } WHERE { ?x :r ?y }")
    assert derived(QuadSystem.load(load(":a :p :b .", shapes), bridge)) == {
        "default": [":a :r 1", ":a :s 1"]
    }


def test_adding_to_a_chase_in_turns_equals_loading_together():
    chase = load(":a :p :b .", IN_TURNS).chase()
    assert [int(row[0]) for row in chase.query(f"SELECT ?n {{ ?x <{E.r}> ?n }}")] == [2]
    chase.add([(E.a, E.q, E.b)])
    assert [int(row[0]) for row in chase.query(f"SELECT ?n {{ ?x <{E.r}> ?n }}")] == [1]


def test_a_clash_after_a_turn_has_a_proof_and_a_least_repair():
    files = [
        written("shapes.ttl", IN_TURNS),
        written("no.n3", "{ ?x :r 1 ; :p :b, :c } => false ."),
    ]
    data = written("data.trig", ":g { :a :p :b, :c ; :q :d, :e }")
    system = QuadSystem.load(data, rules=files)
    with pytest.raises(Inconsistent):
        system.chase()
    assert ":S (shapes.ttl:2)" in str(system.explain())
    assert [quad[1] for quad in system.repair()] == [E.p]


def test_a_translation_keeps_the_result_or_is_refused():
    folder = ROOT / "examples" / "campus"
    data = folder / "buildings.trig", folder / "ontology.ttl"
    shapes = ":S sh:targetClass :Room ; sh:rule [ sh:subject sh:this ; sh:predicate :r ; sh:object 1 ; sh:condition [ sh:path :temperature ; sh:minInclusive 9 ] ] ."
    system = QuadSystem.load(*data, rules=written("shapes.ttl", shapes))
    with pytest.warns(UserWarning, match="legal triples"):
        again = QuadSystem.parse(system.translate("ru"))
    assert (
        derived(again)
        == derived(system)
        == {":laboratory": [":cleanRoom :r 1"], ":library": [":readingRoom :r 1"]}
    )
    for target in ("ru", "rls", "dlgp", "lp"):
        with pytest.raises(InputError, match=f"{target} cannot say"):
            load(":a :p :b .", IN_TURNS).translate(target)


def test_a_file_of_rules_is_not_written_over():
    done = cli("chase", written("both.ttl", SHAPES), "--rules", "both.ttl", "-o", "both.ttl")
    assert (done.returncode, Path("both.ttl").read_text()) == (2, HEADER + SHAPES)


@pytest.mark.parametrize(
    ("rules", "message"), [(5, "cannot load 5"), ("rules.rls", "cannot be read from 'rls'")]
)
def test_what_is_no_source_of_rules(rules, message):
    Path("rules.rls").write_text("p(1) .")
    with pytest.raises(InputError, match=message):
        QuadSystem.load([], rules=rules)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("format", ["ttl", "n3", "rq"])
def test_any_bytes_give_a_result_or_an_input_error(format):
    files = [*CASES.glob(f"local-rules/*/*.{format}"), *ROOT.glob(f"examples/campus/*.{format}")]
    seeds = [file.read_text() for file in sorted(files) if file.stem not in ("data", "query")]
    pick, accepted, path = random.Random(format), 0, Path(f"f.{format}")
    for _ in range(ROUNDS):
        path.write_bytes(data := mutated(pick, seeds))
        try:
            system = QuadSystem.load([], rules=path)
        except InputError as error:
            assert str(error).startswith(f"f.{format}"), data
            continue
        accepted += 1
        with suppress(InputError):
            derived(system)
    assert 0 < accepted < ROUNDS


SHAPE = ":S sh:targetNode :a ; sh:rule [ sh:subject sh:this ; sh:predicate :p ; sh:object 1 ] ."


@pytest.mark.parametrize("name", ["s.shacl", "s.SHACL", "s.swrl", "s.rdfs"])
def test_an_extension_that_names_a_vocabulary_leaves_the_syntax_to_the_content(name):
    system = QuadSystem.load(written("d.ttl", ""), rules=written(name, SHAPE))
    assert derived(system) == {"default": [":a :p 1"]}


def test_shapes_in_the_compact_syntax_are_refused_by_name_and_skipped_in_a_folder():
    written("shapes/a.shacl", SHAPE)
    written("shapes/b.shacl", "\n# compact\nshape :T -> :C { :p xsd:string [1..1] . }")
    with pytest.warns(UserWarning, match="is not read: b.shacl"):
        system = QuadSystem.load(written("d.ttl", ""), rules="shapes")
    assert derived(system) == {"default": [":a :p 1"]}
    with pytest.raises(InputError, match="compact syntax"):
        QuadSystem.load("d.ttl", rules="shapes/b.shacl")
