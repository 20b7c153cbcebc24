"""Every request of a class passes here before Streamlit sees it.

The link's secret is exchanged for a cookie, which names the visitor and is signed with the secret.
"""

import hmac
import secrets
import time
from collections.abc import Mapping
from urllib.parse import quote, urlencode, urlsplit

import streamlit as st
from starlette.requests import HTTPConnection
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send

from dagpen.ui.classroom import room, whereabouts
from dagpen.ui.classroom.room import SECRET_PARAMETER, Place, Room

RETRY_SECONDS = 10
_PRIVATE = {"Cache-Control": "no-store", "Referrer-Policy": "no-referrer"}


def _page(status: int, title: str, advice: str, retry: bool = False) -> Response:
    return HTMLResponse(
        '<!doctype html><html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width">'
        '<meta name="color-scheme" content="light dark"><link rel="icon" href="data:,">'
        + f'<meta http-equiv="refresh" content="{RETRY_SECONDS}">'
        * retry
        + f"<title>{title}</title>"
        '<body style="font: 1.1rem/1.5 system-ui; max-width: 34rem; margin: 20vh auto; '
        f'padding: 0 1rem"><h1>{title}</h1><p>{advice}</p></body></html>',
        status,
        _PRIVATE,
    )


_NO_SECRET = _page(
    403,
    "Ask your teacher for the link",
    "This class opens only with its whole link, and an earlier lesson's link may no longer work. "
    "If you did use today's link, allow cookies for this address.",
)
_OTHER_NAME = _page(
    403,
    "Ask your teacher for the link",
    "The class is not served under this name. The teacher can add it with --public-url.",
)
_FULL = _page(
    503,
    "The class is full",
    "A place is free as soon as someone closes their tabs. This page tries again by itself.",
    retry=True,
)
_MANY_TABS = _page(
    503,
    "Too many tabs",
    f"In a class, each visitor may have {room.TABS} tabs of dagpen. Close one; this page then "
    "opens by itself.",
    retry=True,
)
_MANY_UPLOADS = _page(
    413, "Too much to upload", f"In a class, each visitor may upload {room.UPLOADS_MB} MB."
)


def _same(given: str, expected: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), expected.encode())


def _cookie_name(classroom: Room) -> str:
    """Browsers share cookies between ports, and so between two classes on one computer."""
    return f"dagpen_class_{urlsplit(classroom.url).port or ''}"


def _signed(classroom: Room, visitor: str) -> str:
    signature = hmac.digest(classroom.secret.encode(), visitor.encode(errors="replace"), "sha256")
    return f"{visitor}.{signature.hex()}"


def _visitor_of(classroom: Room, cookies: Mapping[str, str]) -> str | None:
    cookie = cookies.get(_cookie_name(classroom), "")
    visitor = cookie.partition(".")[0]
    return visitor if _same(cookie, _signed(classroom, visitor)) else None


def visitor() -> str | None:
    """Whose page is being run. None outside a class."""
    return _visitor_of(room.current, st.context.cookies) if room.current else None


class Door:
    def __init__(self, app: ASGIApp, classroom: Room, public_url: str | None, base: str) -> None:
        """`base` is the path under which Streamlit serves."""
        self.app, self.room = app, classroom
        self.names = whereabouts.own_names(public_url)
        self.public_origin = public_url and whereabouts.origin_of(public_url)
        self.health = f"/{base.strip('/')}/_stcore/health".replace("//", "/")

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self.app(scope, receive, send)
        elif scope["type"] == "websocket":
            await self._seat(HTTPConnection(scope), receive, send)
        else:
            answer = self._answer(HTTPConnection(scope)) or self.app
            await answer(scope, receive, send)

    def _from_own_page(self, request: HTTPConnection) -> bool:
        """A page on another port of this computer is sent the cookie too."""
        host, origin = request.headers.get("host", ""), request.headers.get("origin")
        return origin in (None, f"http://{host}", f"https://{host}", self.public_origin)

    def _by_own_name(self, request: HTTPConnection) -> bool:
        return whereabouts.is_own(request.headers.get("host", ""), self.names)

    async def _seat(self, request: HTTPConnection, receive: Receive, send: Send) -> None:
        visitor, place = _visitor_of(self.room, request.cookies), None
        if visitor and self._by_own_name(request) and self._from_own_page(request):
            place = self.room.place_for(visitor)
        if place is None or place.tabs >= room.TABS:
            await send({"type": "websocket.close", "code": 1008})
            return
        place.tabs, place.held_until = place.tabs + 1, 0.0
        try:
            await self.app(request.scope, receive, send)
        finally:
            place.tabs -= 1

    def _answer(self, request: HTTPConnection) -> Response | None:
        """None lets the request through."""
        method, path = request.scope["method"], request.scope["path"]
        if path == self.health and method in ("GET", "HEAD"):
            return None
        if not self._by_own_name(request):
            return _OTHER_NAME
        if not self._from_own_page(request):
            return _NO_SECRET
        visitor = _visitor_of(self.room, request.cookies)
        if method in ("GET", "HEAD") and SECRET_PARAMETER in request.query_params:
            if not visitor and _same(request.query_params[SECRET_PARAMETER], self.room.secret):
                visitor = secrets.token_hex(12)
            return self._exchange(request, visitor) if visitor else _NO_SECRET
        if not visitor:
            return _NO_SECRET
        if method not in ("GET", "HEAD", "DELETE"):
            return self._count_upload(request, self.room.places.get(visitor))
        return self._hold_place(visitor) if _is_for_a_page(path) else None

    def _exchange(self, request: HTTPConnection, visitor: str) -> Response:
        """To the same address without the secret. It is relative, so it holds behind a proxy."""
        rest = [pair for pair in request.query_params.multi_items() if pair[0] != SECRET_PARAMETER]
        page = quote(request.scope["path"].rpartition("/")[2])
        response = RedirectResponse(f"./{page}" + f"?{urlencode(rest)}" * bool(rest), 303, _PRIVATE)
        # A strict cookie would be withheld after a click on the course's own site.
        response.set_cookie(
            _cookie_name(self.room),
            _signed(self.room, visitor),
            httponly=True,
            samesite="lax",
            secure=self.room.url.startswith("https:"),
        )
        return response

    def _hold_place(self, visitor: str) -> Response | None:
        if (place := self.room.place_for(visitor)) is None:
            return _FULL
        place.held_until = time.monotonic() + room.ARRIVAL_SECONDS
        return _MANY_TABS if place.tabs >= room.TABS else None

    def _count_upload(self, request: HTTPConnection, place: Place | None) -> Response | None:
        size = request.headers.get("content-length", "")
        if place is None or not size.isdecimal() or "transfer-encoding" in request.headers:
            return Response(status_code=400)
        if int(size) > place.uploads_left:
            place.refused_upload = True
            return _MANY_UPLOADS
        place.uploaded += int(size)
        return None


def _is_for_a_page(path: str) -> bool:
    """And not for a script, a download or one of Streamlit's own probes."""
    return "/_stcore/" not in path and "." not in path.rpartition("/")[2] and "/media/" not in path
