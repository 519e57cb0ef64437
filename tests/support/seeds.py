"""Which seeds a random test is run on."""

from hypothesis import HealthCheck, given, settings, strategies


def seeded(examples):
    """Run a test on this many seeds, the same ones each time."""
    fixed = settings(
        max_examples=examples,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    return lambda test: fixed(given(seed=strategies.integers(0, 2**32))(test))
