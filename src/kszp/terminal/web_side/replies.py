"""What every route shares: reading a request's body and language, and saying no in JSON."""

import asyncio
import json
import re
import sqlite3
from collections.abc import Collection
from typing import Any

from aiohttp import web
from aiohttp.typedefs import Handler

from kszp.archive.database import cause_of
from kszp.display.phrases import text_of
from kszp.files.errors import InputError
from kszp.files.table import Table
from kszp.messages.language import Language
from kszp.messages.text import Text, tr, verbatim
from kszp.terminal.protocol import Outcome

BODY_BYTES, BODY_WITHIN_S = 4096, 5.0
_STATUS = {"accepted": 200, "refused": 409, "expired": 504}
_AIOHTTP_ERRORS = {
    400: tr("bad request", context="HTTP"),
    404: tr("not found", context="HTTP"),
    405: tr("method not allowed", context="HTTP"),
    413: tr("request entity too large", context="HTTP"),
}
_UNREADABLE = tr("the archive can't be read: {}")


class Refused(Exception):
    """A route raises this, and the client gets `{"error": ...}` with that status."""

    def __init__(self, status: int, text: Text, **headers: str) -> None:
        self.status, self.text, self.headers = status, text, headers


@web.middleware
async def errors_as_json(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except Refused as error:
        refusal = error
    except web.HTTPClientError as error:
        text = _AIOHTTP_ERRORS.get(error.status) or verbatim(error.reason.lower())
        refusal = Refused(error.status, text)
    except InputError as error:
        refusal = Refused(400, error.text)
    except sqlite3.Error as error:
        refusal = Refused(503, _UNREADABLE.format(cause_of(error)))
    said = {"error": refusal.text.to(language_of(request))}
    return web.json_response(said, status=refusal.status, headers=refusal.headers)


def language_of(request: web.Request) -> Language:
    asked = request.query.get("lang") or request.headers.get("Accept-Language", "")
    first = re.search(r"(?:^|,)\s*(ru|en)", asked.lower())
    return "ru" if first and first[1] == "ru" else "en"


async def body_of(request: web.Request, keys: Collection[str] | None = None) -> tuple[Table, Any]:
    """The body's JSON object: as a table that allows only these keys, and as it came."""
    if request.content_type != "application/json":
        raise Refused(415, tr("send application/json"))
    try:
        async with asyncio.timeout(BODY_WITHIN_S):
            data = json.loads(await request.read())
        json.dumps(data, ensure_ascii=False).encode()  # this refuses half of a surrogate pair
    except TimeoutError:
        raise Refused(408, tr("the body came too slowly")) from None
    except (ValueError, RecursionError, web.RequestPayloadError) as error:
        raise InputError(tr("the body is not valid JSON: {}").format(str(error))) from None
    return Table(data, data if keys is None else keys, tr("the request")), data


def outcome_response(language: Language, outcome: Outcome, **more: object) -> web.Response:
    """What came of an order to the controller."""
    said = {"outcome": outcome.verdict, **more}
    if outcome.verdict != "accepted":
        said["error"] = (outcome.why or text_of(outcome.verdict)).to(language)
    return web.json_response(said, status=_STATUS[outcome.verdict])
