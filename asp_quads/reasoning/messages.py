"""Says why a chase stopped, and what to do about it."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence

from asp_quads.errors import Inconsistent, LimitExceeded, SafetyViolation, printable
from asp_quads.model.atoms import Atom
from asp_quads.model.births import Birth
from asp_quads.model.bodies import Aggregation, Bind
from asp_quads.model.clashes import Clash
from asp_quads.model.equality import is_name_clash
from asp_quads.model.names import Names
from asp_quads.model.rules import Rule
from asp_quads.model.terms import DEFAULT, Term
from asp_quads.pictures.graph import Picture

REPEATS = {
    "csafe": "the same origin contexts",
    "msafe": "the same origin rule",
    "safe": "the same origin rule and a vector of the same shape",
}
_MOST_LINES = 30

_USE_BOUNDS = "ask `query` or `entails` with no --safety: they may prove their answers complete"


def birth_lines(birth: Birth, names: Names) -> list[str]:
    """The paper's three labels of an invented node."""
    return [
        f"rule {printable(birth.rule.label)}",
        f"vector ({', '.join(map(names.term, birth.vector))})",
        f"contexts {{{', '.join(sorted(map(names.term, birth.contexts)))}}}",
    ]


def chain_picture(chain: Sequence[Term], births: Mapping[Term, Birth], names: Names) -> Picture:
    picture = Picture("safety violation")
    for node in chain:
        lines = [names.term(node), *birth_lines(births[node], names)]
        picture.add_node(node, lines, marked=node in (chain[0], chain[-1]))
    for parent, child in itertools.pairwise(chain):
        picture.add_edge(parent, child, "child", marked=True)
    return picture


def chain_lines(chain: Sequence[Term], births: Mapping[Term, Birth], names: Names) -> list[str]:
    return [f"{names.term(node)}  {', '.join(birth_lines(births[node], names))}" for node in chain]


def violation(
    notion: str, strategy: str, chain: Sequence[Term], births: Mapping[Term, Birth], names: Names
) -> SafetyViolation:
    repeats = REPEATS[notion]
    if notion == "csafe" and births[chain[0]].contexts != births[chain[-1]].contexts:
        repeats = REPEATS["msafe"]
    steps = [
        "run `asp-quads classify` on the same files to see whether the chase ends all the same",
        _USE_BOUNDS,
    ]
    if notion != "safe":
        steps.append("use --safety safe, which accepts more systems")
    if strategy == "skolem":
        steps.append("use --chase restricted, which invents only what is missing")
    steps += [
        "go on to a bound with --safety none --max-depth N, or keep what is known with --partial",
        "change one of these rules so that it cannot fire on the nodes that it led to",
    ]
    lines = [
        f"the system is not {notion} under the {strategy} chase, so the chase may never end.",
        f"An invented node has a descendant with {repeats}. Each node is made from the next:",
        *_indented(chain_lines(chain, births, names)),
    ]
    error = SafetyViolation("\n".join(lines), notion, steps)
    error.chain = chain_picture(chain, births, names)
    return error


def bounds_apart(first: SafetyViolation, gap: list[str]) -> SafetyViolation:
    lines = [first.cause, "A deeper chase and a finite model still disagree on the answers:"]
    lines += _indented(gap)
    steps = [step for step in first.hint.splitlines() if step != _USE_BOUNDS]
    error = SafetyViolation("\n".join(lines), first.notion, steps)
    error.chain = first.chain
    return error


def clash(rule: Rule, facts: Sequence[Atom], names: Names) -> Clash:
    if rule.local:
        context = facts[0].terms[0]
        place = "the default graph" if context == DEFAULT else f"the context {printable(context)}"
        headline = f"in {place}, the rule {rule.name} finds a clash:"
    elif is_name_clash(rule):
        one, other = map(names.term, facts[0].terms)
        headline = f"the rule {printable(rule.label)} equates the constants {one} and {other}:"
    else:
        headline = f"the constraint {printable(rule.label)} matches:"
    facts = [fact for fact in facts if not fact.is_internal]
    lines = _indented(
        [names.atom(fact) for fact in facts] or ["it lies in a list of the schema"] * rule.local
    )
    return Clash(rule.name, tuple(facts), "\n".join([headline, *lines]))


def inconsistency(first: Clash) -> Inconsistent:
    hint = (
        "`asp-quads explain` proves it from the input, `asp-quads repair` mends it, "
        "and --partial carries on and lists every clash"
    )
    return Inconsistent(f"inconsistent: {first.message}", first.rule, hint)


def too_deep(max_depth: int | None, rules: Sequence[Rule]) -> LimitExceeded:
    labels = sorted(printable(rule.label) for rule in rules)
    headline = f"stopped at the depth limit of {max_depth}. These rules would invent deeper nodes:"
    return LimitExceeded("\n".join([headline, *_indented(labels)]), "depth")


def runaway(condition: Bind | Aggregation, rules: Sequence[Rule], depth: int) -> LimitExceeded:
    kind = "expression" if isinstance(condition, Bind) else "aggregate"
    owner = f" of the rule {printable(rules[0].label)}" if rules else ""
    return LimitExceeded(
        f"{condition.position}: stopped, since this {kind}{owner} feeds itself and may"
        f" compute new values forever. They have reached a depth of {depth:,}.\n"
        "If they do end, allow a greater depth with --max-depth N.",
        "depth",
    )


def _indented(lines: list[str]) -> list[str]:
    if len(lines) > _MOST_LINES:
        half = _MOST_LINES // 2
        lines = [*lines[:half], f"... {len(lines) - 2 * half} more ...", *lines[-half:]]
    return [f"  {line}" for line in lines]
