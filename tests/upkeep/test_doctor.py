"""The survey runs on pseudo-terminals in virtual time. `test_devices` runs the command itself."""

import contextlib
import math
from dataclasses import replace

import pytest

from kszp.api import load_site
from kszp.site.model import Lines
from kszp.upkeep.doctor.examination import Examination
from kszp.upkeep.doctor.line_findings import diagnose
from kszp.upkeep.doctor.line_survey import survey
from kszp.upkeep.doctor.report import for_people
from kszp_sim.devices.cabinet import Devices
from kszp_sim.devices.wires import Wires
from kszp_sim.script.model import DeviceFault, Script
from kszp_sim.world import World
from tests.helpers import SAMPLES, proved
from tests.planning.russian import not_russian
from tests.wired import jumping

SITE = proved("single-track")[0]


def examine(*faults, site=SITE, real=None, swap=(), sweep=False, prepare=None):
    """`real` is what is on the lines, if that is not what the site says."""
    script = Script(faults=tuple(DeviceFault(0, math.inf, *f[:3], **dict(f[3:])) for f in faults))
    devices, requests = Devices(World(real or site, script, seed=1)), []
    if prepare:
        prepare(devices.modules)

    async def main():
        with contextlib.closing(Wires(devices, epoch=0.0)) as wires:
            for wire in wires.each:
                wire.tap = lambda line, _t, pdu: requests.append((line, pdu.function_code))
            ports = dict(wires.lines.ports)
            ports |= {key: ports[other] for key, other in zip(swap, swap[::-1], strict=True)}
            return await survey(site, ports, sweep=sweep)

    surveys = jumping(main())
    assert {each for each in requests if each[1] > 4} == ({(3, 6)} if sweep else set())
    return diagnose(site, surveys, swept=sweep), surveys


def kinds(findings):
    return [(finding.line, finding.kind, finding.device) for finding in findings]


@pytest.mark.parametrize("name", ["single-track", "bought-modules"])
def test_a_healthy_cabinet_has_nothing_to_fix_and_is_only_read(name):
    findings, (channel_a, _, _, modules) = examine(site=proved(name)[0])
    assert findings == []
    assert channel_a.expected[17].times_s == pytest.approx(
        [35 * 11 / 115200 + 0.00175] * 20, abs=1e-4
    )
    assert next(iter(modules.expected.values())).watchdog_set is False


@pytest.mark.parametrize(
    ("fault", "found", "words"),
    [
        (("silent", 21, 1), ("channel_a", "missing", 21), "receiver 5 (jumpers АДР3-АДР0 = 0101)"),
        (("silent", 112, 4), ("modules", "missing", 112), "module 112 is missing"),
        (("doubled", 3, 2), ("channel_b", "doubled", 3), "transmitter 3"),
        (("bad_crc", 18, 1), ("channel_a", "doubled", 18), "a second device"),
        (("lost", 18, 1, ("share", 0.3)), ("channel_a", "errors", 18), "of 20 requests"),
        (("wrong_identity", 18, 2), ("channel_b", "identity", 18), "id 19"),
        (("error", 18, 2, ("value", 0x14)), ("channel_b", "error", 18), "L1412"),
        (("echo", None, 4), ("modules", "echo", None), "echo = true"),
        (("dead_line", None, 2), ("channel_b", "dead", None), "115200 baud"),
        (("late", None, 1, ("delay_s", 0.05)), ("channel_a", "slow", None), "latency timer"),
        (("late", None, 4, ("delay_s", 0.05)), ("modules", "slow", None), "reply delay"),
        (
            ("stuck_relay", None, None, ("name", "T"), ("value", 1)),
            ("modules", "relay", 80),
            "has T",
        ),
        (("exception", 80, 4), ("modules", "refused", 80), "exception 6 (busy). It is alive"),
        (("exception", 18, 1, ("share", 0.3)), ("channel_a", "refused", 18), "busy"),
        (("exception", 80, 4, ("value", 2)), ("modules", "refused", 80), "Check the profile"),
        (("exception", 80, 4, ("value", 4)), ("modules", "refused", 80), "replace it"),
        (("needs_pause", None, 4, ("delay_s", 0.008)), ("modules", "pause", None), "gap_s = 0.01 "),
        (("needs_pause", 19, 2, ("delay_s", 0.016)), ("channel_b", "pause", None), "gap_s = 0.02 "),
        (("equal_halves", None, None, ("name", "reset")), ("modules", "contact", 144), "reset"),
    ],
)
def test_each_fault_gives_one_finding(fault, found, words):
    findings, surveys = examine(fault)
    assert kinds(findings) == [found]
    assert words in findings[0].text.en
    report = for_people(Examination(SITE, False, surveys, [], findings))
    assert not_russian("\n".join(row.to("ru") for row in report), "modules", "sweep", "reset") == []


def test_a_transmitter_that_is_stuck_on_and_a_wrong_full_scale():
    assert {finding.kind for finding in examine(("stuck_on", 2, None))[0]} == {"quiet"}
    real = replace(SITE, sensor_profile=replace(SITE.sensor_profile, full_scale=4095))
    assert ["full scale" in finding.text.en for finding in examine(real=real)[0]] == [True] * 12


def test_it_names_the_settings_to_be_made_those_that_are_lacking_and_one_that_is_refused():
    def reused(modules):
        modules[1].registers = {a: v for a, v in modules[1].registers.items() if a < 1700} | {19: 1}
        del modules[3].registers[8]

    site = proved("bought-modules")[0]
    findings, surveys = examine(site=site, prepare=reused)
    assert kinds(findings) == [("modules", "refused", 3)]
    assert findings[0].text.en.endswith("It has refused register 8.")
    said = "\n".join(row.en for row in for_people(Examination(site, False, surveys, [], findings)))
    assert "will set: register 8-14, 16, 19, 938-943, 946-951" in said
    assert "does without: register 1728-1733, 1736-1741, 1760-1765" in said


def test_a_dead_on_board_port_is_told_of_its_direction():
    _, surveys = examine(("dead_line", None, 4))
    for port, is_told in (("/dev/ttyS1", True), ("/dev/ttyUSB1", False), (surveys[3].port, False)):
        (finding,) = diagnose(SITE, [replace(surveys[3], port=port)], swept=False)
        assert ("direction" in finding.text.en) == is_told


def test_a_noisy_line_is_not_spoken_on():
    findings, surveys = examine(("noise", None, 4))
    assert kinds(findings) == [("modules", "noise", None)] and not surveys[3].expected


def test_wrong_jumpers_are_matched_with_the_missing_sensor():
    moved = (*SITE.receivers[:5], replace(SITE.receivers[5], address=14))
    findings, _ = examine(real=replace(SITE, receivers=moved))
    assert kinds(findings)[:2] == [("channel_a", "missing", 22), ("channel_a", "unexpected", 30)]
    assert "1110" in findings[1].text.en
    assert "meant as receiver 6 (jumpers АДР3-АДР0 = 0110)" in findings[1].text.en


@pytest.mark.parametrize("swap", [("channel_a", "channel_b"), ("channel_a", "modules")])
def test_swapped_ports(swap):
    assert kinds(examine(swap=swap)[0]) == [(key, "swapped", None) for key in swap]


def test_a_channel_swapped_with_the_sweep_line():
    findings, _ = examine(swap=("channel_b", "sweep"))
    assert kinds(findings) == [("channel_b", "dead", None), ("sweep", "swapped", None)]


def test_a_baud_rate_too_slow_for_rule_f1():
    site = replace(SITE, lines=Lines(own=(("channel_b", Lines(baud=9600)),)))
    findings, _ = examine(site=site)
    assert kinds(findings) == [("channel_b", "slow", None)] and "9600 baud" in findings[0].text.en


def test_sweeps_are_tried_only_when_asked_for():
    assert examine(("dead_line", None, 3))[0] == examine(sweep=True)[0] == []
    assert kinds(examine(("frozen", 19, 1), sweep=True)[0]) == [("channel_a", "sweep", 19)]
    assert [f.kind for f in examine(("dead_line", None, 3), sweep=True)[0]] == ["sweep"] * 2


def test_it_examines_kf_and_each_tracks_section():
    findings, _ = examine(
        ("stuck_relay", None, None, ("name", "KF"), ("value", 1)),
        ("equal_halves", None, None, ("name", "track_2_occupied")),
        site=load_site(SAMPLES / "v4" / "wired-site.toml"),
    )
    assert kinds(findings) == [("modules", "relay", 128), ("modules", "contact", 144)]
    assert "has KF" in findings[0].text.en and "track_2_occupied" in findings[1].text.en
