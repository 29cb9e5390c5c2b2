"""Each stray-signal guard by itself, on three transmitters and three receivers (rule B3)."""

import pytest

from kszp.core.beams.open_level import BeamLevel
from kszp.core.beams.stray_signal.creep import CreepGuard
from kszp.core.beams.stray_signal.growth import Growth
from kszp.core.beams.stray_signal.neighbours import NeighbourGuard
from kszp.core.beams.stray_signal.thaw import ThawGuard
from tests.helpers import Crossing, bits, layout

ALL, NINE = 2**9 - 1, range(9)


def settled(level=40.0, samples=8):
    anchor = (level,) * 9
    beams = [BeamLevel(level, anchor, 0.0, None) for _ in NINE]
    for beam in beams:
        beam.samples.extend([level] * samples)
    return beams


def levels(usual, **others):
    """`b4=7` puts beam 4 at 7."""
    return [others.get(f"b{n}", usual) for n in NINE]


def test_a_beam_grows_by_its_transmitter_times_its_receiver():
    growth = Growth([10.0] * 6, [10, 20, 30, 20, 0, 60], 3)
    assert [growth.of(n) for n in range(6)] == [1, 1, 3, 2, 2, 6]
    assert Growth([10.0] * 4, [0] * 4, 2).of(3) == 0


@pytest.mark.parametrize(
    ("now", "open_beams", "passing", "standing"),
    [
        ([1, 1, 1, 20, 20, 20, 80, 80, 80], ALL ^ 7, 2, 8),
        ([1, 1, 1, 1, 1, 1, 80, 80, 80], bits(6, 7, 8), 0.1, 8),
        ([50, 1, 1, 20, 20, 20, 80, 80, 80], ALL ^ 7, 5, 8),
        ([10, 10, 10, 10, 40, 10, 10, 10, 10], 0, 0.25, 4),
    ],
)
def test_a_hidden_sensor_is_taken_to_have_grown_as_others_did(now, open_beams, passing, standing):
    growth = Growth([10.0] * 9, now, 3, open_beams)
    assert (growth.of(0), growth.of(0, True)) == pytest.approx((passing, standing))


def find_leaks(now, standing=0, beams=None, leaks=None, dark=1):
    leaks = leaks or NeighbourGuard(beams or settled(), 3)
    found = leaks.find(now, NINE, [8] * 9, ALL ^ dark, standing)
    assert found == bits(*leaks.expected)
    return leaks.expected


@pytest.mark.parametrize(
    ("others", "level", "standing", "expected"),
    [
        (400, 79, 0, 400),
        (400, 80, 0, None),
        (400, 9, 0, 400),
        (400, 8, 0, None),
        (60, 11, 0, 60),
        (59, 11, 0, None),
        (400, 179, 1, 400),
        (400, 180, 1, None),
        (400, 179, 2, None),
        (40, 17, 1, 40),
        (40, 18, 1, None),
    ],
)
def test_the_share_below_which_a_level_is_a_leak(others, level, standing, expected):
    assert find_leaks(levels(others, b0=level), standing) == ({0: expected} if expected else {})


def test_the_stricter_share_needs_a_level_that_was_measured():
    unmeasured = settled(samples=7)
    assert not find_leaks(levels(400, b0=80), 1, unmeasured)
    assert not find_leaks(levels(50, b0=9), 1, unmeasured)


def test_no_beam_is_expected_above_full_scale():
    beams = settled()
    beams[0].anchor = (400.0, *[40.0] * 8)
    assert find_leaks(levels(400, b0=204), beams=beams) == {0: 1023}
    assert not find_leaks(levels(400, b0=205), beams=beams)


def test_growth_on_other_sensors_says_nothing_of_a_beam():
    assert not find_leaks(levels(40, b0=12, b8=400, b7=400, b6=400))
    assert find_leaks(levels(40, b0=12, b1=400, b2=400, b3=400, b4=400)).keys() >= {0}


def test_each_beam_is_measured_against_its_own_anchor():
    beams = settled()
    beams[0].anchor = (400.0,) * 9
    assert find_leaks(levels(400, b0=30, b4=30), beams=beams, dark=bits(0, 4)) == {4: 400}


def test_a_beam_that_has_just_been_cut_still_bears_witness():
    leaks, after = NeighbourGuard(settled(), 3), levels(40, b0=20, b8=400)
    find_leaks(levels(400, b0=20), leaks=leaks)
    assert find_leaks(after, leaks=leaks)[0] == 400
    leaks.forget_growth()
    assert 0 not in find_leaks(after, leaks=leaks)
    find_leaks(levels(400, b0=20), leaks=leaks)
    find_leaks(levels(40), leaks=leaks)
    assert 0 not in find_leaks(after, leaks=leaks)


def creep(*scans, dark=1, every_s=0.1):
    """What is held at each scan, after a second at 40 with every beam open."""
    guard = CreepGuard(layout(3, 3), settled())
    for t in (-1.0, -0.5, 0.0):
        assert guard.find(t, levels(40), [8] * 9, 0) == 0
    return [guard.find(n * every_s, now, [8] * 9, dark) for n, now in enumerate(scans, 1)]


def test_a_level_that_creeps_up_with_the_others_is_held_and_a_jump_opens():
    rising = [levels(60, b0=level) for level in (4, 8, 23, 68, 191, 192)]
    assert creep(*rising) == [0, 0, 1, 1, 1, 0]
    assert creep(*[levels(60, b0=level) for level in (8, 2, 23, 9, 68)]) == [0, 0, 1, 1, 1]
    assert creep(levels(60, b0=8), levels(60, b0=24)) == [0, 0]


def test_a_beam_that_was_not_cut_with_a_jump_is_not_held():
    assert creep(levels(60, b0=9), levels(60, b0=12)) == [0, 0]
    fading = [levels(60, b0=level) for level in (20, 12, 7, 12)]
    assert creep(*fading)[-1] == 1 and creep(*fading, every_s=0.5)[-1] == 0
    assert creep(*[levels(60, b0=level) for level in (20, 7, 12)], every_s=0.4)[-1] == 1


@pytest.mark.parametrize(
    ("risen", "level", "held"),
    [
        ((), 60, 0),
        ((4, 8), 60, 0),
        ((4, 5, 8), 60, 1),
        ((4, 5, 8), 59, 0),
        ((1, 3), 60, 0),
        ((1, 2), 60, 1),
        ((3, 6), 60, 1),
    ],
)
def test_it_takes_a_third_of_all_beams_or_most_of_a_sensor(risen, level, held):
    after = levels(40, b0=13, **{f"b{n}": level for n in risen})
    assert creep(levels(40, b0=8), after)[-1] == held


@pytest.mark.parametrize(("leak", "held"), [(6, 0), (7, 1)])
def test_the_leaks_of_other_cut_beams_count_as_risen(leak, held):
    before, after = levels(40, b0=8, b1=4, b2=4), levels(40, b0=12, b1=leak, b2=leak)
    assert creep(before, after, dark=7)[-1] == held


def thaw(*scans, sensitive=NINE, level=40.0):
    """Each scan is its levels and its open beams. The doubted beams of each."""
    guard = ThawGuard(layout(3, 3), settled(level))
    return [guard.find(now, sensitive, open_beams) for now, open_beams in scans]


def test_two_risen_beams_put_the_hidden_ones_in_doubt_from_their_second_reading():
    scan = levels(23, b0=120, b4=120, b8=24), bits(0, 4)
    assert thaw(scan, scan) == [0, ALL ^ bits(0, 4, 8)]
    assert thaw(scan, scan, sensitive=[1, 2])[-1] == bits(1, 2)


@pytest.mark.parametrize(
    ("now", "open_beams", "is_doubted"),
    [
        (levels(2, b0=119, b4=119), bits(0, 4), False),
        (levels(2, b0=120), bits(0), False),
        (levels(2, b0=120, b4=120, b7=40), bits(0, 4, 7), True),
        (levels(2, b0=120, b4=120, b7=59, b8=27), bits(0, 4, 7, 8), False),
        (levels(2, b0=120, b4=120, b7=60, b8=40), bits(0, 4, 7, 8), True),
        (levels(2, b0=120, b4=120, b7=26, b8=40), bits(0, 4, 7, 8), True),
        (levels(2, b0=120, b4=120, b7=40, b8=40), bits(0, 4), True),
        (levels(2, b0=120, b1=120, b2=120), bits(0, 1, 2), False),
        (levels(2, b0=120, b1=120, b2=120, b3=120, b6=120), bits(0, 1, 2, 3, 6), False),
        (levels(2, b0=120, b1=120, b2=120, b3=120), bits(0, 1, 2, 3), True),
    ],
)
def test_what_counts_as_a_thaw(now, open_beams, is_doubted):
    assert bool(thaw((now, open_beams), (now, open_beams))[-1] & bits(5)) == is_doubted


def test_the_doubt_outlasts_its_witnesses_and_ends_beam_by_beam():
    risen, hidden = (levels(20, b0=400, b4=400), bits(0, 4)), (levels(40), ALL)
    back = levels(400, b5=79), ALL ^ bits(5)
    assert thaw(risen, risen, hidden, hidden, back)[2:] == [ALL, ALL, bits(5)]


def test_beams_that_rise_one_after_another_add_up():
    first, second = (levels(2, b0=400), bits(0)), (levels(2, b4=400), bits(4))
    assert thaw(first, first, second, second) == [0, 0, 0, ALL ^ bits(4)]


def test_a_thaw_of_every_beam_leaves_a_later_leak_in_doubt():
    clear, cut = (levels(400), ALL), (levels(400, b5=40), ALL)
    assert thaw(clear, clear, cut) == [0, 0, bits(5)]


def test_a_beam_that_was_seen_level_is_out_of_doubt_until_it_rises():
    one, two = (levels(2, b0=400, b8=40), bits(0, 8)), (levels(2, b0=400, b4=400, b8=2), bits(0, 4))
    assert thaw(one, one, two, two)[-1] == ALL ^ bits(0, 4, 8)
    late = levels(2, b8=120), bits(8)
    assert thaw(one, one, two, two, late, late)[-1] == 0


def snowed(share):
    """A car has stood in ranges that followed the snow down all around it."""
    crossing = Crossing().put().run(5)
    for step in range(1, 41):
        crossing.clear[:] = 800 * share ** (step / 40)
        crossing.run(10)
    return crossing


def test_snow_that_falls_behind_a_standing_car_leaves_no_beam_stuck():
    """B3."""
    crossing = snowed(0.15)
    assert all(not state.relays.PT for state in crossing.states[300:])
    assert crossing.remove().until_rests("PT") < 4


@pytest.mark.parametrize("thaw", ["everywhere", "its own sensors"])
def test_a_leak_that_leaps_as_that_snow_goes_is_no_open_beam(thaw):
    """B3."""
    crossing = snowed(0.15)
    for n, (tx, rx) in enumerate(crossing.site.beams):
        crossing.clear[n] *= 2.5 ** ((tx in (3, 4)) + (rx in (3, 4)) if thaw != "everywhere" else 2)
    assert all(not state.relays.PT for state in crossing.run(30).states[300:])


@pytest.mark.parametrize("mode", ["A", 2, 3])
def test_a_car_that_comes_after_setup_has_settled_is_not_tuned_away(mode):
    """B4."""
    crossing = Crossing().set(switched_off=True).command(range=mode).run(6).drive(stop=0)
    assert "PT" in crossing.run(25).signalling
    assert all(not s.relays.PT for s in crossing.set(switched_off=False).run(30).states[-300:])
