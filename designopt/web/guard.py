"""What every request must satisfy before it reaches the page's code, and the headers of every answer."""

import asyncio
import secrets
from contextlib import suppress

from starlette.datastructures import Headers, MutableHeaders, QueryParams
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from designopt import limits

SPEC_BYTES = 3 * limits.DOCUMENT_BYTES  # a spec's text and its data, both as JSON
UPLOAD_BYTES = 25_000_000
_LINGER = 3.0  # s for which a refused sender may be silent
_LONGEST_LINGER = 20.0  # and for which it may go on sending

_HEADERS = {
    # Only the page's own scripts run, and it can reach no other host. Bars and columns take a width from an attribute.
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; style-src-attr 'unsafe-inline'; connect-src 'self'; "
        "img-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",  # a link to a standard must not carry the token
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    """Refuses strangers with 403, and oversized requests with 413 before their body is read.

    The page's address has the token as `?token=`. All else lies under `/TOKEN/`, so that scripts which import each
    other carry it too. A cookie would be sent to every other port of this computer.
    """

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app = app
        self._token = token.encode()
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Passes a request on, or answers it with a refusal."""

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = self._refusal(scope) if scope["type"] == "http" else None
        await (refusal or self._app)(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> PlainTextResponse | None:
        headers = Headers(scope=scope)
        if not (self._is_own_page(headers) and self._has_token(scope)):
            return _refuse(403, "Forbidden. Open the whole address that designopt serve printed when it last started.")
        most = UPLOAD_BYTES if scope["path"].endswith("/upload") else SPEC_BYTES
        # A body that does not declare its length could be of any.
        if "transfer-encoding" in headers or int(headers.get("content-length", 0)) > most:
            return _refuse(413, f"That is too large for the page, which takes a stated length up to {most / 1e6:g} MB.")
        return None

    def _is_own_page(self, headers: Headers) -> bool:
        host = headers.get("host", "").lower()
        return host in self._hosts and all(origin == f"http://{host}" for origin in headers.getlist("origin"))

    def _has_token(self, scope: Scope) -> bool:
        in_path = scope["path"].removeprefix("/").partition("/")[0]
        given = in_path or QueryParams(scope["query_string"]).get("token", "")
        return secrets.compare_digest(given.encode(errors="replace"), self._token)


class _Refusal(PlainTextResponse):
    """It is sent at once. What still arrives is dropped, since to hang up on a sender would destroy the answer."""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await send({"type": "http.response.start", "status": self.status_code, "headers": self.raw_headers})
        await send({"type": "http.response.body", "body": self.body, "more_body": True})
        with suppress(TimeoutError):
            async with asyncio.timeout(_LONGEST_LINGER):
                while (await asyncio.wait_for(receive(), _LINGER)).get("more_body"):
                    pass
        await send({"type": "http.response.body"})


def _refuse(status: int, message: str) -> PlainTextResponse:
    return _Refusal(message, status, headers={"Connection": "close"})
