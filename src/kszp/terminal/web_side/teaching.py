"""L8, in the terminal: gathering scans, learning from them, and saying what came of it."""

import asyncio
import contextlib
from collections.abc import Sequence

from aiohttp import web

from kszp.core.rays.teaching import SHORTEST_S, Remark, Timed, learn
from kszp.core.scan import Scan
from kszp.display.teaching import remark_text
from kszp.files.errors import InputError
from kszp.messages.language import Language
from kszp.messages.text import tr
from kszp.site.background import as_object
from kszp.site.file import load_site
from kszp.site.model import Site
from kszp.site.seal import broken_seal
from kszp.terminal.protocol import (
    ALREADY_TEACHING,
    SEAL_BROKEN,
    SWITCHED_ON,
    TEACHING_GOOD_S,
    Outcome,
)
from kszp.terminal.web_side.access import told
from kszp.terminal.web_side.backend import Backend

GATHER_S, GATHER_WITHIN_S = SHORTEST_S + 2, 15.0
_CHECK_SEAL_EVERY_S = 2.0
_NOT_SAVED = tr(
    "This is a simulation, so the background is not saved, and lasts until the run ends."
)


class Teacher:
    def __init__(self, backend: Backend) -> None:
        self._backend, self._busy = backend, asyncio.Lock()

    async def is_sealed(self) -> bool:
        """By the file as it is now, since a site may be sealed while it runs."""
        return not self._backend.run.is_simulated and bool((await _on_disk(self._backend)).seal)

    async def teach(self, language: Language, user: str, *, break_seal: bool) -> web.Response:
        backend = self._backend
        if self._busy.locked():
            return told(language, Outcome(0, "refused", ALREADY_TEACHING))
        async with self._busy:
            scans = await self._gather()
            if isinstance(scans, Outcome):
                backend.note("user", "teach", scans.detail or scans.verdict, user)
                return told(language, scans)
            lesson = await asyncio.to_thread(learn, backend.site, scans)
            if lesson.refusals:
                refusals = _said(language, lesson.refusals)
                backend.note("user", "teach", "refused", user, " ".join(refusals))
                said = {"outcome": "refused", "error": " ".join(refusals), "refusals": refusals}
                return web.json_response(said, status=409)
            background = as_object(lesson.backgrounds, backend.site)
            outcome = await backend.ask(
                "teach", TEACHING_GOOD_S, user=user, background=background, break_seal=break_seal
            )
        if outcome.verdict != "accepted":
            return told(language, outcome)
        warnings = _said(language, lesson.warnings)
        for text in warnings:
            backend.note("user", "teach", "warning", user, text)
        warnings += [SEAL_BROKEN.to(language)] * backend.taught.broke_seal
        warnings += [_NOT_SAVED.to(language)] * backend.run.is_simulated
        return told(language, outcome, warnings=warnings)

    async def _gather(self) -> list[list[Timed]] | Outcome:
        """Each scanner's scans from now on, or why there are none. It must stay switched off."""
        backend, scans = self._backend, list[Scan]()
        if not (live := backend.live):
            return Outcome(0, "expired")
        start_t, done, is_off = live.state.t, asyncio.Event(), live.state.inputs.switched_off

        def take(scan: Scan) -> None:
            nonlocal is_off
            is_off = bool(is_off and backend.live and backend.live.state.inputs.switched_off)
            if scan.t > start_t:  # a terminal that has just started is sent older ones too
                scans.append(scan)
            if scan.t >= start_t + GATHER_S or not is_off:
                done.set()

        backend.on_scan = take
        try:
            await asyncio.wait_for(done.wait(), GATHER_WITHIN_S)
        except TimeoutError:
            return Outcome(0, "expired")
        finally:
            backend.on_scan = lambda _: None
        if not is_off:
            return Outcome(0, "refused", SWITCHED_ON)
        return [
            [(scan.t, echoes) for scan in scans if scan.echoes and (echoes := scan.echoes[n])]
            for n in range(len(backend.site.scanners))
        ]


async def watch_seal(backend: Backend) -> None:
    """Until cancelled. The notice of a seal that teaching broke goes once it is sealed again."""
    while True:
        await asyncio.sleep(_CHECK_SEAL_EVERY_S)
        with contextlib.suppress(InputError):
            taught = backend.taught
            if (
                taught.broke_seal
                and not broken_seal(await _on_disk(backend))
                and taught is backend.taught
            ):
                backend.taught = taught._replace(broke_seal=False)


async def _on_disk(backend: Backend) -> Site:
    return await asyncio.to_thread(load_site, backend.site.path)


def _said(language: Language, remarks: Sequence[Remark]) -> list[str]:
    return [remark_text(remark).to(language) for remark in remarks]
