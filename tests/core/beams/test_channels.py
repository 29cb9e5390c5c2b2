"""Open, blocked and unknown beams at the limits of rules F1-F7 and V7, on a few beams."""

import pytest

from kszp.core.beams.channels import Beams
from kszp.core.beams.missing_readings import missing_reading_codes
from kszp.core.beams.ranging import Ranging
from kszp.core.evidence import Health
from kszp.core.faults import Links, ReadBack
from kszp.core.inputs.contacts import Contacts
from kszp.core.scan import Inputs, Scan, Trouble
from kszp.core.state import AT_REST
from kszp.core.timers import BitTimers, NamedTimers, exceeded, reached
from tests.helpers import layout

CLEAR, NONE = (800,) * 4, (None,) * 4


class Polled:
    """Two sensors a side, clear until t = 1."""

    def __init__(self, ranges=(), scans=11):
        self.layout = small = layout(2, 2)
        self.beams, self.links = Beams(small, Ranging(small, ranges)), Links()
        self.t = -0.1
        self.run(scans, (800 if not r else 100 for r in ranges or (0,) * 4))

    def run(self, scans, levels=CLEAR, levels_b=None, after_s=0.1, **more):
        levels = tuple(levels)
        for _ in range(scans):
            last_t, self.t = self.t, round(self.t + after_s, 2)
            scan = Scan(self.t, levels, levels_b, **more)
            self.beams.step(scan, last_t, self.layout.of(self.links.distrusted(scan)), True)
            blamed = missing_reading_codes(self.layout, self.beams.channels, scan)
            self.links.step(scan, last_t, Health((), *blamed))
        return self

    @property
    def faults(self):
        return sorted([*self.links.faults, *self.links.own_errors, *self.beams.faults])


def test_nothing_is_known_or_open_before_it_is_read():
    polled = Polled(scans=0)
    assert (polled.beams.unknown, polled.beams.dark, polled.beams.lately_dark) == (15, 15, 15)
    polled.run(1, (800, None, 150, 800))
    assert (polled.beams.unknown, polled.beams.dark) == (2, 15)
    assert list(polled.beams.levels) == [800, 0, 150, 800]
    assert polled.run(1, (800, 800, 150, 800)).beams.dark == 6


def test_the_level_is_the_weaker_channels():
    polled = Polled().run(1, (700, 900, 500, None), (800, 600, 500, 900))
    assert list(polled.beams.levels) == [700, 600, 500, 800]


def test_a_reading_is_good_for_half_a_second():
    polled = Polled().run(5, (None, 800, 800, 800))
    assert not polled.beams.dark and not polled.faults
    assert polled.run(1, (None, 800, 800, 800)).beams.unknown == 1 and polled.faults == ["L0311"]
    assert polled.beams.changed_at == 0


def test_each_channel_must_open_by_itself():
    assert Polled().run(2, (0,) * 4).run(2, CLEAR, (800, 150, 800, 800)).beams.dark == 2
    assert Polled().run(2, (0,) * 4).run(2, (800, 150, 800, 800), CLEAR).beams.dark == 2
    for a, b in ((CLEAR, NONE), (NONE, CLEAR)):
        assert Polled().run(1, (0,) * 4).run(1).run(1, a, b).beams.dark == 15
        assert Polled().run(1, (0,) * 4).run(1).run(1, a, a and CLEAR, after_s=0).beams.dark == 15


def test_a_held_reading_lifts_no_verdict():
    polled = Polled().run(1, (0,) * 4).run(5)
    assert polled.run(1, (None, None, 800, 800), (None, 800, None, 800)).beams.lately_dark == 1
    assert polled.run(1).beams.lately_dark == 0


def test_a_beam_changes_when_it_is_cut_and_at_its_first_open_reading():
    polled = Polled().run(1, (0, 800, 800, 800))
    assert (polled.beams.changed_at, polled.beams.newly_blocked) == (1.1, 1)
    assert polled.run(1, (0, 0, 800, 800)).beams.newly_blocked == 2
    assert polled.run(1, (0, 0, 800, 800)).beams.newly_blocked == 0
    assert polled.run(2, (0, 800, 800, 800)).beams.changed_at == 1.4


@pytest.mark.parametrize(
    ("gap_s", "dark_since"), [(0.5, ()), (0.51, ((1.5, 15),)), (9, ((1.5, 15),))]
)
def test_a_late_scan_finds_every_reading_too_old(gap_s, dark_since):
    polled = Polled().run(1, after_s=gap_s)
    assert polled.beams.dark_timers.groups() == dark_since
    assert polled.faults == (["H0E01"] if dark_since else [])


def test_after_a_hold_up_the_devices_get_half_a_second():
    polled = Polled().run(1, NONE, after_s=2).run(5, NONE)
    assert polled.faults == ["H0E01"] and polled.beams.unknown == 15
    assert polled.run(1, NONE).faults == ["H070C", "H0716", "H0E01", "L0311", "L0312"]


@pytest.mark.parametrize(("high", "faults"), [(160, []), (161, ["L11A0", "L22A0"])])
def test_channels_within_a_quarter_agree(high, faults):
    a, b = (128, 800, 800, high), (high, 800, 800, 128)
    polled = Polled().run(11, a, b)
    assert not polled.faults and polled.run(1, a, b).faults == faults and polled.beams.dark == 9


def test_a_disagreement_starts_again_and_needs_both_channels():
    odd = (0, 800, 800, 800)
    assert not Polled().run(10, CLEAR, odd).run(1).run(11, CLEAR, odd).faults
    for a, b in ((CLEAR, NONE), (NONE, CLEAR)):
        assert (
            not Polled()
            .run(1, *(odd if x is NONE else x for x in (a, b)))
            .run(20, a, b)
            .beams.faults
        )


@pytest.mark.parametrize("channel", ["quiet", "quiet_b"])
@pytest.mark.parametrize(
    ("quiet", "unknown", "faults"),
    [
        ((32, 128), 0, []),
        ((33, None), 1, ["H1C11"]),
        ((128, 0), 1, ["H1C11"]),
        ((129, 129), 15, ["H1C11", "H1C12"]),
        ((0, 129), 10, ["H1C12"]),
    ],
)
def test_the_quiet_slot_against_each_beams_threshold(channel, quiet, unknown, faults):
    polled = Polled((1, 0, 0, 0)).run(1, (100, 800, 800, 800), **{channel: quiet})
    assert (polled.beams.unknown, polled.beams.dark, polled.faults) == (unknown, unknown, faults)


def test_a_sensor_in_error_stays_distrusted_beside_a_signal_in_the_quiet_slot():
    error = (Trouble(1, 0x11, "error", 0x0700),)
    beams = Polled().run(1, troubles=error, quiet=(200, 0), quiet_b=(200, 200)).beams
    assert [channel.known for channel in beams.channels] == [10, 0]


@pytest.mark.parametrize(
    ("levels_b", "troubles", "faults"),
    [
        ((None, None, 800, 800), (), ["L0301"]),
        ((800, None, 800, None), (), ["L0312"]),
        ((None, None, 800, None), (), ["L0301", "L0312"]),
        ((None, 800, 800, None), (), ["L0311", "L0312"]),
        (NONE, (), ["H0716", "L0311", "L0312"]),
        (NONE, (Trouble(2, 0, "silent"),), ["H0716"]),
        (NONE, (Trouble(3, 0, "silent"),), ["H0720"]),
        (NONE, (Trouble(2, 0x11, "stranger"),), ["L0312", "L0511"]),
        (NONE, (Trouble(1, 0x11, "stranger"),), ["H0716", "L0311", "L0312", "L0511"]),
        ((None, 800, None, 800), (Trouble(2, 0x11, "error", 0x0700),), ["L0711"]),
    ],
)
def test_whom_unread_beams_are_blamed_on(levels_b, troubles, faults):
    assert Polled().run(7, CLEAR, levels_b, troubles=troubles).faults == faults


def test_troubles_spoil_their_sensors_beams_after_half_a_second():
    troubles = tuple(Trouble(1, source, "frozen") for source in (1, 0x11, 0x51))
    polled = Polled().run(6, troubles=troubles)
    assert not polled.faults and not polled.beams.unknown
    assert polled.run(1, troubles=troubles).beams.unknown == 7
    assert polled.faults == ["H0303", "L0301", "L0311"]
    assert polled.run(10).faults and not polled.beams.unknown and not polled.run(1).faults


@pytest.mark.parametrize(
    ("slip", "prolongs"),
    [
        ({"levels": (None, 800, None, 800)}, True),
        ({"levels": (None, 800, None, 800), "partial": True}, False),
        ({"levels": (800, None, 800, None)}, False),
        ({"troubles": (Trouble(1, 0x11, "silent"),), "partial": True}, True),
    ],
)
def test_one_more_slip_prolongs_a_link_fault(slip, prolongs):
    polled = Polled().run(6, (None, 800, None, 800)).run(5).run(1, **slip).run(10)
    assert polled.faults == (["L0311"] if prolongs else [])


def read_back(commanded, *stretches):
    """Each stretch is its scans, and what is read otherwise than commanded. The last faults."""
    checker, scans = ReadBack(), [real for count, real in stretches for _ in range(count)]
    found = [
        checker.faults(n / 10, commanded, tuple(commanded._replace(**real)))
        for n, real in enumerate(scans)
    ]
    return found[-1]


def test_a_relay_gets_half_a_second_each_time():
    held, alarm = {"T": True}, AT_REST._replace(T=False)
    assert not read_back(alarm, (6, held)) and read_back(alarm, (7, held)) == ["H1B02"]
    assert not read_back(alarm, (2, {}), (6, held), (2, {}), (6, held))
    assert read_back(alarm, (2, {}), (7, held)) == ["H1B02"]


def test_a_lost_reply_clears_a_released_relay_but_not_a_held_one():
    lost, alarm = (5, {"T": None}), AT_REST._replace(T=False)
    assert read_back(alarm, (1, {"T": True}), lost, (1, {"T": True})) == ["H1B02"]
    assert not read_back(alarm, (3, {"T": True}), lost)
    assert not read_back(alarm, lost, (3, {"T": True}))
    assert not read_back(alarm, (1, {"T": True}), (5, {"M": None}), (1, {"T": True}))
    assert not read_back(AT_REST, (1, {"T": False}), lost, (1, {"T": False}))


def test_the_flasher_is_judged_only_while_it_is_read():
    pulsing, on, off, lost = AT_REST._replace(M=True), {}, {"M": False}, {"M": None}
    assert not read_back(pulsing, (15, on)) and read_back(pulsing, (16, on)) == ["H2011"]
    assert not read_back(pulsing, (15, on), (15, off))
    assert read_back(pulsing, (15, on), (16, off)) == ["H2000"]
    assert read_back(pulsing, (13, on), (2, lost), (1, on)) == ["H2011"]
    assert not read_back(pulsing, (13, on), (3, lost), (1, on))
    assert read_back(AT_REST, (7, {"M": True})) == ["H2011"]
    assert not read_back(AT_REST, (20, {"VO": None}))


def test_the_flashers_time_starts_with_its_command():
    for resting in (AT_REST, AT_REST._replace(VO=None), AT_REST._replace(M=None)):
        checker, pulsing = ReadBack(), AT_REST._replace(M=True)
        for t in (0, 0.1, 1.4):
            checker.faults(t, pulsing, AT_REST)
        for t in (1.45, 1.5):
            checker.faults(t, AT_REST, resting)
        assert not checker.faults(1.55, pulsing, AT_REST)


def contacts(*scans):
    found, last_t = Contacts(), scans[0][0]
    for t, read in scans:
        found.step(t, last_t, read)
        last_t = t
    return found


def test_unread_contacts():
    on, unread = Inputs(False, False, *[True] * 8), Inputs(*[None] * 10)
    assert contacts((0, on), (0.5, unread), (1, unread)).inputs == on
    restrictive = Inputs(True, True, *[False] * 4, *[True] * 4)
    assert contacts((0, on), (0.5, unread), (1.01, unread)).inputs == restrictive
    assert contacts((0, on), (0.51, unread)).inputs == restrictive
    assert contacts((0, unread)).inputs == Inputs(notice=True, closed=True)


def test_a_lost_reply_does_not_clear_equal_halves():
    equal, lost = Inputs(notice="both_open"), Inputs(notice=None)
    assert contacts((0, equal), (0.3, lost), (0.6, equal)).faults == ["H0C00"]
    assert not contacts((0, lost), (0.3, lost), (0.6, equal)).faults
    assert not contacts((0, equal), (0.3, lost), (0.6, lost)).faults
    assert not contacts((0, equal), (0.3, Inputs()), (0.6, equal)).faults


def test_a_press_counts_only_from_a_button_that_was_seen_released():
    up, down, lost = Inputs(), Inputs(reset=True), Inputs(reset=None)
    assert contacts((0, up), (0.1, lost), (0.2, down), (1, up)).reset is True
    assert not contacts((0, lost), (0.2, down), (1, up)).reset
    assert not contacts((0, up), (0.2, down), (1, up), (1.1, up)).reset
    assert not contacts((0, up), (0.1, down), (0.2, lost), (0.8, lost), (0.9, down), (2, up)).reset


def test_tenths_add_up_exactly():
    t = sum([0.1] * 10)
    assert reached(t, 0, 1) and not reached(0.9999, 0, 1)
    assert not exceeded(0.1 + 0.2, 0, 0.3) and exceeded(0.3001, 0, 0.3)


def test_each_bit_and_name_keeps_its_own_time():
    spells = BitTimers()
    for t, now in enumerate((0b0011, 0b0111, 0b1110, 0b1010)):
        spells.update(now, t)
    assert spells.groups() == ((0, 0b0010), (2, 0b1000))
    assert (spells.reached(3, 1), spells.exceeded(3, 1), spells.exceeded(3.001, 1)) == (10, 2, 10)
    assert (spells.all_set_since(0b0010), spells.all_set_since(0b1010)) == (0, 2)
    assert spells.all_set_since(0b0001) == float("-inf")
    names = NamedTimers()
    seen = [names.exceeded(now, t, 1) for t, now in enumerate(("a", "ab", "ab", "", "b"))]
    assert seen == [[], [], ["a"], [], []]
