"""One level of invention: find the triggers, test their heads, and fire those that are left."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial

from asp_quads.asp import statements
from asp_quads.asp.grounder import Part
from asp_quads.asp.layout import Entry
from asp_quads.asp.statements import Writer
from asp_quads.chase.closure import Closure
from asp_quads.chase.folding import Folder, Folding
from asp_quads.chase.joins import Join
from asp_quads.chase.partitions import Partitions
from asp_quads.chase.safety import SafetyTest
from asp_quads.model.clauses import triple_tests
from asp_quads.model.options import Options
from asp_quads.model.rules import Rule
from asp_quads.model.terms import Row, Term

_LARGEST_INTEGER = 2**31 - 1

EQUAL_TERM = "?#equal"

_EXACT = "fires(t,r,V)", "node(r,{},V)"
_FOLDED = "folds(t,r,V,Cut,Mark)", "folded(r,{},Cut,Mark)"
"""Where a head finds its trigger, and the node for each existential variable."""


@dataclass(eq=False)
class TriggerRule:
    """A rule that fires trigger by trigger."""

    rule: Rule
    number: int
    joins: Sequence[Join]
    tested: Sequence[Entry]
    """Where to look for a match of the head; nowhere under the Skolem chase."""
    written: Sequence[Entry]
    equal: tuple[Entry, Term] | None = None
    """Where to find each EQUAL_TERM that shares its successors with this frontier variable."""
    gone: Sequence[Entry] = ()
    """Where to find that a value of the frontier has given way, so that a copy fires instead."""

    @property
    def is_satisfied_by_firing(self) -> bool:
        return bool(self.tested) and not (self.rule.optional or self.rule.only_triples)


class Triggers:
    def __init__(
        self, closure: Closure, rules: Sequence[TriggerRule], options: Options, safety: SafetyTest
    ) -> None:
        self.withheld: dict[TriggerRule, None] = {}
        """The rules that have had a trigger held back by the depth limit."""
        self._closure = closure
        self._grounder = grounder = closure.database.grounder
        self._rules = {rule.number: rule for rule in rules}
        self._safety = safety
        self._folder: Folder | None = None
        self._folded: set[TriggerRule] = set()
        self._untested: set[TriggerRule] = set()
        self._limits_depth = options.max_depth is not None
        self._firing = grounder.cursor("firing", 2)
        self._withheld = grounder.cursor("withheld", 2)
        grounder.include("level")
        facts = [f"remembered({r.number})." for r in rules if not r.is_satisfied_by_firing]
        if options.max_depth is not None:
            grounder.include("depth")
            facts.append(f"max_depth({min(options.max_depth, _LARGEST_INTEGER)}).")
            facts += [f"invents({r.number})." for r in rules if r.rule.existentials]
        grounder.ground([grounder.once("".join(facts))])

    def prepare(self, rules: Iterable[TriggerRule]) -> None:
        """Write together the parts that these rules are likely to need."""
        for rule in rules:
            for join in rule.joins:
                self._find_all_part(rule, join)
            self._fire_part(rule, (False,) * len(rule.written))
            if rule.tested:
                self._test_part(rule)

    def fold(self, folding: Folding, rules: Iterable[TriggerRule], tests_heads: bool) -> None:
        """From now on, these invent only folded nodes. Those have no depth, so none is withheld."""
        for rule in self.withheld:
            for join in rule.joins:
                self._closure.look_again(join)
        self.withheld, self._limits_depth = {}, False
        self._folded = set(rules)
        self._untested = set() if tests_heads else self._folded
        self._folder = Folder(self._grounder, folding, (r.rule for r in self._rules.values()))

    def level(self, bodies: Iterable[tuple[TriggerRule, Join]]) -> bool:
        """Fire together all the new triggers of these bodies. True if there were any."""
        time = self._closure.tick()
        parts: list[Part] = []
        rules: dict[TriggerRule, None] = {}
        for rule, join in bodies:
            rules[rule] = None
            parts += self._closure.catch_up(
                join, partial(self._find, rule, join), (time, rule.number)
            )
        return self._test_and_fire(parts, list(rules), time)

    def single(self, rule: TriggerRule, vector: Row) -> bool:
        time = self._closure.tick()
        pick = "pick", (time, rule.number, self._closure.database.symbols.vector(vector))
        return self._test_and_fire([pick], [rule], time)

    def still_withheld(self) -> list[TriggerRule]:
        """Test again the rules that were held back: later facts may have satisfied them."""
        rules, self.withheld = list(self.withheld), {}
        time = self._closure.tick()
        parts: list[Part] = [
            (self._find_all_part(r, join), (0, time, r.number)) for r in rules for join in r.joins
        ]
        if rules:
            self._test(parts, rules, time)
        return list(self.withheld)

    def _test_and_fire(self, finding: list[Part], rules: list[TriggerRule], time: int) -> bool:
        firing = self._test(finding, rules, time)
        if not firing:
            return False
        if self._folder and not self._folded.isdisjoint(firing):
            self._folder.name_nodes(time)
        closure = self._closure
        parts: list[Part] = [("step", (time,))]
        targets = Partitions(entry.partition for rule in firing for entry in rule.written)
        staged = closure.to_stage(targets)
        for rule in firing:
            name = self._fire_part(rule, tuple(entry.table in staged for entry in rule.written))
            parts.append((name, (time, rule.number)))
        closure.written.update(dict.fromkeys(targets.contexts))
        closure.write(parts, time, targets, staged)
        self._safety.check(time, [rule.rule for rule in firing])
        return True

    def _test(self, finding: list[Part], rules: list[TriggerRule], time: int) -> list[TriggerRule]:
        # In separate calls, clingo need not work out how each of these rules depends on each.
        self._grounder.ground(finding)
        parts: list[Part] = [("test", (time,))]
        for rule in rules:
            is_tested = rule.tested and rule not in self._untested
            if is_tested and self._closure.can_match(rule.tested):
                parts.append((self._test_part(rule), (time, rule.number)))
            if rule.equal and self._closure.can_match(rule.equal[:1]):
                parts.append((self._twin_part(rule, *rule.equal), (time, rule.number)))
            if rule.gone and self._closure.can_match(rule.gone):
                parts.append((self._stale_part(rule), (time, rule.number)))
        if self._limits_depth:
            parts += self._safety.item_parts(time, [rule.rule for rule in rules])
        self._grounder.ground(parts)
        number = self._closure.database.symbols.number
        self.withheld.update({self._rules[number(r)]: None for _, r in self._withheld.read()})
        return [self._rules[number(rule)] for _, rule in self._firing.read()]

    def _find(self, rule: TriggerRule, join: Join, new: int | None) -> str:
        writer = Writer(self._closure.database.codes)
        head = f"candidate(t,r,{writer.vector(rule.rule.frontier)})"
        return statements.rule(head, join.literals(writer, new))

    def _find_all_part(self, rule: TriggerRule, join: Join) -> str:
        return self._grounder.define((join, None), "s,t,r", partial(self._find, rule, join, None))

    def _test_part(self, rule: TriggerRule) -> str:
        text = partial(self._satisfying, rule, [rule.tested])
        return self._grounder.define(("test", rule), "t,r", text)

    def _stale_part(self, rule: TriggerRule) -> str:
        text = partial(self._satisfying, rule, [[entry] for entry in rule.gone])
        return self._grounder.define(("stale", rule), "t,r", text)

    def _satisfying(self, rule: TriggerRule, ways: Sequence[Sequence[Entry]]) -> str:
        writer = Writer(self._closure.database.codes)
        trigger = ["candidate(t,r,V)", f"V = {writer.vector(rule.rule.frontier)}"]
        return "".join(
            statements.rule("satisfied(t,r,V)", trigger + list(map(writer.atom, entries)))
            for entries in ways
        )

    def _twin_part(self, rule: TriggerRule, equality: Entry, variable: Term) -> str:
        def text() -> str:
            writer, frontier = Writer(self._closure.database.codes), rule.rule.frontier
            own = writer.vector(frontier)
            other = writer.vector(tuple(EQUAL_TERM if v == variable else v for v in frontier))
            body = [f"candidate(t,r,{own})", writer.atom(equality)]
            return statements.rule(f"twin(t,r,{own},{other})", body)

        return self._grounder.define(("twin", rule), "t,r", text)

    def _fire_part(self, rule: TriggerRule, staged: tuple[bool, ...]) -> str:
        source, node = _FOLDED if rule in self._folded else _EXACT

        def text() -> str:
            writer = Writer(self._closure.database.codes)
            trigger = [source, f"V = {writer.vector(rule.rule.frontier)}"]
            extras = {
                variable: f"{writer.terms([variable])[0]} = {node.format(index)}"
                for index, variable in enumerate(rule.rule.existentials)
            }
            extras |= {v: f"{writer.terms([v])[0]} != 0" for v in rule.rule.optional}
            lines = []
            for entry, flag in zip(rule.written, staged, strict=True):
                tests = [extras[term] for term in entry.row if term in extras]
                tests += map(writer.test, triple_tests(rule.rule, entry.atom))
                lines.append(writer.derive(entry, trigger + tests, flag))
            return "".join(lines)

        return self._grounder.define((source, rule, staged), "t,r", text)
