"""Which seeds a random test is run on."""

from hypothesis import HealthCheck, given, settings, strategies

from tests.support.effort import effort


def seeded(examples):
    """Run a test on this many seeds, or a twelfth unless thorough; the same ones each time."""
    fixed = settings(
        max_examples=effort(max(examples // 12, 2), examples),
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    return lambda test: fixed(given(seed=strategies.integers(0, 2**32))(test))
