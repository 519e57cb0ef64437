"""What the name given to `-o` promises about the content."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from asp_quads.errors import Position
from asp_quads.formats.loader import QUERY_FORMATS, SYSTEM_FORMATS, split_name
from asp_quads.formats.notices import warn

_ALSO_UNDER = {
    "nt": ("ttl", "nq", "trig", "n3"),
    "ttl": ("trig", "n3"),
    "jsonld": ("json",),
    "json": ("srj",),
    "xml": ("srx",),
    "svg": ("xml",),
    "dot": ("gv",),
    "dlgp": ("dlp",),
}
"""The extensions, beside its own, that are true of a format."""

_PROMISING = {
    *SYSTEM_FORMATS,
    *QUERY_FORMATS,
    *(extension for extensions in _ALSO_UNDER.values() for extension in extensions),
    *("dot", "svg", "lp", "omn", "trix", "hdt", "yaml", "yml", "html"),
    *("png", "jpg", "jpeg", "pdf", "xls", "xlsx", "parquet", "bz2", "xz", "zip", "zst"),
} - {"txt", "shacl"}
"""Any other extension, such as .txt or .out, will do for any content."""

_PLAIN_TEXT = ("text", "table")


def is_true_of(extension: str, format: str) -> bool:
    return extension == format or extension in _ALSO_UNDER.get(format, ())


def named_format(output: str | None, known: Sequence[str]) -> str | None:
    """The first of the known formats that the extension is true of, and above all its own."""
    extension = split_name(Path(output or ""))[1]
    fitting = [format for format in known if is_true_of(extension, format)]
    return min(fitting, key=extension.__ne__, default=None)


def output_format(
    output: str | None, known: Sequence[str], default: str, chosen: str | None = None
) -> str:
    """The format that an option has chosen, or else the one that -o names."""
    extension = split_name(Path(output or ""))[1]
    if output is None or extension not in _PROMISING:
        return chosen or default
    format = chosen or named_format(output, known) or default
    if not is_true_of(extension, format):
        cause = f"the content is {format}, and not what .{extension} says"
        extensions = dict.fromkeys("txt" if f in _PLAIN_TEXT else f for f in (default, *known))
        hint = "" if chosen else f"use .{', .'.join(extensions)}"
        warn(cause, Position(output), hint)
    return format
