"""Generators that make sure of a meeting of features which free choice seldom gives."""

from tests.support.generate import E, iris
from tests.support.mixed import ASIDE, CLASSES, ONE, MixedGenerator
from tests.support.mixed_local import LocalRule, moved
from tests.support.mixed_reference import TYPE, Branch, MixedRule
from tests.support.reference import DEFAULT, put, variables

PART, SEEN, KEPT, TAG, REPORT = iris("part seen kept tag report")


class MergingGenerator(MixedGenerator):
    """Systems in which invented nodes are sure to meet keys."""

    def facts(self, most=5):
        return super().facts(most)

    def system(self):
        pick, system = self.random, super().system()
        for _ in range(pick.randint(2, 3)):
            links = [q for q in self.likely if q[0][0] != "?" and q[2].startswith(f"<{E}")]
            c, _, p, _ = pick.choice(links or [(self.contexts[0], "", self.properties[0], "")])
            d, (q, r) = (
                pick.choice(self.contexts),
                pick.choices(iris("s s t") + self.properties, k=2),
            )
            more = pick.choice([("!n", r, "?y"), ("!n", r, "!m"), ("?y", r, "!n"), ("?y", r, "!m")])
            head = ((d, "?x", q, "!n"), (d, *more))
            system.rules.append(MixedRule([Branch(((c, "?x", p, "?y"),))], head))
            self.expect(head * 2)
            key = pick.choice(
                [((d, "?x", v, "?y"), (d, "?x", w, "?z")) for v in (q, r) for w in (q, r)]
            )
            key = pick.choice([key, key, tuple((g, o, v, s) for g, s, v, o in key)])
            system.rules.append(MixedRule([Branch(key)], (), equal=("?y", "?z")))
        return system


class IndependentGenerator(MixedGenerator):
    """Systems of several alike contexts, whose rules stay inside one, look into one, or report."""

    def facts(self, most=7):
        facts = super().facts(most)
        copies = [(c, *fact[1:]) for c in iris("f g h") for fact in facts if self.chance(0.6)]
        return sorted({*facts, *copies})

    def system(self):
        system = super().system()
        return system._replace(rules=[self._kept_apart(r) for r in system.rules if not r.equal])

    def _kept_apart(self, rule):
        pick = self.random
        home = pick.choice(["?g", "?g", "?g", *self.contexts])
        if any(
            "?h" in _terms(branch) or ("?g" in _terms(branch) and home != "?g")
            for branch in rule.branches
        ) or any({"?g", "?h"} & {*quad[1:]} for quad in rule.head):
            return rule._replace(head=tuple((self.contexts[0], *quad[1:]) for quad in rule.head))
        if any(branch.tally for branch in rule.branches):
            home = pick.choice(self.contexts)
        inside, kind = (
            moved(rule, home),
            pick.choice(["inside", "inside", "report", "join", "look up"]),
        )
        if kind == "report":
            return inside._replace(head=moved(rule, REPORT).head)
        if kind == "join":
            return rule._replace(head=moved(rule, REPORT).head)
        first, *others = inside.branches
        if kind == "look up" and first.patterns[1:]:
            patterns = (*first.patterns[:-1], (ASIDE, *first.patterns[-1][1:]))
            return inside._replace(branches=[first._replace(patterns=patterns), *others])
        return inside


def _terms(branch):
    """Those that it has in other places than that of a context."""
    patterns = (*branch.patterns, *branch.unless, *branch.save)
    return {
        *branch.among[:1],
        *branch.successor,
        *branch.check,
        *(t for p in patterns for t in p[1:]),
    }


class ObservingGenerator(MixedGenerator):
    """Systems in which SHACL and Nemo conditions are sure to test, count and pass on invented nodes."""

    def __init__(self, seed):
        super().__init__(seed)
        self.openness = 0
        self.is_bare = self.chance(0.5)
        """It has one rule of each kind and little else, so that no other rule hides a fault."""
        self.literals = self.literals or [ONE]
        if self.chance(0.7):
            self.regimes, self.has_semantics = {None: "simple"}, False

    def system(self):
        pick, system = self.random, super().system()
        noise, most = (0, 1) if self.is_bare else (0.3, 2)
        rules = [rule for rule in system.rules if self.chance(noise)]
        local, nemo = [one for one in system.local if self.chance(noise)], []
        links = [quad for quad in system.facts if quad[2] in self.properties]
        c, x, p, _ = pick.choice(
            links or [(self.contexts[0], self.names[0], self.properties[0], "")]
        )
        # Some heads hold already, so that the chases invent different nodes.
        objects = [*self.names, ONE]
        given = [(c, x, p, pick.choice(objects)) for _ in range(pick.randint(1, 2))]
        if self.is_bare or self.chance(0.5):
            part = pick.choice([*self.names, ONE, ONE])
            given.append((c, x, PART, part))
            if part != ONE and self.chance(0.8):
                given.append((c, part, KEPT, x))

        def add(rule, languages):
            language = pick.choice(languages)
            if language == "nemo":
                nemo.append(rule)
            elif language == "bridge":
                rules.append(rule)
            else:
                local.append(LocalRule(moved(rule, DEFAULT), pick.choice([None, c]), language))

        observers = pick.randint(1, most)
        observed = KEPT if self.chance(0.15) else PART
        if observed == KEPT:
            rules += _two_generations(c, p, self.names[:2] if self.chance(0.3) else None)
        elif self.chance(0.1):
            # A rule that no question reads satisfies this head.
            part, typed = (c, "?x", PART, "?y"), (c, "?y", TYPE, CLASSES[1])
            head = put([part, typed], {"?y": "!n"})
            rules += [MixedRule([Branch(((c, "?x", p, "?y"),))], tuple(head))]
            rules += [MixedRule([Branch((part,))], (typed,))]
        for _ in range(pick.randint(0 if rules else 1, most) if observed == PART else 0):
            rule, languages = self.inventor(c, p, given[0][3])
            add(rule, languages)
            if rule.branches[0].mint and self.chance(0.6):
                rules.append(_key(c, PART))
                # An expression that read the merged node would get the system refused.
                observers = 0
        for _ in range(observers):
            add(*self.observer(c, observed))
        for _ in range(pick.randint(0, most)):
            rules.append(self.follower(c, p))
        self.expect([(c, "?x", verb, "?y") for verb in (PART, KEPT, SEEN, SEEN)])
        self.home, self.link = c, p
        facts = sorted({*system.facts, *given})
        return system._replace(facts=facts, rules=rules, local=tuple(local), nemo=tuple(nemo))

    def inventor(self, c, p, object_):
        """Return a rule that gives ?x a part, and the languages that can say it."""
        pick, link = self.random, Branch(((c, "?x", p, "?y"),))
        head = [(c, "?x", PART, "!n")]
        head += pick.choice(
            [
                *[[]] * (9 if self.is_bare else 3),
                [(c, "!n", TYPE, CLASSES[0])],
                [(c, "?x", KEPT, "?y")],
                [(c, "!n", KEPT, "?y")],
                [(c, "?x", PART, "!m")],
                [(c, "!n", PART, "!m")],
                [(c, "!n", p, "?y")],
            ]
        )
        if self.chance(0.1) and len(head) == 1:
            head = [(c, "?x", PART, "?n"), (c, "?n", SEEN, "?x")]
            return MixedRule([link._replace(mint="?n")], tuple(head)), ["rq"]
        if self.chance(0.05):
            # Its own body satisfies this head, which stops it in every language but SHACL.
            link, head = Branch(((c, "?x", p, "?y"),)), [(c, "!n", p, "!m"), (c, "!n", p, "?y")]
        if "?y" not in variables(head) and self.chance(0.3):
            link = Branch(((c, "?x", p, object_),))
        return MixedRule([link], tuple(head)), ["bridge", "bridge", "nemo", "shacl", "rq"]

    def observer(self, c, verb):
        """Return a rule with a condition on the parts, and the languages that can say it."""
        pick = self.random
        part, second = (c, "?x", verb, "?y"), (c, "?x", verb, "?z")
        both, seen = ["shacl", "nemo"], pick.choice(["?x", "?x", "?y"])
        way = pick.choice(["bind", "bind", "function", "aggregate"])
        copy = {"copy": ("?y", "?c", way)}, "?c", both if way == "bind" else ["shacl"]
        more, object_, languages = pick.choice(
            [
                *[copy] * 3,
                ({"check": (pick.choice(["blank", "iri"]), "?y")}, seen, both),
                ({"patterns": (part, second), "check": ("differ", "?y", "?z")}, seen, both),
                ({"unless": ((c, "?y", pick.choice([KEPT, KEPT, PART]), "?v"),)}, seen, both),
                ({"tally": ("?x", "?k")}, "?k", both),
                *[({"single": second}, "?x", ["shacl"])] * 2,
            ]
        )
        branch = Branch(**{"patterns": (part,), **more}, on_terms=True)
        if self.chance(0.15):
            # This has no condition, but a literal cannot be its subject.
            return MixedRule([Branch((part,))], ((c, "?y", SEEN, "?x"),)), ["rq"]
        return MixedRule([branch], ((c, "?x", SEEN, object_),)), languages

    def follower(self, c, p):
        """Return a rule that reports what was seen, feeds it back, or makes the parts one."""
        pick, seen = self.random, (c, "?x", SEEN, "?y")
        kind = pick.choice(["report", "report", "feed", "feed", "key"])
        if kind == "key":
            return _key(c, pick.choice([PART, p]))
        if kind == "feed":
            head = pick.choice([(c, "?y", p, "?x"), (c, "?x", p, "?y"), (c, "?x", PART, "?y")])
            return MixedRule([Branch((seen,))], (head,))
        body = put([seen], {} if c == DEFAULT else {c: "?g"})
        return MixedRule([Branch(tuple(body))], ((REPORT, *seen[1:]),))

    def query(self):
        if self.chance(0.2):
            return super().query()
        pick, c = self.random, self.home
        first = (pick.choice([c, c, c, REPORT]), "?x", SEEN, "?y")
        other = (c, *pick.choice([("?x", PART, "?y"), ("?y", KEPT, "?x"), ("?y", PART, "?x")]))
        patterns = pick.choice([[first], [first], [first], [first, other], [other]])
        return pick.choice([["?x"], ["?y"], ["?x", "?y"]]), tuple(patterns)


def _key(c, verb):
    """Return a rule that makes each part equal to the values of this property."""
    patterns = (c, "?x", PART, "?y"), (c, "?x", verb, "?z")
    return MixedRule([Branch(patterns)], (), equal=("?y", "?z"))


def _two_generations(c, p, names):
    """Return rules that could recur but end, and whose last nodes a folded model takes for one.

    If there are two names, a key makes each of those nodes one of them.
    """
    link, part = (c, "?x", p, "?w"), (c, "?x", PART, "?y")
    twins = [(c, "?x", PART, "!n"), (c, "?x", PART, "!m"), (c, "!n", TYPE, CLASSES[0])]
    child = (c, "?y", PART, "!n"), (c, "?x", KEPT, "!n")
    rules = [MixedRule([Branch((link, part))], child)]
    if names:
        twins += [(c, "!n", TAG, names[0]), (c, "!m", TAG, names[1])]
        rules.append(MixedRule([Branch((part, (c, "?x", TAG, "?z")))], (), equal=("?y", "?z")))
    return [MixedRule([Branch((link,))], tuple(twins)), *rules]


class ObservingApartGenerator(ObservingGenerator):
    """The same in several alike contexts, which only local rules and reports touch."""

    def __init__(self, seed):
        super().__init__(seed)
        self.contexts = [context for context in self.contexts if context != DEFAULT] or iris("c")

    def system(self):
        system = super().system()
        own = (fact[1:] for fact in system.facts if fact[0] == self.home)
        copies = [(c, *triple) for triple in own for c in iris("f g") if self.chance(0.7)]
        rules = [rule for rule in system.rules if not rule.equal]
        if self.chance(0.15):
            # A key in one context makes a blank node a constant in all.
            ends = (self.home, "?x", TAG, "?y"), (self.home, "?x", TAG, "?z")
            rules.append(MixedRule([Branch(ends)], (), equal=("?y", "?z")))
            copies += [(self.home, self.names[0], TAG, term) for term in ("_:u", self.names[1])]
            copies += [(context, "_:u", self.link, self.names[0]) for context in iris("f g")]
        elif self.chance(0.5):
            reported = (REPORT, "?x", KEPT, self.random.choice(["?x", "?y"]))
            rules.append(MixedRule([Branch((("?g", "?x", SEEN, "?y"),))], (reported,)))
        elif self.chance(0.5):
            # Whether the report gets a node depends on when it hears of the parts.
            link, part = ("?g", "?x", self.link, "?y"), ("?g", "?x", PART, "?z")
            rules.append(MixedRule([Branch((link,))], ((REPORT, "?x", TAG, "!n"),)))
            rules.append(MixedRule([Branch((link, part))], ((REPORT, "?x", TAG, "?y"),)))
        return system._replace(facts=sorted({*system.facts, *copies}), rules=rules)

    def query(self):
        if self.chance(0.2):
            # It joins two contexts, perhaps on an invented node.
            return ["?x"], ((self.home, "?x", PART, "?y"), ("?g", "?z", PART, "?y"))
        if self.chance(0.4):
            return ["?x"], ((REPORT, "?x", KEPT, "?y"),)
        return super().query()
