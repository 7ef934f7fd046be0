"""Listen on the loopback address, and serve a workbench until Ctrl-C."""

import asyncio
import os
import secrets
import socket
from collections.abc import Callable
from contextlib import suppress

import uvicorn

from geomgen.editor.guard import LOOPBACK, Guard
from geomgen.editor.routes import application
from geomgen.editor.workbench import Workbench
from geomgen.errors import DesignError


def serve(bench: Workbench, port: int, announce: Callable[[str], None]) -> None:
    """Serve on a port, or on any free one if that is 0. `announce` is given the address, once that can be opened."""
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        raise DesignError(f"--port {port}: {cause}. Leaving it out would work.", "--port") from None
    with listener:
        token, port = secrets.token_urlsafe(24), listener.getsockname()[1]
        # Small answers would otherwise wait 40 ms for the browser's acknowledgement.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        config = uvicorn.Config(
            Guard(application(bench), token, port),
            lifespan="off",
            ws="none",
            proxy_headers=False,
            access_log=False,  # each address holds the token
            log_level="error",
            timeout_graceful_shutdown=5,
        )
        server = _Server(config, bench, lambda: announce(f"http://{LOOPBACK}:{port}/?token={token}"))
        with suppress(KeyboardInterrupt):
            asyncio.run(server.serve([listener]))


class _Server(uvicorn.Server):
    """The workbench runs for as long as it does. ASGI's own shutdown would come only after the waiting tabs end."""

    def __init__(self, config: uvicorn.Config, bench: Workbench, announce: Callable[[], None]) -> None:
        super().__init__(config)
        self._bench, self._announce = bench, announce

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        self._work = asyncio.create_task(self._bench.run())
        # A fault there would leave the page waiting for ever, so it ends the server and is raised by `shutdown`.
        self._work.add_done_callback(lambda _: setattr(self, "should_exit", True))
        await super().startup(sockets)
        self._announce()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._bench.close()
        await super().shutdown(sockets)
        self._work.cancel()
        with suppress(asyncio.CancelledError):
            await self._work
