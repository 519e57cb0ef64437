"""Which contexts a change computes again."""

import pytest

from asp_quads.jobs.kept_run import Kept
from asp_quads.model.atoms import QUAD
from asp_quads.model.changes import Change
from asp_quads.model.options import Options
from asp_quads.model.program import Batch, Program
from asp_quads.reasoning.result import read_out
from asp_quads.reasoning.run import Run
from asp_quads.splitting import regions
from tests.support.asking import system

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
    program = kept.regions.program
    fresh = read_out(Run(program, kept.regions.options).start())
    assert kept.regions.derived().select(program, False, True) == fresh.select(program, False, True)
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
