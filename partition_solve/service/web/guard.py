"""Access control: the token, and the checks that keep other web sites out."""

from __future__ import annotations

import hmac
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from partition_solve.service.config import Config, is_loopback

OPEN_PATHS = ("/health", "/", "/app.js", "/app.css")
_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    def __init__(self, app: ASGIApp, config: Config) -> None:
        self._app, self._config, self._token = app, config, config.token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = self._refusal(scope["path"], Headers(scope=scope)) if "path" in scope else None
        await (refusal or self._app)(scope, receive, send_with_headers)

    def _refusal(self, path: str, headers: Headers) -> JSONResponse | None:
        host = headers.get("host", "").lower()
        if not self._is_ours(host):
            return JSONResponse({"detail": "this Host is not served here"}, 403)
        if path in OPEN_PATHS:
            return None
        origin = headers.get("origin", f"http://{host}").lower()
        foreign = headers.get("sec-fetch-site", "none") not in ("none", "same-origin")
        if foreign or origin not in (f"http://{host}", f"https://{host}"):
            return JSONResponse({"detail": "requests from other sites are refused"}, 403)
        scheme, _, token = headers.get("authorization", "").partition(" ")
        if self._token and not (
            scheme.lower() == "bearer"
            and hmac.compare_digest(token.strip().encode("latin-1"), self._token.encode())
        ):
            detail = {"detail": "the token is missing or wrong"}
            return JSONResponse(detail, 401, {"WWW-Authenticate": "Bearer"})
        return None

    def _is_ours(self, host: str) -> bool:
        """Guards against DNS rebinding. On a public address names vary, so the token does it."""
        if not is_loopback(self._config.host) and not self._config.allow_hosts:
            return True
        try:
            name = urlsplit(f"//{host}").hostname or ""
        except ValueError:
            return False
        return is_loopback(name) or name in self._config.allow_hosts
