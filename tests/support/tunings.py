"""Settings under which small systems take the shortcuts of large ones."""

from itertools import count

from asp_quads.asp import database, layout
from asp_quads.chase import closure, engine, lowering
from asp_quads.semantics import sharing, specialise

TUNINGS = {
    "as shipped": {},
    "always in full": {
        (closure, "LEAST_ROUNDS"): 0,
        (closure, "perf_counter"): (tick**2 for tick in count()).__next__,
    },
    "always by rounds": {(closure, "LEAST_ROUNDS"): 10**9},
    "copying rules by table": {(engine, "FACTS_PER_CARRIER"): 0, (layout, "PATTERNS_PER_VIEW"): 0},
    "views, wide tuples and chains": {
        (layout, "PATTERNS_PER_VIEW"): 0,
        (layout, "_CONTEXT_VIEWS"): 1,
        (database, "WIDE_FROM"): 2,
        (lowering, "LONGEST_BODY"): 1,
        (lowering, "_ATOMS_PER_LINK"): 1,
    },
    "specialised": {(specialise, "LEAST_QUADS"): 0, (specialise, "QUADS_PER_RULE"): 0.001},
    "shared axioms": {(sharing, "LEAST_CONTEXTS"): 0},
}
