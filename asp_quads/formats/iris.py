"""IRIs and language tags as files have them: relative, and now and then malformed."""

from __future__ import annotations

import re
from functools import lru_cache

import pyoxigraph

from asp_quads.formats.notices import Kind, Notices, Place
from asp_quads.model import terms
from asp_quads.model.terms import Term

MALFORMED_IRI = Kind(
    "IRI is malformed, and loaded as it is", "IRIs are malformed, and loaded as they are"
)
MALFORMED_TAG = Kind("language tag is malformed", "language tags are malformed")

_PARTS = re.compile(r"([A-Za-z][A-Za-z0-9+.-]*:)?(//[^/?#]*)?([^?#]*)(\?[^#]*)?(#.*)?", re.DOTALL)
_CODE_POINT = re.compile(r"\\u[0-9A-Fa-f]{4}|\\U[0-9A-Fa-f]{8}|\\[uU](?=[0-9])")
_WRITABLE_TAG = re.compile(r"[A-Za-z]+(?:-[A-Za-z0-9]+)*")


def resolve(reference: str, base: str) -> str:
    """RFC 3986, section 5.2, for any scheme and any characters. An absolute IRI stays as it is."""
    if terms.has_scheme(reference):
        return reference
    if reference[:1] in "#":
        return base.partition("#")[0] + reference
    scheme, authority, path, _, _ = _parts(base)
    _, own_authority, own_path, query, fragment = _parts(reference)
    if own_authority or own_path.startswith("/"):
        authority, path = own_authority or authority, _without_dots(own_path)
    elif own_path:
        folder = path[: path.rfind("/") + 1] or "/" * bool(authority)
        path = _without_dots(folder + own_path)
    return scheme + authority + path + query + fragment


def _parts(text: str) -> tuple[str, ...]:
    match = _PARTS.fullmatch(text)
    assert match, "every text matches"
    return match.groups("")


def _without_dots(path: str) -> str:
    if "." not in path:
        return path
    root = "/" * path.startswith("/")
    segments = path.removeprefix("/").split("/")
    kept: list[str] = []
    for segment in segments:
        if segment == "..":
            del kept[-1:]
        elif segment != ".":
            kept.append(segment)
    return root + "/".join(kept + [""] * (segments[-1] in (".", "..")))


def unescaped(written: str) -> str:
    """Undo escapes of code points, or raise ValueError. Other backslashes stay, as in C:\\users."""
    return _CODE_POINT.sub(lambda escape: terms.unescape(escape[0]), written)


def is_well_formed(text: str) -> bool:
    """Whether this is an IRI or a bare name."""
    try:
        pyoxigraph.NamedNode(text if terms.has_scheme(text) else terms.NAMES + text)
    except ValueError:
        return False
    return True


def iri_term(text: str, notices: Notices, place: Place) -> Term:
    if is_well_formed(text):
        return terms.iri(text)
    notices.note(MALFORMED_IRI, f"<{text}>", place)
    return terms.malformed_iri(text.removeprefix(terms.NAMES))


def datatype_iri(term: Term) -> str:
    """The datatype as `literal` takes it."""
    return terms.absolute(term)[1:-1]


@lru_cache(maxsize=1024)
def is_well_formed_tag(tag: str) -> bool:
    try:
        pyoxigraph.Literal("", language=tag)
    except ValueError:
        return False
    return True


def language_tag(tag: str, notices: Notices, place: Place) -> str:
    """The tag, or the nearest to it that Turtle's grammar and rdflib can hold."""
    if is_well_formed_tag(tag):
        return tag
    held = "-".join(re.findall(r"[^\W_]+", tag))
    if not _WRITABLE_TAG.fullmatch(held):
        held = "-".join(["x", *re.findall(".{1,8}", tag.encode().hex())])
    notices.note(
        MALFORMED_TAG, f"{tag} (kept)" if held == tag else f"{tag} (read as {held})", place
    )
    return held
