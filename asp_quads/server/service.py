"""What all routes share: reading a request within its limits, running a job, and failing."""

from __future__ import annotations

import asyncio
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import anyio
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse, Response

from asp_quads.errors import AspQuadsError, Inconsistent, InputError, LimitExceeded, Stopped
from asp_quads.jobs.served_chase import ServedChase
from asp_quads.jobs.served_run import NotAcceptable

Value = TypeVar("Value")

_STATUSES = {
    InputError: 400,
    ClientDisconnect: 400,
    NotAcceptable: 406,
    Inconsistent: 409,
    LimitExceeded: 503,
    Stopped: 422,
}
_LOOK_SECONDS = 0.2


@dataclass(frozen=True)
class Service:
    chase: ServedChase
    seconds: float
    most_bytes: int
    allows_update: bool
    union: bool

    async def text_of(self, request: Request) -> str:
        """The body, which must be UTF-8."""
        too_large = HTTPException(
            413, f"the request is over the limit of {self.most_bytes:,} bytes"
        )
        if int(request.headers.get("content-length", 0)) > self.most_bytes:
            raise too_large
        if request.headers.get("content-encoding", "identity").lower() != "identity":
            raise HTTPException(415, "the body must not be compressed")
        body = bytearray()
        try:
            with anyio.fail_after(self.seconds):
                async for piece in request.stream():
                    body += piece
                    if len(body) > self.most_bytes:
                        raise too_large
            return body.decode()
        except TimeoutError:
            raise HTTPException(408, f"the body did not arrive within {self.seconds:g} s") from None
        except UnicodeDecodeError:
            raise HTTPException(400, "the body is not valid UTF-8") from None

    async def read(self, request: Request, job: Callable[..., Value], *arguments: Any) -> Value:
        """If the client leaves, its job is killed."""
        has_left = threading.Event()

        def listen(kind: str, value: object) -> None:
            if has_left.is_set():
                raise ClientDisconnect

        running = asyncio.ensure_future(
            anyio.to_thread.run_sync(self.chase.read, listen, job, *arguments)
        )
        while not (await asyncio.wait([running], timeout=_LOOK_SECONDS))[0]:
            if await request.is_disconnected():
                has_left.set()
        return running.result()


def base_of(request: Request) -> str:
    """For relative IRIs. The guard has checked the host."""
    return f"http://{request.headers['host']}/"


def media_type(request: Request) -> str:
    name, *parameters = request.headers.get("content-type", "").lower().split(";")
    for key, _, value in (parameter.strip().partition("=") for parameter in parameters):
        if key == "charset" and value.strip('"') not in ("utf-8", "utf8", "us-ascii"):
            raise HTTPException(415, "the body must be UTF-8")
    return name.strip()


async def failure(request: Request, error: Exception) -> Response:
    """Always plain text, so that what it quotes of the request stays text."""
    if isinstance(error, HTTPException):
        return PlainTextResponse(f"{error.detail}\n", error.status_code, error.headers)
    status = next((code for kind, code in _STATUSES.items() if isinstance(error, kind)), 500)
    # The hint of a clash is about the files, which do not have the update.
    text = f"{error.cause if isinstance(error, Inconsistent) else error}\n"
    if request.url.path == "/update" and status != 500:
        text += "Nothing was changed.\n"
    return PlainTextResponse(text.encode(errors="replace"), status)


FAILURES = dict.fromkeys((HTTPException, AspQuadsError, ClientDisconnect), failure)
