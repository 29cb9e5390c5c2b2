"""Serves the manual at /manual/, from the pages that were built when kszp was installed."""

import html
from pathlib import Path

from aiohttp import web

from kszp.messages.language import Language
from kszp.messages.text import Text, tr

PREFIX = "/manual/"
BUILT_MANUAL = Path(__file__).parent / "built_manual"
_NOT_BUILT = tr(
    "The manual has not been built. Run `make manual` in the folder with kszp's source, and start "
    "kszp again. The same pages are in the folder `docs` there."
)
_NO_SUCH_PAGE = tr("The manual has no such page.")
_TO_CONTENTS = tr("Open the manual's contents")
_TO_TERMINAL = tr("Back to the terminal")


def routes(folder: Path = BUILT_MANUAL) -> list[web.RouteDef]:
    # An address is only looked up among the files that were found here. It is never joined to a
    # path, so none can lead out of the folder.
    files = {
        PREFIX + path.relative_to(folder).as_posix().removesuffix("index.html"): path
        for path in folder.rglob("*")
        if path.is_file()
    }

    async def send(request: web.Request) -> web.StreamResponse:
        if request.path in files:
            return web.FileResponse(files[request.path])
        if f"{request.path}/" in files:  # a page's links are relative to its address with the slash
            raise web.HTTPFound(f"{request.path}/")
        if PREFIX in files:
            return _not_found(_NO_SUCH_PAGE, _TO_CONTENTS, {"en": PREFIX, "ru": f"{PREFIX}ru/"})
        return _not_found(_NOT_BUILT, _TO_TERMINAL, {"en": "/", "ru": "/"})

    return [web.get(PREFIX.removesuffix("/"), send), web.get(PREFIX + "{page:.*}", send)]


def _not_found(message: Text, link: Text, urls: dict[Language, str]) -> web.Response:
    """In both languages, because a wrong address need not say which one the reader wants."""
    paragraphs = "".join(
        f'<p lang="{language}">{html.escape(message.to(language))} '
        f'<a href="{url}">{html.escape(link.to(language))}</a></p>'
        for language, url in urls.items()
    )
    head = '<!doctype html><meta name="viewport" content="width=device-width"><title>kszp</title>'
    return web.Response(status=404, text=head + paragraphs, content_type="text/html")
