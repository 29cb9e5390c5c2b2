"""What beams take for a train, and what a train may hide (rule V5)."""

import math

import pytest

from tests.helpers import BUS, LANE, NARROW, SAMPLES, SMALLEST, Crossing, corners


def approached(name="single-track"):
    """Past the alarm time, so any vehicle in the clearance raises the alarm at once."""
    return Crossing(name).set(notice=True, closed=True).run(21).set(track_occupied=True)


@pytest.mark.parametrize("name", ["single-track", "double-track", "skew", "large"])
@pytest.mark.parametrize(("speed", "way"), [(1.5, 1), (15, -1), (44, 1)])
def test_a_train_is_no_vehicle(name, speed, way):
    crossing = approached(name).train(track=-1, speed=speed, way=way, wagons=3)
    crossing.run(100 / speed + 4)
    assert crossing.ever() == set()
    assert crossing.events("train")[-1].endswith("the train has gone")


def test_a_train_may_halt_and_lose_its_shunt_for_a_moment():
    crossing = approached().train(halt_s=60).run(30)
    crossing.set(track_occupied=False).run(5).set(track_occupied=True).run(45)
    assert crossing.ever() == set()


def test_what_stays_once_the_section_is_free_is_an_obstacle():
    crossing = approached().train(halt_s=600).run(30)
    assert crossing.set(track_occupied=False).until_signals("T") == 5.2


@pytest.mark.parametrize("missing", [("notice", "closed"), ("track_occupied",)])
def test_no_train_without_the_signals_and_the_section(missing):
    crossing = approached().set(**dict.fromkeys(missing, False)).train(halt_s=600).run(25)
    assert "PT" in crossing.signalling


def test_a_vehicle_that_drives_onto_an_occupied_section_is_no_train():
    assert approached().drive(stop=0).until_signals("T") < 2


def test_a_bus_that_waits_at_the_edge_and_then_pulls_onto_the_track_is_no_train():
    crossing = Crossing(alarm_time_s=99).set(notice=True, track_occupied=True)
    crossing.drive(start=-16, stop=-9.2, size=BUS).run(5)
    crossing.drive(start=-9.2, stop=-3, size=BUS).run(13)
    assert crossing.events("train") == []
    assert "T" in crossing.signalling


@pytest.mark.parametrize("name", ["single-track", "double-track"])
def test_a_load_that_does_not_darken_the_whole_track_was_an_obstacle_all_along(name):
    crossing = approached(name)
    crossing.put("load", crossing.site.crossing.tracks_m[0], -2.7, SMALLEST)
    assert crossing.until_signals("T") <= 9.5
    assert "T" in crossing.run(30).signalling


def test_a_train_passes_a_car_beside_the_track():
    crossing = approached().put(x=-6.8).run(10).train().run(20)
    assert {"SSP", "KzP"} <= crossing.signalling
    assert "T" not in crossing.ever()


def test_the_zone_beside_a_halted_train_stays_watched():
    crossing = approached().train(halt_s=600).run(5)
    assert crossing.put(x=6.8, y=-LANE).until_signals("SSP") == 9.5
    assert "T" not in crossing.ever()


def test_a_train_lifts_no_verdict():
    crossing = approached().put(y=-2.6).run(12).train(halt_s=20)
    assert all(not state.relays.T for state in crossing.run(40).states[-400:])


def test_the_other_track_stays_watched():
    crossing = approached("double-track").train(halt_s=600).run(5)
    assert crossing.drive(start=16, stop=2.7, y=-LANE).until_signals("T") < 2.5


@pytest.mark.parametrize("later_s", [0, 0.3, 4])
def test_two_trains_at_once(later_s):
    crossing = approached("double-track").train(0).run(later_s).train(1, way=-1, speed=9).run(30)
    assert crossing.ever() == set()


def test_silent_sensors_begin_no_train():
    crossing = approached()
    crossing.forced = {(tx, rx): None for tx, rx in crossing.site.beams if (tx < 4) != (rx < 4)}
    assert crossing.until_signals("T") <= 2 and not crossing.events("train")


def test_flickering_beams_cannot_keep_a_load_hidden():
    crossing = approached("double-track").put("load", -2.7, -2.7, SMALLEST)
    bird = [corners(2.0, -2.5, (0.1, 0.1)), corners(3.05, 0, (0.1, 0.1))]
    crossing.things["bird"] = lambda t: bird if math.sin(5 * t) > 0.5 else []
    assert crossing.until_signals("T") <= 9.5


@pytest.mark.parametrize("name", ["single-track", "double-track", NARROW])
def test_a_train_may_creep_at_2_km_h(name):
    crossing = approached(name).train(speed=2 / 3.6, wagons=1).run(65)
    assert crossing.state.trains == (0,) and crossing.ever() == set()


def test_a_shunting_move_needs_no_notice_on_a_closed_road():
    crossing = Crossing().set(closed=True, track_occupied=True).run(1)
    assert crossing.train(speed=3, halt_s=600).run(40).ever() == set()


@pytest.mark.parametrize(("late_s", "alarm"), [(1.0, False), (1.6, True)])
def test_the_section_may_be_a_second_late(late_s, alarm):
    crossing = approached().set(track_occupied=False).run(6).train()
    crossing.until(lambda c: c.state.blocked_beams)
    crossing.run(late_s - 0.1).set(track_occupied=True).run(15)
    assert ("T" in crossing.ever()) == alarm


@pytest.mark.parametrize("before_s", [0.1, 0.5, 1.3, 2.5])
@pytest.mark.parametrize("beam", [(1, 1), (3, 3), (3, 6), (6, 3)])
def test_a_bird_forbids_no_train(beam, before_s):
    crossing = approached()
    crossing.forced[beam] = 10
    crossing.run(0.3).forced.clear()
    crossing.run(before_s).train(halt_s=15).run(25)
    assert "T" not in crossing.ever() and crossing.state.trains == (0,)


@pytest.mark.parametrize("name", ["single-track", NARROW])
@pytest.mark.parametrize(("size", "speed"), [((0.4, 0.4), 1.0), ((1.8, 0.6), 4.0)])
@pytest.mark.parametrize("y", [-3, -1.3, 0, 2.2])
def test_a_passer_by_is_no_train_and_raises_no_alarm(name, size, speed, y):
    """O2 too."""
    crossing = approached(name).drive(start=-11, y=y, size=size, speed=speed).run(22 / speed)
    assert "T" not in crossing.ever() and not any(state.trains for state in crossing.states)


@pytest.mark.parametrize("name", ["single-track", NARROW])
def test_a_car_that_follows_a_train_does_not_keep_it_alive(name):
    crossing = approached(name).train(wagons=3).run(3.5)
    crossing.drive(stop=crossing.site.crossing.tracks_m[0]).run(3).set(notice=False)
    assert "PT" in crossing.run(25).signalling and not crossing.state.trains


def test_a_snowed_beam_does_not_keep_a_train_alive():
    crossing = approached().train(wagons=3).run(3)
    crossing.forced[3, 6] = 10
    assert not crossing.run(8).state.trains
    assert crossing.put("load", 0, 0, SMALLEST).until_signals("T") <= 9.5


@pytest.mark.parametrize("y", [-2.7, -1.3, 0])
@pytest.mark.parametrize("trouble", ["silence", "no scan", "reflections"])
def test_no_trouble_makes_a_fallen_load_a_train(trouble, y):
    crossing = approached().put("load", 0, y, SMALLEST).run(0.5)
    for _ in range(5):
        if trouble == "no scan":
            crossing.skip(0.7)
        else:
            crossing.forced = dict.fromkeys(
                crossing.site.beams, None if trouble == "silence" else 800
            )
            crossing.run(0.7 if trouble == "silence" else 0.1).forced = {}
        crossing.run(2)
    assert "T" in crossing.signalling and not any(state.trains for state in crossing.states)


def test_a_cyclist_does_not_complete_a_fallen_load():
    crossing = approached().drive(start=-6, y=2, size=(1.8, 0.6)).run(0.8)
    assert crossing.put("load", 0, -1, SMALLEST).until_signals("T") <= 9.5
    assert "T" in crossing.run(20).signalling


def test_a_car_that_drives_in_beside_a_train_is_remembered():
    crossing = approached(NARROW).train(halt_s=600).run(6)
    assert (crossing.state.trains, crossing.state.unwatched) == ((0,), (1,))
    crossing.drive(start=14, stop=2.3, y=-LANE).run(3).set(notice=False).run(30)
    assert {"B", "PT"} <= crossing.signalling


@pytest.mark.parametrize("track", [0, 1])
def test_with_no_post_between_the_tracks_one_train_is_shown_on_its_own(track):
    crossing = approached(NARROW).train(track, speed=8, wagons=4).run(20)
    this, other = f"track {track + 1}", f"track {2 - track}"
    said = crossing.events("train")
    assert [each for each in said if "passing" in each] == [f"{this} a train is passing"]
    assert f"{other} not watched" in said and f"{other} watched again" in said


@pytest.mark.parametrize(("track", "y"), [(0, -1.75), (1, 1.75)])
def test_a_load_beside_a_train_is_not_shown_as_a_train(track, y):
    crossing = approached(str(SAMPLES / "narrow-skew.toml"))
    crossing.train(track, speed=8, wagons=10).run(6).put(x=2.15 - 4.3 * track, y=y).run(8)
    assert (crossing.state.trains, crossing.state.unwatched) == ((track,), (1 - track,))
    assert sum("passing" in each for each in crossing.events("train")) == 1


def test_a_second_train_that_outlasts_the_first_is_shown_on_its_own_track():
    crossing = approached(NARROW).train(0, speed=8, wagons=4).run(6)
    assert crossing.train(1, speed=8, wagons=10, way=-1).run(15).state.trains == (1,)


def test_a_track_that_is_hidden_for_long_is_logged():
    crossing = Crossing(NARROW, hidden_limit_s=20).set(notice=True, track_occupied=True)
    assert not crossing.train(halt_s=30).run(15).state.hidden_for_long
    assert crossing.run(10).state.hidden_for_long == (0, 1)
    assert "track 2 hidden for too long" in crossing.events("train")
    assert not crossing.run(30).state.hidden_for_long


def test_a_train_on_one_section_is_no_train_on_a_track_whose_own_is_free():
    crossing = approached("double-track")
    crossing.extra["sections"] = True, False
    assert "T" not in crossing.run(6).train(0, wagons=2).run(10).ever()
    assert crossing.train(1).until_signals("T") < 3


def test_a_car_that_drives_in_at_start_up_is_no_train():
    """V6 too."""
    crossing = Crossing(started=False).set(notice=True, closed=True, track_occupied=True)
    assert "T" in crossing.drive(start=-6, stop=0).run(1.5).signalling
    assert not any(state.relays.T for state in crossing.run(12).states)


def test_a_dead_receiver_gives_no_alarm_under_a_train_but_is_said_to_cost_a_track():
    crossing = approached("double-track").silence(5).run(3).train(halt_s=20).run(12)
    assert "T" not in crossing.ever() and crossing.state.unwatched == (1,)
    assert crossing.drive(start=16, stop=2.7, y=-LANE).until_signals("T") < 3


@pytest.mark.parametrize("at_s", [0.6, 1.0, 1.4, 1.8])
@pytest.mark.parametrize("lost", ["all for 0.9 s", "one receiver for good"])
def test_a_car_is_remembered_though_readings_are_lost_as_it_drives_in(lost, at_s):
    crossing = approached(NARROW).train(halt_s=600).run(6)
    crossing.drive(start=16, stop=2.3, y=-LANE, speed=7).run(at_s)
    if lost == "all for 0.9 s":
        crossing.forced = dict.fromkeys(crossing.site.beams)
        crossing.run(0.9).forced = {}
    else:
        crossing.silence(5)
    assert {"B", "PT"} <= crossing.set(notice=False).run(30).signalling


@pytest.mark.parametrize("beam", [(1, 4), (2, 4), (6, 3)])
def test_a_reflection_as_a_load_falls_does_not_give_it_a_trains_order(beam):
    crossing = approached().put("load", 0, 0, SMALLEST)
    crossing.forced[beam] = 800
    crossing.run(0.1).forced.clear()
    assert crossing.until_signals("T") <= 9.5


def test_a_load_that_falls_some_time_after_a_slow_train_is_no_part_of_it():
    crossing = approached().train(speed=1, wagons=0)
    crossing.run(20).until(lambda c: not c.state.blocked_beams)
    assert crossing.run(4).state.trains
    assert crossing.put("load", 0, 0, SMALLEST).until_signals("T") <= 9.5


@pytest.mark.parametrize("before_s", [0.2, 3])
def test_a_train_does_not_hide_a_load_that_has_just_fallen_on_the_other_track(before_s):
    crossing = approached("double-track").put("load", -2.7, 0, SMALLEST).run(before_s)
    assert crossing.train(1, halt_s=600).until_signals("T") <= 9.6 - before_s


def polled(crossing, round_s, seconds):
    """As on real lines: 25 scans a second, each with the receivers read since the last."""
    count, t, reads = len(crossing.site.receivers), crossing.t, 0
    began, states = t, []
    while t < began + seconds:
        t, levels = t + 0.04, [None] * len(crossing.site.beams)
        while (read_at := began + reads * round_s / count) <= t:
            crossing.now, n = read_at, reads % count
            levels[n::count], reads = crossing.scan().levels[n::count], reads + 1
        scan = crossing.scan()._replace(t=t, levels=tuple(levels), levels_b=None, partial=True)
        states.append(crossing.controller.step(scan))
    return states


@pytest.mark.parametrize(("name", "round_s"), [("single-track", 0.06), ("skew", 0.14)])
@pytest.mark.parametrize(("speed", "halt_s"), [(4, 600), (15, 600), (40, 0)])
def test_a_train_is_proved_though_the_receivers_are_read_in_turn(name, round_s, speed, halt_s):
    crossing = approached(name).train(speed=speed, halt_s=halt_s, wagons=40)
    states = polled(crossing, round_s, 16)
    assert all(state.relays.T for state in states) and any(state.trains for state in states)


@pytest.mark.parametrize("phase_s", [0.2, 0.21, 0.22, 0.23, 0.24, 0.25])
def test_a_load_gets_no_order_from_receivers_that_are_read_in_turn(phase_s):
    crossing = approached()
    falls_s, load = crossing.t + phase_s, [corners(0, 0, SMALLEST)]
    crossing.things["load"] = lambda t: load * (t > falls_s)
    assert not polled(crossing, 0.06, 10)[-1].relays.T
