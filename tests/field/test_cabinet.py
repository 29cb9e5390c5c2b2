"""The polling and the core against the simulated devices, in virtual time."""

import math
from collections import Counter
from itertools import islice

import pytest
from pymodbus.pdu.bit_message import ReadDiscreteInputsResponse
from pymodbus.pdu.register_message import ReadInputRegistersResponse

from kszp.api import Controller
from kszp.core.state import AT_REST
from kszp.field.modbus.cycle_time import wire_time_s
from kszp.field.modbus.frames import Answer
from kszp.field.modbus.module_polling import Modules
from kszp.field.modbus.sensor_polling import SensorChannel
from kszp.field.modbus.sweeps import Sweeps
from kszp.studies.loop_with_devices import LoopWithDevices
from kszp_sim.devices.cabinet import Devices
from kszp_sim.script.model import DeviceFault, Load, Place, Script
from kszp_sim.script.spans import Change
from kszp_sim.world import World
from tests.helpers import Crossing, proved


def run(seconds, **script):
    site, coverage = proved("single-track")
    devices = Devices(World(site, Script(**script), seed=1))
    runtime = LoopWithDevices(site, Controller(site, coverage), devices)
    return list(islice(runtime.scans(), round(seconds * 10) + 1)), runtime, devices


@pytest.mark.parametrize(
    ("fault", "codes", "latches"),
    [
        ({"kind": "silent", "device": 18}, {"L0312"}, False),
        ({"kind": "silent", "device": 18, "line": 2}, {"L0312"}, False),
        ({"kind": "silent", "device": 4}, {"L0304"}, False),
        ({"kind": "silent", "device": 112}, {"H0304"}, False),
        ({"kind": "silent", "device": 144}, {"L0390"}, False),
        ({"kind": "frozen", "device": 19}, {"L0313"}, False),
        ({"kind": "wrong_identity", "device": 19}, {"L0513"}, False),
        ({"kind": "error", "device": 19, "value": 0x14}, {"L1413"}, True),
        ({"kind": "error", "device": 2, "line": 1, "value": 7}, {"L0702"}, True),
        ({"kind": "stuck_on", "device": 2}, {f"H1C1{n}" for n in range(1, 7)}, True),
        ({"kind": "deaf", "device": 17, "line": 1}, {f"L{n}1A0" for n in range(1, 7)}, True),
        ({"kind": "stuck_relay", "name": "KzP", "value": 0}, {"L1B74"}, True),
        ({"kind": "equal_halves", "name": "notice", "value": 1}, {"H0C11"}, True),
    ],
)
def test_each_fault_is_named_and_latches_or_clears(fault, codes, latches):
    seen, _, _ = run(9, faults=(DeviceFault(2, 5, **fault),))
    assert {code for _, state in seen for code in state.faults} == codes
    assert set(seen[-1][1].faults) == (codes if latches else set())


@pytest.mark.parametrize(("line", "code"), [(1, "H070C"), (2, "H0716"), (3, "H0720"), (4, "H072A")])
def test_a_dead_line_has_its_own_code(line, code):
    seen, _, devices = run(5, faults=(DeviceFault(2, 9, "dead_line", line=line),))
    assert [c for c in seen[-1][1].faults if c.startswith("H07")] == [code]
    assert not devices.relays(5)["KI"]
    assert run(9, faults=(DeviceFault(2, 5, "dead_line", line=line),))[0][-1][1].relays == AT_REST


@pytest.mark.parametrize("device", [17, 80, 144])
def test_a_single_lost_reply_is_counted_and_is_no_fault(device):
    seen, runtime, _ = run(
        5, faults=(DeviceFault(2, 2.05, "silent", device, 1 if device < 80 else None),)
    )
    assert runtime.cabinet.bad_replies.total() == 1
    assert all(state.relays == AT_REST for _, state in seen[10:])


def test_several_silent_receivers_leave_the_others_read():
    seen, _, _ = run(
        5, faults=tuple(DeviceFault(1, 9, "silent", device) for device in (17, 18, 19))
    )
    assert all(None not in scan.levels[3:6] for scan, _ in seen)
    assert seen[-1][1].faults == ("L0311", "L0312", "L0313")


def test_contacts_and_frost_reach_the_core():
    on = {"closed": True, "emergency_open": True, "reserve_feeder_failed": True}
    seen, _, _ = run(1, inputs=(Change(0, on),), weather=(Change(0, {"temperature_c": -12.5}),))
    scan = seen[-1][0]
    assert {name for name, value in scan.inputs._asdict().items() if value} == on.keys()
    assert scan.temperature_c == -12.5


def test_the_flasher_pulses_evenly_once_a_second():
    seen, _, _ = run(6, loads=(Load(0, math.inf, Place("track", 0), None, 4.5, 1.8, 0),))
    flashes = "".join(str(int(scan.readback[-1])) for scan, _ in seen[21:61])
    assert flashes == "1111100000" * 4


def test_the_wire_time():
    assert wire_time_s(proved("single-track")[0]) == pytest.approx(0.0465, abs=1e-4)
    assert wire_time_s(proved("large")[0]) == pytest.approx(0.134, abs=1e-3)


class Poller:
    """One channel whose sensors give whatever sweep number they are told to."""

    def __init__(self):
        self.t = 0.0
        self.sweeps = Sweeps(proved("single-track")[0], lambda: self.t)
        self.channel = SensorChannel(
            proved("single-track")[0], 1, self.sweeps, lambda: self.t, Counter()
        )

    def sweep(self):
        self.t += 0.02
        return self.sweeps.start().pdu.registers[0]

    def level(self, number, level=500, held_s=0.0):
        dialogue, reply = self.channel.poll(), None
        with pytest.raises(StopIteration):
            while True:
                pdu = dialogue.send(reply).pdu
                registers = [number, pdu.dev_id << 8 | 1, 0, 0, 0, *[level] * 6][: pdu.count]
                reply = Answer(ReadInputRegistersResponse(registers=registers))
        self.t += held_s
        return self.channel.collect().levels[0]


def test_a_reading_counts_once_and_only_from_a_recent_sweep_that_has_advanced():
    poller = Poller()
    assert poller.level(poller.sweep()) is None
    number = poller.sweep()
    assert [poller.level(number), poller.level(number)] == [500, None]
    assert poller.level(number + 5) is None  # never started
    old = [poller.sweep() for _ in range(40)][8]
    assert poller.level(old) is None
    assert poller.level(poller.sweep(), held_s=0.6) is None
    assert poller.level(poller.sweep(), level=1024) is None
    poller.t += 0.1
    assert poller.level(poller.sweep()) == 500


def test_sweep_numbers_wrap_and_a_frozen_one_that_comes_round_does_not_count():
    poller, frozen = Poller(), Poller()
    for each in (poller, frozen):
        each.level(each.sweep())
        for _ in range(65533):
            each.sweep()
    poller.level(65534)
    assert [poller.level(poller.sweep()) for _ in range(4)] == [500] * 4
    assert [frozen.level(1) for _ in range(6) if frozen.sweep() >= 0] == [None] * 6


def writes(modules, silent_to=()):
    def visit():
        yield from modules.listen()
        sent.clear()
        yield from modules.drive()

    dialogue, reply, sent = visit(), None, []
    with pytest.raises(StopIteration):
        while True:
            pdu = dialogue.send(reply).pdu
            is_read = pdu.function_code == 2
            good = ReadDiscreteInputsResponse(bits=[False] * 24) if is_read else pdu
            reply = Answer.of(None if pdu.function_code in silent_to else good)
            sent.append(pdu)
    return [bit for pdu in sent if pdu.function_code == 15 for bit in pdu.bits]


def test_only_a_fresh_verdict_is_sent_and_only_behind_a_watchdog():
    verdict, now = Crossing().state, [1.2]
    modules = Modules(proved("single-track")[0], lambda: now[0], Counter())
    modules.verdict = verdict
    assert writes(modules, silent_to=[16]) == []
    assert sum(writes(modules)) == sum(AT_REST)
    now[0] = verdict.t + 0.5
    assert writes(modules) == [False] * 12
