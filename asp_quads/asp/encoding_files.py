"""Finds the files of `encodings/`: inside an installed package, or beside it in a checkout."""

from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent


@cache
def read_encoding(name: str) -> str:
    folder = _PACKAGE / "encodings"
    if not folder.is_dir():
        folder = _PACKAGE.parent / "encodings"
    return (folder / f"{name}.lp").read_text(encoding="utf-8")
