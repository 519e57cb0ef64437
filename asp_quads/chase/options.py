"""How to chase. The defaults here are those of the command line and of the Python API."""

from __future__ import annotations

from dataclasses import dataclass

from asp_quads.errors import InputError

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
    def allows_pruning(self) -> bool:
        """Whoever asks for the paper's order, or for csafe, wants the verdict on all the rules."""
        return self.shortcuts and self.strategy != "sequential" and self.safety != "csafe"

    @property
    def allows_skolem(self) -> bool:
        """Whether a Skolem chase that is proved to end may stand in for the one asked for."""
        return self.allows_pruning and self.max_depth is None
