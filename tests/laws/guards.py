"""Removes the guard of each shortcut in turn, to show that some law then fails.

    python -m tests.laws.guards [WORD ...]

tries the guards whose names hold one of the words, and prints the first seed that breaks a law.
If none does, the generators do not reach the case that the guard is there for.
"""

import __future__

import inspect
import sys
import textwrap
from contextlib import closing, contextmanager
from importlib import import_module
from itertools import count, islice
from types import CodeType
from typing import NamedTuple

from tests.laws import runner
from tests.laws.trial import GENERATORS

MOST_SYSTEMS = 1000


class Guard(NamedTuple):
    name: str
    place: str
    """The module under `asp_quads`, and the function in it."""
    text: str
    replacement: str
    laws: str
    """Words from the names of the laws that should fail."""
    generators: str = ""
    """Words from the names of the generators that can show it, or `semantics` if it needs one."""

    @property
    def function(self):
        module, _, path = self.place.partition(":")
        found = import_module(f"asp_quads.{module}")
        for name in path.split("."):
            found = vars(found)[name]
        return getattr(found, "func", None) or getattr(found, "fget", found)


ANSWERS, JOBS, BOUNDS = "change_no_answer", "jobs", "bounds_hold deeper"

# fmt: off
GUARDS = [
    Guard("Skolem shortcut: no rule tells chases apart", "rewriting.pipeline:rewrite", "if not nodes.is_chase_independent:", "if False:", ANSWERS, "Observing"),
    Guard("Skolem shortcut: no rule recurs", "rewriting.pipeline:rewrite", "if not order.recurrent:", "if True:", "deeper", "Observing"),
    Guard("analysis: a literal is no subject", "model.nodes:NodeFlow.is_chase_independent", " or self.tells_nodes_from_literals", "", ANSWERS, "Observing"),
    Guard("analysis: nodes enter negations", "model.flow:_scopes", "found += [(inner, given + body.bound) for inner in condition.bodies]", "pass", ANSWERS, "Observing"),
    Guard("analysis: nodes enter aggregates", "model.flow:_scopes", "found += [(inner, ()) for inner in condition.bodies]", "pass", ANSWERS, "Observing"),
    Guard("analysis: a negation inspects", "model.traits:_of_a_negation", "inspects=shared", "inspects=()", ANSWERS, "Observing"),
    Guard("analysis: a filter inspects", "model.traits:_of_a_filter", "inspects=expression.variables", "inspects=()", ANSWERS, "Observing"),
    Guard("analysis: conditions pass nodes on", "model.flow:spread", "in traits.passes:", "in ():", "jobs violation", "Observing"),
    Guard("safety test: only rules that can recur", "model.dependencies:_of_bridge_rules", "graphs.on_cycles(feeds)", "()", "violation"),
    Guard("relevance: what satisfies a head", "rewriting.relevance:relevant_heads", "if whole_heads and rule.existentials:", "if False:", ANSWERS, "Observing"),
    Guard("relevance: another regime", "rewriting.relevance:_has_another_regime", "semantics.of(written.context) != regime", "True", "shortcuts_change_no_answer", "semantics"),
    Guard("projection: columns of a negation", "rewriting.projection:_Projection._need", "wanted is None or body is not top", "False", "of_relations"),
    Guard("magic sets: monotone rules", "rewriting.magic_sets:push_constants", "is_merging(rule) or not is_monotone(rule)", "False", "shortcuts_change_no_answer every_way"),
    Guard("tables of rules: no invention", "rewriting.tabulation:_is_plain", "rule.existentials or ", "", ANSWERS),
    Guard("named graphs: there are none", "rewriting.named_graphs:drop_rules_of_named_graphs", "is_shared or contexts - {DEFAULT}", "False", ANSWERS),
    Guard("dead rules: all terms are known", "reasoning.local_reasoning:LocalReasoning._has_all_terms", "self._requirements.has_all_facts and ", "", "adding question_changes", "semantics"),
    Guard("specialisation: the schema is whole", "reasoning.local_reasoning:LocalReasoning.keep_up", "self._specialiser.is_outgrown:", "False:", "shortcuts_change adding", "semantics"),
    Guard("trivia: none is needed", "reasoning.local_reasoning:LocalReasoning.keep_up", "self._trivia.are_needed:", "False:", "shortcuts_change", "semantics"),
    Guard("selection: skipped triggers are unseen", "selection.usable:_Selector._may_skip_triggers", " and plan.nodes.is_chase_independent", "", ANSWERS, "Observing"),
    Guard("selection: the rule tests its head", "selection.usable:_Selector._may_skip_triggers", "return rule.tests_head", "return True", ANSWERS, "Observing"),
    Guard("selection: rows that satisfy a head", "selection.demand:Demand._follow", "if rule.existentials and self._tests_heads:", "if False:", "shortcuts_change", "Observing"),
    Guard("bounds: no rule inspects nodes", "reasoning.bounds:Bounds._fold", "engine.plan.nodes.inspecting_rules or ", "", BOUNDS, "Observing"),
    Guard("bounds: the strategy is free", "reasoning.bounds:Bounds.__init__", "if is_free", "if True", BOUNDS, "Observing"),
    Guard("bounds: no names or blanks merge", "reasoning.bounds:Bounds._fold", "any(map(is_name_clash, engine.clashes))\n            or engine.gone - engine.symbols.births.keys() != gone", "False", BOUNDS, "Observing"),
    Guard("split: no node leaves a batch", "splitting.planner:_check_the_parts", "nodes.may_hold_node(part, variable)", "False", JOBS, "Apart"),
    Guard("split: the order does not matter", "splitting.planner:_check_the_parts", "if (is_slow and timed) or order.turns or", "if", JOBS, "Apart Independent"),
    Guard("split: no match forestalls a rule", "splitting.planner:_check_the_parts", "or may_be_forestalled ", "", JOBS, "Apart"),
    Guard("split: no query joins on a node", "splitting.queries:_check", "if invents and", "if False and", JOBS, "Apart Independent"),
    Guard("split: no equality rule", "splitting.planner:_check_the_whole", "filter(is_equality, rules)", "()", JOBS, "Apart"),
    Guard("adding: no rule has seen a node", "reasoning.run:Run._can_carry_on", "not self.engine.plan.nodes.is_chase_independent", "False", "adding", "Observing"),
    Guard("adding: no negation is overturned", "reasoning.run:Run._carry_on", "if self.engine.has_negated:", "if False:", "adding"),
    Guard("removing: no node is handed over", "splitting.regions:Regions._hand_over", "if invented else ()", "if False else ()", "afresh", "Apart"),
    Guard("merging: BNODE makes blank nodes", "rewriting.equality:_open_places", "if traits.makes_blanks", "if False", "reference", "Observing"),
    Guard("cycles: limits on a graph variable", "model.limiting:can_match", "return not any(", "return False and not any(", "reference", "Mixed Independent"),
    Guard("classifier: conditions pass nodes on", "classify.subject:_relaxed", "nodes.may_hold_node(rule, pair[0])", "False", "certified", "Observing"),
    Guard("classifier: no value feeds itself", "classify.classifier:_needs_end", 'return wide.endswith("terminates") or', "return", "certified"),
    Guard("classifier: a SHACL head is not tested", "classify.trial:_Blocking.unblocked", " and rule.tests_head", "", "certified", "Observing"),
]
# fmt: on


@contextmanager
def without(guard):
    """Swap the code of the function, so that every module which has imported it is reached."""
    function = guard.function
    source, original = inspect.getsource(function), function.__code__
    assert guard.text in source, f"{guard.place} no longer has this guard"
    changed = textwrap.dedent(source.replace(guard.text, guard.replacement))
    module = compile(changed, guard.place, "exec", __future__.annotations.compiler_flag)
    codes = (one for one in module.co_consts if isinstance(one, CodeType))
    function.__code__ = next(one for one in codes if one.co_name == original.co_name)
    try:
        yield
    finally:
        function.__code__ = original


def first_failure(guard):
    words = guard.laws.split()
    laws = [one._replace(share=1) for one in runner.LAWS if any(w in one.name for w in words)]

    def suits(seed):
        generator = GENERATORS[seed % len(GENERATORS)](seed)
        if "semantics" in guard.generators or generator.has_semantics:
            return "semantics" in guard.generators and generator.has_semantics
        return any(word in type(generator).__name__ for word in guard.generators.split() or [""])

    seeds = list(islice(filter(suits, count()), MOST_SYSTEMS))
    with without(guard), closing(runner.tallies(seeds, laws)) as tallies:
        pairs = zip(seeds, tallies, strict=True)
        seed, tally = next((pair for pair in pairs if pair[1].failures), (None, None))
    if not tally:
        return ""
    assert not runner.try_seeds([seed], laws).failures, f"seed {seed} fails with the guard too"
    return tally.failures[0].partition("\n")[0]


if __name__ == "__main__":
    runner.HANG_SECONDS = 10
    chosen = [guard for guard in GUARDS if any(w in guard.name for w in sys.argv[1:] or [""])]
    survivors = 0
    for guard in chosen:
        failure = first_failure(guard)
        survivors += not failure
        print(f"{guard.name}: {failure or 'NO LAW FAILS'}", flush=True)
    sys.exit(bool(survivors))
