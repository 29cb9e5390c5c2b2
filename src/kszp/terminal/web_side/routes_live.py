"""The live state: once, as a stream, and for Prometheus."""

import asyncio
import contextlib
import json
import time

from aiohttp import web
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, generate_latest

from kszp.archive.traces.writer import as_matrix
from kszp.display.phrases import text_of
from kszp.display.state_json import inputs_object, state_object, tracks_object
from kszp.messages.language import Language
from kszp.messages.text import tr
from kszp.terminal.protocol import SEAL_BROKEN, Live, shared_clock
from kszp.terminal.views.scanners import backgrounds_object, health_objects
from kszp.terminal.web_side.access import POLICY, user_of
from kszp.terminal.web_side.backend import BACKEND, Backend
from kszp.terminal.web_side.metrics import Metrics
from kszp.terminal.web_side.proof_test import proof_test_object
from kszp.terminal.web_side.replies import Refused, language_of

HEARTBEAT_S = 0.3
MOST_WATCHERS, STALLED_AFTER_S = 100, 5.0
_CHECK_LOGIN_EVERY_S = 5.0


class Stream:
    """Each browser is sent the latest view when it is ready for one, so nothing queues."""

    def __init__(self, backend: Backend) -> None:
        self._backend, backend.on_live = backend, self._on_live
        self._watchers: set[asyncio.Event] = set()
        self._texts: dict[Language, str] = {}

    def _on_live(self) -> None:
        self._texts = {}
        for woken in self._watchers:
            woken.set()

    def _text(self, language: Language) -> str:
        backend, live = self._backend, self._backend.live
        if not live:
            return json.dumps({"sent_s": shared_clock()})
        if language not in self._texts:
            trouble = backend.archive.writer.trouble
            view = backend.viewer.live(language, live) | {
                "journal": backend.entries_seen,
                "archive_trouble": trouble.to(language) if trouble else "",
                "run": backend.run.run_token,
                "checksum": backend.taught.checksum,
                "taught": text_of(backend.taught.text).to(language),
                "seal_broken": backend.taught.broke_seal and SEAL_BROKEN.to(language),
                "proof_test": proof_test_object(language, backend, live.state),
                "health": health_objects(live, backend.rates),
            }
            self._texts[language] = json.dumps(view, separators=(",", ":"))
        now = shared_clock()
        times = f'"age_s":{now - live.at:.3f},"sent_s":{now:.3f},"utc":{time.time():.0f}'
        times += f',"offset_s":{time.localtime(time.time()).tm_gmtoff}'
        return f'{{{times},"view":{self._texts[language]}}}'

    async def watch(self, request: web.Request) -> web.StreamResponse:
        if len(self._watchers) >= MOST_WATCHERS:
            raise Refused(503, tr("too many browsers are watching"))
        socket, woken = web.WebSocketResponse(max_msg_size=256, compress=False), asyncio.Event()
        answered = asyncio.Event()
        self._watchers.add(woken)
        try:
            await socket.prepare(request)
            pusher = asyncio.create_task(self._push(request, socket, woken, answered))
            try:
                async for _ in socket:
                    answered.set()
            finally:
                pusher.cancel()
        finally:
            self._watchers.discard(woken)
        return socket

    async def _push(
        self,
        request: web.Request,
        socket: web.WebSocketResponse,
        woken: asyncio.Event,
        answered: asyncio.Event,
    ) -> None:
        language, checked_at = language_of(request), shared_clock()
        with contextlib.suppress(Exception):  # whatever is wrong, this browser is dropped
            while True:
                woken.clear()
                async with asyncio.timeout(STALLED_AFTER_S):
                    answered.clear()
                    await socket.send_str(self._text(language))
                    if "paced" in request.query:  # or old views would wait in a slow link's buffers
                        await answered.wait()
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout(HEARTBEAT_S):
                        await woken.wait()
                if (
                    not request.app[POLICY].is_loopback
                    and shared_clock() - checked_at > _CHECK_LOGIN_EVERY_S
                ):
                    checked_at = shared_clock()
                    if not await user_of(request):
                        break
        if request.transport:
            request.transport.abort()


def _latest(request: web.Request) -> Live:
    if live := request.app[BACKEND].live:
        return live
    raise Refused(503, tr("the controller has made no scan yet"))


async def state(request: web.Request) -> web.Response:
    backend, live = request.app[BACKEND], _latest(request)
    health = zip(backend.site.scanners, health_objects(live, backend.rates), strict=True)
    return web.json_response(
        state_object(live.state, backend.site)
        | {
            "mode": live.state.mode,
            "levels": as_matrix(backend.viewer.levels(live), backend.site),
            "inputs": inputs_object(live.state),
            "KF": live.state.KF,
            **tracks_object(live.state),
            "proof_test": proof_test_object(language_of(request), backend, live.state),
            "age_s": round(shared_clock() - live.at, 3),
            "scanners": {scanner.name: each for scanner, each in health},
        }
    )


async def backgrounds(request: web.Request) -> web.Response:
    return web.json_response(backgrounds_object(_latest(request).insight.scanners))


async def plan(request: web.Request) -> web.Response:
    backend = request.app[BACKEND]
    own = {"simulated": backend.run.is_simulated, "run": backend.run.run_token}
    own["checksum"] = backend.taught.checksum  # teaching changes it
    return web.json_response(backend.viewer.plan(language_of(request)) | own)


def routes(backend: Backend) -> list[web.RouteDef]:
    registry = CollectorRegistry()
    registry.register(Metrics(backend))

    async def metrics(_: web.Request) -> web.Response:
        return web.Response(
            body=generate_latest(registry), headers={"Content-Type": CONTENT_TYPE_LATEST}
        )

    return [
        web.get("/api/state", state),
        web.get("/api/site", plan),
        web.get("/api/backgrounds", backgrounds),
        web.get("/api/live", Stream(backend).watch),
        web.get("/metrics", metrics),
    ]
