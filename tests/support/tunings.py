"""Settings under which small systems take the shortcuts of large ones."""

from asp_quads.asp import database, layout
from asp_quads.chase import closure, tables
from asp_quads.rewriting import (
    body_splitting,
    join_planning,
    sharing,
    specialise,
    tabulation,
    transitivity,
    trivia,
)
from asp_quads.splitting import regions
from tests.support.column_tunings import COLUMN_TUNINGS

TUNINGS = {
    "as shipped": {},
    "always in full": {
        (closure, "LEAST_ROUNDS"): 0,
        (closure.Closure, "_full_work"): lambda self, joins: 0,
    },
    "always by rounds": {(closure, "LEAST_ROUNDS"): 10**9, (closure, "REPLIES_BEFORE_HURRY"): 1},
    "copying rules by table": {
        (tables, "FACTS_PER_PROPAGATION_RULE"): 0,
        (layout, "PATTERNS_PER_VIEW"): 0,
    },
    "spanning patterns by table": {
        (tables, "FACTS_PER_CASE"): 1e-6,
        (layout, "PATTERNS_PER_VIEW"): 0,
    },
    "no trivia": {(trivia, "LEAST_QUADS"): 0},
    "views, wide tuples and chains": {
        (layout, "PATTERNS_PER_VIEW"): 0,
        (layout, "_CONTEXT_VIEWS"): 1,
        (database, "WIDE_FROM"): 2,
        (database, "MOST_STATED"): 1,
        (body_splitting, "LONGEST_BODY"): 1,
        (body_splitting, "_ATOMS_PER_LINK"): 1,
    },
    "planned joins": {(join_planning, "LEAST_FACTS"): 0},
    "linear transitivity": {(transitivity, "LEAST_FACTS"): 0},
    "specialised": {(specialise, "LEAST_QUADS"): 0, (specialise, "QUADS_PER_RULE"): 0.001},
    "specialised roughly": {(specialise, "LEAST_QUADS"): 0, (specialise, "QUADS_PER_RULE"): 10**9},
    "shared axioms": {(sharing, "LEAST_CONTEXTS"): 0},
    "rules over tables": {(tabulation, "LEAST_MEMBERS"): 1, (sharing, "MOST_VARIED"): 1},
    "properties over tables": {(tabulation, "LEAST_WITH_PROPERTIES"): 2},
    "open regions": {(regions, "LEAST_OPEN"): 0, (regions, "LARGEST_SHARE"): 1},
    "few regions": {(regions, "MOST_REGIONS"): 1},
    **COLUMN_TUNINGS,
}
