"""Edge cases where one part of the core hands over to the next."""

import pytest

from kszp.core import codes
from kszp.core.beams.channels import Beams
from kszp.core.beams.ranging import Ranging
from kszp.core.beams.stray_signal.creep import CreepGuard
from kszp.core.beams.stray_signal.growth import Growth
from kszp.core.beams.stray_signal.neighbours import NeighbourGuard
from kszp.core.faults import ReadBack
from kszp.core.inputs.contacts import Contacts
from kszp.core.scan import MODULE_LINE, Inputs, Memory, Scan, Trouble
from kszp.core.state import AT_REST
from kszp.core.vehicles import _middle_member
from tests.core.beams.test_channels import Polled
from tests.core.beams.test_range_steps import Sampled
from tests.core.beams.test_stray_signal import ALL, NINE, find_leaks, levels, settled, thaw
from tests.helpers import Crossing, bits, layout


@pytest.mark.parametrize(
    ("in_range", "blocked", "opens"), [(0, 128, 192), (1, 32, 48), (2, 8, 12), (3, 2, 3)]
)
def test_the_thresholds_of_each_range(in_range, blocked, opens):
    ranging = Ranging(layout(1, 2), (in_range,) * 2)
    assert ranging.dim([blocked, blocked + 1], 3) == 1
    assert ranging.bright([opens, opens - 1]) == 1


def test_codes_that_only_rare_faults_give():
    assert (codes.APPS_COMPUTERS_AT_ODDS, codes.APPS_CHANNELS_AT_ODDS[3]) == ("H1D03", "H1D02")
    assert codes.trouble(Trouble(MODULE_LINE, 0, "silent")) == "H072A"


@pytest.mark.parametrize(("held_s", "resets"), [(10, True), (10.1, False)])
def test_a_press_of_reset_is_timed_while_another_contact_is_faulty(held_s, resets):
    contacts, faulty = Contacts(), Inputs(notice="both_closed")
    for n in range(round(10 * held_s) + 2):
        contacts.step(n / 10, (n - 1) / 10, faulty._replace(reset=0 < n <= round(10 * held_s)))
    assert (contacts.reset, contacts.faults) == (resets, ["H0C11"])


def test_one_lost_reply_leaves_a_beam_known():
    assert Polled().run(2, (None, 800, 800, 800)).beams.unknown == 0


@pytest.mark.parametrize("channel", ["levels", "levels_b"])
def test_each_channel_by_itself_needs_two_new_sweeps(channel):
    def run(polled, level, after_s):
        given = {"levels": (800,) * 4, "levels_b": (800,) * 4, channel: (level, 800, 800, 800)}
        return polled.run(1, **given, after_s=after_s).beams

    polled = Polled()
    run(polled, 10, 0.1)
    assert run(polled, 800, 0.1).dark == run(polled, 800, 0).dark == 1
    assert run(polled, 800, 0.1).dark == 0
    run(polled, 800, 0.6)
    assert not polled.beams.channels[channel == "levels_b"].open_twice


def test_both_channels_keep_their_own_faults():
    polled = Polled().run(7, (None, 800, None, 800), (800, None, 800, None))
    polled.run(11, (800,) * 4)
    assert not polled.faults
    polled.run(7, (None, 800, None, 800), (800, None, 800, None))
    for _ in range(4):
        polled.run(1).run(3, (None, 800, None, 800), (800, None, 800, None))
    assert polled.faults == ["L0311", "L0312"]


@pytest.mark.parametrize(("zone_clear", "dark"), [(False, 1), (True, 0)])
def test_the_stricter_share_is_for_a_beam_that_a_vehicle_has_cut_for_long(zone_clear, dark):
    small = layout(2, 2)
    ranging = Ranging(small, (2,) * 4)
    beams = Beams(small, ranging)
    for half, level in enumerate([40] * 12 + [2] * 20 + [17] * 3):
        beams.step(Scan(half / 2, (level, 40, 40, 40)), half / 2 - 0.5, 0, zone_clear)
        ranging.step(half / 2, beams.levels, 15 ^ beams.dark, zone_clear)
    assert beams.dark == dark


def guarded(*scans):
    """What all the guards together hold, after 5 s at 40 in range 2."""
    ranging = Ranging(layout(3, 3), (2,) * 9)
    for half in range(1, 11):
        ranging.stray_beams(half / 2, levels(40), ALL, 0)
        ranging.step(half / 2, levels(40), ALL, True)
    return [ranging.stray_beams(5 + n / 10, *scan, 0) for n, scan in enumerate(scans, 1)][-1]


def test_each_guard_holds_a_beam_that_the_others_would_not():
    assert guarded((levels(40, b4=6), ALL ^ 16), (levels(61, b4=15), ALL ^ 16)) == bits(4)
    assert guarded((levels(40, b4=6), ALL ^ 16), (levels(40, b4=15, b3=61, b5=61), ALL ^ 16)) == 16
    assert guarded((levels(40, b4=6), ALL ^ 16), (levels(40, b4=15, b0=61, b2=61), ALL ^ 16)) == 0
    assert guarded(*[(levels(2, b0=120, b4=120), bits(0, 4))] * 2) == ALL ^ bits(0, 4)
    assert guarded(*[(levels(40, b0=120, b4=120, b8=2), ALL ^ bits(8))] * 2) == 0


def test_a_cut_is_a_jump_from_the_sample_before_last():
    guard = CreepGuard(layout(3, 3), settled())
    for half, level in enumerate((40, 40, 20, 7, 12)):
        held = guard.find(half / 2, levels(60, b0=level), [8] * 9, half > 2)
    assert held == 0


def test_a_standing_vehicle_needs_one_witness_and_its_own_beam():
    now, dark = levels(2, b4=100, b8=400), ALL ^ bits(8)
    assert find_leaks(now, bits(4), dark=dark) == {4: 400}
    assert 4 not in find_leaks(now, bits(0), dark=dark)


def test_peaks_speak_only_while_the_growth_lasts():
    beams = settled()
    beams[8].anchor = (59.0,) * 9
    leaks = NeighbourGuard(beams, 3)
    leaks.find(levels(400), NINE, [8] * 9, ALL, 0)
    assert find_leaks(levels(40, b0=11, b7=60), leaks=leaks) == {0: 60}
    assert 8 not in find_leaks(levels(30, b8=12, b4=60), bits(8), leaks=leaks)


def test_a_level_at_the_share_of_what_its_own_sensors_predict_is_no_leak():
    assert find_leaks(levels(200, b0=19, b8=400))[0] == 100
    assert 0 not in find_leaks(levels(200, b0=20, b8=400))


def test_growth_takes_every_beam_for_open_unless_it_is_told():
    now = [10, 10, 10, 20, 20, 20, 80, 80, 80]
    assert [Growth([10.0] * 9, now, 3).of(n) for n in (0, 3, 6)] == [1, 2, 8]
    assert Growth([10.0] * 3, [10, 40, 40], 3).of(0) == 1
    assert Growth([10.0] * 4, [80, 80, 10, 10], 2).of(3, standing=True) == 1


def test_before_any_sample_each_used_beam_is_taken_to_have_read_its_ranges_most():
    def stray(now, *excluded):
        return Ranging(layout(2, 2, *excluded), (2,) * 4).stray_beams(0, now, 0b0111, 0)

    assert stray([640, 640, 640, 127]) == 8 and stray([640, 640, 640, 128]) == 0
    assert stray([64, 64, 1000, 12], (2, 1)) == 0
    assert stray([64, 1000, 1000, 12], (1, 2), (2, 1)) == 0


def test_a_beam_that_is_spared_its_sample_does_not_hold_up_the_next():
    ranging = Ranging(layout(1, 2), (0, 1))
    for half in range(1, 30):
        ranging.step(half / 2, [800, 100 if half < 20 else 400], 3, True)
    assert ranging.ranges == (0, 0)


def test_a_beam_keeps_its_old_anchor_only_while_it_has_grown():
    beam = Sampled(1, others=100, others_range=1).run(100, 5)
    old = beam.ranging._beams[0].anchor
    assert beam.run(150, 0.5).ranging._beams[0].anchor is old
    assert beam.run(149, 0.5).ranging._beams[0].anchor is not old


def test_a_level_at_the_threshold_is_not_low():
    beam = Sampled(0)
    beam.t = 300
    assert beam.run(320, 3).until_step(200) == 62
    assert Sampled(0).run(320, 400).range == 0
    assert Sampled(0).run(320, 3).ranging._beams[0].low_s == 0


def test_a_leak_that_moves_its_beam_can_be_undone():
    beam = Sampled(2, others=40, others_range=2).run(40, 5).run(2, 1, is_open=False)
    beam.others = 110
    beam.run(10, 4, is_open=False, clear=False)
    assert beam.ranging._beams[0].undo == (2, (40,) * 4)


@pytest.mark.parametrize(
    ("members", "middle"), [((0,), 0), ((3,), 3), ((0, 5), 0), ((1, 2, 9), 2), ((0, 2, 3, 7, 8), 3)]
)
def test_the_witness_is_the_middle_spot(members, middle):
    assert _middle_member(bits(*members)) == middle


def test_a_short_train_is_reported_and_raises_nothing():
    crossing = Crossing(alarm_time_s=0).set(notice=True, track_occupied=True).train(wagons=0)
    assert crossing.run(2.6).state.trains == (0,)
    assert crossing.events("train")[-1] == "track 1 a train is passing" and not crossing.ever()


def test_a_verdict_covers_only_the_spots_that_have_stood():
    crossing = Crossing().set(notice=True).put(x=-6.9).run(9.8)
    assert crossing.signalling >= {"SSP"} and not crossing.signalling & {"PT", "T"}
    stood = crossing.state.stationary_spots
    assert crossing.put("another").run(1).state.stationary_spots == stood


def test_a_weak_beam_reaches_its_relays():
    crossing = Crossing(memory=Memory((3,) * 36), started=False)
    crossing.clear[:], crossing.extra = 8, {"temperature_c": -5}
    crossing.forced = {(1, 1): 3}
    assert crossing.run(6).state.reasons["VO"].cause == "weak in frost"
    for _ in range(610):
        crossing.skip(0.4).run(0.1)
    said = {name: (why.rule, why.cause) for name, why in crossing.state.reasons.items()}
    assert (said["PO"], said["KDzL"]) == (("O7", "weak for 300 s"), ("O6", "weak for 300 s"))
    assert crossing.state.faults == ("P0111",)


def last_argument(part):
    """A list that gets the last argument of each of this part's steps."""
    given, step = [], part.step
    part.step = lambda *arguments: (given.append(arguments[-1]), step(*arguments))
    return given


@pytest.mark.parametrize("thing", [None, "car", "train"])
def test_the_parts_are_told_whether_the_zone_is_clear_and_whether_a_train_is_there(thing):
    crossing = Crossing(started=False).set(notice=True, track_occupied=thing == "train")
    parts = crossing.controller._beams
    beams, ranging, told = map(last_argument, (parts.beams, parts.ranging, parts._long_blocked))
    assert crossing.run(0.1).state.present_spots == 0
    crossing.run(4)
    if thing:
        crossing.put() if thing == "car" else crossing.train()
    crossing.run(4)
    assert beams[:2] == [False, False]
    assert (beams[-1], ranging[-1], told[-1].train) == (not thing, not thing, thing == "train")


def test_the_first_beam_is_unknown_until_it_is_read():
    assert Polled(scans=0).run(1, (None, 800, 800, 800)).beams.unknown == 1


def test_a_signal_out_of_turn_at_a_receiver_with_no_beams_in_use_is_nothing():
    small = layout(2, 2, (1, 2), (2, 2))
    beams = Beams(small, Ranging(small, ()))
    beams.step(Scan(0, (800,) * 4, quiet=(0, 800)), 0, 0, True)
    assert (beams.faults, beams.unknown) == ([], 0)


def test_a_flasher_that_has_never_been_read_is_not_judged():
    pulsing = AT_REST._replace(M=True)
    assert ReadBack().faults(0, pulsing, (*pulsing[:-1], None)) == []


def test_a_command_in_the_scan_that_ends_setup_is_still_answered():
    crossing = Crossing().set(switched_off=True).command(range=1).run(0.1)
    crossing.set(switched_off=False).command(range=2).run(0.1)
    assert crossing.events("command")[-2:] == [
        "setup ended: the detector is switched on",
        "setup 2 refused: the detector is switched on",
    ]


def test_a_beam_counts_its_samples_and_seconds_from_nothing():
    beam = settled()[0]
    assert (beam.weak_s, beam.stray_samples, beam.undo_samples) == (0, 0, 0)
    beam.start_again(30, beam.anchor)
    beam.measure(50, 0.5)
    assert list(beam.samples) == [50]
    stepped = Sampled(0)
    stepped.until_step(200)
    assert stepped.ranging._beams[0].low_s == 0


def test_the_last_leaks_are_not_followed_once_no_beam_can_leak():
    beam = Sampled(1).run(100, 5)
    beam.ranging.set_all((0,) * 4)
    beam.ranging._neighbour_guard.expected = {0: 900.0}
    assert beam.run(40, 5, is_open=False).ranging._beams[0].undo is None


def test_one_sensor_that_clears_is_no_thaw_whichever_it_is():
    scan = levels(2, b6=120, b7=120, b8=120), bits(6, 7, 8)
    assert thaw(scan, scan) == [0, 0]


def test_beams_that_have_never_opened_are_a_standing_vehicle():
    crossing = Crossing(started=False)
    crossing.clear[:] = 0
    assert crossing.run(1).signalling >= {"PT", "KzP"}
