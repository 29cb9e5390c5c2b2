"""Short runs of the benchmark's fuzzer and soak, and proof that each can fail."""

import pytest

from bench import soak
from bench.fuzz import fuzz
from kszp.field.modbus import frames
from kszp.field.modbus import module_polling as modules
from kszp.field.modbus.module_link import ModuleLink
from kszp.field.modbus.sensor_polling import SensorChannel


def test_no_spoilt_reply_is_taken_as_a_reading():
    counts = fuzz(1500)
    assert counts["wrongly taken"] == 0
    assert min(counts["mutated"], counts["readings"]) > 3000


@pytest.mark.parametrize(
    ("owner", "name", "careless"),
    [
        (frames.FramerRTU, "check_CRC", lambda *_: True),
        (SensorChannel, "_judge", lambda *a: (None, "") if a[3] else ("silent", "lost")),
    ],
)
def test_the_fuzzer_notices_a_missing_check(monkeypatch, owner, name, careless):
    monkeypatch.setattr(owner, name, careless)
    assert fuzz(500)["wrongly taken"]


def missed(seconds):
    figures = soak.in_virtual_time(seconds, every_s=5, seed=2)
    return [
        figure.what.strip() for figure in figures if not figure.met and "Memory" not in figure.what
    ]


def test_a_short_soak_in_virtual_time():
    assert missed(900) == []


def test_the_referee_notices_a_watchdog_that_is_not_set(monkeypatch):
    monkeypatch.setattr(ModuleLink, "_renew_watchdog", lambda _: (yield from ()) or True)
    assert "Energised against the rules" in missed(60)


def test_the_referee_notices_a_fault_that_never_clears(monkeypatch):
    monkeypatch.setattr(modules, "VERDICT_GOOD_S", 0)
    assert "Not at rest 5 s after a fault" in missed(200)
