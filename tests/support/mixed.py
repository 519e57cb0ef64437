"""Seeded random systems in which all features meet. A new feature joins this generator."""

import random

from tests.support.generate import E, iris
from tests.support.mixed_local import LocalRule, languages_for, moved
from tests.support.mixed_reference import (
    DISJOINT,
    DOMAIN,
    FUNCTIONAL,
    INTEGER,
    INVERSE,
    INVERSE_FUNCTIONAL,
    ON_PROPERTY,
    OWL,
    RANGE,
    RDF,
    RDFS,
    SAME_AS,
    SOME_VALUES,
    SUBCLASS,
    SUBPROPERTY,
    TRANSITIVE,
    TYPE,
    XSD,
    Branch,
    MixedRule,
    is_literal,
    value,
)
from tests.support.mixed_system import Mixed
from tests.support.reference import DEFAULT, put, variables

ONE, TWO = (f'"{n}"^^{INTEGER}' for n in "12")
SPELLINGS = [ONE, f'"01"^^{INTEGER}', f'"1.0"^^<{XSD}decimal>', TWO, '"x"', f'"x"^^<{XSD}token>']
CLASSES, RESTRICTIONS = iris("A B C"), iris("R S")
ASIDE = f"<{E}e>"
"""A context that only the data names."""
HUB = f"<{E}hub>"
"""A context into which rules merge the others."""
RESOURCE = f"<{RDFS}Resource>"
MARK = f"<{E}mark>"
VOCABULARY = [
    *(f"<{RDF}{name}>" for name in ("_1", "_7", "nil", "Property", "List")),
    *(f"<{RDFS}{name}>" for name in ("Resource", "Class", "ContainerMembershipProperty", "member")),
    f"<{OWL}Thing>",
    INTEGER,
]
REGIMES = [*["rdf"] * 4, *["rdfs"] * 6, "owl-horst", *["owl-rl"] * 3]


def _transitive(context, verb):
    verb = verb if verb.startswith(f"<{E}") else f"<{E}p>"
    path = (context, "?x", verb, "?y"), (context, "?y", verb, "?z")
    return MixedRule([Branch(path)], ((context, "?x", verb, "?z"),))


class MixedGenerator:
    """Each system has its own blend of features, so that a few of them meet often."""

    def __init__(self, seed):
        self.random = pick = random.Random(seed)

        def rate(*rates):
            return pick.choice(rates)

        self.contexts = pick.sample([*iris("c d"), DEFAULT], rate(1, 2, 2, 3))
        self.properties = iris("p q r")[: rate(1, 2, 2, 3)]
        self.names = iris("a b c d")[: rate(2, 3, 4)]
        self.literals = rate([], [ONE, TWO], SPELLINGS[:4], SPELLINGS)
        self.invention = rate(0, 0.3, 0.6)
        self.constraints = rate(0, 0, 0.2)
        self.negation = rate(0, 0, 0.4)
        self.conditions = rate(0, 0, 0.4)
        self.graph_variables = rate(0, 0.3, 0.5)
        self.openness = rate(0, 0, 0.2)
        """How often a pattern leaves its property or class open, or names the vocabulary."""
        self.regimes = {None: "simple"}
        if self.chance(0.35):
            regime = pick.choice(REGIMES)
            self.regimes[None] = rate("simple", regime, regime)
            others = [regime] if self.regimes[None] == "simple" else ["simple", rate(*REGIMES)]
            for context in pick.sample([*self.contexts, *self.names[:2]], rate(0, 1, 1, 2)):
                self.regimes[context] = pick.choice(others)
            self.regimes[None] = regime if len(self.regimes) == 1 else self.regimes[None]
            self.literals = rate(self.literals, SPELLINGS[:4])
            self.openness = rate(0, 0, 0.3)
        # A choice of its own, so that other seeds give the same systems with it or without.
        if random.Random(f"horn {seed}").random() < 0.5:
            self.regimes = {c: r.replace("owl-rl", "owl-horn") for c, r in self.regimes.items()}
        self.likely = []
        self.has_semantics = set(self.regimes.values()) != {"simple"}

    def chance(self, rate):
        return self.random.random() < rate

    def schema(self):
        pick = self.random
        a, b = pick.choices(CLASSES, k=2)
        p, q = pick.choices(self.properties, k=2)
        triples = [(a, SUBCLASS, b), (p, SUBPROPERTY, q), (p, DOMAIN, a), (p, RANGE, a)] * 2
        if any(regime.startswith("owl") for regime in self.regimes.values()):
            triples += [
                (p, INVERSE, q),
                *((p, TYPE, kind) for kind in (TRANSITIVE, FUNCTIONAL, INVERSE_FUNCTIONAL)),
                (pick.choice(self.names), SAME_AS, pick.choice(self.names + self.literals[:1])),
                (a, DISJOINT, b),
            ]
        if self.chance(2 * self.openness):
            one, other = pick.choices(VOCABULARY, k=2)
            triples = [(one, SUBCLASS, a), (p, RANGE, one), (p, SUBPROPERTY, one), (a, one, other)]
            triples.append((a, f"<{OWL}hasValue>", pick.choice(self.literals or self.names)))
        return (RESOURCE, SUBCLASS, a) if self.chance(0.04) else pick.choice(triples)

    def facts(self, most=9):
        pick = self.random

        def triple():
            subject = pick.choice([*self.names, "_:u"])
            if self.chance(0.25):
                return subject, TYPE, pick.choice(CLASSES)
            objects = self.literals if self.literals and self.chance(0.45) else [*self.names, "_:u"]
            return subject, pick.choice(self.properties), pick.choice(objects)

        triples = [triple() for _ in range(pick.randint(2, most))]
        triples += [self.schema() for _ in range(pick.randint(1, 4) * self.has_semantics)]
        if "owl-horn" in self.regimes.values():
            triples += [triple for name in RESTRICTIONS for triple in self.restriction(name)]
        homes = [*self.contexts * (8 // len(self.contexts)), ASIDE]
        home_of = {
            restriction: pick.choice(homes)
            for restriction in RESTRICTIONS
            if any(restriction in t for t in triples)
        }
        return sorted(
            {
                (home_of.get(s) or home_of.get(o) or pick.choice(homes), s, p, o)
                for s, p, o in triples
            }
        )

    def restriction(self, name):
        pick = self.random
        a, b = pick.choices(CLASSES, k=2)
        use = pick.choice(
            [(a, SUBCLASS, name), (pick.choice(self.names), TYPE, name), (name, SUBCLASS, a)]
        )
        return [(name, SOME_VALUES, b), (name, ON_PROPERTY, pick.choice(self.properties)), use]

    def pattern(self, ends, verbs, graphs):
        pick = self.random

        def end(constants):
            return pick.choice(ends if ends and self.chance(0.82) else constants)

        is_open = graphs and self.chance(self.graph_variables)
        context = pick.choice(graphs if is_open else self.contexts)
        subject, object_ = end(self.names), end(self.names[:2] + self.literals)
        if self.chance(self.openness):
            schema = [SUBCLASS, SUBPROPERTY, SAME_AS, f"<{OWL}differentFrom>"]
            return context, *pick.choice(
                [
                    (subject, pick.choice(verbs or self.properties), object_),
                    (subject, pick.choice(verbs or self.properties), object_),
                    (subject, TYPE, end(CLASSES)),
                    (subject, TYPE, pick.choice(VOCABULARY)),
                    (subject, pick.choice(schema), object_),
                    (pick.choice(VOCABULARY), pick.choice([TYPE, *verbs]), end(VOCABULARY)),
                    (f"<{RDF}nil>", pick.choice(verbs or [TYPE]), object_),
                ]
            )
        if self.chance(0.25):
            return context, subject, TYPE, pick.choice(CLASSES)
        return context, subject, pick.choice(self.properties), object_

    def patterns(self, sizes=(1, 1, 1, 2, 2, 3), ends=("?x", "?y", "?z")):
        """Mostly generalised from quads that the system has or concludes, so that they match."""
        pick, found, names = self.random, [], {}
        fresh = list(ends)
        for _ in range(pick.choice(sizes)):
            if self.chance(0.15 + self.openness):
                found.append(self.pattern(ends, ["?p"], ["?g", "?g", "?h"]))
                continue
            near = [quad for quad in self.likely if {value(quad[1]), value(quad[3])} & names.keys()]
            context, subject, verb, object_ = pick.choice(near or self.likely)
            for term in (subject, object_)[: 1 if verb == TYPE else 2]:
                is_open = term[0] in "_?!" or self.chance(0.5 if is_literal(term) else 0.8)
                if value(term) not in names and is_open:
                    names[value(term)] = fresh.pop(0) if fresh else pick.choice(ends)
            if context[0] == "?" or self.chance(self.graph_variables * (context != DEFAULT)):
                context = pick.choice(["?g", "?g", "?h"])
            if verb[0] in "?!" or self.chance(self.openness):
                verb = "?p"
            if is_literal(object_):
                object_ = pick.choice([t for t in self.literals if value(t) == value(object_)])
            subject, object_ = (names.get(value(t), t) for t in (subject, object_))
            found.append((context, subject, verb, object_.replace("!", "?")))
        return tuple(dict.fromkeys(found))

    def branch(self):
        pick, patterns = self.random, self.patterns()
        bound, more = variables(patterns), {}
        if bound and self.chance(self.conditions):
            variable = pick.choice(bound)
            more = pick.choice(
                [
                    {"check": (pick.choice(["small", "iri"]), variable)},
                    {"among": (variable, pick.sample(self.names + self.literals, 2))},
                    {"successor": (variable, "?w")},
                    {"successor": (variable, "?w")},
                ]
            )
        if self.chance(self.negation):
            more["unless"] = self.patterns((1, 1, 2), [*bound, "?v"])
            more["save"] = self.patterns((0, 0, 0, 1), [*variables(more["unless"]), "?u"])
        return Branch(patterns, **more)

    def motif(self):
        """A rule of a kind that free choice seldom gives."""
        pick = self.random
        c, (p, q) = pick.choice(self.contexts), pick.choices(self.properties, k=2)
        a, b = pick.sample(CLASSES, 2)
        context, _, verb, _ = pick.choice(self.likely)
        link = Branch(
            ((context if context[0] != "?" else c, "?x", verb if verb[0] == "<" else p, "?y"),)
        )
        link = Branch(((c, "?x", p, "?y"),)) if verb == TYPE else link
        counting = Branch(((c, "?x", p, "?y"),), successor=("?y", "?w"))
        motifs = [
            MixedRule([link], (("?x", "?y", TYPE, a), ("?x", a, SUBCLASS, b))),
            MixedRule([link], ((c, "?x", q, pick.choice(self.literals or self.names)),)),
        ] * 2
        if self.conditions:
            other = Branch(((c, "?z", f"<{E}start>", "?v"),), successor=("?v", "?w"))
            motifs += [MixedRule([counting, other], ((c, self.names[0], p, "?w"),))] * 2
        if self.constraints:
            anything = Branch((("?g", "?x", "?p", "?y"),), among=("?g", [ASIDE]))
            motifs += [MixedRule([anything], ())] * 2
        return pick.choice(motifs)

    def rule(self):
        if self.chance(0.25):
            return self.motif()
        pick = self.random
        branches = [self.branch() for _ in range(1 + self.chance(self.conditions / 2))]
        if self.chance(self.constraints):
            return MixedRule(branches, ())
        bound = variables(p for branch in branches for p in branch.patterns)
        computed = ["?w", "?w"] if any(branch.successor for branch in branches) else []
        ends = bound + computed + (["!n", "!n", "!m"] if self.chance(self.invention) else [])
        verbs = [v for v in bound if v == "?p"] or bound
        head = [self.pattern(ends, verbs, bound) for _ in range(pick.choice([1, 1, 2, 3]))]
        if self.chance(0.25):
            # Concluding what the body reads makes for recursion, endless or not.
            again = {v: pick.choice(ends) for v in bound if v not in ("?g", "?h", "?p")}
            head += put(branches[0].patterns, again)
        if self.has_semantics and self.chance(0.2):
            head.append((head[0][0], *self.schema()))
        if self.chance(0.15):
            here, there = pick.choices(self.contexts, k=2)
            carried = ("?x", "?p" if self.openness else self.properties[0], "?z")
            branches, head = [Branch(((here, *carried),))], [(there, *carried)]
        if any(branch.unless for branch in branches) and self.chance(0.7):
            # Few rules read this, so that most negations are on no cycle.
            head = [(context, s, f"<{E}top>", o) for context, s, _, o in head if s[0] != '"']
        return MixedRule(branches, tuple(dict.fromkeys(head)))

    def system(self):
        facts, rules = self.facts(), []
        self.expect(facts, anew=True)
        for _ in range(self.random.randint(1, 4)):
            rules.append(self.rule())
            self.expect(rules[-1].head * 3)
        system = Mixed(facts, rules, self.regimes)
        # Choices of their own, so that a seed's system is otherwise the same with these or without.
        pick = random.Random(repr(facts))
        if pick.random() < 0.25:
            context, _, verb, _ = pick.choice(facts)
            system.rules.append(_transitive(pick.choice([context, context, "?g"]), verb))
        if pick.random() < 0.25 and (named := [f for f in facts[1:] if "_:u" not in f]):
            shared = pick.sample(named, min(3, len(named)))
            rest = [fact for fact in facts if fact not in shared]
            system = system._replace(facts=rest, schema=frozenset(fact[1:] for fact in shared))
        self.random, usual = random.Random(f"more {facts}"), self.random
        for _ in range(self.random.choice([0, 0, 1, 1, 2])):
            system.rules.append(self.richer_rule())
            self.expect(system.rules[-1].head * 2)
        links = [fact for fact in system.facts if fact[2] in self.properties]
        if links and self.chance(0.08):
            # Only a negation reads this property, and it has no use for the object.
            c, _, p, marked = self.random.choice(links)
            unmarked = Branch(((c, "?x", p, "?y"),), minus=((c, "?y", MARK, "?z"),))
            system.rules.append(MixedRule([unmarked], ((c, "?x", f"<{E}top>", "?y"),)))
            system.facts.extend([] if is_literal(marked) else [(c, marked, MARK, marked)])
            self.expect(system.rules[-1].head * 2)
            if c != DEFAULT and self.chance(0.5):
                # A rule that lists its graphs must still wait for what is concluded in those.
                link, top = ("?g", "?x", p, "?y"), ("?g", "?x", f"<{E}top>", "?y")
                rest = Branch((link,), minus=(top,), among=("?g", [c]))
                system.rules.append(MixedRule([rest], ((HUB, "?x", MARK, "?y"),)))
                self.expect(system.rules[-1].head * 2)
        self.random = random.Random(f"local {facts}")
        local = [self.local_rule() for _ in range(self.random.choice([0, 0, 1, 2, 3]))]
        self.random = usual
        return system._replace(local=tuple(local))

    def local_rule(self):
        """One of the other kinds of rule, moved into one context, in a language that can say it."""
        pick = self.random
        while True:
            rule = pick.choice([self.rule, self.rule, self.richer_rule])()
            scope = pick.choice([None, None, *self.contexts])
            if choices := languages_for(rule := moved(rule, DEFAULT)):
                break
        self.expect([quad for c in self.contexts for quad in put(rule.head, {DEFAULT: scope or c})])
        return LocalRule(rule, scope, pick.choice(choices))

    def richer_rule(self):
        """With a path, OPTIONAL, MINUS, an aggregate, a guard, listed graphs or an equality."""
        pick, top = self.random, f"<{E}top>"
        links = [q for q in self.likely if q[0][0] != "?" and q[2] in self.properties]
        inventing = [q for q in links if q[3][0] in "!_"]
        c, _, p, _ = pick.choice(links or [(self.contexts[0], "", self.properties[0], "")])
        d, q = pick.choice(self.contexts), pick.choice(self.properties)
        kind = pick.choice(["path", "optional", "minus", "tally", "guard", "merge", *["equal"] * 2])
        if kind == "equal":
            c, _, p, _ = pick.choice(inventing or [(c, "", p, "")])
            other = pick.choice([(c, "?x", p, "?z"), (d, "?x", q, "?z"), (c, "?y", p, "?z")])
            return MixedRule([Branch(((c, "?x", p, "?y"), other))], (), equal=("?y", "?z"))
        if kind == "merge":
            # Only the list of graphs keeps this negation off a cycle.
            sources = [context for context in (*self.contexts, ASIDE) if context != DEFAULT]
            branch = Branch(
                (("?g", "?x", p, "?y"),), optional=(("?g", "?y", q, "?z"),), among=("?g", sources)
            )
            return MixedRule([branch], ((HUB, "?x", p, "?y"), (HUB, "?x", q, "?z")))
        c = "?g" if c != DEFAULT and self.chance(self.graph_variables) else c
        link = ((c, "?x", p, "?y"),)
        if kind == "path":
            path = (c, "?y", q, pick.choice(["?z", "?z", "?x"])), pick.choice("*+?")
            head = (d, "?x", pick.choice([p, q, top]), path[0][3])
            return MixedRule([Branch(link, path=path)], (head,))
        if kind == "guard":
            return MixedRule([Branch(link)], ((d, "?y", q, pick.choice(["!n", "?x"])),), True)
        if kind == "tally":
            key = pick.choice(["?x", "?y", ""])
            patterns = link + ((d, "?y", q, "?z"),) * self.chance(0.3)
            branch = Branch(patterns, tally=(key, "?k"))
            return MixedRule([branch], ((d, key or self.names[0], top, "?k"),))
        branch = Branch(link, **{kind: ((d, "?y", q, "?z"),)})
        head = [(d, "?x", top, "?y"), *[(d, "?y", top, "?z")] * (kind == "optional")]
        return MixedRule([branch], tuple(head))

    def expect(self, quads, anew=False):
        """Note the quads, and for schema a guess at what it gives."""
        self.likely = [] if anew else self.likely
        for context, subject, verb, object_ in quads:
            if verb in (SUBCLASS, DOMAIN, RANGE) and object_ in CLASSES:
                self.likely.append((context, "?x", TYPE, object_))
            elif verb in (SUBPROPERTY, INVERSE) and object_ in self.properties:
                self.likely.append((context, "?x", object_, "?y"))
            is_ours = (object_ if verb == TYPE else verb).startswith(f"<{E}")
            if is_ours or self.openness or not self.has_semantics:
                self.likely.append((context, subject, verb, object_))

    def query(self):
        spelled = [quad for quad in self.likely[-9:] if is_literal(quad[3]) and quad[2][0] == "<"]
        if spelled and self.chance(0.3):
            context, _, verb, term = self.random.choice(spelled)
            same = [other for other in self.literals if value(other) == value(term)]
            return ["?x"], ((context, "?x", verb, self.random.choice(same)),)
        is_about_a_rule = self.chance(0.4)
        likely, self.likely = self.likely, self.likely[-3:] if is_about_a_rule else self.likely
        patterns = self.patterns((1, 1, 2)) if is_about_a_rule else self.patterns()
        self.likely = likely
        return [v for v in variables(patterns) if self.chance(0.7)], patterns

    def odd_query(self):
        """One that a plan made for the rules does not expect."""
        pick = self.random
        subject = pick.choice([*VOCABULARY, *self.names, "?x"])
        verb, object_ = pick.choice([("?p", "?y"), (TYPE, "?y"), (TYPE, pick.choice(VOCABULARY))])
        patterns = ((pick.choice([*self.contexts, "?g"]), subject, verb, object_),)
        return [v for v in variables(patterns) if self.chance(0.8)], patterns

    def padding(self):
        """Unrelated quads, enough to pass the real thresholds of the shortcuts."""
        if self.chance(0.5):
            return [(f"<{E}g{n}>", f"<{E}s>", f"<{E}pad>", f"<{E}o>") for n in range(60)]
        context = self.random.choice(self.contexts)
        return [(context, f"<{E}s{n}>", f"<{E}pad>", f"<{E}o{n % 7}>") for n in range(5200)]
