"""Links on real loopback sockets and a pseudo-terminal. `watch` checks every scan's true age."""

import asyncio
import os
import random
import re
import socket
import termios
from dataclasses import replace

import pytest

from kszp.field.scanners import freshness, transport
from kszp.field.scanners.facts import health_text
from kszp.field.scanners.listen import listen
from kszp.field.scanners.problems import _PROBLEMS, Problem
from kszp.site.scanner_protocols import PROTOCOLS
from tests.field.scanners.rig import SERIAL, SITE, Rig, fault, now, served, watch
from tests.wired import jumping

each_protocol = pytest.mark.parametrize("protocol", PROTOCOLS)
each_way = pytest.mark.parametrize("protocol", [*PROTOCOLS, SERIAL])
ALLOWED = re.compile(
    rb"sRN (SCdevicestate|LCMstate|DeviceIdent|FirmwareVersion|SerialNumber|LocationName)"
    rb"|sEN LMDscandata [01\0\1]|sMN (LMCstartmeas|Run)|QT|VV|PP|II|MD\d{8}01000"
)


def requests_of(rig):
    """Each went in a packet of its own."""
    return [
        each[8:-1] if each.startswith(b"\2\2") else each.strip(b"\2\3\n")
        for each in rig.network.sent
    ]


def stall(start, end):
    return lambda t: end if start <= t < end else t


def heard_from(rig, seconds=1.0, **scanner):
    async def main():
        async with rig:
            return await listen(replace(rig.scanner, **scanner), seconds)

    return jumping(main())


@each_way
@pytest.mark.parametrize("rate_hz", [10, 15, 40])
def test_a_sound_scanner_gives_every_scan_at_once_and_says_what_it_is(protocol, rate_hz, tmp_path):
    link = watch(Rig(protocol, folder=tmp_path, rate_hz=rate_hz), 3)
    assert len(link.between(1, 3)) == pytest.approx(2 * rate_hz, abs=1)
    assert max(age_s for t, age_s, _ in link.scans if t > 1) < 0.06
    assert (link.problems, link.flaws) == ([], set())
    assert "simulated" in link.facts.model
    assert (link.facts.health, link.facts.rate_hz) == ("ok", rate_hz)


@each_way
@pytest.mark.parametrize(
    ("kind", "named"),
    [("silent", "silent"), ("power_cut", "silent"), ("frozen", "frozen"), ("corrupt", "garbled")],
)
def test_a_fault_is_named_within_half_a_second_and_heals(protocol, kind, named, tmp_path):
    link = watch(Rig(protocol, fault(kind, 1, 4), folder=tmp_path, rate_hz=15), 9)
    assert not link.between(1.01, 4)
    assert link.kinds(1.43, 4) == {named}
    assert link.longest_gap_s(7, 9) < 0.1


@each_way
def test_an_error_of_its_own_is_never_a_good_scan_and_is_not_latched(protocol, tmp_path):
    link = watch(Rig(protocol, fault("error", 1, 3), folder=tmp_path), 5)
    assert {each.status for each in link.between(1.01, 3)} <= {"error"}
    assert link.between(1.5, 3) or link.kinds(1.5, 3) == {"error"}
    assert {each.status for each in link.between(4, 5)} == {"ok"}


@pytest.mark.parametrize(
    ("protocol", "said", "instead", "status"),
    [
        ("sick-cola-a", b"LCMstate 0", b"LCMstate 1", "dirty"),
        ("sick-cola-a", b"LCMstate 0", b"LCMstate 2", "error"),
        ("sick-cola-a", b"SCdevicestate 1", b"SCdevicestate 0", "error"),
        ("hokuyo-scip", b"Sensor works well", b"Sensor well works", "error"),  # the same sum
    ],
)
def test_what_it_says_of_its_health_marks_its_scans(protocol, said, instead, status):
    rig = Rig(protocol, change=lambda t, data: data.replace(said, instead) if t > 1 else data)
    link = watch(rig, 4)
    assert {each.status for each in link.between(0, 1)} == {"ok"}
    assert {each.status for each in link.between(3.1, 4)} == {status}


def test_a_scanner_with_no_window_check_is_asked_once():
    def as_a_tim(t, data):
        return data.replace(b"sRA LCMstate 0", b"sFA 3")

    link = watch(rig := Rig("sick-cola-a", change=as_a_tim), 4)
    assert requests_of(rig).count(b"sRN LCMstate") == 1
    assert link.longest_gap_s(0, 4) < 0.1


@each_protocol
def test_a_changed_sector_is_passed_on_as_it_is(protocol):
    link = watch(Rig(protocol, fault("changed_sector", 1)), 4)
    before, after = link.scans[0][2], link.scans[-1][2]
    assert after.start_deg == before.start_deg + 13 * 2
    assert len(after.mm) == len(before.mm) - 2 * 13


@each_protocol
@pytest.mark.parametrize(
    "due",
    [
        stall(1, 1.4),
        stall(0, 0.8),
        stall(1, 2.5),
        lambda t: t + 0.1 * t * (t < 4),  # a queue that grows
        lambda t: t + 0.3 * (1 < t < 4),
    ],
)
def test_a_backlog_in_the_network_is_not_taken_as_fresh(protocol, due):
    assert watch(Rig(protocol, due=due), 7).longest_gap_s(6, 7) < 0.1


@each_protocol
def test_scans_that_are_always_late_are_never_taken(protocol):
    link = watch(Rig(protocol, due=lambda t: t + 0.25), 6)
    assert not link.scans
    assert "late" in {problem.cause for _, problem in link.problems}


def test_the_rig_notices_a_driver_that_goes_by_arrival(monkeypatch):
    monkeypatch.setattr(freshness.Freshness, "sent_after", lambda self, now, clock_s: now)
    with pytest.raises(AssertionError):
        watch(Rig("sick-cola-b", due=stall(1, 1.4)), 2)


@each_protocol
def test_a_backlog_behind_a_stopped_process_is_not_taken_as_fresh(protocol, monkeypatch):
    readable = transport.readable

    async def held_up(descriptor, until):
        await asyncio.sleep(3 * (1 < now() < 1.1))
        return await readable(descriptor, until)

    monkeypatch.setattr(transport, "readable", held_up)
    link = watch(Rig(protocol), 5)
    assert len(link.between(1.1, 4.1)) < 9
    assert link.longest_gap_s(4.2, 5) < 0.1


@each_protocol
@pytest.mark.parametrize("backlog", [False, True])
@pytest.mark.parametrize(
    "clock",
    [
        lambda t: t + 2**32 / 1e6 - 1.5,  # SICK's wraps
        lambda t: t + 2**24 / 1e3 - 1.5,  # Hokuyo's wraps
        lambda t: t + 100 * (t > 1.2),
        lambda t: t + 100 * (t < 1.2),
        lambda t: t * 0.9,
    ],
)
def test_the_scanners_clock_may_wrap_jump_or_lag(protocol, clock, backlog):
    rig = Rig(protocol, due=stall(1, 1.4) if backlog else None)
    rig.device.uptime_s = clock
    assert watch(rig, 3).longest_gap_s(1.9 * backlog, 3) < 0.13


@each_protocol
def test_a_scanner_that_stops_answering_questions_is_restarted_with_no_outage(protocol):
    def scans_only(t, data):
        return data if rig.network.connections > 1 or t < 0.5 or len(data) > 300 else b""

    rig = Rig(protocol, change=scans_only, rate_hz=15)
    rig.device.uptime_s = lambda t: t * 0.98
    link = watch(rig, 12)
    assert rig.network.connections == 2
    assert link.longest_gap_s(0, 12) < 0.3
    assert max(age_s for _, age_s, _ in link.scans) < 0.13


@each_protocol
@pytest.mark.parametrize("seed", range(4))
def test_troubles_together_give_no_wrong_or_old_scan_and_only_harmless_requests(protocol, seed):
    chance = random.Random(seed)
    kinds = chance.sample(["silent", "power_cut", "frozen", "corrupt", "error", "dirty"], 4)
    spans = [(at, at + chance.uniform(0.1, 2)) for at in (chance.uniform(0, 4) for _ in range(6))]

    def noisy(t, data):
        if t > 6 or chance.random() < 0.8:
            return data
        at = chance.randrange(len(data))
        return chance.choice([b"", data[:at], data * 2, b"\2\2\2\2\xff\xff\xff\xffsSN" + data])

    faults = [fault(kind, *span, share=0.5) for kind, span in zip(kinds, spans, strict=False)]
    rig = Rig(protocol, *faults, change=noisy, due=lambda t: stall(*spans[4])(stall(*spans[5])(t)))
    link = watch(rig, 11)
    assert link.longest_gap_s(10, 11) < 0.1
    assert {each.status for each in link.between(10, 11)} == {"ok"}
    assert all(map(ALLOWED.fullmatch, requests_of(rig)))
    assert not rig.device.changes


def test_an_idle_sick_is_told_to_start_but_never_logged_in_to():
    def idle(t, data):
        return data if b"sMN Run" in requests_of(rig) or b"sSN" not in data else b""

    link = watch(rig := Rig("sick-cola-a", change=idle), 4)
    assert link.longest_gap_s(3, 4) < 0.1
    assert [each for each in requests_of(rig) if b"sMN" in each] == [
        b"sMN LMCstartmeas",
        b"sMN Run",
    ]


@each_protocol
def test_the_scans_are_stopped_at_the_end(protocol):
    watch(rig := Rig(protocol), 1)
    assert requests_of(rig)[-1] in (b"QT", b"sEN LMDscandata 0", b"sEN LMDscandata \0")


def test_a_connection_that_stays_open_and_goes_deaf_is_made_again():
    def only_the_first_stalls(t):
        return 100 if t > 1 and rig.network.connections == 1 else t

    link = watch(rig := Rig("sick-cola-a", due=only_the_first_stalls), 3.5)
    assert rig.network.connections == 2 and link.longest_gap_s(2.8, 3.5) < 0.1


def test_a_serial_port_that_stays_open_and_goes_deaf_is_opened_again(tmp_path):
    async def another_program():
        await asyncio.sleep(1)
        port = os.open(rig.scanner.address, os.O_RDWR | os.O_NOCTTY)
        settings = termios.tcgetattr(port)
        settings[0] |= termios.INLCR  # so that no line of a scan ever ends
        termios.tcsetattr(port, termios.TCSANOW, settings)
        os.close(port)

    link = watch(rig := Rig(SERIAL, folder=tmp_path), 4, another_program)
    assert link.longest_gap_s(1, 3) > 0.9 and link.longest_gap_s(3.3, 4) < 0.1


def test_an_unplugged_serial_port_is_opened_again(tmp_path):
    async def unplug():
        await asyncio.sleep(1)
        rig.server.close()
        await asyncio.sleep(2)
        rig.plug_in()

    link = watch(rig := Rig(SERIAL, folder=tmp_path), 5, unplug)
    assert {problem.cause for _, problem in link.problems} == {"closed", "no port"}
    assert link.longest_gap_s(3.7, 5) < 0.1


@pytest.mark.parametrize(
    ("protocol", "wrong"), [(a, b) for a in PROTOCOLS for b in PROTOCOLS if a != b]
)
def test_a_wrong_protocol_is_a_stranger_and_the_right_one_is_named(protocol, wrong):
    heard = heard_from(rig := Rig(protocol), protocol=wrong)
    assert (heard.speaks, heard.trouble, heard.scans) == (protocol, "stranger", [])
    assert f"speaks another protocol: {protocol}" in heard.problem.en
    assert all(map(ALLOWED.fullmatch, requests_of(rig)))


def test_a_wrong_dialect_keeps_its_name_from_try_to_try():
    link = watch(Rig("sick-cola-a"), 25, protocol="sick-cola-b")
    assert link.kinds(2.1, 25) == {"stranger"}


@each_protocol
@pytest.mark.parametrize(
    ("behaviour", "cause"),
    [("banner", "foreign"), ("echo", "foreign"), ("nothing", "mute"), ("hang up", "closed")],
)
def test_a_wrong_port(protocol, behaviour, cause):
    async def other_service(reader, writer):
        writer.write(b"SSH-2.0-OpenSSH_9.2\r\n" * (behaviour == "banner"))
        try:
            while behaviour != "hang up" and (data := await reader.read(100)):
                writer.write(data * (behaviour == "echo"))
        except (ConnectionError, asyncio.CancelledError):
            pass
        writer.close()

    async def main():
        async with served(other_service) as address:
            scanner = replace(SITE.scanners[0], protocol=protocol, address=address)
            return address, await listen(scanner, 1)

    address, heard = jumping(main())
    assert (heard.problem, heard.speaks) == (Problem(cause).explained(address), None)


def test_a_port_with_no_listener():
    with socket.socket() as bound:
        bound.bind(("127.0.0.1", 0))
        address = "{}:{}".format(*bound.getsockname())
        heard = jumping(listen(replace(SITE.scanners[0], address=address), 1))
    assert (heard.problem, heard.trouble) == (Problem("no listener").explained(address), "silent")


def test_an_address_that_never_takes_the_connection():
    with socket.create_server(("127.0.0.1", 0), backlog=0) as full:
        address = "{}:{}".format(*full.getsockname())
        with socket.create_connection(full.getsockname()):
            heard = jumping(listen(replace(SITE.scanners[0], address=address), 1))
    assert heard.problem.en == Problem("unreachable", "timed out").explained(address).en


@each_way
def test_listening_gives_the_seconds_asked_for(protocol, tmp_path):
    heard = heard_from(Rig(protocol, folder=tmp_path), 3)
    assert (heard.problem, heard.trouble, heard.bad, heard.scans[0][0]) == (None, None, {}, 0)
    assert len(heard.scans) == pytest.approx(75, abs=1)
    assert heard.scans[-1][0] == pytest.approx(3, abs=0.1)


def test_listening_waits_out_the_faulty_scans_after_a_start():
    def starting(t, data):
        return re.sub(rb"(LMDscandata 1 1 \w+) 0", rb"\1 1", data) if t < 0.4 else data

    heard = heard_from(Rig("sick-cola-a", change=starting), 0.2)
    assert heard.problem is None
    assert {each.status for _, each in heard.scans} == {"ok"}


@each_protocol
@pytest.mark.parametrize("at_s", [0, 1])
@pytest.mark.parametrize(
    ("kind", "trouble"),
    [("silent", "silent"), ("frozen", "frozen"), ("corrupt", "garbled"), ("error", "error")],
)
def test_listening_names_a_fault_even_if_it_passes(protocol, at_s, kind, trouble):
    heard = heard_from(Rig(protocol, fault(kind, at_s, 1.8 if at_s else 99), rate_hz=15), 3)
    assert heard.trouble == trouble
    assert bool(heard.bad) == (kind == "corrupt")


def interlaced(t, data):
    return data.replace(b"FFF94940", b"FFF95CC8") if t % 0.08 < 0.04 else data


def refusing(t, data):
    return b"" if b"sSN" in data else data.replace(b"sEA LMDscandata 1", b"sFA 1")


@pytest.mark.parametrize(
    ("change", "cause", "detail"),
    [
        (interlaced, "changing", ""),
        (lambda t, d: d.replace(b"DIST1", b"DIST2"), "empty", ""),
        (lambda t, d: b"" if b"sSN" in d else d, "idle", ""),
        (refusing, "refused", "sFA 1"),
    ],
)
def test_listening_finds_a_scanner_that_is_set_up_wrongly(change, cause, detail):
    heard = heard_from(rig := Rig("sick-cola-a", change=change))
    assert heard.problem.en == Problem(cause, detail).explained(rig.scanner.address).en


def test_a_hokuyos_scan_for_another_sector_is_not_taken():
    rig = Rig("hokuyo-scip", change=lambda t, d: d.replace(b"MD00000134", b"MD00100144"))
    assert heard_from(rig).trouble == "garbled"


def test_every_problem_is_explained_in_both_languages_and_stays_text():
    for cause in _PROBLEMS:
        text = Problem(cause, "\x1b[2J{0}").explained("here\n")
        assert re.search("[а-я]", text.to("ru"))
        assert (text.en + text.to("ru")).isprintable()


def test_a_scanners_health_is_translated_but_for_its_own_words():
    said = "SCdevicestate 0 (busy), LCMstate 3 (serious error)"
    assert health_text(said).en == said
    assert health_text(said).to("ru") == "SCdevicestate 0 (занят), LCMstate 3 (серьёзная ошибка)"
    assert health_text("Motor {0}, stopped\x1b").to("ru") == "Motor {0}, stopped "
