"""Makes the `Source` of an acceptance from a controller that is already running."""

import contextlib
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from kszp.files.errors import InputError
from kszp.messages.text import Text, printable, tr
from kszp.reports.record import Check
from kszp.site.model import Site
from kszp.upkeep.commission.acceptance import Source
from kszp.upkeep.commission.observer import Task
from kszp.upkeep.commission.terminal_client import TerminalClient

_SAVED = tr("The levels are saved for /beams")
_OTHER_SITE = tr(
    "{} has the checksum {}, but the controller's site has {}; give the file that it was started "
    "with"
)
_WRONG_LOGIN = tr("{}: wrong name or password")
_NOT_TOLD = tr("The simulated technician may not have heard that: {}")


@contextlib.contextmanager
def connected(
    site: Site,
    url: str,
    login: tuple[str, str] | None,
    ca: Path | None,
    warn: Callable[[Text], None],
) -> Iterator[Source]:
    """Raises InputError if the terminal is out of reach, or its controller runs another site."""
    with contextlib.closing(TerminalClient(url, login, ca)) as client:
        running = client.site()
        if running["checksum"] != site.checksum:
            theirs = printable(str(running["checksum"]))
            raise InputError(_OTHER_SITE.format(site.path, site.checksum, theirs))
        if login and not client.user():
            raise InputError(_WRONG_LOGIN.format(url))
        tag, backgrounds = client.backgrounds() if site.scanners else (None, [])
        stand_in = _SimulatedTechnician(client, warn)
        yield Source(
            map(stand_in.look_for, client.views(running["run"], tag)),
            backgrounds,
            url,
            running["version"],
            running["simulated"],
            partial(_keep_levels, client) if login else None,
            stand_in.do if running["simulated"] else None,
        )


class _SimulatedTechnician:
    """The technician of `kszp sim`, if its scenario has one."""

    def __init__(self, client: TerminalClient, warn: Callable[[Text], None]) -> None:
        self._client, self._warn, self._is_there = client, warn, False

    def look_for(self, view: Mapping[str, Any]) -> Mapping[str, Any]:
        self._is_there = "technician" in (view.get("scene") or {})
        return view

    def do(self, task: Task) -> None:
        try:
            if self._is_there:
                self._client.control({"do": "ask", "technician": task})
        except InputError as error:
            if task["task"] != "finish":  # the simulator may have been stopped first
                self._warn(_NOT_TOLD.format(error.text))


def _keep_levels(client: TerminalClient) -> Check:
    try:
        client.save_reference()
    except InputError as error:
        return Check("levels", _SAVED, "failed", error.text)
    return Check("levels", _SAVED, "passed", tr("yes"))
