"""One system of the mixed generator, and its text in each language."""

from typing import NamedTuple

from tests.support.generate import quads_text
from tests.support.mixed_text import logic_atom, nemo_text, rule_text


class Mixed(NamedTuple):
    facts: list
    rules: list
    regimes: dict
    """By context, with None for the rest."""
    schema: frozenset = frozenset()
    """Triples that hold in every context."""
    local: tuple = ()
    """Rules for --rules."""
    nemo: tuple = ()
    """Bridge rules in Nemo's language."""

    @property
    def all_rules(self):
        local = (rule for one in self.local for rule in one.as_bridge_rules())
        return [*self.rules, *self.nemo, *local]

    @property
    def has_negation(self):
        branches = (branch for rule in self.all_rules for branch in rule.branches)
        return any(b.unless or b.optional or b.minus or b.tally or b.single for b in branches)

    @property
    def has_equality(self):
        return any(rule.equal for rule in self.rules)

    def equalities(self):
        """In DLGP, since SPARQL cannot say them."""
        statements = (
            "{} = {} :- {}.".format(
                *rule.equal, ", ".join(map(logic_atom, rule.branches[0].patterns))
            )
            for rule in self.rules
            if rule.equal
        )
        return "\n".join(statements).replace("?", "V")

    def nemo_text(self):
        return "\n".join(map(nemo_text, self.nemo))

    def text(self):
        rules = (rule_text(rule, n) for n, rule in enumerate(self.rules) if not rule.equal)
        return " ;\n".join([f"INSERT DATA {{ {quads_text(self.facts)} }}", *rules])
