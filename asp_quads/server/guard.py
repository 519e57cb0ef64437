"""Keeps foreign web pages out, and gives every response its protective headers."""

from __future__ import annotations

import ipaddress
import re
from collections.abc import Iterable

import anyio
from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_AUTHORITY = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::[0-9]{1,5})?")
_LINGER_SECONDS = 5
_HEADERS = {
    "content-security-policy": "default-src 'none'; script-src 'self'; style-src 'self';"
    " connect-src 'self'; img-src 'self'; base-uri 'none'; form-action 'none';"
    " frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
    "cross-origin-resource-policy": "same-origin",
    "referrer-policy": "same-origin",
    "cache-control": "no-store",
}


def is_loopback(name: str) -> bool:
    address = _address(name)
    return address.is_loopback if address else name == "localhost"


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def _name_in(authority: str) -> str:
    match = _AUTHORITY.fullmatch(authority)
    return (match[1] or match[2]) if match else ""


class Guard:
    def __init__(self, app: ASGIApp, names: Iterable[str], is_public: bool) -> None:
        """`names` are those that the user has given for this server."""
        self._app = app
        self._names = {name.lower() for name in names}
        self._is_public = is_public

    def _refusal(self, scope: Scope) -> str:
        headers = Headers(scope=scope)
        # A foreign page can point a name of its own at this machine, but not an address.
        host = ",".join(headers.getlist("host")).lower()
        name = _name_in(host)
        if not (name in self._names or is_loopback(name) or (self._is_public and _address(name))):
            return "this server is not known by the name in Host\nhint: start it with --allow-host"
        for origin in headers.getlist("origin"):
            scheme, _, authority = origin.lower().partition("://")
            if scheme not in ("http", "https") or authority != host:
                return "a page from another origin may not use this server"
        # An image or a script is fetched with no Origin. A link to the page itself does no harm.
        is_foreign = headers.get("sec-fetch-site") in ("cross-site", "same-site")
        return "a page from another site may not use this server" * (
            is_foreign and scope["path"] != "/"
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        scope["path"] = re.sub("//+", "/", scope["path"])
        exchange = _Exchange(scope, receive, send)
        refusal = self._refusal(scope)
        app = PlainTextResponse(refusal + "\n", 403) if refusal else self._app
        await app(scope, exchange.receive, exchange.send)


class _Exchange:
    def __init__(self, scope: Scope, receive: Receive, send: Send) -> None:
        self._receive, self._send = receive, send
        self._has_more = scope["method"] not in ("GET", "HEAD")

    async def receive(self) -> Message:
        message = await self._receive()
        self._has_more = message.get("more_body", False)
        return message

    async def send(self, message: Message) -> None:
        if message["type"] == "http.response.start":
            MutableHeaders(scope=message).update(_HEADERS)
        elif self._has_more and not message.get("more_body"):
            # To close on a client that is still sending would lose it the response.
            await self._send({**message, "more_body": True})
            with anyio.move_on_after(_LINGER_SECONDS):
                while self._has_more:
                    await self.receive()
            message = {"type": "http.response.body"}
        await self._send(message)
