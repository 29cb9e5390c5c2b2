"""Who may ask what: the checks before every route, and the headers after it."""

import ipaddress
import re
from typing import NamedTuple

from aiohttp import BasicAuth, web
from aiohttp.typedefs import Handler

from kszp.messages.text import tr
from kszp.terminal.users import normal
from kszp.terminal.web_side.backend import BACKEND
from kszp.terminal.web_side.logins import Logins, TooSoon
from kszp.terminal.web_side.replies import Refused
from kszp.terminal.web_side.routes_page import is_public

COOKIE = "kszp_session"
_LOGIN_ROUTES = "/api/session", "/api/login"
_TOO_SOON = tr("too many tries; wait {} s")
_UNKNOWN_HOST = tr("unknown Host; a name has to be listed in the site's terminal.hosts")
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src 'self'; connect-src 'self'; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


class Policy(NamedTuple):
    is_loopback: bool  # of the address that it listens on
    hosts: tuple[str, ...]
    logins: Logins


POLICY = web.AppKey("policy", Policy)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


@web.middleware
async def check_access(request: web.Request, handler: Handler) -> web.StreamResponse:
    policy = request.app[POLICY]
    _check_host_and_origin(request, policy)
    if not (policy.is_loopback or is_public(request.path) or request.path in _LOGIN_ROUTES):
        await require_user(request)
    return await handler(request)


async def add_headers(request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)
    response.headers["Server"] = "kszp"
    response.headers["Cache-Control"] = (
        "no-cache" if request.path.startswith("/static/") else "no-store"
    )


async def user_of(request: web.Request) -> str | None:
    """By the page's cookie, or by HTTP Basic for programs."""
    logins, header = request.app[POLICY].logins, request.headers.get("Authorization", "")
    if user := logins.user_of(header or request.cookies.get(COOKIE, "")):
        return user
    try:
        given = BasicAuth.decode(header, "utf-8")
    except ValueError:
        return None
    async with logins.basic:  # of several first requests at once, one logs in for all
        is_known = logins.user_of(header) or await log_in(
            request, given.login, given.password, header
        )
    return normal(given.login) if is_known else None


async def require_user(request: web.Request) -> str:
    if user := await user_of(request):
        return user
    raise Refused(401, tr("log in first"))


async def log_in(request: web.Request, name: str, password: str, token: str = "") -> str | None:
    """Gives the session's token. An unknown name is not logged, since it may be a password."""
    logins, address = request.app[POLICY].logins, request.remote or ""
    try:
        session = await logins.log_in(name, password, address, token)
    except TooSoon as error:
        wait = {"Retry-After": str(error.wait_s)}
        raise Refused(429, _TOO_SOON.format(error.wait_s), **wait) from None
    user = normal(name) if normal(name) in logins.users.read() else None
    request.app[BACKEND].note("user", "login", "accepted" if session else "failed", user, address)
    return session


def _check_host_and_origin(request: web.Request, policy: Policy) -> None:
    """Keeps out the pages of other websites, even one whose name points at this computer."""
    given = request.headers.get("Host", "")
    found = re.fullmatch(r"\[([0-9a-f:.]+)\](?::\d+)?|([a-z0-9.-]+)(?::\d+)?", given.lower())
    host = (found[1] or found[2]) if found else ""
    is_number = bool(found and (found[1] or re.fullmatch(r"\d+(\.\d+){3}", host)))
    if not (is_loopback(host) or host in policy.hosts or (is_number and not policy.is_loopback)):
        raise Refused(403, _UNKNOWN_HOST)
    origin = request.headers.get("Origin")
    if origin is not None and origin.lower() != f"{request.scheme}://{given.lower()}":
        raise Refused(403, tr("the request comes from another site's page"))
