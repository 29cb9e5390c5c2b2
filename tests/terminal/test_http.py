"""The terminal of a real `kszp run`, on a loopback port."""

import asyncio
import contextlib
import json
import math
import os
import shutil
import signal
import socket
import ssl
import subprocess
from pathlib import Path
from urllib.parse import urlsplit

import aiohttp
import pytest
from prometheus_client.parser import text_string_to_metric_families

from bench import archive_size
from bench.rig import Rig
from kszp.terminal.users import Users
from kszp.terminal.web_side.server import MOST_CONNECTIONS
from kszp_sim.script.model import DeviceFault, Script
from tests.helpers import SAMPLES, kszp
from tests.service.test_run import at_rest

LOGIN = {"user": "Пётр", "password": "длинный пароль"}
PATIENCE_S = 120


@contextlib.asynccontextmanager
async def terminal(folder, more_site="", **client_options):
    async with Rig.of("single-track", Script(), folder) as rig:
        Users(rig.data).add(*LOGIN.values())
        rig.site_file.write_text(rig.site_file.read_text() + more_site)
        await rig.start()
        url, jar = await rig.terminal_url(), aiohttp.CookieJar(unsafe=True)
        async with aiohttp.ClientSession(url, cookie_jar=jar, **client_options) as client:
            rig.url = url
            await rig.until(at_rest, PATIENCE_S)
            await eventually(client, "/api/state", lambda state: state["mode"] == "in_service")
            yield rig, client


async def until(look, wanted=bool):
    """What `look` finds, once it is as wanted. On a busy computer any one scan may lack a reply."""
    async with asyncio.timeout(PATIENCE_S):
        while True:
            with contextlib.suppress(aiohttp.ClientError):
                if wanted(found := await look()):
                    return found
            await asyncio.sleep(0.05)


async def eventually(client, path, wanted):
    async def look():
        return await (await client.get(path, raise_for_status=True)).json()

    return await until(look, wanted)


async def metrics(client):
    families = text_string_to_metric_families(await (await client.get("/metrics")).text())
    return {(s.name, *s.labels.values()): s.value for f in families for s in f.samples}


async def status(client, path, body=None, **options):
    async with client.request(
        "GET" if body is None else "POST", path, json=body, **options
    ) as reply:
        await reply.read()
        return reply.status


async def command(client, wanted, **more):
    prepared = await (await client.post("/api/command", json=wanted)).json()
    return await status(client, "/api/command/confirm", {"confirm": prepared["confirm"], **more})


async def test_reading(tmp_path):
    (tmp_path / "data").mkdir()
    shutil.copy(SAMPLES / "v4" / "archive.sqlite", tmp_path / "data")
    async with terminal(
        tmp_path,
    ) as (rig, client):
        rig.devices.faults.add(DeviceFault(rig.t, math.inf, "silent", 18))

        def has_one_silent_receiver(state):
            levels = [level and level > 400 for level in state["levels"][0]]
            is_fresh = 0 <= state["age_s"] < 1 and state["faults"] == ["L0312"]
            return is_fresh and levels == [True, None, *[True] * 4]

        state = await eventually(client, "/api/state", has_one_silent_receiver)
        assert {"t", "relays", "ranges", "inputs"} < state.keys()
        margin = ("kszp_weakest_margin_ratio",)
        samples = await until(lambda: metrics(client), lambda found: 2 < found.get(margin, 0) < 4)
        assert samples["kszp_relay_energised", "KI"] == 0 and samples["kszp_fault", "L0312"] == 1
        assert state["KF"] and state["unwatched"] == []
        # The last proof test that passed is recalled from the journal of an earlier run.
        test = (await eventually(client, "/api/state", lambda s: s["proof_test"]["result"]))[
            "proof_test"
        ]
        assert test["result"] == "proof test: passed" and test["due_utc"] > test["passed_utc"]
        assert samples["kszp_proof_test_overdue",] == test["overdue"]
        assert samples["kszp_bad_replies_total", "lost", "1", "12"] > 0
        assert samples["kszp_scan_seconds", "a"] > 0.03
        reply = await client.get(
            "/api/events?class=неисправность&subject=л0312",
            headers={"Accept-Language": "de,ru;q=0.8,en;q=0.5"},
        )
        assert "Не отвечает ПРМ 2" in (await reply.json())[-1]["text"]
        assert "default-src 'none'" in reply.headers["Content-Security-Policy"]
        assert reply.headers["Kszp-Bare-Times"] == "UTC"
        (event,) = await (await client.get("/api/events?limit=1&zone=Asia/Omsk")).json()
        assert event["local"].endswith("+06:00") and event["utc"].endswith("Z")
        assert (await (await client.get("/api/events.csv")).read()).startswith(b"\xef\xbb\xbfNo.;")
        for path in (
            "/api/events?limit=x",
            "/api/playback",
            "/api/trace.jsonl?event=999",
            "/api/trends?days=-1",
        ):
            assert await status(client, path) == 400
        assert [
            await status(client, p) for p in ("/", "/beams", "/api/trends", "/static/app.js")
        ] == [200] * 4
        assert await status(client, "/api/sim", {"do": "reset"}) == 404


async def test_commands_need_a_login_and_two_steps_and_are_logged(tmp_path):
    async with terminal(tmp_path) as (rig, client):
        for path in ("/api/command", "/api/command/confirm", "/api/acknowledge", "/api/reference"):
            assert await status(client, path, {"heater": "on"}) == 401
        assert await status(client, "/api/login", LOGIN | {"user": "my password"}) == 401
        assert await status(client, "/api/login", LOGIN) == 200
        for wrong in (
            {"reset": True},
            {"switched_off": True},
            {"T": False},
            {"restart": True},
            {"proof_test": False},
            {"range": 4},
            {"range": 1, "heater": "on"},
            {},
            [1],
        ):
            assert await status(client, "/api/command", wrong) == 400
        prepared = await (await client.post("/api/command", json={"heater": "on"})).json()
        assert await status(client, "/api/command/confirm", {"confirm": "guess"}) == 409
        assert not rig.devices.relays(rig.t)["VO"]
        once = {"confirm": prepared["confirm"]}
        assert [await status(client, "/api/command/confirm", once) for _ in range(2)] == [200, 409]
        await rig.until(lambda relays: relays["VO"])
        assert await command(client, {"range": "A"}) == 400
        assert await command(client, {"range": "A"}, zone_clear=True) == 409  # it is switched on
        assert await command(client, {"proof_test": True}) == 409

        rig.process.send_signal(signal.SIGSTOP)
        assert await command(client, {"heater": "off"}) == 504
        assert (await (await client.get("/api/state")).json())["age_s"] > 2
        rig.process.send_signal(signal.SIGCONT)
        events = await eventually(
            client, "/api/events?class=action", lambda found: found[0]["what"] == "expired"
        )
        assert [(each["what"].split(":")[0], each["user"]) for each in events[::-1][1:]] == [
            *((what, "Пётр") for what in ("accepted", "on", "refused", "refused", "expired")),
        ]
        logins = await (await client.get("/api/events?subject=login")).json()
        assert [(e["what"], e["user"], e["note"]) for e in logins][1] == (
            "failed",
            None,
            "127.0.0.1",
        )
        await rig.until(lambda relays: relays["VO"] and relays["KI"])

        (fault, *_) = await (await client.get("/api/events?open=1")).json()
        noted = {"event": fault["id"], "note": "<b>видел</b>"}
        assert [await status(client, "/api/acknowledge", noted) for _ in range(2)] == [200, 409]
        (found,) = await (await client.get(f"/api/events?limit=1&before={fault['id'] + 1}")).json()
        assert (found["open"], found["acknowledged_by"], found["note"]) == (
            False,
            "Пётр",
            "<b>видел</b>",
        )

        shutil.copy(SAMPLES / "v1" / "reference.json", rig.data)
        assert (await (await client.get("/api/reference")).json())["levels"][:3] == [900, 880, None]
        await until(lambda: status(client, "/api/reference", {}), lambda code: code == 200)
        assert min((await (await client.get("/api/reference")).json())["levels"]) > 400
        Users(rig.data).remove("Пётр")
        assert await status(client, "/api/command", {"heater": "on"}) == 401


async def test_other_sites_pages_and_oversized_or_endless_requests_are_refused(tmp_path):
    async with terminal(tmp_path, more_site='\n[terminal]\nhosts = ["cabinet"]\n') as (rig, client):
        hosts = ("evil.example", "127.0.0.1.evil.example", "10.0.0.1", "localhost:1", "CABINET")
        assert [await status(client, "/api/state", headers={"Host": host}) for host in hosts] == [
            403
        ] * 3 + [200] * 2
        for origin in ("http://evil.example", "null", "http://127.0.0.1:1"):
            assert await status(client, "/api/login", LOGIN, headers={"Origin": origin}) == 403
            with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
                await client.ws_connect("/api/live", origin=origin)
        async with client.ws_connect("/api/live", origin=rig.url.rstrip("/")) as live:
            await until(live.receive_json, lambda said: said["view"]["relays"]["T"])
        assert (await client.post("/api/login", data=json.dumps(LOGIN))).status == 415
        assert await status(client, "/api/login", LOGIN | {"password": "x" * 5000}) == 413
        assert await status(client, "/api/login", LOGIN | {"user": "\ud800"}) == 400
        assert (
            await status(client, "/api/login", LOGIN, headers={"Content-Encoding": "gzip"}) == 400
        )
        assert "error" in await (await client.get("/static/" + "a" * 3000)).json()
        guess = LOGIN | {"password": "guess"}
        assert [await status(client, "/api/login", guess) for _ in range(3)] == [401] * 3
        await until(lambda: status(client, "/api/login", guess), lambda code: code == 429)

        place = urlsplit(rig.url)
        crowd = [
            await asyncio.open_connection(place.hostname, place.port)
            for _ in range(MOST_CONNECTIONS + 5)
        ]
        assert await crowd[-1][0].read() == b""  # turned away at once
        assert not crowd[0][0].at_eof()
        assert await asyncio.wait_for(crowd[0][0].read(), PATIENCE_S) == b""  # for its silence
        for _, writer in crowd:
            writer.close()
        await eventually(client, "/api/state", bool)


async def test_a_killed_terminal_comes_back_and_nothing_is_lost(tmp_path):
    async with terminal(tmp_path) as (rig, client):
        first = rig.terminal_pid()
        os.kill(first, signal.SIGSTOP)
        rig.devices.faults.add(DeviceFault(rig.t, math.inf, "silent", 18))
        await rig.until(lambda _: "L0312" in rig.states()[-1]["faults"], PATIENCE_S)
        rig.devices.faults.now.clear()
        await rig.until(lambda _: not rig.states()[-1]["faults"], PATIENCE_S)
        os.kill(first, signal.SIGKILL)
        (lost,) = await eventually(client, "/api/events?subject=terminal", bool)
        events = await (await client.get("/api/events?subject=L0312")).json()
        assert [event["what"] for event in events[:2]] == ["cleared", "raised"]
        trace = await (await client.get(f"/api/trace.jsonl?event={lost['id']}&before=999")).text()
        second = rig.terminal_pid()
        rig.process.kill()
        await rig.process.communicate()  # its standard error ends once the terminal has gone too
    replayed = kszp("replay", rig.site_file, "-", "--json", input=trace).stdout.splitlines()
    end_t = json.loads(trace.splitlines()[-1])["t"]
    assert list(map(json.loads, replayed)) == [s for s in rig.states() if s["t"] <= end_t]
    assert end_t >= events[0]["t"] and first != second
    assert "controller: lost" in kszp("events", "--data", rig.data, "--limit", 1).stdout
    assert not kszp("events", "--data", rig.data, "--subject", "gap").stdout


async def test_every_event_that_was_shown_outlives_kill_9(tmp_path):
    assert (await archive_size.kills(tmp_path, 5)).met


async def test_a_port_in_use_stops_no_controller_and_is_taken_when_it_is_free(tmp_path):
    async with Rig.of("single-track", Script(), tmp_path) as rig:
        with socket.create_server(("127.0.0.1", 0)) as other:
            port = other.getsockname()[1]
            process = await rig.start("--http", f"127.0.0.1:{port}")
            await asyncio.wait_for(process.stderr.readuntil(b"can't listen"), PATIENCE_S)
            await rig.until(at_rest, PATIENCE_S)
        assert await rig.terminal_url() == f"http://127.0.0.1:{port}/"
        process.terminate()
        await process.wait()
    assert "controller: stopped" in kszp("events", "--data", rig.data, "--limit", 1).stdout


def make_certificate(folder):
    files = "-keyout", folder / "tls.key", "-out", folder / "tls.pem"
    subject = "-subj", "/CN=kszp", "-addext", "subjectAltName=IP:127.0.0.1"
    kind = "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256"
    subprocess.run(
        ["openssl", "req", "-x509", "-nodes", *kind, *files, *subject],
        check=True,
        capture_output=True,
    )
    return ssl.create_default_context(cafile=folder / "tls.pem")


async def test_tls(tmp_path):
    table = '\n[terminal]\ntls_certificate = "tls.pem"\ntls_key = "tls.key"\n'
    connector = aiohttp.TCPConnector(ssl=make_certificate(tmp_path))
    async with terminal(tmp_path, more_site=table, connector=connector) as (rig, client):
        cookie = (await client.post("/api/login", json=LOGIN)).headers["Set-Cookie"]
        assert rig.url.startswith("https:") and {"Secure", "HttpOnly", "SameSite=Strict"} < set(
            cookie.split("; ")
        )
    Path(tmp_path, "tls.key").unlink()  # noqa: ASYNC240
    result = await asyncio.to_thread(kszp, "run", rig.site_file)
    assert (result.returncode, "tls.key: No such file" in result.stderr) == (2, True)


async def test_a_paced_view_waits_for_its_answer_and_shows_relays_that_are_out_of_reach(tmp_path):
    async with terminal(tmp_path) as (rig, client):
        rig.devices.faults.add(DeviceFault(rig.t, math.inf, "dead_line", line=4))
        await eventually(client, "/api/state", lambda state: "H072A" in state["faults"])
        async with client.ws_connect("/api/live?paced=1") as live:
            first = await live.receive_json()
            second = asyncio.create_task(live.receive_json())
            assert not (await asyncio.wait([second], timeout=0.7))[0]
            await live.send_str("")
            assert (await second)["sent_s"] - first["sent_s"] > 0.6
        view = first["view"]
        assert (view["grade"], view["relays"]["T"], "T" in view["cut_off"]) == (
            "alarm",
            False,
            True,
        )
        assert not view["inputs"]["charger_failed"]
