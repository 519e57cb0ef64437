"""The reference chase, with conditions, negation, local semantics and literal values.

Its local rules are only those that the generator's own classes and properties can show. So it can
judge a system unless some pattern could match an axiom.
"""

from collections import Counter, defaultdict
from decimal import Decimal
from typing import NamedTuple

from tests.support.reference import DEFAULT, Node, TooLarge, is_blank, is_variable, put, variables

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
RDFS = "http://www.w3.org/2000/01/rdf-schema#"
OWL = "http://www.w3.org/2002/07/owl#"
XSD = "http://www.w3.org/2001/XMLSchema#"
TYPE, INTEGER = f"<{RDF}type>", f"<{XSD}integer>"
SUBCLASS, SUBPROPERTY, DOMAIN, RANGE = (
    f"<{RDFS}{name}>" for name in ("subClassOf", "subPropertyOf", "domain", "range")
)
SAME_AS, INVERSE, DISJOINT = (f"<{OWL}{name}>" for name in ("sameAs", "inverseOf", "disjointWith"))
SOME_VALUES, ON_PROPERTY = f"<{OWL}someValuesFrom>", f"<{OWL}onProperty>"
TRANSITIVE, FUNCTIONAL, INVERSE_FUNCTIONAL = (
    f"<{OWL}{name}Property>" for name in ("Transitive", "Functional", "InverseFunctional")
)

_RDFS_RULES = [
    ([("?a", SUBCLASS, "?b"), ("?x", TYPE, "?a")], ("?x", TYPE, "?b")),
    ([("?p", SUBPROPERTY, "?q"), ("?x", "?p", "?y")], ("?x", "?q", "?y")),
    ([("?p", DOMAIN, "?a"), ("?x", "?p", "?y")], ("?x", TYPE, "?a")),
    ([("?p", RANGE, "?a"), ("?x", "?p", "?y")], ("?y", TYPE, "?a")),
]
_OWL_RULES = [
    ([("?p", INVERSE, "?q"), ("?x", "?p", "?y")], ("?y", "?q", "?x")),
    ([("?p", INVERSE, "?q"), ("?x", "?q", "?y")], ("?y", "?p", "?x")),
    ([("?p", TYPE, TRANSITIVE), ("?x", "?p", "?y"), ("?y", "?p", "?z")], ("?x", "?p", "?z")),
    ([("?p", TYPE, FUNCTIONAL), ("?x", "?p", "?y"), ("?x", "?p", "?z")], ("?y", SAME_AS, "?z")),
    (
        [("?p", TYPE, INVERSE_FUNCTIONAL), ("?y", "?p", "?x"), ("?z", "?p", "?x")],
        ("?y", SAME_AS, "?z"),
    ),
    ([("?x", SAME_AS, "?y")], ("?y", SAME_AS, "?x")),
    ([("?a", DISJOINT, "?b"), ("?x", TYPE, "?a"), ("?x", TYPE, "?b")], None),
]
LOCAL_RULES = {"simple": [], "rdf": [], "rdfs": _RDFS_RULES, "owl-rl": _RDFS_RULES + _OWL_RULES}
_SOME = [("?r", SOME_VALUES, "?a"), ("?r", ON_PROPERTY, "?p")]
_SUCCESSOR = [("?x", "?p", "?y"), ("?y", TYPE, "?a")]
LOCAL_RULES["owl-rl"] += [([*_SOME, *_SUCCESSOR], ("?x", TYPE, "?r"))]
LOCAL_RULES["owl-horn"] = LOCAL_RULES["owl-rl"]
OWL_2 = {"owl-rl", "owl-horn"}


class Branch(NamedTuple):
    patterns: tuple
    unless: tuple = ()
    save: tuple = ()
    """A negation inside `unless`."""
    among: tuple = ()
    """VALUES: a variable and its terms."""
    successor: tuple = ()
    """BIND: the second variable is the first plus one."""
    check: tuple = ()
    """FILTER: `small`, `iri` or `blank` and a variable, or `differ` and two."""
    path: tuple = ()
    """A pattern that starts at a variable of `patterns`, and `*`, `+` or `?` for its property."""
    optional: tuple = ()
    minus: tuple = ()
    tally: tuple = ()
    """COUNT(*): the variable to group by, if any, and that of the result."""
    on_terms: bool = False
    """To its conditions an invented node is a term like any other, as in SHACL and Nemo."""
    copy: tuple = ()
    """A variable, a second one that gets its term, and `bind`, `function` or `aggregate` for how."""
    mint: str = ""
    """BIND: this variable gets BNODE()."""
    single: tuple = ()
    """sh:maxCount 1: a pattern that may have no second match."""


class MixedRule(NamedTuple):
    branches: list
    head: tuple
    is_guarded: bool = False
    """A NOT EXISTS repeats the head."""
    equal: tuple = ()
    """In place of a head, two variables."""
    only_triples: bool = False
    per_match: bool = False
    """As in SHACL, each match invents nodes of its own."""


def is_literal(term):
    return isinstance(term, str) and term[0] == '"'


def value(term):
    if not is_literal(term):
        return term
    spelling = term.split('"')[1]
    return ("text", spelling) if spelling == "x" else Decimal(spelling)


class MixedChase:
    """The restricted chase, or the Skolem chase. Raises TooLarge if it does not settle soon."""

    def __init__(self, system, tests_heads=True):
        self.system = system
        self.tests_heads = tests_heads
        self._matches, self._denied_merges = {}, {}
        # Each pass negates against the last one's result, which settles if the rules are stratified.
        denied = None
        for _ in range(8):
            self._run(denied or {})
            if not system.has_negation or self._known(self.index) == self._known(denied):
                return
            denied, self._denied_merges = self.index, self._merged
        raise TooLarge

    def _known(self, index):
        return index and {f for facts in index.values() for f in facts}

    def regime(self, context):
        return self.system.regimes.get(context, self.system.regimes[None])

    def _run(self, denied):
        self.index, self.is_inconsistent = defaultdict(set), False
        self._merged = {}
        self._add(self.system.facts)
        rules = self.system.all_rules
        named = [p for rule in rules for p in rule.head]
        for b in (branch for rule in rules for branch in rule.branches):
            named += [*b.patterns, *b.unless, *b.save, *b.path[:1], *b.optional, *b.minus]
        for context in {DEFAULT, *(p[0] for p in named if not is_variable(p[0]))}:
            self._add([(context, *triple) for triple in self.system.schema])
        while True:
            while self._add(list(self._local())) | self._add(list(self._fire(denied, False))):
                pass
            if self._merge():
                continue
            if not self._add([*self._fire(denied, True), *self._successors()]):
                return

    def _merge(self):
        """Replace one term everywhere. Invented nodes give way first, and then blank ones."""

        def firmness(term):
            return 0 if isinstance(term, Node) else 1 if term[0] == "_" else 2

        for rule in (rule for rule in self.system.rules if rule.equal):
            for values in self.matches(rule.branches[0].patterns, OWL_2):
                old, new = sorted(map(values.get, rule.equal), key=firmness)
                self.is_inconsistent |= old != new and firmness(old) == 2
                if old != new and firmness(old) < 2:
                    facts, self.index = self._known(self.index), defaultdict(set)
                    self._merged = {k: new if v == old else v for k, v in self._merged.items()}
                    self._merged[old] = new
                    self._add(facts)
                    return True
        return False

    def _add(self, facts):
        facts = put(facts, self._merged)
        new = [fact for fact in facts if fact not in self.index[fact[2]]]
        for fact in new:
            self.index[fact[2]].add(fact)
        is_deep = any(isinstance(t, Node) and t.depth > 4 for fact in new for t in fact)
        if is_deep or sum(map(len, self.index.values())) > 250:
            raise TooLarge
        return bool(new)

    def _local(self):
        facts = self._known(self.index)
        for context in {fact[0] for fact in facts}:
            yield from ((context, *triple) for triple in self.system.schema)
            regime = self.regime(context)
            for body, head in LOCAL_RULES[regime]:
                for values in self.matches([(context, *t) for t in body], OWL_2):
                    self.is_inconsistent |= head is None
                    yield from put([(context, *head)], values) if head else ()
            if regime in OWL_2:
                yield from self._equality([fact for fact in facts if fact[0] == context])

    def _successors(self):
        for context in {fact[0] for fact in self.index[SOME_VALUES]}:
            body = [(context, *triple) for triple in (*_SOME, ("?x", TYPE, "?r"))]
            head = [(context, *triple) for triple in _SUCCESSOR]
            for values in self.matches(body, OWL_2) if self.regime(context) == "owl-horn" else ():
                if not any(True for _ in self.matches(head, OWL_2, values)):
                    node = Node(-1, "!y", (context, *values.values()), frozenset())
                    yield from put(head, values | {"?y": node})

    def _equality(self, facts):
        terms = {term for fact in facts for term in fact[1:]}
        for context, one, property_, other in facts:
            same = [term for term in terms if value(term) == value(one)]
            if property_ == TYPE:
                yield from ((context, term, TYPE, other) for term in same)
            if property_ != SAME_AS:
                continue
            if is_literal(one) and is_literal(other):
                self.is_inconsistent |= value(one) != value(other)
                continue
            yield from ((context, term, SAME_AS, other) for term in same)
            for fact in facts:
                places = (place for place in (1, 2, 3) if fact[place] == one)
                yield from ((*fact[:place], other, *fact[place + 1 :]) for place in places)

    def _fire(self, denied, inventing):
        for number, rule in enumerate(self.system.all_rules):
            for branch in () if rule.equal else rule.branches:
                for values in self._branch_matches(branch, denied):
                    self.is_inconsistent |= not rule.head
                    bound = {*values, *(v for v in variables(rule.head) if v[0] == "!")}
                    head = [p for p in rule.head if bound.issuperset(variables([p]))]
                    head = [p for p in head if not rule.only_triples or _is_triple(p, values)]
                    frontier = {v: values[v] for v in variables(head) if v in values}
                    new = [v for v in variables(head) if v not in values]
                    is_tested = self.tests_heads and not rule.per_match
                    if bool(new) == inventing and not (
                        is_tested and any(True for _ in self.matches(head, (), frontier))
                    ):
                        of_head = [v for v in variables(rule.head) if v in values]
                        trigger = sorted(values if rule.per_match else of_head)
                        vector = (*trigger, *map(values.get, trigger))
                        nodes = {y: Node(number, y, vector, frozenset()) for y in new}
                        yield from put(head, frontier | nodes)

    def _branch_matches(self, branch, denied):
        starts = [{branch.among[0]: term} for term in branch.among[1]] if branch.among else [{}]
        found = (v for start in starts for v in self.matches(branch.patterns, OWL_2, start))
        if branch.tally:
            found = self._tallied(branch, denied)
        if branch.path:
            found = (more for values in found for more in self._along(*branch.path, values))
        for patterns in filter(None, (branch.optional, branch.minus)):
            found = list(self._unless(found, patterns, denied, is_optional=bool(branch.optional)))
        for values in found:
            read = [
                *branch.successor[:1],
                *branch.check[1:],
                *variables(branch.unless + branch.save),
            ]
            read += [*branch.copy[:1], *(values if branch.mint else ())]
            if not branch.on_terms and any(isinstance(values.get(v), Node) for v in read):
                continue
            if branch.check and not _passes(branch.check[0], *map(values.get, branch.check[1:])):
                continue
            if branch.single and self._has_several(branch.single, values, denied):
                continue
            if branch.copy:
                values = values | {branch.copy[1]: values[branch.copy[0]]}
            if branch.mint:
                values = values | {branch.mint: f"_:m{self._number(values)}"}
            if branch.unless and self._is_denied(branch, values, denied):
                continue
            if branch.successor and isinstance(value(old := values[branch.successor[0]]), Decimal):
                yield values | {
                    branch.successor[1]: f'"{int(value(old)) + 1}"^^{old.split("^^")[1]}'
                }
            else:
                yield values

    def _number(self, values):
        return self._matches.setdefault(frozenset(values.items()), len(self._matches))

    def _has_several(self, pattern, values, denied):
        return len({more[pattern[3]] for more in self.matches([pattern], (), values, denied)}) > 1

    def _tallied(self, branch, denied):
        key, result = branch.tally
        solutions = {frozenset(v.items()) for v in self.matches(branch.patterns, OWL_2, {}, denied)}
        known = [
            dict(s)
            for s in solutions
            if branch.on_terms or not any(isinstance(t, Node) for _, t in s)
        ]
        groups = (tuple((v, values[v]) for v in (key, "?G") if v in values) for values in known)
        counts = Counter(groups) or ({} if key else {(): 0})
        return [{result: f'"{count}"^^{INTEGER}', **dict(group)} for group, count in counts.items()]

    def _along(self, pattern, operator, values):
        context, start, verb, end = pattern
        edges = [f for f in self.index[verb] if f[0] == values.get(context, context)]
        reached = {f[3] for f in edges if f[1] == values[start]}
        while operator != "?" and (more := {f[3] for f in edges if f[1] in reached} - reached):
            reached |= more
        reached |= {values[start]} if operator != "+" else set()
        return [values | {end: term} for term in reached if values.get(end, term) == term]

    def _unless(self, matches, patterns, denied, is_optional):
        for values in matches:
            shared = [values[variable] for variable in variables(patterns) if variable in values]
            if is_optional:
                yield from self.matches(patterns, OWL_2, values)
            is_denied = any(True for _ in self.matches(patterns, OWL_2, values, denied))
            if not (is_denied or any(isinstance(term, Node) for term in shared)):
                yield values

    def _is_denied(self, branch, values, denied):
        return any(
            not any(isinstance(inner.get(v), Node) for v in variables(branch.save))
            and not (
                branch.save and any(True for _ in self.matches(branch.save, OWL_2, inner, denied))
            )
            for inner in self.matches(branch.unless, OWL_2, values, denied)
        )

    def matches(self, patterns, by_value, given=None, index=None, is_union=False):
        """Terms match by value in the contexts of these regimes, and elsewhere by spelling."""
        if index is not None and given:
            # The last pass has made merges that this one may not have reached yet.
            given = {v: self._denied_merges.get(term, term) for v, term in given.items()}
        index = self.index if index is None else index

        def extend(rest, values, facts):
            if not rest:
                yield facts
                return
            pattern = rest[0]
            verb = values.get(pattern[2], pattern[2])
            is_open = is_variable(verb) or not isinstance(verb, str | Node) or is_literal(verb)
            for fact in (
                [f for fs in index.values() for f in fs] if is_open else index.get(verb, ())
            ):
                if is_variable(pattern[0]) and fact[0] == DEFAULT:
                    continue
                new, skipped = dict(values), is_union and pattern[0] == DEFAULT
                if all(
                    (new.setdefault(want, value(term)) if is_variable(want) else value(want))
                    == value(term)
                    for want, term in zip(pattern[skipped:], fact[skipped:], strict=True)
                ):
                    yield from extend(rest[1:], new, [*facts, fact])

        given = given or {}
        for facts in extend(list(patterns), {v: value(t) for v, t in given.items()}, []):
            exact, first = dict(given), {}
            is_match = True
            for pattern, fact in zip(patterns, facts, strict=True):
                for place, (want, term) in enumerate(zip(pattern, fact, strict=True)):
                    if place % 2 and self.regime(fact[0]) in by_value:
                        first.setdefault(want, term)
                    elif want != DEFAULT:
                        is_match &= (
                            exact.setdefault(want, term) if is_variable(want) else want
                        ) == term
            if is_match:
                yield {v: t for v, t in (first | exact).items() if is_variable(v)}

    def answers(self, selected, patterns, is_union=False):
        rows = set()
        for values in self.matches(patterns, {"rdf", "rdfs", *OWL_2}, is_union=is_union):
            is_about_a_value = any(
                verb == TYPE and subject in selected and is_literal(values[subject])
                for context, subject, verb, _ in patterns
                if self.regime(values.get(context, context)) != "simple"
            )
            row = tuple(values[variable] for variable in selected)
            if not is_about_a_value and not any(isinstance(term, Node) for term in row):
                rows.add(row)
        return rows


def _is_triple(pattern, values):
    ((_, subject, verb, _),) = put([pattern], values)
    return not is_literal(subject) and isinstance(verb, str) and verb[0] in "<!"


def _passes(kind, term, other=None):
    if kind == "differ":
        return term != other
    if kind in ("iri", "blank"):
        return kind == ("blank" if is_blank(term) else "iri" if term[0] == "<" else "literal")
    return isinstance(value(term), Decimal) and value(term) < 2
