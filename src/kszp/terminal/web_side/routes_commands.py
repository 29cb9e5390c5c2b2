"""Logging in, commands in two steps, the reference table, and the simulator's controls."""

import asyncio
import json
import secrets
import time
from typing import Any, NamedTuple

from aiohttp import web

from kszp.archive.traces.values import parse_command
from kszp.files.errors import InputError
from kszp.files.output import replace_file
from kszp.files.permissions import cause_of, share_with_folder_owner
from kszp.files.table import Table
from kszp.files.times import format_utc
from kszp.messages.text import tr
from kszp.terminal.protocol import NO_SCANNERS, Live, shared_clock
from kszp.terminal.web_side.access import COOKIE, POLICY, log_in, require_user, user_of
from kszp.terminal.web_side.backend import Backend
from kszp.terminal.web_side.replies import Refused, body_of, language_of, outcome_response
from kszp.terminal.web_side.teaching import Teacher

CONFIRM_WITHIN_S = 60.0
REFERENCE_FORMAT = 1
OPEN_WITHIN_S, _FRESH_S, _LOOK_EVERY_S = 2.0, 1.0, 0.05
_UNREADABLE = tr("the reference table can't be read: {}")
_UNSAVED = tr("can't save the reference table: {}")
_CONFIRM_CLEAR = tr(
    "setup and teaching can hide a standing vehicle: confirm that the zone is clear"
)
_CONFIRM_SEAL = tr(
    "teaching breaks this site's seal, and the controller will not start again until "
    "`kszp seal` is run: confirm that"
)


class _Prepared(NamedTuple):
    token: str
    until: float
    command: dict[str, Any]
    needs_clear_zone: bool
    breaks_seal: bool


class CommandRoutes:
    def __init__(self, backend: Backend) -> None:
        self._backend, self._reference = backend, backend.run.folder / "reference.json"
        self._prepared: dict[str, _Prepared] = {}  # one for each user
        self._teacher = Teacher(backend)

    def routes(self) -> list[web.RouteDef]:
        reference = [
            web.get("/api/reference", self._read_reference),
            web.post("/api/reference", self._save_reference),
        ]
        return [
            web.get("/api/session", self._session),
            web.post("/api/login", self._log_in),
            web.post("/api/logout", self._log_out),
            web.post("/api/command", self._prepare),
            web.post("/api/command/confirm", self._confirm),
            *(reference if self._backend.site.beams else []),
            *([web.post("/api/sim", self._control)] if self._backend.run.is_simulated else []),
        ]

    async def _session(self, request: web.Request) -> web.Response:
        user = await user_of(request)
        return web.json_response(
            {"user": user, "may_read": bool(user or request.app[POLICY].is_loopback)}
        )

    async def _log_in(self, request: web.Request) -> web.Response:
        body, _ = await body_of(request, ("user", "password"))
        token = await log_in(request, body.text("user"), body.text("password"))
        if not token:
            raise Refused(401, tr("wrong name or password"))
        response = web.json_response({})
        response.set_cookie(COOKIE, token, httponly=True, samesite="Strict", secure=request.secure)
        return response

    async def _log_out(self, request: web.Request) -> web.Response:
        self._backend.note("user", "logout", "accepted", await require_user(request))
        request.app[POLICY].logins.log_out(request.cookies.get(COOKIE, ""))
        response = web.json_response({})
        response.del_cookie(COOKIE)
        return response

    async def _prepare(self, request: web.Request) -> web.Response:
        user = await require_user(request)
        body, data = await body_of(request, ("range", "heater", "teach", "proof_test"))
        if len(data) > 1:
            raise body.error("", tr("give one command at a time"))
        if "range" in body and not self._backend.site.beams:
            raise body.error("range", tr("this site has no beams"))
        if "teach" in body and not self._backend.site.scanners:
            raise body.error("teach", NO_SCANNERS)
        if "proof_test" in body and not self._backend.has_relays:
            raise body.error("proof_test", tr("this site has no relay modules"))
        teaches = "teach" in body and body.choice("teach", (True,))
        needs_clear_zone = teaches or parse_command(body).range not in (None, "R")
        breaks_seal = teaches and await self._teacher.is_sealed()
        token, until = secrets.token_urlsafe(16), shared_clock() + CONFIRM_WITHIN_S
        self._prepared[user] = _Prepared(token, until, data, needs_clear_zone, breaks_seal)
        said = {
            "confirm": token,
            "within_s": CONFIRM_WITHIN_S,
            "needs_zone_clear": needs_clear_zone,
            "breaks_seal": breaks_seal,
        }
        return web.json_response(said, status=202)

    async def _confirm(self, request: web.Request) -> web.Response:
        user = await require_user(request)
        body, _ = await body_of(request, ("confirm", "zone_clear", "break_seal"))
        prepared = self._prepared.get(user)
        if (
            not prepared
            or prepared.token != body.text("confirm")
            or shared_clock() > prepared.until
        ):
            raise Refused(409, tr("there is no such command to confirm; give it again"))
        if prepared.needs_clear_zone and not body.flag("zone_clear", False):
            raise body.error("zone_clear", _CONFIRM_CLEAR)
        if prepared.breaks_seal and not body.flag("break_seal", False):
            raise body.error("break_seal", _CONFIRM_SEAL)
        del self._prepared[user]
        language = language_of(request)
        if "teach" in prepared.command:
            return await self._teacher.teach(language, user, break_seal=prepared.breaks_seal)
        return outcome_response(
            language, await self._backend.ask("command", user=user, command=prepared.command)
        )

    async def _control(self, request: web.Request) -> web.Response:
        _, data = await body_of(request)
        return outcome_response(
            language_of(request), await self._backend.ask("control", control=data)
        )

    async def _read_reference(self, request: web.Request) -> web.Response:
        try:
            data = json.loads(await asyncio.to_thread(self._reference.read_bytes))
        except FileNotFoundError:
            return web.json_response(None)
        except (OSError, ValueError) as error:
            cause = (
                cause_of(error, self._reference, to_write=False)
                if isinstance(error, OSError)
                else str(error)
            )
            raise InputError(_UNREADABLE.format(cause)) from None
        top = Table(data, data, self._reference.name)
        top.version(REFERENCE_FORMAT)
        saved = top.table("levels", top.raw("levels"))
        levels = [saved.raw(f"{tx}-{rx}", None) for tx, rx in self._backend.site.beams]
        return web.json_response(
            {"utc": top.text("utc"), "user": top.text("user"), "levels": levels}
        )

    async def _save_reference(self, request: web.Request) -> web.Response:
        backend, user, _ = self._backend, await require_user(request), await body_of(request, ())
        live = await _with_every_beam_open(backend)
        pairs = zip(backend.site.beams, backend.viewer.levels(live), strict=True)
        levels = {f"{tx}-{rx}": level for (tx, rx), level in pairs}
        data = {
            "format": REFERENCE_FORMAT,
            "utc": format_utc(time.time()),
            "user": user,
            "levels": levels,
        }
        try:
            await asyncio.to_thread(replace_file, self._reference, json.dumps(data).encode())
        except OSError as error:
            raise Refused(503, _UNSAVED.format(cause_of(error, self._reference))) from None
        share_with_folder_owner(self._reference)
        backend.note("user", "reference", "saved", user)
        return web.json_response({})


async def _with_every_beam_open(backend: Backend) -> Live:
    """One lost reply leaves a beam unknown for a scan or two, which is no cause to refuse."""
    until = shared_clock() + OPEN_WITHIN_S
    while True:
        live, why = backend.live, tr("the controller is silent")
        if live and shared_clock() - live.at <= _FRESH_S:
            if not (live.state.blocked_beams or live.state.unknown_beams):
                return live
            why = tr("every beam must be open")
        if shared_clock() > until:
            raise Refused(409, why)
        await asyncio.sleep(_LOOK_EVERY_S)
