"""The page itself: its files, its translations, and the explanations of the rules.

None of this says anything of the crossing, so it needs no login.
"""

import mimetypes
from pathlib import Path

from aiohttp import web
from aiohttp.typedefs import Handler

from kszp.display.rules import RULES
from kszp.messages.catalogue import for_browser
from kszp.terminal import manual
from kszp.terminal.web_side.replies import language_of

STATIC = Path(__file__).parents[1] / "static"
_PAGES = "/", "/beams", "/scanners", "/devices", "/journal", "/playback"
_TRANSLATIONS, _RULES = "/api/translations", "/api/rules"


def routes() -> list[web.RouteDef]:
    mimetypes.add_type("text/javascript", ".js")
    return [
        *(web.get(path, _file(STATIC / "index.html")) for path in _PAGES),
        *(web.get(f"/static/{path.name}", _file(path)) for path in STATIC.iterdir()),
        web.get(_TRANSLATIONS, _translations),
        web.get(_RULES, _rules),
        *manual.routes(),
    ]


def is_public(path: str) -> bool:
    is_file = f"{path}/".startswith(("/static/", manual.PREFIX))
    return is_file or path in (*_PAGES, _TRANSLATIONS, _RULES)


def _file(path: Path) -> Handler:
    async def send(_: web.Request) -> web.FileResponse:
        return web.FileResponse(path)

    return send


async def _translations(request: web.Request) -> web.Response:
    return web.json_response(for_browser(language_of(request)))


async def _rules(request: web.Request) -> web.Response:
    language = language_of(request)
    return web.json_response(
        {
            rule.number: {"title": rule.title.to(language), "meaning": rule.meaning.to(language)}
            for rule in RULES
        }
    )
