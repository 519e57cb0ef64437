"""Seeded random quad-systems, small and dense enough for rules to meet."""

import random
from typing import NamedTuple

from tests.support.reference import DEFAULT, Rule, variables

E = "http://example.org/"


def iris(names):
    return [f"<{E}{name}>" for name in names.split()]


class System(NamedTuple):
    facts: list
    rules: list

    def text(self):
        operations = [f"INSERT DATA {{ {quads_text(self.facts)} }}"]
        operations += [rule_text(rule, number) for number, rule in enumerate(self.rules)]
        return " ;\n".join(operations)


def quads_text(patterns):
    def one(context, *triple):
        text = " ".join("_:" + term[1:] if term[0] == "!" else term for term in triple)
        return f"{text} ." if context == DEFAULT else f"GRAPH {context} {{ {text} }}"

    return " ".join(one(*pattern) for pattern in patterns)


def rule_text(rule, number):
    unless = f"FILTER NOT EXISTS {{ {quads_text(rule.unless)} }}" if rule.unless else ""
    where = f"WHERE {{ {quads_text(rule.body)} {unless} }}"
    return f"# name: r{number}\nINSERT {{ {quads_text(rule.head)} }} {where}"


def query_text(selected, patterns):
    form = f"SELECT {' '.join(selected)}" if selected else "ASK"
    return f"{form} {{ {quads_text(patterns)} }}"


class Generator:
    def __init__(self, seed, invention=0.45, constraints=0.08, open_places=True):
        self.random = pick = random.Random(seed)
        self.invention = invention
        self.constraints = constraints
        self.contexts = pick.sample([*iris("c d"), DEFAULT], pick.choice([1, 2, 2, 3]))
        self.properties = iris("p q r")[: pick.choice([1, 2, 2, 3])]
        self.constants = iris("a b k")
        self.open_properties = pick.choice([0, 0, 0.25]) * open_places
        self.open_graphs = pick.choice([0, 0, 0.25]) * open_places

    def facts(self, most=8):
        pick = self.random
        subjects = [*self.constants, "_:u", "_:v"]
        objects = [*subjects, '"x"']
        parts = (self.contexts, subjects, self.properties, objects)
        return sorted({tuple(map(pick.choice, parts)) for _ in range(pick.randint(1, most))})

    def pattern(self, ends, properties, graphs):
        pick = self.random

        def end():
            return pick.choice(ends if ends and pick.random() < 0.85 else self.constants[:2])

        is_open_graph = graphs and pick.random() < self.open_graphs
        is_open_property = properties and pick.random() < self.open_properties
        context = pick.choice(graphs if is_open_graph else self.contexts)
        return (
            context,
            end(),
            pick.choice(properties if is_open_property else self.properties),
            end(),
        )

    def body(self, sizes=(1, 1, 1, 2, 2, 3)):
        size = self.random.choice(sizes)
        return tuple(
            {self.pattern(["?x", "?y", "?z"], ["?p", "?y"], ["?g"]): 0 for _ in range(size)}
        )

    def rule(self):
        pick = self.random
        body = self.body((0, *[1] * 12, *[2] * 8, 3))
        if body and pick.random() < self.constraints:
            return Rule(tuple(dict.fromkeys(body + self.body())), ())
        bound = variables(body)
        if self.open_properties and pick.random() < 0.4:
            here, there = pick.choices(self.contexts, k=2)
            carried = ("?x", pick.choice(["?p", self.properties[0]]), "?z")
            return Rule(tuple(dict.fromkeys([(here, *carried), *body[1:]])), ((there, *carried),))
        ends = bound + (["!n", "!n", "!m"] if pick.random() < self.invention else [])
        size = pick.choice([1, 1, 2, 3])
        return Rule(body, tuple({self.pattern(ends, bound, bound): 0 for _ in range(size)}))

    def system(self, most_facts=8):
        return System(
            self.facts(most_facts), [self.rule() for _ in range(self.random.randint(1, 5))]
        )

    def query(self):
        patterns = self.body()
        return [v for v in variables(patterns) if self.random.random() < 0.7], patterns
