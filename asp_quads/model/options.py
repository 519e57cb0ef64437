"""How to chase, and what a run must provide."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from asp_quads.errors import InputError

if TYPE_CHECKING:
    from asp_quads.model.queries import Query

STRATEGIES = ("restricted", "sequential", "skolem")
NOTIONS = ("csafe", "msafe", "safe")
"""From the narrowest to the widest."""
SAFETIES = (*reversed(NOTIONS), "none")


@dataclass(frozen=True)
class Options:
    strategy: str = "restricted"
    safety: str = "safe"
    max_depth: int | None = None
    partial: bool = False
    """Carry on past clashes, and leave them to the caller."""
    bounds: bool = False
    """A question goes on past a safety violation, and tries to prove its answers complete."""
    shortcuts: bool = True
    """Tests turn this off to run the rules as written, with no optimisation."""

    def __post_init__(self) -> None:
        for kind, value, known in (
            ("strategy", self.strategy, STRATEGIES),
            ("safety", self.safety, SAFETIES),
        ):
            if value not in known:
                raise InputError(
                    f"unknown {kind} {value!r}", None, f"choose from {', '.join(known)}"
                )
        depth = self.max_depth
        if depth is not None and (not isinstance(depth, int) or depth < 0):
            raise InputError(f"the depth limit must be a whole number, 0 or more, not {depth!r}")

    @property
    def tests_heads(self) -> bool:
        """Whether a trigger fires only if its head has no match."""
        return self.strategy != "skolem"

    @property
    def allows_pruning(self) -> bool:
        """Whoever asks for the paper's order, or for csafe, wants the verdict on all the rules."""
        return self.shortcuts and self.strategy != "sequential" and self.safety != "csafe"

    @property
    def allows_skolem(self) -> bool:
        """Whether a Skolem chase that is proved to end may stand in for the one asked for."""
        return self.allows_pruning and self.max_depth is None


@dataclass(frozen=True)
class Requirements:
    """What a question needs of a run. The default is the whole chase."""

    queries: Sequence[Query] = ()
    only_queries: bool = False
    """Nothing but the queries and consistency matter, so rules may be left out."""
    is_final: bool = False
    """No facts will be added, and only these queries are asked. `only_queries` implies it."""
    has_all_facts: bool = False
    """No facts will be added. `is_final` implies it."""
    skips_trivia: bool = False
    """The trivia of a semantics will not be written. `only_queries` implies it."""
    keeps_rules: bool = False
    """Proofs will be asked for, so no rule may be rewritten."""
    keeps_general: bool = False
    """The rules will be written out, so none may be split into special cases."""
    notions: Sequence[str] = ()
    """Safety notions to record, besides the one that stops the run."""

    def __post_init__(self) -> None:
        for implied in ("is_final", "skips_trivia") if self.only_queries else ():
            object.__setattr__(self, implied, True)
        if self.is_final:
            object.__setattr__(self, "has_all_facts", True)
