"""Opens the one socket, and runs the routes on it."""

from __future__ import annotations

import gc
import os
import socket
from collections.abc import Callable, Iterable

import uvicorn
from starlette.applications import Starlette

from asp_quads.errors import InputError
from asp_quads.server.guard import Guard, is_loopback
from asp_quads.server.page import PageRoutes
from asp_quads.server.protocol import ProtocolRoutes
from asp_quads.server.service import FAILURES, Service

_MOST_HEAD_BYTES = 2**17


class ListeningSocket:
    def __init__(self, host: str, port: int) -> None:
        """Clients that come before `serve` wait."""
        if not 0 <= port < 2**16:
            raise InputError(f"a port is a number from 0 to 65535, not {port}")
        self._host = host.strip("[]")
        try:
            found = socket.getaddrinfo(self._host, port, type=socket.SOCK_STREAM)
            family, kind, protocol, _, address = min(
                found, key=lambda one: one[0] != socket.AF_INET
            )
            # asyncio turns Nagle's delay off only where the protocol is spelled out.
            self._socket = socket.socket(family, kind, protocol or socket.IPPROTO_TCP)
            if os.name == "posix":
                self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            self._socket.bind(address)
            self._socket.listen(socket.SOMAXCONN)
        except (OSError, UnicodeError) as error:
            cause = f"cannot listen on {host}, port {port}: {getattr(error, 'strerror', error)}"
            raise InputError(
                cause, None, "choose another --host, or --port 0 for a free port"
            ) from None
        self._address, self._port = self._socket.getsockname()[:2]

    @property
    def is_public(self) -> bool:
        return not is_loopback(self._address)

    @property
    def url(self) -> str:
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self._address, self._host)
        return f"http://[{host}]:{self._port}/" if ":" in host else f"http://{host}:{self._port}/"

    def server(self, service: Service, names: Iterable[str]) -> Callable[[], None]:
        """A function that serves until the process ends. `names` may stand in Host."""
        routes = [*ProtocolRoutes(service).routes, *PageRoutes(service).routes]
        app = Starlette(routes=routes, exception_handlers=FAILURES)
        own = [self._host, *names, *[socket.gethostname()] * self.is_public]
        config = uvicorn.Config(
            Guard(app, own, self.is_public),
            interface="asgi3",
            loop="asyncio",
            http="h11",
            ws="none",
            lifespan="off",
            log_level="error",
            access_log=False,
            proxy_headers=False,
            server_header=False,
            h11_max_incomplete_event_size=_MOST_HEAD_BYTES,
        )
        config.load()

        def serve() -> None:
            # The pace that suits loading would let the garbage of many requests pile up.
            gc.freeze()
            gc.set_threshold(10_000)
            uvicorn.Server(config).run([self._socket])

        return serve
