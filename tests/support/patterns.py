"""Generates small datasets, and nested SPARQL group patterns to match on them."""

import random

VARIABLES = ["?x", "?y", "?z", "?w"]
NODES = [":a", ":b", ":c"]
TERMS = [*NODES, ":a", ":b", "1", "2"]
GRAPHS = [":main", ":a", ":b"]
STEPS = [":p", ":p", ":p", ":q", ":q", "^:p", ":p/:q", "(:p|^:q)", ":p+", "!:p"]
EMPTY_STEPS = [":p*", ":q?", ":p*/:q*", "(:p|:q?)", ":p/:q*", "(:q?)+"]


class Patterns:
    """`features` names what the patterns so far have used, for oracles that lack some of it."""

    def __init__(self, seed, is_conjunctive=False):
        self.random = random.Random(seed)
        self.pick = self.random.choice
        self.features = set()
        self._is_conjunctive = is_conjunctive
        self._hidden = []
        self._inside = []

    def data(self):
        def triples():
            count = self.random.randint(3, 6)
            return " ".join(
                f"{self.pick(NODES)} {self.pick([':p', ':q'])} {self.pick(TERMS)} ."
                for _ in range(count)
            )

        return f"INSERT DATA {{ {' '.join(f'GRAPH {g} {{ {triples()} }}' for g in GRAPHS)} }}"

    def variable(self):
        return self.pick([v for v in [*VARIABLES, "?x", "?y"] if v not in self._hidden])

    def term(self):
        return self.variable() if self.random.random() < 0.8 else self.pick([*TERMS, ":none"])

    def group(self, depth, keyword=""):
        """Return the text of a group, and the variables that it has in scope."""
        self.features.update((outer, keyword) for outer in self._inside)
        self._inside.append(keyword)
        texts, scope = [], set()
        for _ in range(self.pick([1, 2, 2, 3])):
            text, variables = self._element(depth, scope, is_first=not texts)
            texts.append(text)
            scope |= variables
        self._inside.pop()
        return f"{{ {' '.join(texts)} }}", scope

    def _element(self, depth, scope, is_first):
        kinds = ["triple"] * (10 if is_first else 3) + ["VALUES"]
        kinds += ["UNION", "GRAPH", "group"] * bool(depth)
        if not self._is_conjunctive:
            kinds += ["FILTER", "BIND", "BIND"]
            kinds += ["OPTIONAL", "MINUS", "EXISTS", "EXISTS", "SELECT"] * 2 * bool(depth)
        kind = self.pick(kinds)
        self.features.update((outer, kind) for outer in self._inside)
        if kind == "triple":
            return self._triple()
        if kind == "VALUES":
            return self._values()
        if kind == "FILTER":
            return f"FILTER({self._test(depth)})", set()
        if kind == "BIND":
            target = self.variable()
            if target in scope:
                return self._triple()
            return f"BIND({self._value(depth)} AS {target})", {target}
        if kind == "GRAPH":
            return self._graph(depth)
        if kind == "SELECT":
            return self._subquery(depth)
        text, inner = self.group(depth - 1, kind)
        if kind == "UNION":
            other, more = self.group(depth - 1, kind)
            return f"{text} UNION {other}", inner | more
        if kind == "EXISTS":
            return f"FILTER {self.pick(['', 'NOT '])}EXISTS {text}", set()
        return f"{kind} {text}".removeprefix("group "), set() if kind == "MINUS" else inner

    def _triple(self):
        subject, verb, object_ = self.term(), self.pick(STEPS), self.term()
        if self.random.random() < 0.2:
            verb = self.pick(EMPTY_STEPS)
            self.features.add("empty path")
        elif self.random.random() < 0.1:
            object_ = "[]"
        self.features.add(verb)
        return f"{subject} {verb} {object_} .", {t for t in (subject, object_) if t[0] == "?"}

    def _values(self):
        names = sorted({self.variable(), self.variable()})
        cells = [*TERMS, ":none", "UNDEF", "UNDEF"]
        rows = (f"({' '.join(self.pick(cells) for _ in names)})" for _ in range(3))
        return f"VALUES ({' '.join(names)}) {{ {' '.join(rows)} }}", set(names)

    def _test(self, depth):
        one, other = self.variable(), self.term()
        if depth and self.random.random() < 0.3:
            return f"isLiteral({one}) || NOT EXISTS {self.group(depth - 1, 'EXISTS')[0]}"
        return self.pick([f"{one} != {other}", f"!BOUND({one})", f"BOUND({one})", f"isIRI({one})"])

    def _value(self, depth):
        one, other = self.variable(), self.term()
        if depth and self.random.random() < 0.2:
            return f"IF(EXISTS {self.group(depth - 1, 'EXISTS')[0]}, {one}, {other})"
        return self.pick([other, f"{one} + 1", f"COALESCE({one}, {other})"])

    def _graph(self, depth):
        name = self.pick([self.variable(), self.variable(), ":a"])
        if name[0] != "?" or len(self._hidden) > 1:
            return f"GRAPH :a {(found := self.group(depth - 1, 'GRAPH'))[0]}", found[1]
        # A rule has the graph's variable in scope between the braces, and a query has not.
        self._hidden.append(name)
        text, scope = self.group(depth - 1, "GRAPH ?")
        self._hidden.pop()
        return f"GRAPH {name} {text}", scope | {name}

    def _subquery(self, depth):
        text, scope = self.group(depth - 1, "SELECT")
        key, result = self.variable(), self.variable()
        if result in scope or result == key:
            columns = self.pick([key, " ".join(sorted({key, result})), "*" if scope else key])
            shown = scope if columns == "*" else set(columns.split())
            return f"{{ SELECT {self.pick(['', 'DISTINCT '])}{columns} {text} }}", shown
        argument = self.variable()
        calls = ["COUNT(*)", "COUNT(*)", "COUNT(DISTINCT *)", f"COUNT({argument})"]
        call = self.pick([*calls, f"MAX({argument})", f"SUM({argument})", self._value(depth)])
        self.features.add(call.partition("(")[0])
        if not call.startswith(("COUNT", "MAX", "SUM")):
            return f"{{ SELECT {key} ({call} AS {result}) {text} }}", {key, result}
        if self.random.random() < 0.3:
            return f"{{ SELECT ({call} AS {result}) {text} }}", {result}
        having = self.pick(["", "", " HAVING (COUNT(*) > 1)"])
        select = f"SELECT {key} ({call} AS {result}) {text} GROUP BY {key}{having}"
        return f"{{ {select} }}", {key, result}
