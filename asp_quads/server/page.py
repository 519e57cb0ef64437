"""The page: its files, and the JSON that its script asks for."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import anyio
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from asp_quads.classify.report import Classification, summary_of
from asp_quads.errors import printable
from asp_quads.jobs import served_run
from asp_quads.jobs.overview import overview
from asp_quads.jobs.served_run import Asked
from asp_quads.model.names import Names
from asp_quads.model.terms import Row
from asp_quads.pictures.graph import parts_of
from asp_quads.server.service import Service, base_of, media_type

MOST_ROWS = 500
_LONGEST_CELL = 2000

_FOLDER = Path(__file__).with_name("static")
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}

_WITNESSED = (
    "safe",
    "skolem_terminates",
    "critically_safe",
    "rmfa",
    "mfa",
    "weakly_acyclic",
    "range_restricted",
)
"""The page shows why the system is outside the first of these that it is not in."""


class PageRoutes:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._classifier = anyio.CapacityLimiter(1)
        self.routes = [
            *(_file_route(file) for file in sorted(_FOLDER.iterdir()) if file.suffix in _TYPES),
            Route("/page/overview", self.overview),
            Route("/page/verdict", self.verdict),
            Route("/page/answers", self.answers, methods=["POST"]),
            Route("/page/proof", self.proof, methods=["POST"]),
        ]

    async def overview(self, request: Request) -> Response:
        service = self._service
        starter, contexts = await service.read(request, overview)
        nodes, edges = parts_of(contexts)
        return JSONResponse(
            {
                "starter": starter,
                "allowsUpdate": service.allows_update,
                "nodes": [
                    node._asdict() | {"lines": list(map(printable, node.lines))} for node in nodes
                ],
                "edges": [edge._asdict() for edge in edges],
            }
        )

    async def verdict(self, request: Request) -> Response:
        classify = self._service.chase.classify
        return JSONResponse(
            _verdict(await anyio.to_thread.run_sync(classify, limiter=self._classifier))
        )

    async def _question(self, request: Request) -> tuple[Asked, Row]:
        if media_type(request) != "application/json":
            raise HTTPException(415, "the Content-Type must be application/json")
        try:
            sent = json.loads(await self._service.text_of(request))
            text, row = sent["query"], tuple(sent.get("row", ()))
            "".join((text, *row)).encode()
        except (ValueError, TypeError, KeyError, RecursionError):
            raise HTTPException(400, "the body must hold a query, and perhaps a row") from None
        return Asked(text, base_of(request), self._service.union), row

    async def answers(self, request: Request) -> Response:
        asked, _ = await self._question(request)
        answers, total, doubt, notes = await self._service.read(
            request, served_run.table, asked, MOST_ROWS
        )
        document: dict[str, Any] = {"total": total, "doubt": doubt, "notes": notes}
        if answers:
            names = Names(self._service.chase.program.prefixes)
            is_graph = answers.form == "CONSTRUCT"
            document |= {
                "form": answers.form,
                "columns": ("subject", "property", "object") if is_graph else answers.variables,
                "rows": answers.rows,
                "shown": [[_shortened(names.compact(t)) for t in row] for row in answers.rows],
            }
        return JSONResponse(document)

    async def proof(self, request: Request) -> Response:
        tree, is_part = await self._service.read(
            request, served_run.proof, *await self._question(request)
        )
        pairs = zip(tree.statements(), tree.inferences, strict=True) if tree else ()
        steps = [
            {
                "fact": fact,
                "reason": step.reason,
                "isGiven": step.rule is None,
                "premises": step.premises,
            }
            for fact, step in pairs
        ]
        return JSONResponse({"goals": tree.goals if tree else 0, "steps": steps, "isPart": is_part})


def _file_route(file: Path) -> Route:
    """It is read now, so that no request reads a file."""
    content, kind = file.read_bytes(), _TYPES[file.suffix]

    async def send(request: Request) -> Response:
        return Response(content, media_type=kind)

    return Route("/" if file.suffix == ".html" else f"/page/{file.name}", send)


def _shortened(text: str) -> str:
    return printable(text[:_LONGEST_CELL]) + "..." * (len(text) > _LONGEST_CELL)


def _verdict(found: Classification) -> dict[str, Any]:
    name = next((name for name in _WITNESSED if name in found.witnesses), None)
    return {
        "verdict": found.verdict,
        "summary": summary_of(found),
        "witness": name and {"name": name, **found.witnesses[name]},
        "report": str(found),
    }
