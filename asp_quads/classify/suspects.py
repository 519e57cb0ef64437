"""Chains of inventing rules that may break a class, and the small rule sets to try them on.

The Skolem chase of some of the rules is a part of that of all, so what it breaks is broken. The
whole chase can grow exponentially before it closes its first cycle.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import reduce
from itertools import islice
from operator import or_

from asp_quads.model import flow, graphs
from asp_quads.model.flow import Slot
from asp_quads.model.rules import Rule
from asp_quads.model.semantics import Semantics
from asp_quads.model.terms import Term, is_variable

Feeds = Mapping[Slot, Sequence[Slot]]
"""Between existential variables: the nodes of one may be children of the other's."""

Chain = Sequence[Slot]

_TRIES = (1, 8, 64)
"""How many chains are tried together."""


def cycles(feeds: Feeds) -> list[Chain]:
    """Some cycles, the shortest first; none only if there is none."""
    cyclic = set(graphs.on_cycles(feeds))
    starts = [slot for slot in feeds if slot in cyclic]
    spread_out = starts[:: len(starts) // _TRIES[-1] + 1]
    return sorted((graphs.shortest_path(feeds, slot, slot) for slot in spread_out), key=len)


def context_repeats(feeds: Feeds) -> list[Chain]:
    """Some chains whose ends may have the same origin contexts; none only if there is none."""
    bits: dict[frozenset[Term], int] = {}

    def bit(slot: Slot) -> int:
        contexts = frozenset(slot.rule.origin_contexts(slot.variable))
        if any(map(is_variable, contexts)):
            return -1
        return bits.setdefault(contexts, 1 << len(bits))

    components = graphs.components(feeds)
    own = {slot: bit(slot) for component in components for slot in component}
    reached: dict[Hashable, int] = defaultdict(int)
    for component in reversed(components):
        after = (other for slot in component for other in feeds.get(slot, ()))
        beyond = reduce(or_, (own[other] | reached[other] for other in after), 0)
        reached.update(dict.fromkeys(component, beyond))

    def chain(start: Slot) -> Chain:
        later = graphs.reachable(feeds, feeds[start])
        end = next(slot for slot in own if slot in later and own[slot] & own[start])
        return graphs.shortest_path(feeds, start, end)

    starts = islice((slot for slot in feeds if own[slot] & reached[slot]), _TRIES[-1])
    return sorted(map(chain, starts), key=len)


def rules_along(chains: Sequence[Chain], rules: Sequence[Rule]) -> Iterator[list[Rule]]:
    """Growing sets of the rules: those on some chains, and the others that pass their nodes on."""
    inventing = [rule for rule in rules if rule.existentials]
    links, size = None, 0
    for count in _TRIES:
        on_chains = {slot.rule for chain in chains[:count] for slot in chain}
        chosen = on_chains.intersection(inventing)
        # More than half would save too little.
        if size < len(chosen) <= len(inventing) // 2:
            size = len(chosen)
            links = links or flow.pattern_links(rules, Semantics())
            held = flow.spread(rules, links, dict.fromkeys(flow.inventions(chosen), 1))
            holders = {slot.rule for slot in held}
            yield [r for r in rules if r in (chosen if r.existentials else holders)]
