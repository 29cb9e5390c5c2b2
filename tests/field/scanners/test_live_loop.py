"""The loop of `kszp run` against simulated scanners, on real sockets and in virtual time."""

import math
from dataclasses import replace

import pytest

from kszp.site.scanner_protocols import PROTOCOLS
from kszp_sim.script.model import Place, Script, Vehicle
from kszp_sim.script.spans import Change
from kszp_sim.world import World, taught
from tests.field.scanners.rig import SERIAL, fault
from tests.helpers import proved
from tests.wired import wired

NAME = "scanned-double"


def world(protocol, **script):
    site = proved(NAME)[0]
    place = {"address": "/dev/null"} if protocol == SERIAL else {}
    scanners = (
        replace(s, protocol=protocol.split()[0], rate_hz=15, **place) for s in site.scanners
    )
    return World(taught(replace(site, scanners=tuple(scanners))), Script(**script), 1)


@pytest.mark.parametrize("protocol", [*PROTOCOLS, SERIAL])
def test_a_lone_car_that_stops_under_notice_drops_t_within_10_s(protocol):
    car = Vehicle(1, math.inf, "car", 1, 8.0, Place("track", 0), obeys_signals=False)
    road = world(protocol, vehicles=(car,), inputs=(Change(1, {"notice": True}),))
    standing = []

    def look(run, state):
        if any(not body.moving for body in road.bodies()):
            standing.append(state.t)

    run = wired(19, name=NAME, world=road, each_scan=look)
    dropped = next(t for t, relays in run.real if t > 1 and not relays["T"])
    assert 5 < dropped - standing[0] <= 10
    assert not any(relays["T"] for t, relays in run.real if t >= dropped)
    assert not run.codes
    assert all(0 < each.oldest_s <= 0.2 for each in run.runtime.cabinet.scanners.receptions)


def test_a_scanner_that_is_missing_at_the_start_is_a_fault_and_joins_later():
    run = wired(9, name=NAME, world=world("sick-cola-b", faults=(fault("power_cut", 0, 3),)))
    assert run.codes == {"L03C1"}
    assert run.shown("L03C1")[0] < 1
    assert not run.states[-1].faults
