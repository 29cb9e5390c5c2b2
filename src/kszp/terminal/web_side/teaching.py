"""Teaching from the page: it gathers scans, learns the background, and offers it (rule L8)."""

import asyncio
import contextlib
from collections.abc import Sequence

from aiohttp import web

from kszp.core.rays.teaching import SHORTEST_S, Remark, Timed, learn
from kszp.core.scan import Scan
from kszp.display.phrases import text_of
from kszp.display.teaching import remark_text
from kszp.files.errors import InputError
from kszp.messages.language import Language
from kszp.messages.text import tr
from kszp.site.background import as_object
from kszp.site.config.site_file import load_site
from kszp.site.model import Site
from kszp.site.seal import broken_seal
from kszp.terminal.protocol import (
    ALREADY_TEACHING,
    SEAL_BROKEN,
    SWITCHED_ON,
    TEACHING_GOOD_S,
    Outcome,
)
from kszp.terminal.web_side.backend import Backend
from kszp.terminal.web_side.replies import outcome_response

GATHER_S, GATHER_WITHIN_S = SHORTEST_S + 2, 15.0
_CHECK_SEAL_EVERY_S = 2.0
_NOT_SAVED = tr(
    "This is a simulation, so the background is not saved, and lasts until the run ends."
)


class Teacher:
    def __init__(self, backend: Backend) -> None:
        self._backend, self._busy = backend, asyncio.Lock()

    async def is_sealed(self) -> bool:
        """Reads the file again, since a site may be sealed while it runs."""
        return not self._backend.run.is_simulated and bool((await _on_disk(self._backend)).seal)

    async def teach(self, language: Language, user: str, *, break_seal: bool) -> web.Response:
        backend = self._backend
        if self._busy.locked():
            return outcome_response(language, Outcome(0, "refused", text_of(ALREADY_TEACHING)))
        async with self._busy:
            scans = await self._gather()
            if isinstance(scans, str):
                backend.note("user", "teach", scans, user)
                verdict = "expired" if scans == "expired" else "refused"
                return outcome_response(language, Outcome(0, verdict, text_of(scans)))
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
            return outcome_response(language, outcome)
        warnings = _said(language, lesson.warnings)
        for text in warnings:
            backend.note("user", "teach", "warning", user, text)
        warnings += [SEAL_BROKEN.to(language)] * backend.taught.broke_seal
        warnings += [_NOT_SAVED.to(language)] * backend.run.is_simulated
        return outcome_response(language, outcome, warnings=warnings)

    async def _gather(self) -> list[list[Timed]] | str:
        """Each scanner's scans of the next few seconds, or the code for why there are none."""
        backend, scans = self._backend, list[Scan]()
        if not (live := backend.live):
            return "expired"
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
            return "expired"
        finally:
            backend.on_scan = lambda _: None
        if not is_off:
            return SWITCHED_ON
        return [
            [(scan.t, echoes) for scan in scans if scan.echoes and (echoes := scan.echoes[n])]
            for n in range(len(backend.site.scanners))
        ]


async def watch_seal(backend: Backend) -> None:
    """Takes away the notice of a broken seal once the site is sealed again. It never returns."""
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
