"""The journal, playback and trends."""

import asyncio
import math
import sqlite3
import warnings
from collections.abc import Iterator
from contextlib import nullcontext
from itertools import islice
from typing import Any

import numpy as np
from aiohttp import web

from kszp.archive import journal, stretches
from kszp.archive.stretches import Stretch
from kszp.core.phrase import Phrase
from kszp.display import journal_rows
from kszp.display.journal_search import parse_filter
from kszp.files.times import Zone, zone_named
from kszp.messages.text import tr
from kszp.site.model import Site
from kszp.terminal.views.playback import play
from kszp.terminal.web_side.access import require_user
from kszp.terminal.web_side.backend import Backend
from kszp.terminal.web_side.replies import Refused, body_of, language_of

LONGEST_PLAYBACK_S = 300
MOST_HEAVY_AT_ONCE, STALLED_AFTER_S = 4, 30.0
LONGEST_NOTE, MOST_TREND_POINTS = 500, 240
_BARE_TIMES = {"Kszp-Bare-Times": "UTC"}  # the zone of a `from` or a `to` that has no offset


class ArchiveRoutes:
    def __init__(self, backend: Backend) -> None:
        self._backend, self._heavy = backend, asyncio.Semaphore(MOST_HEAVY_AT_ONCE)

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/events", self._events),
            web.get("/api/events.csv", self._csv),
            web.post("/api/acknowledge", self._acknowledge),
            web.get("/api/playback", self._playback),
            web.get("/api/trace.jsonl", self._trace),
            web.get("/api/site.toml", self._site),
            *([web.get("/api/trends", self._trends)] if self._backend.site.beams else []),
        ]

    async def _events(self, request: web.Request) -> web.Response:
        wanted, language = _filter(request), language_of(request)
        async with self._heavy if wanted.words else nullcontext():
            rows = await self._backend.read(lambda database: journal.page(database, wanted))
        events = [journal_rows.as_object(language, row, _zone(request)) for row in rows]
        return web.json_response(events, headers=_BARE_TIMES)

    async def _csv(self, request: web.Request) -> web.StreamResponse:
        pages = journal.all_pages(self._backend.run.folder, _filter(request))
        await self._backend.read(lambda _: None)  # so that the latest events are stored
        parts = journal_rows.as_csv(language_of(request), pages, _zone(request))
        kind = "text/csv; charset=utf-8"
        return await self._download(request, "events.csv", kind, parts, **_BARE_TIMES)

    async def _acknowledge(self, request: web.Request) -> web.Response:
        user, (body, _) = await require_user(request), await body_of(request, ("event", "note"))
        event_id, note = body.integer("event", 1, 1 << 53), body.text("note", "")
        if len(note) > LONGEST_NOTE:
            raise body.error("note", tr("longer than {} characters").format(LONGEST_NOTE))
        entry = self._backend.entry(
            "user", "acknowledgement", Phrase("event {}", event_id), user, note or None
        )
        done = await self._backend.archive.do(
            lambda a: a.attempt(lambda s: s.acknowledge(event_id, entry))
        )
        if done is None:
            raise Refused(503, tr("the archive can't be written"))
        if not done:
            raise Refused(409, tr("event {} is not waiting to be acknowledged").format(event_id))
        return web.json_response({})

    async def _playback(self, request: web.Request) -> web.Response:
        language = language_of(request)
        row, stretch, start_t = await self._stretch(request, LONGEST_PLAYBACK_S)
        self._refuse_if_busy()
        async with self._heavy:
            played = await asyncio.to_thread(play, language, self._backend.run, stretch, start_t)
        return web.json_response(
            played | {"event": journal_rows.as_object(language, row, _zone(request))}
        )

    async def _trace(self, request: web.Request) -> web.StreamResponse:
        row, stretch, _ = await self._stretch(request, stretches.LONGEST_S)
        lines = stretch.trace_lines()
        parts = iter(lambda: "".join(islice(lines, 200)).encode(), b"")
        return await self._download(request, f"event-{row['id']}.jsonl", "application/jsonl", parts)

    async def _site(self, request: web.Request) -> web.StreamResponse:
        row, stretch, _ = await self._stretch(request, stretches.LONGEST_S)
        parts = iter([stretch.site_text.encode()])
        return await self._download(request, f"event-{row['id']}.toml", "application/toml", parts)

    async def _trends(self, request: web.Request) -> web.Response:
        hours, site = 24 * journal.whole_number(request.query, "days", 366, 14), self._backend.site
        return web.json_response(
            await self._backend.read(lambda d: _by_sensor(site, *stretches.trends(d, site, hours)))
        )

    async def _stretch(
        self, request: web.Request, longest_s: int
    ) -> tuple[journal.Event, Stretch, float]:
        number, query = journal.whole_number, request.query
        event_id = number(query, "event", 1 << 62, 0)
        before_s = number(query, "before", longest_s, stretches.BEFORE_S)
        after_s = number(query, "after", longest_s, stretches.AFTER_S)

        def find(database: sqlite3.Connection) -> tuple[journal.Event, Stretch, float]:
            row = journal.event(database, event_id)
            return (
                row,
                stretches.around(database, row["run"], row["t"], before_s, after_s),
                row["t"] - before_s,
            )

        return await self._backend.read(find, whole=True)

    async def _download(
        self, request: web.Request, name: str, kind: str, parts: Iterator[bytes], **more: str
    ) -> web.StreamResponse:
        self._refuse_if_busy()
        async with self._heavy:
            part = await asyncio.to_thread(
                next, parts, None
            )  # before the headers, so an error is told
            headers = {
                "Content-Type": kind,
                "Content-Disposition": f'attachment; filename="{name}"',
            }
            response = web.StreamResponse(headers=headers | more)
            await response.prepare(request)
            try:
                while part is not None:
                    async with asyncio.timeout(STALLED_AFTER_S):
                        await response.write(part)
                    part = await asyncio.to_thread(next, parts, None)
            except Exception:  # so that the browser does not take what it has for the whole
                if request.transport:
                    request.transport.abort()
        return response

    def _refuse_if_busy(self) -> None:
        if self._heavy.locked():
            raise Refused(503, tr("too many exports are running; try again soon"))


def _filter(request: web.Request) -> journal.Filter:
    given = {key: value for key, value in request.query.items() if key not in ("lang", "zone")}
    return parse_filter(given, shown_in=_zone(request))


def _zone(request: web.Request) -> Zone:
    """The zone in which times are shown. It does not apply to `from` and `to`."""
    return zone_named(request.query.get("zone", ""))


def _by_sensor(site: Site, times: list[float], levels: np.ndarray) -> dict[str, Any]:
    """Each sensor's level: the median of its beams', each as a share of its best in this time."""
    step = len(times) // MOST_TREND_POINTS + 1
    with warnings.catch_warnings(action="ignore"):  # of beams that were never read
        best = np.nanquantile(levels, 0.9, axis=0) if times else 1
        shares = (levels / np.maximum(best, 1))[::-1][::step][::-1]
        shares[:, [beam in site.excluded_beams for beam in site.beams]] = np.nan
        shares = shares.reshape(len(shares), len(site.transmitters), len(site.receivers))
        series = {
            "transmitters": np.nanmedian(shares, axis=2).T,
            "receivers": np.nanmedian(shares, axis=1).T,
        }
    return {"utc": times[::-1][::step][::-1]} | {
        kind: [
            [None if math.isnan(share) else round(share, 3) for share in row]
            for row in rows.tolist()
        ]
        for kind, rows in series.items()
    }
