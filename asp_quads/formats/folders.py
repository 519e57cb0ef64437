"""The files of a folder that are read, and those that look like data but are not."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path

from asp_quads.errors import InputError, Position
from asp_quads.formats.rdf.sniffing import AMBIGUOUS, COMPACT_SHAPES, UNREADABLE, sniff
from asp_quads.formats.source import Source

_FORMAT_NAMES = {"turtle": "ttl", "ntriples": "nt", "nquads": "nq", "chasebench": "txt"}
_PACKED = ("bz2", "xz", "zst", "zip", "7z")
_OTHER_DATA = {
    *UNREADABLE.keys() - {"html"},
    *("json", "jsonl", "ndjson", "yamlld", "rj", "hdt", "jelly", "ttls", "trigs"),
    *("turtle", "ntriples", "nquads", "rdfs", "rdfxml", "skos", "swrl"),
    *("dsv", "psv", "tab", "xlsm", "numbers", "parquet"),
}


def split_name(path: Path) -> tuple[str, str]:
    """The stem and the lower-case extension, not counting `.gz`."""
    if path.suffix.lower() == ".gz":
        path = Path(path.stem)
    return path.stem, path.suffix[1:].lower()


def format_of(name: str, source: Source) -> str:
    """The extension that a user's name for a format means. The content decides what is XML."""
    format = name.lower().removeprefix(".").replace("-", "")
    return sniff(source) if format in AMBIGUOUS else _FORMAT_NAMES.get(format, format)


def _visible(folder: Path) -> list[Path]:
    """Without hidden files, and the lock files that Office keeps beside an open document."""
    names = sorted(os.listdir(folder))
    return [folder / name for name in names if not name.startswith((".", "~$"))]


def _is_read(file: Path, formats: Collection[str]) -> bool:
    extension = split_name(file)[1]
    if extension == "shacl" and extension in formats and file.is_file():
        return sniff(Source.read(file)) != COMPACT_SHAPES
    return extension in formats


def files_in(path: Path, formats: Collection[str]) -> list[Path]:
    """The path itself, or the files of these formats if it is a folder."""
    try:
        if not path.is_dir():
            return [path]
        found = [file for file in _visible(path) if _is_read(file, formats)]
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}", Position(str(path))) from None
    if not found:
        others = sorted({split_name(file)[1] for file in _visible(path)} & UNREADABLE.keys())
        hint = "{} is not supported; {}".format(*UNREADABLE[others[0]]) if others else ""
        raise InputError("the folder holds no file of a known format", Position(str(path)), hint)
    return found


def skipped_data(path: Path, formats: Collection[str]) -> Iterator[Path]:
    """What `files_in` passes over: data in other formats, and data one folder further down."""

    def is_data(file: Path) -> bool:
        stem, extension = split_name(file)
        if extension in _PACKED:
            extension = split_name(Path(stem))[1]
        return extension in formats or extension in _OTHER_DATA

    for entry in _listed(path):
        if not _is_read(entry, formats):
            yield from filter(is_data, _listed(entry) or [entry])


def _listed(path: Path) -> list[Path]:
    with suppress(OSError, ValueError):
        return _visible(path)
    return []


def stem_of(name: str) -> str:
    """What a table or a query is called after its source."""
    return split_name(Path(name))[0].strip("<>#")
