"""A site with both beams and scanners (rule L2)."""

from dataclasses import replace

import pytest

from tests.scanned import Scanned, site_of


def lose(crossing, kind):
    if kind == "scanners":
        crossing.tamper = dict.fromkeys((0, 1), lambda echoes: None)
    else:
        crossing.forced = dict.fromkeys(crossing.site.beams)
    return crossing


@pytest.mark.parametrize("lost", ["beams", "scanners"])
def test_either_kind_proves_the_road_empty_and_finds_a_stall_when_the_other_is_lost(lost):
    crossing = lose(Scanned("single-track"), lost).run(20)
    assert crossing.ever() == {"KI"} and not crossing.state.present_spots
    assert "PT" not in crossing.drive().run(6).ever()
    assert 8.5 <= crossing.set(notice=True).drive(stop=0).run(2.8).until_signals("T") <= 9.8


def test_with_both_lost_nothing_is_proved():
    crossing = lose(lose(Scanned("single-track").set(notice=True), "beams"), "scanners")
    assert crossing.until_signals("T") <= 10.5 and not crossing.state.reasons["T"].seen


@pytest.mark.parametrize("blind", ["beams", "scanners"])
def test_neither_kind_overrules_what_the_other_sees(blind):
    crossing = Scanned("single-track").set(notice=True).put()
    crossing.unseen_by["car"] = blind
    assert crossing.until_signals("T") <= 10
    reason = crossing.state.reasons["T"]
    assert (bool(reason.scanners), bool(reason.beams)) == (blind == "beams", blind == "scanners")
    assert crossing.remove().until_rests("T") <= 1.5


def test_a_person_stands_between_open_beams():
    assert Scanned("single-track").set(notice=True).person(0.3).until_signals("T") <= 10


def test_a_train_raises_nothing_and_the_other_track_stays_watched():
    crossing = Scanned("double-track", alarm_time_s=1).set(notice=True, closed=True).run(4)
    assert not crossing.set(track_occupied=True).train(wagons=20).run(4).ever()
    assert crossing.person(crossing.site.crossing.tracks_m[1]).until_signals("T") <= 10


def test_a_few_beams_prove_their_own_lines_and_a_walker_in_one_is_no_vehicle():
    site = site_of("single-track")[0]
    few = replace(site, transmitters=site.transmitters[2:3], receivers=site.receivers[2:3])
    crossing = Scanned(site=few, alarm_time_s=1).set(notice=True, closed=True)
    assert not crossing.coverage.beams_suffice
    assert not crossing.drive(start=-5, size=(0.4, 0.4), speed=1.4).run(8).ever()
    present = lose(crossing, "scanners").run(1).state.present_spots
    assert present and lose(crossing, "beams").run(1).state.present_spots > present
