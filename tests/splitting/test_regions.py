"""Which contexts a change computes again."""

import random
from contextlib import suppress

import pytest

from asp_quads.errors import InputError, Stopped
from asp_quads.formats.source import Source
from asp_quads.formats.sparql.rq import read_query
from asp_quads.jobs.kept_run import Kept
from asp_quads.model.atoms import QUAD
from asp_quads.model.changes import Change
from asp_quads.model.options import Options
from asp_quads.model.program import Batch, Program
from asp_quads.reasoning.run import Run
from asp_quads.rewriting import sharing
from asp_quads.splitting import regions
from tests.support.asking import PREFIXES, system
from tests.support.changing import compare, try_changes
from tests.support.effort import effort

E = "http://example.org/"
DATA = (
    "INSERT DATA { "
    + " ".join(f"GRAPH :{c} {{ :x :p :y . :y :p :z }}" for c in "abcdefgh")
    + " } ;"
)


def copy(source, target, head="?s :p ?o"):
    return f"INSERT {{ GRAPH {target} {{ {head} }} }} WHERE {{ GRAPH {source} {{ ?s :p ?o }} }} ;"


def kept_chase(rules, strategy="restricted", **settings):
    return Kept(Run(system(DATA + rules, **settings)._program, Options(strategy)).start())


def edge(context):
    return [Batch(QUAD, [tuple(f"<{E}{name}>" for name in (context, "x", "p", "y"))])]


def apart(kept):
    """The contexts of each run but the first, once the whole has been compared with a fresh one."""
    compare(kept, Run(kept.regions.program, kept.regions.options).start())
    names = (
        [c[len(E) + 1 : -1] for c in r.contexts if c[0] == "<"] for r in kept.regions.regions[1:]
    )
    return ["".join(sorted(some)) for some in names]


@pytest.mark.parametrize("semantics", [None, "rdfs", "owl-rl"])
@pytest.mark.parametrize(
    ("rules", "computed"),
    [
        ("", ["b"]),
        (copy("?g", "?g", "?o :q []"), ["b"]),
        (copy(":a", ":b") + copy(":b", ":c") + copy(":c", ":d") + copy(":e", ":d"), ["bcd"]),
        (copy("?g", ":h"), ["bh"]),
        (
            "INSERT { GRAPH ?g { ?s :q ?z } } WHERE { GRAPH ?g { ?s :p ?o } GRAPH :a { ?o :p ?z } }",
            ["b"],
        ),
        ("INSERT { } WHERE { GRAPH :a { ?s :p ?o } GRAPH :b { ?o :p ?s } }", ["b"]),
        (copy(":a", ":a", "?s :q []") + copy(":a", ":b"), ["b"]),
        (
            copy(":e", ":a", "?s :p []")
            + copy(":a", ":a", "?o :q []")
            + "INSERT { GRAPH :b { ?s :r ?o } } WHERE { GRAPH :a { ?s :q ?o } }",
            ["ab"],
        ),
        (
            "INSERT { GRAPH :b { ?s :q _:n } GRAPH :c { _:n :q ?o } } WHERE { GRAPH :a { ?s :p ?o } }",
            ["bc"],
        ),
        (
            "INSERT { GRAPH ?g { ?s :q ?o } } WHERE { GRAPH ?g { ?s :p ?o } GRAPH :b { ?s :p ?o } }",
            [],
        ),
        (copy("?g", "?o"), []),
    ],
    ids=[
        "no rule",
        "in each",
        "chain",
        "report",
        "look-up",
        "constraint",
        "nodes stay behind",
        "nodes come along",
        "one head",
        "reference",
        "any to any",
    ],
)
def test_a_removal_computes_what_it_reaches(rules, computed, semantics):
    kept = kept_chase(rules, semantics=semantics)
    kept.change(Change(removed=edge("b")))
    assert apart(kept) == computed


def rule(head, body):
    return f"INSERT {{ GRAPH {head[:2]} {{ {head[3:]} }} }} WHERE {{ GRAPH {body[:2]} {{ {body[3:]} }} }} ;"


@pytest.mark.parametrize(
    ("rules", "semantics", "computed"),
    [
        pytest.param(
            copy(":a", ":a", "?s :q []")
            + rule(":b ?s :t ?s", ":a ?s :r ?s")
            + rule(":a ?s :r ?s", ":a ?s :q ?o")
            + copy(":b", ":b", "?s :t []"),
            None,
            ["ab"],
            id="a fact from outside comes too late to satisfy a head",
        ),
        pytest.param(
            copy(":a", ":a", "?s :u []")
            + rule("?g ?s :v ?s", "?g ?s :u ?o")
            + rule(":b ?s :t []", ":b ?s :v ?s")
            + copy(":b", ":b", "?s :u ?o")
            + copy(":b", ":b", "?s :t [ a :T ]"),
            None,
            ["b"],
            id="a rule of another context decides the order",
        ),
        pytest.param(
            "INSERT DATA { GRAPH :a { :x :n 01 } } ;" + rule(":b ?s a :One", ":a ?s :n 1"),
            "owl-rl",
            ["b"],
            id="a literal matches by value",
        ),
        pytest.param(
            "INSERT DATA { GRAPH :a { :x :n 1, 2 } } ;"
            + rule(":b :x :has ?o", ":a 1 owl:differentFrom ?o"),
            "owl-rl",
            ["ab"],
            id="values differ",
        ),
        pytest.param(
            "INSERT DATA { GRAPH :a { :x a :A ; :n :y . :A rdfs:subClassOf [ owl:onProperty :n ; owl:someValuesFrom owl:Thing ] } } ;"
            + rule(":b ?s :reads ?o", ":a ?s ?p ?o"),
            {E + "a": "owl-horn"},
            ["ab"],
            id="a context invents by its semantics",
        ),
        pytest.param(
            "INSERT DATA { :m a :Graph } ; INSERT { GRAPH ?g { ?g a :New } } WHERE { ?g a :Graph } ;"
            + rule(":h ?g :knows ?o", "?g rdf:type rdfs:range ?o"),
            "rdfs",
            ["bh"],
            id="a rule has created a context",
        ),
        pytest.param(
            rule(":h ?g :knows ?o", "?g rdf:type rdfs:range ?o"),
            "rdfs",
            ["bh"],
            id="a context gives only axioms",
        ),
    ],
)
def test_what_is_handed_over_means_what_it_does_in_one_run(rules, semantics, computed, monkeypatch):
    monkeypatch.setattr(sharing, "LEAST_CONTEXTS", 0)
    kept = kept_chase(rules, semantics=semantics)
    kept.change(Change(removed=edge("b")))
    assert apart(kept) == computed


@pytest.mark.parametrize(
    "rules",
    ["", "INSERT { } WHERE { GRAPH :c { ?s a :None } } ;" + rule(":d ?s a :A", ":b ?s a :A")],
)
def test_an_emptied_context_keeps_its_axioms_only_if_a_rule_names_it(rules):
    kept = kept_chase(rules + rule(":a ?s a :A", ":z ?s a :A"), semantics="rdfs")
    quads = [
        fact.terms
        for fact in kept.regions.program.atoms()
        if fact.context in (f"<{E}b>", f"<{E}c>")
    ]
    kept.change(Change(removed=[Batch(QUAD, quads)]))
    assert apart(kept) == ["bcd" if rules else "bc"]


def test_a_removal_also_drops_the_nodes_that_additions_have_made_needless():
    kept = kept_chase(copy(":a", ":a", "?s :q []"))
    kept.change(Change(Program([Batch(QUAD, [tuple(f"<{E}{name}>" for name in "axqy")])])))
    assert not kept.regions.is_as_loaded
    kept.change(Change(removed=edge("b")))
    assert (kept.regions.is_as_loaded, apart(kept)) == (True, ["ab"])


def test_a_join_on_invented_nodes_needs_no_new_run():
    kept = kept_chase(copy(":a", ":a", "?s :q []") + rule(":c ?o :r ?s", ":a ?s :q ?o"))
    kept.change(Change(removed=edge("b")))
    text = "SELECT ?t { GRAPH ?g { ?s :q ?n } GRAPH ?h { ?n :r ?t } GRAPH :b { ?s :p ?o } }"
    assert kept.queries.answer(read_query(Source(PREFIXES + text, "q"), "q")).rows == [(f"<{E}y>",)]


def test_the_sequential_chase_is_computed_whole():
    kept = kept_chase("", "sequential")
    kept.change(Change(removed=edge("b")))
    assert apart(kept) == []


def test_an_addition_carries_on_in_the_run_that_holds_all_that_it_reaches():
    kept = kept_chase(copy(":a", ":b"))
    kept.change(Change(removed=edge("b")))
    kept.change(Change(Program(edge("new"))))
    assert apart(kept) == ["b"]
    kept.change(Change(Program([Batch(QUAD, [(f"<{E}a>",) + (f"<{E}p>",) * 3])])))
    assert apart(kept) == ["ab"]


def test_the_runs_stay_few(monkeypatch):
    monkeypatch.setattr(regions, "MOST_REGIONS", 2)
    kept = kept_chase("")
    for context in "abcd":
        kept.change(Change(removed=edge(context)))
    assert apart(kept) == ["ac", "bd"]


def test_a_term_that_all_contexts_know_of_comes_and_goes_in_all():
    kept = kept_chase("", semantics="rdfs")
    member = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#_3>"
    quads = [Batch(QUAD, [(f"<{E}a>", f"<{E}x>", member, f"<{E}y>")])]
    kept.change(Change(Program(quads)))
    kept.change(Change(removed=edge("b")))
    assert apart(kept) == ["b"]
    kept.change(Change(removed=quads))
    assert apart(kept) == []


def bridged(pick):
    """Few names and many contexts, so that heads satisfy each other and the order tells."""
    contexts = [":a", ":b", ":c", ":d", ":e", ":f"]

    def pattern(graph, *ends):
        return f"GRAPH {graph} {{ {ends[0]} {pick.choice([':p', ':q', ':r'])} {ends[1]} }}"

    def rule():
        target = pick.choice([*contexts, "?g"])
        earlier = [target] if target == "?g" else contexts[: contexts.index(target) + 1]
        sources = earlier[-3:] + ["?g"] * (pick.random() < 0.1)
        body = pattern(pick.choice(sources), "?x", pick.choice(["?y", "?y", "?y", "?x", "1"]))
        if pick.random() < 0.3:
            body += pattern(pick.choice([*sources, ":a"]), "?y", "?z")
        if pick.random() < 0.15:
            body += f"FILTER NOT EXISTS {{ {pattern(pick.choice(sources), '?z', '?x')} }}"
        end = pick.choice(["_:n", "_:n", "?y" if "?y" in body else "?x", ":x"])
        head = pattern(target, *pick.choice([("?x", end), ("?x", end), (end, "?x")]))
        if pick.random() < 0.15:
            head += pattern(pick.choice(contexts), end, "?x")
        return f"INSERT {{ {head} }} WHERE {{ {body} }}"

    objects = [":x", ":y", "1", "01"]
    facts = (
        pattern(pick.choice(contexts), pick.choice(objects[:2]), pick.choice(objects))
        for _ in range(16)
    )
    return ";\n".join(
        [f"INSERT DATA {{ {' '.join(facts)} }}", *(rule() for _ in range(pick.randint(3, 8)))]
    )


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("first", range(0, effort(30, 60), 30))
def test_random_changes_among_many_bridge_rules(first):
    texts = (
        "?g ?x { GRAPH ?g { ?x :p/:q ?y } }",
        "?x ?y { GRAPH :c { ?x :p ?y } GRAPH ?g { ?x :q ?z } }",
    )
    queries = [read_query(Source(f"{PREFIXES} SELECT {text}", "q"), "q") for text in texts]
    apart = 0
    for seed in range(first, first + 30):
        pick = random.Random(seed)
        semantics = {None: None, E + "b": pick.choice(["simple", "simple", "simple", "owl-rl"])}
        with suppress(InputError, Stopped):
            program = system(bridged(pick), semantics=semantics)._program
            apart += try_changes(program, Options(), queries, pick, 4)
    assert apart > 7
