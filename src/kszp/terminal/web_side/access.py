"""Who may ask what: the checks before every route, and the headers after it."""

import asyncio
import ipaddress
import json
import re
import sqlite3
from collections.abc import Collection
from typing import Any, NamedTuple

from aiohttp import BasicAuth, web
from aiohttp.typedefs import Handler

from kszp.display.phrases import text_of
from kszp.files.errors import InputError
from kszp.files.table import Table
from kszp.messages.language import Language
from kszp.terminal.protocol import Outcome
from kszp.terminal.users import normal
from kszp.terminal.web_side.backend import BACKEND
from kszp.terminal.web_side.logins import Logins, TooSoon

COOKIE = "kszp_session"
BODY_BYTES, BODY_WITHIN_S = 4096, 5.0
PAGES = ("/", "/beams", "/scanners", "/devices", "/journal", "/playback")
_OPEN_TO_ALL = (*PAGES, "/api/session", "/api/login")  # the page itself holds no data
_STATUS = {"accepted": 200, "refused": 409, "expired": 504}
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


class Refused(Exception):
    def __init__(self, status: int, message: str, **headers: str) -> None:
        self.response = web.json_response({"error": message}, status=status, headers=headers)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


@web.middleware
async def check_access(request: web.Request, handler: Handler) -> web.StreamResponse:
    policy = request.app[POLICY]
    try:
        _check_host_and_origin(request, policy)
        is_open = request.path in _OPEN_TO_ALL or request.path.startswith("/static/")
        if not (policy.is_loopback or is_open):
            await require_user(request)
        return await handler(request)
    except Refused as refusal:
        return refusal.response
    except web.HTTPClientError as error:
        return Refused(error.status, error.reason.lower()).response
    except TooSoon as error:
        wait = {"Retry-After": str(error.wait_s)}
        return Refused(429, f"too many tries; wait {error.wait_s} s", **wait).response
    except InputError as error:
        return Refused(400, str(error)).response
    except sqlite3.Error as error:
        return Refused(503, f"the archive can't be read: {error}").response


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
    raise Refused(401, "log in first")


async def log_in(request: web.Request, name: str, password: str, token: str = "") -> str | None:
    """A name that is no user's is not logged: it may be a password in the wrong field."""
    logins, address = request.app[POLICY].logins, request.remote or ""
    session = await logins.log_in(name, password, address, token)
    user = normal(name) if normal(name) in logins.users.read() else None
    request.app[BACKEND].note("user", "login", "accepted" if session else "failed", user, address)
    return session


async def body_of(request: web.Request, keys: Collection[str] | None = None) -> tuple[Table, Any]:
    """A JSON object, both checked for these keys and as it is."""
    if request.content_type != "application/json":
        raise Refused(415, "send application/json")
    try:
        async with asyncio.timeout(BODY_WITHIN_S):
            data = json.loads(await request.read())
        json.dumps(data, ensure_ascii=False).encode()  # half a surrogate pair is no text
    except TimeoutError:
        raise Refused(408, "the body came too slowly") from None
    except (ValueError, RecursionError, web.RequestPayloadError) as error:
        raise InputError(f"the body is not valid JSON: {error}") from None
    return Table(data, data if keys is None else keys, "the request"), data


def language_of(request: web.Request) -> Language:
    asked = request.query.get("lang") or request.headers.get("Accept-Language", "")
    first = re.search(r"(?:^|,)\s*(ru|en)", asked.lower())
    return "ru" if first and first[1] == "ru" else "en"


def in_language(language: Language, english: str) -> str:
    return text_of(english).to(language)


def told(language: Language, outcome: Outcome, **more: object) -> web.Response:
    """What came of an order to the controller."""
    said = {"outcome": outcome.verdict, **more}
    if outcome.verdict != "accepted":
        said["error"] = in_language(language, outcome.detail or outcome.verdict)
    return web.json_response(said, status=_STATUS[outcome.verdict])


def _check_host_and_origin(request: web.Request, policy: Policy) -> None:
    """Against another site's page, even one that points its own name at this computer."""
    given = request.headers.get("Host", "")
    found = re.fullmatch(r"\[([0-9a-f:.]+)\](?::\d+)?|([a-z0-9.-]+)(?::\d+)?", given.lower())
    host = (found[1] or found[2]) if found else ""
    is_number = bool(found and (found[1] or re.fullmatch(r"\d+(\.\d+){3}", host)))
    if not (is_loopback(host) or host in policy.hosts or (is_number and not policy.is_loopback)):
        raise Refused(403, "unknown Host; a name has to be listed in the site's terminal.hosts")
    origin = request.headers.get("Origin")
    if origin is not None and origin.lower() != f"{request.scheme}://{given.lower()}":
        raise Refused(403, "the request comes from another site's page")
