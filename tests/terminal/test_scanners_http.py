"""The terminal of a real `kszp run` on simulated scanners."""

import contextlib
import json
import math

import aiohttp

from bench.rig import Rig
from kszp.api import load_site
from kszp.site.background import background_path
from kszp.site.seal import broken_seal, seal
from kszp.terminal.users import Users
from kszp_sim.script.model import FIRST_SCANNER, SCANNER_LINE, DeviceFault, Load, Place, Script
from kszp_sim.script.spans import Change
from tests.helpers import site_text
from tests.terminal.test_http import LOGIN, eventually, metrics, status, until


@contextlib.asynccontextmanager
async def sealed_terminal(folder):
    async with Rig.of("scanned-double", Script(), folder) as rig:
        Users(rig.data).add(*LOGIN.values())
        seal(load_site(rig.site_file))
        await rig.start()
        url, jar = await rig.terminal_url(), aiohttp.CookieJar(unsafe=True)
        async with aiohttp.ClientSession(url, cookie_jar=jar) as client:
            await eventually(client, "/api/state", lambda state: state["relays"]["KI"])
            yield rig, client


async def teach(client, language="en", **agreed):
    prepared = await (await client.post("/api/command", json={"teach": True})).json()
    body = {"confirm": prepared["confirm"], **agreed}
    reply = await client.post(f"/api/command/confirm?lang={language}", json=body)
    return reply.status, await reply.json()


async def view(client):
    async with client.ws_connect("/api/live") as live:
        return (await live.receive_json())["view"]


async def test_teaching_playback_and_metrics(tmp_path):
    async with sealed_terminal(tmp_path) as (rig, client):
        before, agreed = load_site(rig.site_file), {"zone_clear": True, "break_seal": True}
        assert len(json.dumps((await view(client))["scans"])) < 1500  # of 1,082 rays
        assert await status(client, "/api/command", {"teach": True}) == 401
        await client.post("/api/login", json=LOGIN)
        for wrong in (
            {"teach": False},
            {"teach": 1},
            {"teach": True, "heater": "on"},
            {"range": 1},
        ):
            assert await status(client, "/api/command", wrong) == 400
        assert [await status(client, path) for path in ("/api/trends", "/api/reference")] == [
            404
        ] * 2
        for key in agreed:
            code, said = await teach(client, **agreed | {key: False})
            assert code == 400 and key in said["error"]
        code, said = await teach(client, "ru", **agreed)
        assert (code, said["error"]) == (409, "отклонено: КСЗП включён")

        rig.devices.world.change_inputs(Change(rig.t, {"switched_off": True}))
        rig.devices.faults.add(
            DeviceFault(rig.t, math.inf, "silent", FIRST_SCANNER + 1, SCANNER_LINE)
        )
        await eventually(
            client,
            "/api/state",
            lambda state: (
                state["inputs"]["switched_off"]
                and [each["codes"] for each in state["scanners"].values()] == [[], ["L03C2"]]
            ),
        )
        found = await until(lambda: metrics(client), lambda found: found["kszp_scanner_up", "west"])
        assert found["kszp_scanner_up", "east"] == 0
        assert found["kszp_scanner_scans_total", "west"] > found["kszp_scanner_scans_total", "east"]
        assert found["kszp_scanner_scan_age_seconds", "east"] >= 0.5
        assert found["kszp_scanner_background_ratio", "west"] > 0.9
        code, said = await teach(client, **agreed)
        assert code == 409 and 'Scanner "east" gave 0 good scans' in said["refusals"][0]
        assert load_site(rig.site_file) == before

        rig.devices.faults.now.clear()
        await eventually(client, "/api/state", lambda state: not state["faults"])
        (old_tag,) = await (await client.get("/api/backgrounds")).json()
        code, said = await teach(client, **agreed)
        assert code == 200 and "broken the seal" in said["warnings"][-1]
        after = load_site(rig.site_file)
        assert after.backgrounds != before.backgrounds and broken_seal(after)
        in_use = await eventually(client, "/api/backgrounds", lambda found: old_tag not in found)
        ((new_tag, backgrounds),) = in_use.items()
        assert backgrounds == list(
            json.loads(background_path(after).read_text())["scanners"].values()
        )

        events = await (await client.get("/api/events?subject=teach")).json()
        assert [(e["what"].split(":")[0], e["user"]) for e in events[::-1]] == [
            (what, "Пётр") for what in ("refused", "refused", "accepted")
        ]
        played = await (await client.get(f"/api/playback?event={events[0]['id']}&before=2")).json()
        assert played["exact"] and list(played["backgrounds"]) == [old_tag, new_tag]
        for frame in played["frames"]:
            assert frame["background"] == (old_tag if frame["t"] < events[0]["t"] else new_tag)

        now = await until(lambda: view(client), lambda now: now["taught"] != before.taught)
        assert (now["checksum"], now["taught"]) == (after.checksum, after.taught)
        assert now["seal_broken"] and (await metrics(client))["kszp_seal_broken",] == 1
        (broken,) = await (await client.get("/api/events?subject=seal")).json()
        assert (broken["class"], broken["user"]) == ("warning", "Пётр")
        seal(after)
        await until(lambda: view(client), lambda now: not now["seal_broken"])
        assert (await metrics(client))["kszp_seal_broken",] == 0


async def test_a_site_with_both_kinds_alarms_for_what_only_its_scanners_see(tmp_path):
    scanners = site_text("scanned-double").partition("[[scanners]]")
    (path := tmp_path / "both.toml").write_text(site_text() + "\n" + "".join(scanners[1:]))
    async with Rig.of(path, Script(), tmp_path) as rig:
        await rig.start()
        async with aiohttp.ClientSession(await rig.terminal_url()) as client:
            await eventually(client, "/api/state", lambda state: state["relays"]["KI"])
            rig.devices.world.change_inputs(Change(rig.t, {"notice": True}))
            rig.devices.world.drop(Load(rig.t, math.inf, Place("track", 0), None, 0.5, 0.5, 0))
            (alarm, *_) = await eventually(client, "/api/events?class=alarm&subject=T", bool)
            assert alarm["reason"]["scanners"] and not alarm["reason"]["beams"]
            played = await eventually(client, f"/api/playback?event={alarm['id']}&before=2", bool)
            assert played["exact"] and len(played["frames"][-1]["scans"]) == 2
            assert [await status(client, path) for path in ("/beams", "/scanners")] == [200, 200]
