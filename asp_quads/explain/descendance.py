"""The descendance graph of an invented node, and its unravelling into a tree."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from asp_quads.errors import InputError
from asp_quads.formats.rdf.writer import GENID
from asp_quads.model import graphs
from asp_quads.model.births import Birth
from asp_quads.model.names import Names
from asp_quads.model.terms import UNBOUND, Term
from asp_quads.pictures.graph import Drawable, Picture
from asp_quads.reasoning.messages import birth_lines

MAX_TREE_NODES = 100_000


@dataclass(frozen=True)
class Descent(Drawable):
    """Node 0 is the root. In a tree, one term can stand at several nodes."""

    terms: list[Term]
    edges: list[tuple[int, int]]
    births: Mapping[Term, Birth]
    prefixes: Mapping[str, str]

    def _successors(self) -> list[set[int]]:
        successors: list[set[int]] = [set() for _ in self.terms]
        for start, end in self.edges:
            successors[start].add(end)
        return successors

    def unravelled(self) -> Descent:
        """The paper's Algorithm 1: drop transitive edges, and copy each node for each parent."""
        below = self._successors()
        direct = [sorted(found.difference(*(below[n] for n in found))) for found in below]
        copies, edges = [0], []
        for parent, original in enumerate(copies):
            for child in direct[original]:
                edges.append((parent, len(copies)))
                copies.append(child)
            if len(copies) > MAX_TREE_NODES:
                raise InputError(f"the tree has more than the limit of {MAX_TREE_NODES:,} nodes")
        return Descent([self.terms[n] for n in copies], edges, self.births, self.prefixes)

    def to_dot(self) -> str:
        picture, names = Picture("descendance"), Names(self.prefixes)
        for number, term in enumerate(self.terms):
            birth = self.births.get(term)
            lines = [names.term(term), *(birth_lines(birth, names) if birth else ())]
            picture.add_node(number, lines, marked=number == 0, plain=birth is None)
        for start, end in self.edges:
            is_child = self.terms[end] in self.births[self.terms[start]].vector
            picture.add_edge(start, end, dashed=not is_child)
        return picture.to_dot()


def descent(root: Term, births: Mapping[Term, Birth], prefixes: Mapping[str, str]) -> Descent:
    """An edge leads from each node to each of its descendants."""
    numbers, terms = {root: 0}, [root]
    children: dict[int, list[int]] = {}
    for term in terms:
        values = [v for v in births[term].vector if v != UNBOUND] if term in births else []
        for value in values:
            if value not in numbers:
                numbers[value] = len(terms)
                terms.append(value)
        children[numbers[term]] = [numbers[value] for value in values]
    edges = [
        (n, m) for n, found in children.items() for m in sorted(graphs.reachable(children, found))
    ]
    return Descent(terms, edges, {term: births[term] for term in terms if term in births}, prefixes)


def label_of(name: str) -> Term:
    """The blank node that a label, or the genid IRI written for it, stands for."""
    return "_:" + name.strip("<>").removeprefix(GENID).removeprefix("_:")


def find_node(name: str, births: Mapping[Term, Birth]) -> Term:
    """The one invented node whose label starts with the name."""
    found = sorted(node for node in births if node.startswith(label_of(name)))
    if len(found) != 1:
        cause = f"{len(found)} invented nodes have a label that starts with {label_of(name)}"
        raise InputError(cause, None, "take a label from the output of `asp-quads chase`")
    return found[0]
