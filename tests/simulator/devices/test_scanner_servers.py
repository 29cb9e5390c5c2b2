"""The simulated scanners' side of the three protocols."""

import contextlib
import random
from dataclasses import replace

import numpy as np
import pytest

from kszp.api import load_site
from kszp.core.rays.rounding import fits
from kszp.field.scanners.listen import listen
from kszp.site.scanner_protocols import PROTOCOLS
from kszp_sim.devices.cabinet import Devices
from kszp_sim.devices.scanners.servers import session_of
from kszp_sim.devices.wires import Wires
from kszp_sim.script.model import Script
from kszp_sim.world import World, taught
from tests.wired import jumping

SITE = load_site("scanned-double")
START_B = bytes.fromhex("02020202 00000011") + b"sEN LMDscandata \x01\x33"
START = {
    "sick-cola-a": b"\x02sEN LMDscandata 1\x03",
    "sick-cola-b": START_B,
    "hokuyo-scip": b"MD0000054001000\n",
}


def devices_of(protocol, **figures):
    site = replace(SITE, scanners=(replace(SITE.scanners[0], protocol=protocol, **figures),))
    return Devices(World(taught(site), Script(), 1))


def session(protocol):
    (device,) = devices_of(protocol).scanners
    return device, session_of(device)


@pytest.mark.parametrize(
    ("protocol", "figures"),
    [
        ("sick-cola-a", {"address": "192.0.2.1:2111", "step_deg": 0.33}),
        ("sick-cola-b", {"address": "192.0.2.1:2112", "range_m": 60.0}),
        ("hokuyo-scip", {"address": "192.0.2.1:10940", "model": "UST-30LX", "step_deg": 0.25}),
        ("hokuyo-scip", {"address": "/dev/ttyACM9", "model": "Сканер: 1", "upside_down": True}),
    ],
)
def test_the_driver_hears_the_background_at_an_address_of_the_simulator(protocol, figures):
    devices = devices_of(protocol, **figures)

    async def main():
        with contextlib.closing(Wires(devices)) as wires:
            (served,) = wires.site.scanners
            assert served.address.startswith("127.0.0.1:") or "tty-scanner" in served.address
            assert [key for key, _ in wires.lines.ports] == ["modules"]
            return await listen(served, 0.4)

    heard, (background,) = jumping(main()), devices.world.site.backgrounds
    assert not heard.problem and not heard.bad and len(heard.scans) in (10, 11)
    assert heard.facts.model.endswith("simulated") and not devices.scanners[0].changes
    for _, echoes in heard.scans:
        assert fits(echoes, background) and echoes.mm.min() == 0
        assert (np.abs(echoes.mm - background.mm) > 60).sum() < 20


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_a_request_may_come_in_pieces_after_rubbish_and_other_dialects_start_nothing(protocol):
    device, talk = session(protocol)
    talk.hear(0, random.Random(1).randbytes(3000) + b"\n")
    for other in set(PROTOCOLS) - {protocol}:
        said = talk.hear(0, START[other] + b"\n")
        assert not said or protocol == "hokuyo-scip"
    assert not talk.stream(0, device.measure(0))
    assert b"".join(talk.hear(0, bytes([byte])) for byte in START[protocol])
    assert len(talk.stream(0, device.measure(0))) > 1000


@pytest.mark.parametrize(
    ("protocol", "asked", "reply", "noted"),
    [
        ("sick-cola-a", b"\x02sWN EIHstCola 1\x03", b"\x02sFA 1\x03", ["sWN EIHstCola"]),
        ("sick-cola-a", b"\x02sMN mEEwriteall\x03", b"\x02sFA 1\x03", ["sMN mEEwriteall"]),
        ("sick-cola-a", b"\x02sRN Nothing\x03", b"\x02sFA 3\x03", []),
        (
            "sick-cola-a",
            b"\x02sRN LMPoutputRange\x03",
            b"\x02sRA LMPoutputRange 1 1388 FFF92230 225510\x03",
            [],
        ),
        ("sick-cola-b", START_B, START_B.replace(b"sEN", b"sEA")[:-1] + b"\x3c", []),
        ("sick-cola-b", START_B[:-1] + b"\x34", b"", []),
        ("hokuyo-scip", b"SS115200\n", b"SS115200\n10Q\n\n", ["SS115200"]),
        ("hokuyo-scip", b"BM;tag\nBM\n", b"BM;tag\n00P\n\nBM\n02R\n\n", []),
        ("hokuyo-scip", b"GD0000054001\n", b"GD0000054001\n10Q\n\n", []),
        ("hokuyo-scip", b"MD0000054101000\n", b"MD0000054101000\n04T\n\n", []),
    ],
)
def test_replies_byte_for_byte_and_changes_of_settings_are_noted(protocol, asked, reply, noted):
    device, talk = session(protocol)
    assert (talk.hear(0, asked), device.changes) == (reply, noted)


def test_scip_counts_the_remaining_scans_and_skips_as_asked():
    device, talk = session("hokuyo-scip")
    talk.hear(0, b"MD0000054001102\n")
    heads = [talk.stream(0, device.measure(0))[:20] for _ in range(5)]
    assert heads == [b"MD0000054001101\n99b\n", b"", b"MD0000054001100\n99b\n", b"", b""]
