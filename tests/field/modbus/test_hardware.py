"""Bought modules and users' own profiles, against their simulated devices on pseudo-terminals."""

import math
from dataclasses import replace

import pytest

from kszp.field.modbus import frames
from kszp.site.hardware import Setting
from kszp_sim.devices.cabinet import Devices
from kszp_sim.script.model import DeviceFault, Load, Place, Script
from kszp_sim.script.spans import Change
from kszp_sim.world import World
from tests.helpers import SAMPLES, proved
from tests.wired import wired

BOUGHT, OWN = "bought-modules", str(SAMPLES / "v1" / "wired-site.toml")
WB, TM = 1, 2


@pytest.mark.parametrize("name", [BOUGHT, OWN])
def test_a_car_raises_the_alarm_through_any_wiring(name):
    run = wired(
        13,
        name=name,
        loads=(Load(2, math.inf, Place("track", 0), None, 4.5, 1.8, 0),),
        inputs=(Change(1.5, {"notice": True, "emergency_open": False}),),
        weather=(Change(0, {"temperature_c": -12.5}),),
    )
    assert 11.5 <= next(t for t, relays in run.real if t > 1.5 and not relays["T"]) <= 12
    assert not run.codes and not run.bad
    assert run.scans[-1].temperature_c == -12.5
    assert 800 < max(filter(None, run.scans[5].levels + run.scans[6].levels)) <= 1023
    assert [name for name, on in run.states[-1].inputs._asdict().items() if on] == ["notice"]


@pytest.mark.parametrize("name", [BOUGHT, OWN])
def test_every_watchdog_releases_its_relays_and_the_controller_takes_them_back(name):
    run = wired(7, DeviceFault(2, 4, "dead_line", line=4), name=name)
    assert not any(any(relays.values()) for t, relays in run.real if 3.05 < t < 4)
    assert run.codes == {"H072A"} and run.rests_from(6.5)


@pytest.mark.parametrize("device", [WB, TM])
def test_as_delivered_a_bought_module_would_hold_its_relays_for_good(device):
    devices = Devices(World(proved(BOUGHT)[0], Script(), seed=1))
    devices.answer(0, 4, frames.write_coils(device, 0, (True,) * 5).pdu)
    assert all(devices.modules[device].outputs(3600)[:5])


def test_stored_settings_are_written_once_and_not_again_after_a_restart():
    counts = []

    def count(run, _state):
        counts.append([run.devices.modules[device].stored_writes for device in (WB, TM)])

    restarts = [DeviceFault(2, 2.8, "restart", device, 4) for device in (WB, TM)]
    run = wired(6, *restarts, name=BOUGHT, each_scan=count)
    assert counts[20] == counts[-1] and min(counts[-1]) > 0
    assert run.rests_from(5)


def test_a_stored_setting_that_someone_changes_is_put_back():
    def meddle(run, state):
        if 1.5 < state.t < 1.55:
            run.devices.modules[WB].registers[939] = 0

    run = wired(9, name=BOUGHT, each_scan=meddle)
    assert run.devices.modules[WB].registers[939] == 1 and not run.codes


def test_a_setting_that_does_not_stick_keeps_the_relays_released_and_spares_the_memory():
    site, writes = proved(BOUGHT)[0], []

    def forget(run, state):
        module = run.devices.modules[WB]
        if state.t > 1 and "write_register" not in vars(module):
            module.registers[8] = 10
            module.write_register = lambda *write: writes.append(write)

    run = wired(12, world=World(site, Script(), seed=1), name=BOUGHT, each_scan=forget)
    assert run.states[-1].faults == ("L0651",)
    assert not run.real[-1][1]["T"] and writes == [(8, 1)]


def test_a_module_of_another_kind_than_its_profile_is_never_energised():
    site = proved("single-track")[0]
    first = site.modules[0]
    watchdog = replace(first.profile.watchdog, settings=(Setting("register", 5, (1,)),))
    other = replace(first, profile=replace(first.profile, name="other.toml", watchdog=watchdog))
    run = wired(2, world=World(replace(site, modules=(other, *site.modules[1:])), Script(), seed=1))
    assert run.codes == {"L0651"}
    assert not any(relays["T"] for _, relays in run.real)


@pytest.mark.parametrize(
    ("name", "relay", "codes"),
    [
        (BOUGHT, "T", {"H1B02"}),
        (BOUGHT, "PO", {"L1B84"}),
        (OWN, "T", {"H1B02"}),
        (BOUGHT, "RVG", set()),
    ],
)
def test_a_stuck_relay_shows_only_through_a_real_contact(name, relay, codes):
    stuck = DeviceFault(1.5, math.inf, "stuck_relay", name=relay, value=relay == "RVG")
    assert wired(2.5, stuck, name=name).codes == codes


@pytest.mark.parametrize("refuses", [True, False])
def test_a_module_that_stops_obeying_is_left_to_its_watchdog(refuses):
    def disobey(run, state):
        module = run.devices.modules[WB]
        if state.t > 1.5 and refuses:
            module.functions = frozenset([1, 2, 3, 16])
        elif state.t > 1.5:
            module.write_coil = lambda *_: None

    car = Load(0, math.inf, Place("track", 0), None, 4.5, 1.8, 0)
    run = wired(
        7, name=BOUGHT, each_scan=disobey, loads=(car,), inputs=(Change(2, {"notice": True}),)
    )
    assert not any(relays["T"] or relays["KI"] for t, relays in run.real if t > 4.3)
    assert "H0303" in run.codes
