"""Pictures of descendance graphs, proofs and contexts."""

import shutil
from collections import Counter
from xml.etree import ElementTree

import pytest
from rdflib import BNode, Literal, Namespace

from asp_quads import QuadSystem, SafetyViolation
from tests.support.asking import system
from tests.support.command import cli
from tests.support.generate import E, iris
from tests.support.places import CASES

X = Namespace(E)
needs_graphviz = pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")


def test_the_papers_two_figures():
    folder = CASES / "chase/msafe-not-csafe"
    chase = QuadSystem.load(folder / "data.trig", folder / "rules.ru").chase()
    (root,) = {s for s, *_ in chase.to_dataset().quads() if isinstance(s, BNode)}
    papers = {"3": "b1", "6": "b2", "9": "b3", "12": "b4"}

    def name(node):
        origin = chase.origin(node)
        return papers[origin.rule.rpartition(":")[2]] if origin else node.removeprefix(E)

    def edges(graph):
        return Counter(f"{name(graph.nodes[a])}-{name(graph.nodes[b])}" for a, b in graph.edges)

    graph = chase.descendance(root)
    labels = {
        name(n): ([*map(name, o.vector)], [*map(name, o.contexts)])
        for n, o in zip(graph.nodes, graph.origins, strict=True)
        if o
    }
    assert labels == {
        "b4": (["b2", "b3"], ["c2"]),
        "b3": (["b1"], ["c3"]),
        "b2": (["b1"], ["c3"]),
        "b1": (["a", "b"], ["c2"]),
    }
    # The paper's drawing leaves out b2-a and b3-b, which its definition has.
    assert edges(graph) == Counter(
        [
            "b4-b3",
            "b4-b2",
            "b4-b1",
            "b4-a",
            "b4-b",
            "b3-b1",
            "b3-a",
            "b3-b",
            "b2-b1",
            "b2-a",
            "b2-b",
            "b1-a",
            "b1-b",
        ]
    )
    tree = graph.unravel()
    assert edges(tree) == Counter(
        ["b4-b3", "b4-b2", "b3-b1", "b2-b1", "b1-a", "b1-b", "b1-a", "b1-b"]
    )
    assert sorted(end for _, end in tree.edges) == list(range(1, 9))
    drawn = cli("draw", folder / "data.trig", folder / "rules.ru", "--node", root[:7], "--unravel")
    assert drawn.stdout == tree.to_dot()


@needs_graphviz
def test_a_literal_full_of_markup_stays_text_in_every_picture():
    text = '"]; evil -> x {|} <b>&amp;</b> \\N \\'
    source = system(f"""INSERT DATA {{ :a :says {Literal(text).n3()} }} ;
        # name: "]; <i>name</i> \\G
        INSERT {{ [] :says ?v ; :after ?x }} WHERE {{ ?x :says ?v }}""")
    with pytest.raises(SafetyViolation) as caught:
        source.chase()
    node = next(caught.value.partial.to_dataset().subjects(X.after, None))
    with_literal = [
        caught.value.chain,
        caught.value.partial.descendance(node),
        source.explain([(BNode(), X.after, X.a)]),
    ]
    for picture in [*with_literal, source.context_map(), source.classify()]:
        shown = "".join(ElementTree.fromstring(picture._repr_svg_()).itertext())
        assert '"]; <i>name</i> \\G' in shown
        assert (Literal(text).n3() in shown) == (picture in with_literal)


def test_svg_without_graphviz_says_so(tmp_path):
    done = cli(
        "draw", CASES / "chase/endless/rules.ru", "--format", "svg", env={"PATH": str(tmp_path)}
    )
    assert (done.returncode, done.stdout, "Graphviz" in done.stderr) == (2, "", True)


def test_the_context_map_has_an_edge_for_each_bridge():
    dot = (
        QuadSystem.load(CASES / "asp/repair/data.trig", CASES / "asp/repair/rules.ru")
        .context_map()
        .to_dot()
    )
    assert dot.count("->") == 2
    assert all(f":{name[len(E) + 1 : -1]}\\n" in dot for name in iris("hr rota"))
