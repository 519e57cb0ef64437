"""Random general queries against SPARQL's algebra, evaluated bottom-up with nested loops."""

import os
import random

import pytest

from tests.support.effort import effort
from tests.support.evaluating import rows, store_of

NODES = [":a", ":b", ":c", ":g", "1"]
VARIABLES = ["?x", "?y", "?z", "?g"]
GRAPHS = [":g", ":h", ":a"]
BATCHES = int(os.environ.get("ASP_QUADS_FUZZ", "500")) // 100
BATCH_SIZE = 100 if "ASP_QUADS_FUZZ" in os.environ else effort(20, 100)


def compatible(one, other):
    return all(other.get(variable, term) == term for variable, term in one.items())


def join(left, right):
    return [one | other for one in left for other in right if compatible(one, other)]


def reach(edges, start):
    found = {end for node, end in edges if node == start}
    while more := {end for node, end in edges if node in found} - found:
        found |= more
    return found


class Queries:
    """Each method gives text, and a function from a graph's name and a substitution to solutions."""

    def __init__(self, seed):
        self.pick = pick = random.Random(seed)
        self.data = {
            name: {
                (pick.choice(NODES[:4]), pick.choice([":p", ":q"]), pick.choice(NODES))
                for _ in range(pick.randint(2, 8))
            }
            for name in ["", *GRAPHS[:2]]
        }
        self.fresh = []

    def trig(self):
        graphs = self.data.items()
        return "\n".join(f"{g} {{ {' . '.join(map(' '.join, sorted(t)))} }}" for g, t in graphs)

    def variable(self):
        return self.pick.choice(VARIABLES + self.fresh[-1:])

    def term(self):
        return self.variable() if self.pick.random() < 0.8 else self.pick.choice(NODES)

    def triple(self):
        ends, verb = (self.term(), self.term()), self.pick.choice([":p", ":q"])
        modifier = self.pick.choice(["", "", "", "", "", "*", "+", "?"])

        def solve(graph, given):
            start, end = (given.get(term, term) for term in ends)
            pairs = edges = {(s, o) for s, p, o in self.data[graph] if p == verb}
            if modifier in ("*", "+"):
                pairs = {(s, o) for s, _ in edges for o in reach(edges, s)}
            if modifier in ("*", "?"):
                nodes = {term for s, _, o in self.data[graph] for term in (s, o)}
                pairs = pairs | {(n, n) for n in nodes | {start, end} if n[0] != "?"}
            found = []
            for pair in pairs:
                named = list(zip(ends, pair, strict=True))
                one = {term: value for term, value in named if term[0] == "?"}
                if all(one.get(t, t) == value for t, value in named) and compatible(one, given):
                    found.append(one)
            return found

        return f"{ends[0]} {verb}{modifier} {ends[1]} .", solve

    def condition(self, depth):
        kind = self.pick.randrange(6 if depth else 4)
        one, other = self.variable(), self.term()
        if kind < 2:
            return f"{'!' * kind}BOUND({one})", lambda graph, row: (one in row) != kind
        if kind < 4:

            def holds(graph, row):
                pair = row.get(one, one), row.get(other, other)
                return "?" not in "".join(pair) and (pair[0] == pair[1]) == (kind == 2)

            return f"{one} {'=' if kind == 2 else '!='} {other}", holds
        text, solve = self.group(depth - 1)
        return (
            f"{'NOT ' * (kind - 4)}EXISTS {text}",
            lambda graph, row: bool(solve(graph, row)) == (kind == 4),
        )

    def joinable(self, depth):
        kind = self.pick.choice(["triple"] * 4 + ["values"] + depth * ["union", "graph", "more"])
        if kind == "triple":
            return self.triple()
        if kind == "values":
            names = self.pick.sample(VARIABLES, 2)
            table = [self.pick.choices([*NODES, "UNDEF", "UNDEF"], k=2) for _ in range(3)]
            found = [{v: t for v, t in zip(names, r, strict=True) if t != "UNDEF"} for r in table]
            cells = " ".join(f"({' '.join(row)})" for row in table)
            text = f"VALUES ({' '.join(names)}) {{ {cells} }}"
            return text, lambda graph, given: [one for one in found if compatible(one, given)]
        text, solve = self.group(depth - 1)
        if kind == "union":
            other_text, other = self.group(depth - 1)
            return f"{text} UNION {other_text}", lambda *at: solve(*at) + other(*at)
        if kind == "graph":
            name = self.pick.choice(["?g", "?g", "?x", *GRAPHS])

            def in_graphs(graph, given):
                return [
                    one
                    for g in GRAPHS[:2]
                    if given.get(name, name) in (g, "?g", "?x")
                    for one in join(solve(g, given), [{name: g} if name[0] == "?" else {}])
                ]

            return f"GRAPH {name} {text}", in_graphs
        return (text, solve) if self.pick.random() < 0.5 else self.subquery(text, solve)

    def subquery(self, text, solve):
        names, kind = self.pick.sample(VARIABLES, self.pick.randint(1, 2)), self.pick.randrange(3)
        self.fresh.append(total := f"?n{len(self.fresh)}")

        def select(graph, given):
            inner = {v: given[v] for v in names if v in given}
            found = [
                {v: t for v, t in (r | inner).items() if v in names} for r in solve(graph, inner)
            ]
            distinct = [one for place, one in enumerate(found) if one not in found[:place]]
            counted = [one | {total: str(found.count(one))} for one in distinct]
            return [one for one in (found, distinct, counted)[kind] if compatible(one, given)]

        listed = " ".join(names)
        head = (listed, f"DISTINCT {listed}", f"{listed} (COUNT(*) AS {total})")[kind]
        return f"{{ SELECT {head} {text} {f'GROUP BY {listed}' * (kind == 2)} }}", select

    def group(self, depth, keeps_filters=False):
        texts, steps, filters = [], [], []
        for _ in range(self.pick.randint(1, 3)):
            kind = self.pick.choice(
                ["join"] * 6 + ["FILTER", "BIND"] + depth * ["OPTIONAL", "MINUS"]
            )
            if kind == "FILTER":
                text, holds = self.condition(depth)
                text, _ = f"FILTER({text})", filters.append(holds)
            elif kind == "BIND":
                source = self.term()
                self.fresh.append(target := f"?n{len(self.fresh)}")
                text, _ = f"BIND({source} AS {target})", steps.append((kind, (source, target)))
            else:
                text, part = self.joinable(depth) if kind == "join" else self.group(depth - 1, True)
                text, _ = f"{kind} {text}".removeprefix("join "), steps.append((kind, part))
            texts.append(text)

        def unfiltered(graph, given):
            found = [{}]
            for kind, part in steps:
                found = self.apply(kind, part, found, graph, given)
            return found

        def passing(found, graph, given):
            return [one for one in found if all(holds(graph, given | one) for holds in filters)]

        text = f"{{ {' '.join(texts)} }}"
        if keeps_filters:
            return text, (unfiltered, passing)
        return text, lambda *at: passing(unfiltered(*at), *at)

    def apply(self, kind, part, left, graph, given):
        if kind == "join":
            return join(left, part(graph, given))
        if kind == "BIND":
            source, target = part
            values = [(given | one).get(source, source) for one in left]
            pairs = zip(left, values, strict=True)
            found = [one if value[0] == "?" else one | {target: value} for one, value in pairs]
            return [one for one in found if compatible(one, given)]
        right, passing = part[0](graph, given), part[1]
        if kind == "OPTIONAL":
            return [r for one in left for r in passing(join([one], right), graph, given) or [one]]
        right = passing(right, graph, given)
        return [
            one
            for one in left
            if not any(one.keys() & other.keys() and compatible(one, other) for other in right)
        ]


@pytest.mark.parametrize("batch", range(BATCHES))
def test_random_queries_follow_the_algebra(batch):
    for seed in range(100 * batch, 100 * batch + BATCH_SIZE):
        queries = Queries(seed)
        text, solve = queries.group(2 + seed % 2)
        # Whether a substituted variable is shared by the sides of MINUS is an erratum of SPARQL 1.1.
        if "MINUS" in text.partition("EXISTS")[2]:
            continue
        names = VARIABLES + queries.fresh
        wanted = sorted(" ".join(one.get(v, "-") for v in names) for one in solve("", {}))
        query = f"SELECT {' '.join(names)} {text} OFFSET 0"
        assert rows(store_of(queries.trig()), query) == wanted, (seed, query, queries.trig())
