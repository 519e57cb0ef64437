"""The routes of the SPARQL 1.1 Protocol, and the download of the data."""

from __future__ import annotations

from collections.abc import Sequence
from urllib.parse import parse_qs

import anyio
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route

from asp_quads.jobs import served_run
from asp_quads.jobs.served_run import Asked, Formats, Reply
from asp_quads.server import negotiation
from asp_quads.server.service import Service, base_of, media_type

Parameters = dict[str, list[str]]

_FORM = "application/x-www-form-urlencoded"
_MOST_PARAMETERS = 10_000
_LONGEST_HEADER = 500
_DATASET_PARAMETERS = {
    "query": ("default-graph-uri", "named-graph-uri"),
    "update": ("using-graph-uri", "using-named-graph-uri"),
}


class ProtocolRoutes:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._one_at_a_time = anyio.CapacityLimiter(1)
        self.routes = [
            Route("/sparql", self.query, methods=["GET", "POST"]),
            Route("/update", self.update, methods=["POST"]),
            Route("/data", self.data),
        ]

    async def _operation(self, request: Request, name: str) -> tuple[str, Parameters]:
        """The one query or update, and all parameters."""
        if len(encoded := request.scope["query_string"]) > self._service.most_bytes:
            raise HTTPException(414, "the URL is over the limit on the size of a request")
        parameters = _parameters(encoded)
        if request.method == "POST":
            kind, direct = media_type(request), f"application/sparql-{name}"
            if kind not in (_FORM, direct):
                raise HTTPException(415, f"the Content-Type must be {direct} or {_FORM}")
            text = await self._service.text_of(request)
            for key, values in (_parameters(text) if kind == _FORM else {name: [text]}).items():
                parameters.setdefault(key, []).extend(values)
        if name == "query" and "update" in parameters:
            raise HTTPException(400, "an update goes to /update")
        if (count := len(parameters.get(name, ()))) != 1:
            raise HTTPException(400, f"a request must have one {name}, and this has {count}")
        return parameters[name][0], parameters

    async def query(self, request: Request) -> Response:
        text, parameters = await self._operation(request, "query")
        asked = Asked(text, base_of(request), self._service.union, *_graphs(parameters, "query"))
        formats = Formats(
            *(_acceptable(request, o) for o in (negotiation.RESULTS, negotiation.GRAPHS))
        )
        if (partial := parameters.get("partial", ["false"])) not in (["true"], ["false"]):
            raise HTTPException(400, "partial is true or false")
        arguments = asked, formats, partial == ["true"]
        reply = await self._service.read(request, served_run.answer, *arguments)
        return _response(reply._replace(notes=[*reply.notes, *_misplaced(parameters, "update")]))

    async def update(self, request: Request) -> Response:
        if not self._service.allows_update:
            raise HTTPException(403, "updates are off\nhint: start the server with --allow-update")
        text, parameters = await self._operation(request, "update")
        asked = Asked(text, base_of(request), False, *_graphs(parameters, "update"))
        done = await anyio.to_thread.run_sync(
            self._service.chase.update, asked, limiter=self._one_at_a_time
        )
        lines = [f"inserted {done.inserted:,}, deleted {done.deleted:,}", *done.notes]
        lines += _misplaced(parameters, "query")
        return PlainTextResponse("\n".join(lines) + "\n")

    async def data(self, request: Request) -> Response:
        named = _parameters(request.scope["query_string"]).get("format")
        format, *_ = named or _acceptable(request, negotiation.DATASETS) or [""]
        if format not in negotiation.DATASETS:
            cause = f"the data is offered as {', '.join(negotiation.DATASETS)}"
            raise HTTPException(400 if named else 406, cause)
        response = _response(await self._service.read(request, served_run.data, format))
        response.headers["content-disposition"] = f'attachment; filename="data.{format}"'
        return response


def _parameters(encoded: str | bytes) -> Parameters:
    try:
        text = encoded.decode() if isinstance(encoded, bytes) else encoded
        return parse_qs(text, True, errors="strict", max_num_fields=_MOST_PARAMETERS)
    except UnicodeDecodeError:
        raise HTTPException(400, "a parameter is not valid UTF-8") from None
    except ValueError:
        raise HTTPException(400, f"there are over {_MOST_PARAMETERS:,} parameters") from None


def _filled(parameters: Parameters, name: str) -> list[str]:
    """A form sends its empty fields too."""
    return list(filter(None, parameters.get(name, ())))


def _graphs(parameters: Parameters, operation: str) -> list[list[str]]:
    """Return the default graphs and the named ones."""
    return [_filled(parameters, name) for name in _DATASET_PARAMETERS[operation]]


def _misplaced(parameters: Parameters, other: str) -> list[str]:
    """Return a warning for each dataset parameter that belongs to the other operation."""
    given = (name for name in _DATASET_PARAMETERS[other] if _filled(parameters, name))
    return [
        f"warning: {name} is ignored, since only the {other} operation has it" for name in given
    ]


def _acceptable(request: Request, offer: negotiation.Offer) -> list[str]:
    return negotiation.acceptable(",".join(request.headers.getlist("accept")), offer)


def _response(reply: Reply) -> Response:
    headers = {"content-type": negotiation.content_type(reply.format), "vary": "Accept"}
    if reply.doubt:
        headers["reasoning-incomplete"] = _one_line([reply.doubt])
    if reply.notes:
        headers["reasoning-warning"] = _one_line(reply.notes)
    return Response(reply.body, 206 if reply.doubt else 200, headers)


def _one_line(notes: Sequence[str]) -> str:
    text = "; ".join(" ".join(note.split()) for note in notes).encode("unicode_escape").decode()
    # The end says how many answers may be missing.
    half = _LONGEST_HEADER // 2
    return text if len(text) <= _LONGEST_HEADER else f"{text[:half]} ... {text[-half:]}"
