"""A blocking HTTP and WebSocket client of the controller's terminal. It can drive no relay."""

import asyncio
import ssl
from collections.abc import Coroutine, Iterator
from pathlib import Path
from typing import Any, TypeVar

import aiohttp
from yarl import URL

from kszp.files.errors import InputError, shown
from kszp.files.os_errors import os_cause
from kszp.messages.text import Text, printable, tr
from kszp.site.model import Background
from kszp.upkeep.commission.observer import Interrupted

ANSWER_WITHIN_S, FRESH_S = 10.0, 2.0
_LOST = tr("the link to the terminal was lost")
_SILENT = tr("the controller has stopped scanning")
_RESTARTED = tr("the controller has restarted")
_TAUGHT = tr("the background was taught again")
_NO_CERTIFICATE = tr("{}: not a certificate to trust: {}")
_STRANGER = tr("{} is not a kszp terminal")
_UNTRUSTED = tr("{}: its certificate is not trusted; give --ca")
_NO_ANSWER = tr(
    "{}: no terminal answers; start `kszp run`, or give its address with --url. To try the "
    "procedure on simulated devices, add --rehearse"
)
_NO_ADDRESS = tr("--url: expected an address like http://127.0.0.1:8080, got {}")
_BAD_LOGIN = tr("--user: this name or password can't be sent. A name must have no colon")
_REFUSALS = {
    401: tr("{}: the terminal needs a login; give --user"),
    403: tr("{}: the terminal refuses this host name; give its numeric address with --url"),
    429: tr("{}: too many failed logins; wait, and try again"),
}
_REFUSED = tr("{}: the terminal refused, with the status {}: {}")
# The terminal answers in English. These are its reasons for not saving the reference levels.
_CAUSES = {
    each.en: each for each in (tr("every beam must be open"), tr("the controller is silent"))
}
# The controller that is running may be of a version that knows no scanners.
_NO_SCANNERS: dict[str, Any] = {"scans": [], "health": [], "taught": ""}
Answer = TypeVar("Answer")


class TerminalClient:
    def __init__(self, url: str, login: tuple[str, str] | None, ca: Path | None) -> None:
        self._url, self._runner = _parse_url(url), asyncio.Runner()
        try:
            trust: ssl.SSLContext | bool = ssl.create_default_context(cafile=ca) if ca else True
            headers = (
                {"Authorization": aiohttp.BasicAuth(*login, "utf-8").encode()} if login else {}
            )
        except OSError as error:
            raise InputError(_NO_CERTIFICATE.format(str(ca), os_cause(error))) from None
        except ValueError:
            raise InputError(_BAD_LOGIN) from None

        async def session() -> aiohttp.ClientSession:
            return aiohttp.ClientSession(connector=aiohttp.TCPConnector(ssl=trust), headers=headers)

        self._session = self._runner.run(session())

    def close(self) -> None:
        self._runner.run(self._session.close())
        self._runner.close()

    def site(self) -> dict[str, Any]:
        """Raises InputError."""
        found = self._ask("GET", "site")
        if not isinstance(found, dict) or not {"checksum", "run", "simulated"} <= found.keys():
            raise InputError(_STRANGER.format(str(self._url)))
        return found

    def user(self) -> str | None:
        user: str | None = self._ask("GET", "session")["user"]
        return user

    def save_reference(self) -> None:
        """Raises InputError."""
        self._ask("POST", "reference", json={})

    def control(self, control: dict[str, Any]) -> None:
        """Only `kszp sim` has this route. Raises InputError."""
        self._ask("POST", "sim", json=control)

    def backgrounds(self) -> tuple[str, list[Background]]:
        """The tag by which views name the backgrounds in force, and those backgrounds."""
        ((tag, found),) = self._ask("GET", "backgrounds").items()
        return tag, [Background(**each) for each in found]

    def views(self, run: str, background: str | None) -> Iterator[dict[str, Any]]:
        """The live views, about ten a second. Raises Interrupted if they stop, or if the controller
        restarts or is taught again, because the earlier checks would then no longer hold."""
        try:
            socket = self._with_timeout(
                self._session.ws_connect(self._url / "api" / "live").__aenter__()
            )
            while True:
                message = self._with_timeout(socket.receive_json())
                if view := message.get("view"):
                    if view["run"] != run:
                        raise Interrupted(_RESTARTED)
                    if message["age_s"] > FRESH_S:
                        raise Interrupted(_SILENT)
                    if background and view["background"] != background:
                        raise Interrupted(_TAUGHT)
                    yield _NO_SCANNERS | view
        except (aiohttp.ClientError, OSError, TypeError):  # a closing socket gives TypeError
            raise Interrupted(_LOST) from None

    def _ask(self, method: str, route: str, **body: Any) -> Any:
        async def ask() -> tuple[int, Any]:
            url = self._url / "api" / route
            async with self._session.request(method, url, allow_redirects=False, **body) as reply:
                return reply.status, await reply.json()

        try:
            status, found = self._with_timeout(ask())
        except (aiohttp.ContentTypeError, ValueError) as error:
            if not isinstance(error, ssl.SSLError):
                raise InputError(_STRANGER.format(str(self._url))) from None
            raise InputError(_UNTRUSTED.format(str(self._url))) from None
        except (aiohttp.ClientError, OSError):
            raise InputError(_NO_ANSWER.format(str(self._url))) from None
        if status != 200:
            raise InputError(self._refusal(status, found))
        return found

    def _refusal(self, status: int, body: Any) -> Text:
        if status in _REFUSALS:
            return _REFUSALS[status].format(str(self._url))
        cause = printable(str(body.get("error", ""))) if isinstance(body, dict) else ""
        return _REFUSED.format(str(self._url), status, _CAUSES.get(cause, cause))

    def _with_timeout(self, work: Coroutine[Any, Any, Answer]) -> Answer:
        return self._runner.run(asyncio.wait_for(work, ANSWER_WITHIN_S))


def _parse_url(text: str) -> URL:
    try:
        url = URL(text if "://" in text else f"http://{text}")
        if url.scheme in ("http", "https") and url.host and not url.user:
            return url.origin()
    except ValueError:
        pass
    raise InputError(_NO_ADDRESS.format(shown(text)))
