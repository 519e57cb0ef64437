"""How hard the tests try. ASP_QUADS_THOROUGH=1 asks for the most, as .ci/run does."""

import os

THOROUGH = os.environ.get("ASP_QUADS_THOROUGH", "0") not in ("", "0")


def effort(quick, thorough):
    return thorough if THOROUGH else quick
