"""Scanners' findings from simulated scans, and once the whole examination on real sockets."""

import contextlib
import json
import math
from dataclasses import replace

import pytest

from kszp.api import load_site
from kszp.core.echoes import ERROR, Echoes
from kszp.field import loop
from kszp.field.scanners.facts import Facts
from kszp.field.scanners.listen import ListenResult
from kszp.upkeep.doctor import examination
from kszp.upkeep.doctor.report import for_people, for_programs
from kszp.upkeep.doctor.scanner_findings import diagnose_scanners
from kszp.upkeep.doctor.scanner_survey import survey_scanners
from kszp.upkeep.scanner_settings import is_same_model
from kszp_sim.devices.cabinet import Devices
from kszp_sim.devices.wires import Wires
from kszp_sim.scenario.file import Scenario
from kszp_sim.script.model import Script
from kszp_sim.world import World, taught
from tests.planning.russian import not_russian

SITE = taught(load_site("scanned-double"))
SITE = replace(SITE, scanners=tuple(replace(each, rate_hz=5.0) for each in SITE.scanners))


def with_east(site=SITE, **changes):
    return replace(site, scanners=(site.scanners[0], replace(site.scanners[1], **changes)))


def hear(seconds=2, **sections):
    script = Scenario("test", {"format": 1, "duration_s": 60} | sections).script(SITE)
    devices = Devices(World(SITE, script, seed=1))
    heard = [ListenResult(facts=Facts("LMS111", serial=str(n))) for n in (1, 2)]
    for t in (n / 5 for n in range(5 * seconds)):
        devices.advance(t)
        for each, device in zip(heard, devices.scanners, strict=True):
            each.scans.append((t, Echoes(*device.measure(t))))
    return heard


def found(heard, site=SITE):
    findings = diagnose_scanners(site, survey_scanners(site, heard))
    assert not_russian(" ".join(each.text.to("ru") for each in findings), "model") == []
    return {(each.device, each.kind): each.text.en for each in findings}


def test_traffic_and_snow_leave_nothing_to_fix():
    heard = hear(11, traffic=[{"per_hour": 400}], weather=[{"snow": 1}])
    assert found(heard) == {}


@pytest.mark.parametrize(
    ("fault", "kind", "words"),
    [
        ({"kind": "dirty"}, "dirty", "Wipe the window"),
        ({"kind": "blind"}, "background", "meets only 0%"),
        ({"kind": "covered", "at_s": 4}, "background", "meets only 0%"),
        ({"kind": "turned", "by_deg": -6}, "turned", "knocked round by -6.0°"),
    ],
)
def test_each_fault_gives_one_finding(fault, kind, words):
    ((key, text),) = found(hear(11, fault=[fault | {"scanner": "east"}])).items()
    assert key == ("east", kind) and words in text


def test_a_narrowed_sector_suits_neither_the_site_nor_the_background():
    findings = found(hear(fault=[{"kind": "changed_sector", "scanner": "west"}]))
    assert list(findings) == [("west", "field"), ("west", "changed")]
    assert "It sends -108.0° to 108.0°" in findings["west", "field"]


def test_a_scanner_that_is_less_than_the_site_says():
    heard = hear()
    heard[1].facts = Facts("TiM5xx", serial="1", farthest_mm=10_000)
    heard[1].bad = {"checksum": 3}
    for _, echoes in heard[1].scans:
        echoes.mm[:200] = ERROR
    findings = found(heard, with_east(step_deg=0.25, rate_hz=25.0))
    kinds = {"errors", "model", "step", "rate", "range", "error_values", "doubled"}
    assert {kind for name, kind in findings if name == "east"} >= kinds
    assert (
        "a wrong checksum (3)" in findings["east", "errors"] and ("west", "doubled") not in findings
    )


@pytest.mark.parametrize(
    ("planned", "said", "is_same"),
    [
        ("SICK LMS111", "LMS10x_FieldEval", True),
        ("LMS511", "LMS10x_FieldEval", False),
        ("TiM571", "TiM571-2050101", True),
        ("Hokuyo UTM-30LX-EW", "UTM-30LX", True),
        ("UTM-30LX", "UST-10LX", False),
    ],
)
def test_models(planned, said, is_same):
    assert is_same_model(planned, said) == is_same


def test_a_missing_background_says_how_to_teach():
    site = replace(load_site("scanned-double"), scanners=SITE.scanners)
    ((key, text),) = found(hear(), site).items()
    assert key == (None, "untaught") and "no background has been taught" in text
    assert "kszp teach" in text
    site = replace(site, path="own.toml", untaught="")
    findings = diagnose_scanners(site, [])
    *_, row = for_people(examination.Examination(site, False, [], [], findings))
    assert row.to("ru").startswith("- сканеры: у сканеров нет фона. ")


def test_on_real_sockets_a_wrong_dialect_is_named_and_only_the_module_line_is_tried(monkeypatch):
    monkeypatch.setattr(examination, "LISTEN_S", 1.0)
    monkeypatch.setattr("kszp.upkeep.doctor.line_survey.LAST_DEVICE", 2)

    async def main():
        with contextlib.closing(Wires(Devices(World(SITE, Script(), seed=1)))) as wires:
            site = with_east(wires.site, protocol="sick-cola-b")
            whole = await examination.examine(site, dict(wires.lines.ports), sweep=True)
            assert not [each for server in wires.scanners for each in server.device.changes]
            return whole

    whole = loop.run(main())
    said = json.loads(json.dumps(for_programs(whole)))
    west, east = said["scanners"]
    assert [line["line"] for line in said["lines"]] == ["modules"]
    assert (west["rays"], west["status"], east["speaks"]) == (541, "ok", "sick-cola-a")
    assert math.isclose(west["background_share"], 1, abs_tol=0.05)
    assert ("east", "dialect") in [(each["device"], each["kind"]) for each in said["findings"]]
    page = "\n".join(text.to("ru") for text in for_people(whole))
    assert "- сканер «east»: 127.0.0.1" in page and "лучей 541" in page
