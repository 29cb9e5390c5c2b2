"""The acceptance of a site with scanners. `built` plants what is wrong on the ground."""

import re
from dataclasses import replace
from datetime import datetime
from functools import cache

import pytest

from kszp.api import load_site, prove
from kszp.cli.main import main
from kszp.upkeep.commission.procedure import steps_of
from kszp.upkeep.commission.record_page import RecordHeader, record_page, verdict
from kszp.upkeep.commission.steps import scanner_health
from kszp_sim.world import taught
from tests.upkeep.technician import OFF, failures, follow

SITE = taught(load_site("scanned-double"))
ONE_WAY = {"at_s": 4, "until_s": 16.5, "y_m": -3, "speed_kmh": 6}
coverage = cache(lambda: prove(SITE))


def commission(steps, east=None, **how):
    """`east` is how that scanner really differs. It was taught as it really stands."""
    built = replace(SITE, scanners=(SITE.scanners[0], replace(SITE.scanners[1], **east or {})))
    how = {"patience_s": 60, "is_simulated": False} | how
    return follow(steps, replace(SITE, seal=SITE.checksum), coverage(), built, **how)


def test_a_healthy_site_is_accepted_and_its_record_has_every_scanner():
    steps = steps_of(SITE)
    procedure, said = commission(steps)
    assert (failures(procedure), verdict(procedure, steps)) == ([], "accepted")
    done = [check.step for check in procedure.checks]
    counts = {"scanners": 7, "walk": 4, "height": 4, "stalls": 12, "cables": 6, "inputs": 9}
    assert {step: done.count(step) for step in steps} == counts
    assert "A person on the track, under notice: KzP released; PT released; T released" in said
    assert "beam" not in said and "TRAIN" not in said
    named = replace(SITE, scanners=(replace(SITE.scanners[0], name="<b>"), SITE.scanners[1]))
    header = RecordHeader(datetime.now().astimezone(), "", "", "", is_simulated=True)
    page = record_page("ru", named, header, procedure, "accepted")
    assert "&lt;b&gt;" in page and "лучей 541" in page and "L03C2" in page and "имитатор" in page


def test_a_walk_passes_in_snow_and_sun():
    procedure, _ = commission(["walk"], weather=[{"snow": 0.5, "sun": 0.5}])
    assert failures(procedure) == [] and len(procedure.checks) == 6


@pytest.mark.parametrize(
    ("east", "blamed"),
    [
        ({"heading_deg": -111.0}, ["east"]),
        ({"upside_down": True}, ["east"]),
        ({"x_m": 6.9}, ["east", "west"]),  # two scanners can't tell which of them has moved
    ],
)
def test_a_walk_says_how_a_scanner_is_really_mounted(east, blamed):
    procedure, _ = commission(["walk"], east)
    (failure,) = [each for each in failures(procedure) if "agree" in each]
    pattern = r'if "(\w+)" had x_m = (\S+), y_m = (\S+), heading_deg = (\S+), upside_down = (\w+)'
    poses = {name: rest for name, *rest in re.findall(pattern, failure)}
    real, (*figures, way_up) = replace(SITE.scanners[1], **east), poses["east"]
    assert sorted(poses) == blamed and way_up == str(real.upside_down).lower()
    assert list(map(float, figures)) == pytest.approx([real.x_m, 4.6, real.heading_deg], abs=0.5)


def test_a_walker_who_turns_far_outside_the_zone_is_waited_for():
    site = replace(SITE, crossing=replace(SITE.crossing, signals_m=(-10.4, 16.0)))
    procedure, _ = follow(["walk"], site, coverage(), patience_s=90)
    assert failures(procedure) == [] and len(procedure.checks) == 6


def test_half_a_walk_and_a_short_sighted_scanner_fail():
    procedure, _ = commission(["walk"], {"range_m": 8.0}, obeys=False, person=[ONE_WAY])
    whole, _, east, *_ = failures(procedure)
    assert "all round the zone: on 10 of 20 stretches; not near x = -8.6 m, y = 3.0 m" in whole
    assert re.search(r'"east" sees the walker: on [0-7] of', east)


def test_a_box_that_one_scanner_misses_fails_and_its_carrier_does_not_pass_for_it():
    procedure, _ = commission(["height"], {"range_m": 5.0}, patience_s=4)
    assert 'y = -2.5 m: not seen there by "east"' in failures(procedure)[0]
    carrier = {"place": -8.5, "y_m": -2.5, "speed_kmh": 0}
    box = {"place": -8.5, "y_m": -2.5, "length_m": 0.4, "width_m": 0.4, "look": "black"}
    procedure, _ = commission(["height"], patience_s=4, obeys=False, load=[box], person=[carrier])
    assert "waited 4 s for a scanner to see the box at x = -8.5 m" in failures(procedure)[0]


def test_a_dirty_window_coarse_rays_and_a_missing_seal_fail():
    dirty = {"kind": "dirty", "scanner": "west"}
    procedure, _ = commission(["scanners"], {"step_deg": 1.0}, fault=[dirty])
    window, rays, shown = failures(procedure)
    assert shown.endswith("No fault is shown: P03C1")
    assert '"west" works' in window and "dirty window; P03C1" in window
    assert '"east" is as the site says' in rays and "Its rays are 1° apart" in rays
    assert scanner_health.sealed(SITE).outcome == "failed"
    assert scanner_health.sealed(replace(SITE, seal="0" * 16)).outcome == "failed"


def test_a_scanner_that_sends_nothing_fails_each_of_its_checks():
    procedure, _ = commission(["scanners"], fault=[{"kind": "silent", "scanner": "west"}])
    works, rate, background, _ = failures(procedure)
    assert "L03C1" in works and "at 0.0 Hz" in rate and "its background: 0% of" in background


def test_swapped_addresses_and_a_welded_relay_fail_the_cables():
    pulled = {"at_s": 2, "until_s": 5, "kind": "silent", "scanner": "east"}
    welded = {"kind": "stuck_relay", "relay": "KI", "state": "energised", "at_s": 1}
    procedure, _ = commission(["cables"], patience_s=8, obeys=False, fault=[pulled, welded])
    swapped, relay, *_ = failures(procedure)
    assert 'scanner "east" fell silent instead' in swapped
    assert "KI released, but its contact is energised" in relay


def test_a_verdict_from_blind_scanners_is_no_car():
    faults = [{"at_s": 2, "kind": "silent", "scanner": n} for n in (1, 2)]
    switched_on = [OFF, {"at_s": 24, "switched_off": False}]  # which ends it there
    procedure, _ = commission(["stalls"], obeys=False, fault=faults, inputs=switched_on)
    assert "but no scanner sees anything" in failures(procedure)[0]


def test_each_site_has_its_own_steps(capsys):
    beams = load_site("single-track")
    assert steps_of(beams) == ["levels", "walk", "height", "stalls", "inputs"]
    assert len(steps_of(replace(beams, scanners=SITE.scanners))) == 7
    assert main(["commission", "scanned-double", "--steps", "levels"]) == 2
    assert "has no levels step" in capsys.readouterr().err
