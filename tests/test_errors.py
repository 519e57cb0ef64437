"""An error holds its cause, position and hint apart until it is shown."""

import pickle

import pytest

from asp_quads import Inconsistent, InputError, LimitExceeded, QuadSystem, SafetyViolation

ENDLESS = "p(a, b). p(Y, Z) :- p(X, Y)."


def raised(kind, text, **options):
    with pytest.raises(kind) as caught:
        QuadSystem.parse(text, "dlgp").chase(**options)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert str(copy) == str(caught.value)
    return copy


def test_a_clash():
    error = raised(Inconsistent, "p(a). ! :- p(X).")
    assert "asp-quads repair" in error.hint and "repair" not in error.cause
    assert str(error) == f"{error.cause}\nhint: {error.hint}"


def test_a_safety_violation():
    error = raised(SafetyViolation, ENDLESS)
    assert "--max-depth" in error.hint and "--max-depth" not in error.cause
    assert str(error).startswith(f"{error.cause}\nYou can:\n  - {error.hint.splitlines()[0]}\n")


def test_a_limit():
    error = raised(LimitExceeded, ENDLESS, max_depth=1)
    assert (str(error), error.hint, error.position) == (error.cause, "", None)


def test_bad_input():
    error = raised(InputError, "p(a).\np(a, b).")
    assert error.position.line == 2
    assert str(error).startswith(f"<text>:2:{error.position.column}: {error.cause}")
