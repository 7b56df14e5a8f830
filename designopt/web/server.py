"""Listens on the loopback address, under a random token."""

import os
import secrets
import socket
import sys
from contextlib import suppress

from designopt.errors import Fault, InputError
from designopt.web.folder import Folder

_LOOPBACK = "127.0.0.1"
# A browser keeps what was typed while the server was down by port, so the same one is tried first.
_USUAL_PORT = 8714


class Server:
    """A port that is listening already, so that its address can be used at once."""

    def __init__(self, folder: Folder, port: int | None) -> None:
        self._folder = folder
        self._token = secrets.token_urlsafe(24)
        self._socket = _listen(port)
        self._port: int = self._socket.getsockname()[1]

    @property
    def address(self) -> str:
        """The page's whole address, with its token."""
        return f"http://{_LOOPBACK}:{self._port}/?token={self._token}"

    def run(self) -> None:
        """Answers requests until the process is interrupted."""
        import uvicorn

        from designopt.web.guard import Guard
        from designopt.web.routes import application

        # A verdict gives up the interpreter at each look at a file, and would wait 5 ms for drawings to give it back.
        sys.setswitchinterval(0.0005)
        config = uvicorn.Config(
            Guard(application(self._folder, self._token), self._token, self._port),
            ws="none",
            log_level="error",
            access_log=False,  # it would hold the token
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=1,
        )
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run(sockets=[self._socket])


def _listen(port: int | None) -> socket.socket:
    if port is None:
        with suppress(InputError):
            return _listen(_USUAL_PORT)
        return _listen(0)
    if not 0 <= port <= 65535:
        raise InputError(Fault("must be from 0 to 65535; 0 takes any free port", key="--port"))
    try:
        listening = socket.create_server((_LOOPBACK, port))
    except OSError as error:
        why = os.strerror(error.errno or 0)
        raise InputError(Fault(f"{port} cannot be used ({why}); give another, or 0 for any", key="--port")) from None
    # Connections inherit this. Without it, an answer's body waits 40 ms for its headers to be acknowledged.
    listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listening
