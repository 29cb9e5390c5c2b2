"""The web process's routes and its backend, with a controller that is played by the test."""

import asyncio
import socket
import time
from types import SimpleNamespace

import pytest

from kszp.archive.feed import Feed
from kszp.terminal.protocol import RunInfo, framed
from kszp.terminal.web_side import routes_commands
from kszp.terminal.web_side.backend import Backend
from kszp.terminal.web_side.replies import Refused
from tests import helpers
from tests.terminal.test_http import until

WEEK_S = 7 * 86400


@pytest.mark.parametrize(
    ("unknown", "age_s", "refusal"),
    [([1, 1, 0], 0, None), ([1] * 99, 0, "every beam must be open"), ([0] * 99, 9, "is silent")],
)
async def test_the_reference_waits_out_a_lost_reply(monkeypatch, unknown, age_s, refusal):
    now, scans = [0.0], iter(unknown)

    class Played:
        @property
        def live(self):
            now[0] += 0.5
            state = SimpleNamespace(blocked_beams=0, unknown_beams=next(scans))
            return SimpleNamespace(at=now[0] - age_s, state=state)

    monkeypatch.setattr(routes_commands, "shared_clock", lambda: now[0])
    waiting = routes_commands._with_every_beam_open(Played())
    if refusal:
        with pytest.raises(Refused) as refused:
            await waiting
        assert refused.value.status == 409 and refusal in refused.value.text.en
    else:
        assert not (await waiting).state.unknown_beams


async def test_a_proof_test_under_a_wrong_clock_gets_its_true_date_when_it_is_set(
    tmp_path, monkeypatch
):
    crossing, (ours, theirs) = helpers.Crossing(started=False), socket.socketpair()
    reader, writer = await asyncio.open_connection(sock=theirs)
    backend = Backend(RunInfo(crossing.site, crossing.coverage, "one", tmp_path, False), writer)
    listening, recalling = map(
        asyncio.create_task, (backend.listen(reader), backend.recall_proof_tests())
    )
    real, slow_s = time.time, WEEK_S
    monkeypatch.setattr(time, "time", lambda: real() - slow_s)
    feed = Feed(crossing.controller, crossing.coverage, lambda item: ours.sendall(framed(item)))
    passed = feed.note("command", "proof test", "passed")

    async def dated():
        return backend.proof_tests.last_pass and round(
            backend.proof_tests.last_pass.utc - passed.utc
        )

    await until(dated, lambda correction_s: correction_s == 0)
    slow_s = 0
    feed.note("run", "controller", "stopped")
    await until(dated, lambda correction_s: correction_s == WEEK_S)
    assert not backend.proof_tests.is_overdue(time.time(), 5)
    ours.close()
    await listening
    recalling.cancel()
    writer.close()
    backend.archive.close()
