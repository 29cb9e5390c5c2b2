"""Each fault of a real line, on pseudo-terminals, against the code of `kszp run`."""

import asyncio
import math
from itertools import pairwise

import pytest

from bench.soak import CyclingWorld, Referee, random_faults
from kszp.field.modbus.cycle_time import wire_time_s
from kszp_sim.scenario.file import Scenario
from kszp_sim.script.model import DeviceFault, Load, Place
from kszp_sim.script.spans import Change
from kszp_sim.world import World
from tests.helpers import proved
from tests.wired import RESTING, wired

EVER = math.inf
LINE_CODES = {1: "H070C", 2: "H0716", 3: "H0720", 4: "H072A"}
CAR = Load(0, EVER, Place("track", 0), None, 4.5, 1.8, 0)
SIZES = ["single-track", "large"]
# A receiver, a relay module and the contact module: the fault's device and line, and its code.
VICTIMS = [(18, 1, "L0312"), (80, 4, "H0303"), (144, 4, "L0390")]


@pytest.mark.parametrize("name", SIZES)
def test_a_healthy_line_is_read_at_the_wires_limit_with_every_gap_kept(name):
    run = wired(3, name=name)
    reads = [t for line, t, pdu in run.requests if (line, pdu.dev_id) == (1, 17)]
    limit_s = wire_time_s(proved(name)[0])
    assert all(limit_s - 1e-6 <= b - a < 1.01 * limit_s for a, b in pairwise(reads))
    assert [wire.short_gaps for wire in run.wires.each] == [0] * 4
    assert not run.bad and not run.codes
    assert run.rests_from(run.scans[0].t + 1)
    assert not any(state.reasons for state in run.states if state.mode != "starting")


@pytest.mark.parametrize("name", SIZES)
@pytest.mark.parametrize(
    ("kind", "value"), [("pieces", 2), ("stray_byte", 0), ("stray_byte", 255), ("echo", 0)]
)
def test_pieces_stray_bytes_and_an_echo_are_read_with_no_fault(name, kind, value):
    run = wired(4, DeviceFault(1.5, EVER, kind, value=value), name=name)
    assert not run.bad and not run.codes and run.rests_from(1.5)


@pytest.mark.parametrize("pieces", [3, 4])
def test_replies_in_more_pieces(pieces):
    run = wired(5, DeviceFault(1.5, EVER, "pieces", value=pieces))
    assert not run.bad and not run.codes and run.rests_from(1.5)


@pytest.mark.parametrize(
    ("name", "device", "line"),
    [("large", 18, 1), *(("single-track", *each[:2]) for each in VICTIMS)],
)
@pytest.mark.parametrize(
    ("kind", "counted_as"),
    [
        ("lost", "lost"),
        ("bad_crc", "garbled"),
        ("exception", "refused"),
        ("wrong_length", "garbled"),
        ("doubled", "doubled"),
        ("late", "lost"),
    ],
)
def test_one_bad_reply_is_counted_and_is_no_fault(name, device, line, kind, counted_as):
    run = wired(2.3, DeviceFault(1.4, EVER, kind, device, line, replies=1, delay_s=0.04), name=name)
    source = {18: 18, 80: 0x51, 144: 0x90}[device]
    assert run.bad == {(line, source, counted_as): 1}
    assert not run.codes and run.rests_from(1.4)
    assert run.longest_unread_s(2) < 2 * wire_time_s(proved(name)[0]) + 0.12


@pytest.mark.parametrize(("device", "line", "code"), VICTIMS)
@pytest.mark.parametrize(
    "kind", ["lost", "bad_crc", "exception", "wrong_length", "doubled", "late"]
)
def test_bad_replies_that_last_are_named_and_never_read(device, line, code, kind):
    run = wired(6.3, DeviceFault(1.5, 3.5, kind, device, line, delay_s=0.09))
    code = "L0512" if (kind, device) == ("doubled", 18) else code
    assert run.codes == {code}
    assert run.shown(code)[0] < 2.3
    during = [scan for scan in run.scans if 1.7 < scan.t < 3.5]
    read = {18: lambda s: s.levels[1], 80: lambda s: s.readback[0], 144: lambda s: s.inputs.notice}
    assert during and all(read[device](scan) is None for scan in during)
    assert run.rests_from(6 if kind == "exception" else 5.5)


@pytest.mark.parametrize("delay_s", [0.065, 0.085, 0.115, 0.3, 1.5])
def test_replies_that_all_lag_never_pass_for_fresh_ones(delay_s):
    faults = [
        DeviceFault(1.5, EVER, "late", device, line, delay_s=delay_s) for device, line, _ in VICTIMS
    ]
    run = wired(6, *faults)
    late = [scan for scan in run.scans if scan.t > 1.7]
    assert {(s.levels[1], s.readback[0], s.inputs.notice) for s in late} == {(None, None, None)}


def test_a_second_device_that_answers_a_little_later_is_found():
    def second_device(run, _state):
        wire = run.wires.each[0]
        if "_reply" not in vars(wire):
            first = wire._reply

            def both(piece):
                first(piece)
                if piece[0] == 18:
                    asyncio.get_running_loop().call_later(0.012, first, piece)

            wire._reply = both

    run = wired(3, each_scan=second_device)
    assert run.codes == {"L0512"}
    assert sum(scan.levels[1] is not None for scan in run.scans[1:]) <= 2


@pytest.mark.parametrize(
    ("fault", "codes", "latches"),
    [
        ({"kind": "frozen", "device": 19}, {"L0313"}, False),
        ({"kind": "wrong_identity", "device": 19}, {"L0513"}, False),
        ({"kind": "silent", "device": 4}, {"L0304"}, False),
        ({"kind": "stuck_on", "device": 2}, {f"H1C1{n}" for n in range(1, 7)}, True),
        ({"kind": "stuck_relay", "name": "T", "value": 0}, {"H1B02"}, True),
        ({"kind": "stuck_relay", "name": "RVG", "value": 1}, {"L1B85"}, True),
        ({"kind": "equal_halves", "name": "notice", "value": 0}, {"H0C00"}, True),
    ],
)
def test_a_faulty_device_is_named(fault, codes, latches):
    run = wired(6, DeviceFault(1.5, 3.5, **fault))
    assert run.codes == codes
    assert set(run.states[-1].faults) == (codes if latches else set())
    assert run.real[-1][1]["KI"] != latches


@pytest.mark.parametrize(
    ("silent", "at_s"),
    [([3], 1.5), ([1, 5, 9, 14], 0), (range(2, 10), 1.57), (range(1, 13), 0), (range(3, 16), 1.5)],
)
def test_silent_receivers_are_named_and_the_others_stay_fresh(silent, at_s):
    run = wired(7, *(DeviceFault(at_s, 4, "silent", 16 + n) for n in silent), name="large")
    assert run.codes == {f"L031{n:X}" for n in silent}
    assert all(run.longest_unread_s(n) <= 0.5 for n in range(1, 16) if n not in silent)
    assert run.rests_from(6.5)


@pytest.mark.parametrize(
    ("name", "line"), [("large", 1), *(("single-track", n) for n in LINE_CODES)]
)
@pytest.mark.parametrize("kind", ["dead_line", "noise", "unplugged"])
def test_a_line_that_is_out_has_its_own_code_and_comes_back(name, line, kind):
    run = wired(6.5, DeviceFault(1.5, 3, kind, line=line), name=name)
    assert run.codes == {LINE_CODES[line]}
    assert run.shown(LINE_CODES[line])[0] <= 2.5
    assert not any(relays["KI"] for t, relays in run.real if 2.6 < t < 3)
    assert run.rests_from(6)


def test_both_channels_cut_do_not_blame_the_sweep_line():
    run = wired(6, *(DeviceFault(1.5, 3, "dead_line", line=line) for line in (1, 2)))
    assert run.codes == {"H070C", "H0716"} and run.rests_from(5.8)


def test_a_module_that_restarts_never_holds_a_relay_without_its_watchdog():
    for at_s in (1.5, 1.512, 1.524, 1.536):
        seen = []

        def look(run, state, seen=seen):
            module = run.devices.modules[80]
            seen.append((state.t, module.watchdog_s, any(module.outputs(run.wires.t))))

        run = wired(2.5, DeviceFault(at_s, at_s + 0.1, "restart", 80, 4), each_scan=look)
        assert any(t > at_s and not watchdog_s for t, watchdog_s, _ in seen)
        assert not any(energised and not watchdog_s for _, watchdog_s, energised in seen)
        assert run.rests_from(2) and not run.codes


@pytest.mark.parametrize(
    ("fault", "device", "code"),
    [
        ({"kind": "stuck_relay", "name": "T", "value": 1}, 80, "H1B02"),
        ({"kind": "stuck_relay", "name": "M", "value": 1}, 112, "H2011"),
        ({"kind": "equal_halves", "name": "closed", "value": 1}, 144, "L1193"),
    ],
)
def test_a_lost_reply_now_and_then_hides_no_latching_fault(fault, device, code):
    losses = [DeviceFault(1 + 0.4 * n, EVER, "lost", device, 4, replies=1) for n in range(9)]
    run = wired(
        4,
        DeviceFault(1.5, EVER, **fault),
        *losses,
        loads=(CAR,),
        inputs=(Change(0, {"notice": True}),),
    )
    assert run.codes == {code}


def test_a_module_that_hears_but_is_not_heard_is_released():
    run = wired(3, DeviceFault(1.5, EVER, "lost", 80, 4))
    assert not any(relays["T"] for t, relays in run.real if t > 2.3)


@pytest.mark.parametrize("name", SIZES)
def test_a_contact_reaches_the_relay_within_two_rounds_of_the_modules(name):
    changes = tuple(Change(2 + n * 0.35, {"notice": n % 2 == 0}) for n in range(8))
    run = wired(5, name=name, loads=(CAR,), inputs=changes)
    writes = [(t, p.bits[1]) for _, t, p in run.requests if (p.dev_id, p.function_code) == (80, 15)]
    for change in changes:
        written_at = next(
            t for t, on in writes if t > change.at_s and on != change.values["notice"]
        )
        assert written_at - change.at_s < 0.11


@pytest.mark.parametrize("seconds", [0.6, 5])
def test_a_stalled_loop_is_named_and_sends_no_old_verdict(seconds):
    woke_at = []

    def stall(_run, state):
        if state.t > 1.5 and not woke_at:
            asyncio.get_running_loop().selector.now += seconds
            woke_at.append(state.t + seconds)

    run = wired(4 + seconds, each_scan=stall, loads=(CAR,), inputs=(Change(1.7, {"notice": True}),))
    assert any(relays["T"] for t, relays in run.real if t < woke_at[0] - 0.1)
    writes = [p for _, t, p in run.requests if t >= woke_at[0] and p.function_code == 15]
    assert not any(p.bits[1] for p in writes if p.dev_id == 80)
    assert run.codes == {"H0E01"} and not run.states[-1].faults


@pytest.mark.parametrize("victim", ["sweeps.start", "modules.inputs", "modules.drive", "scan"])
def test_an_exception_in_any_task_releases_every_relay(victim):
    runs = []

    def sabotage(run, state):
        if run.real[-1][1] == RESTING and not runs:
            runs.append((run, state.t))
            *path, name = victim.split(".")
            owner = getattr(run.runtime.cabinet, path[0]) if path else run.runtime.cabinet
            setattr(owner, name, lambda: 1 / 0)

    with pytest.raises(ExceptionGroup) as caught:
        wired(5, each_scan=sabotage)
    run, at_s = runs[0]
    assert caught.group_contains(ZeroDivisionError)
    assert not any(run.devices.relays(at_s + 0.3).values())  # too soon for the watchdog


def test_the_demo_gives_its_verdicts_when_receivers_are_read_one_by_one():
    site = proved("large")[0]
    run = wired(62, name="large", world=World(site, Scenario("demo").script(site), seed=1))
    events = [event.what for state in run.states for event in state.events if event.kind == "train"]
    assert [each for each in events if "watched" not in each] == [
        "a train is passing",
        "the train has gone",
    ]
    assert 55 < next(t for t, relays in run.real if t > 2 and not relays["T"]) < 62
    assert not run.codes


def test_a_short_soak():
    site = proved("single-track")[0]
    world, referees = CyclingWorld(site, random_faults(site, 70, 2.5, seed=3), 45), []

    def look(run, _state):
        referees[:] = referees or [Referee(world, run.devices)]
        referees[0].look(run.wires.t)

    wired(98, world=world, each_scan=look)
    referee = referees[0]
    assert referee.breaches == referee.not_at_rest == []
    assert min(referee.counts[what] for what in ("faults", "judged", "calm looks")) > 15
