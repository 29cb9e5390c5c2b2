"""The inputs from APPS at their time limits, with nothing else of the core (rules A1-A4)."""

import pytest

from kszp.core.inputs.apps import AO, FLAG_NAMES, IP, KM, PP, PV, ST, VT, WRK, AppsInputs
from kszp.core.scan import AppsChannel, Inputs
from kszp.core.state import AppsState, Event

ALL = 0xFF


class Link:
    def __init__(self):
        self.events = []
        self.signalling = AppsInputs(self.events)

    def step(self, t, *flags, age_s=0.0, trip_s=0.0, **wired):
        self.channels = tuple(
            AppsChannel(n) if each is None else AppsChannel(n, each, age_s, trip_s)
            for n, each in enumerate(flags, 1)
        )
        self.inputs = self.signalling.step(t, self.channels, Inputs(**wired))
        return self.signalling.state.link

    @property
    def faults(self):
        return sorted(self.signalling.faults)


def test_the_flags_bits():
    flags = {"ST": ST, "PV": PV, "IP": IP, "PP": PP, "VT": VT, "WRK": WRK, "KM": KM, "AO": AO}
    assert [flags[name] for name in FLAG_NAMES] == [1, 2, 4, 8, 16, 32, 64, 128]


@pytest.mark.parametrize(
    ("age_s", "trip_s", "state"),
    [
        (0.5, 0.4, "up"),
        (0.0, 0.9, "up"),
        (0.5, None, "up"),
        (0.51, 0.0, "starting"),
        (0.5, 0.41, "starting"),
        (0.0, 0.91, "starting"),
        (None, 0.0, "starting"),
    ],
)
def test_flags_are_good_while_young_and_proved_so(age_s, trip_s, state):
    link = Link()
    assert link.step(50, ALL, ALL, age_s=age_s, trip_s=trip_s) == state
    assert link.inputs == (Inputs() if state == "up" else Inputs(notice=True, closed=True))
    assert link.signalling.state == AppsState(state, link.channels, ())


def test_a_link_that_never_starts_is_given_up():
    link = Link()
    assert [link.step(t, None, None) for t in (50, 50.89)] == ["starting"] * 2 and not link.faults
    assert link.step(50.9, None, None) == "down" and link.faults == ["H1DFF", "L0361", "L0362"]
    assert link.events == [Event("apps", "APPS link", "down")]


@pytest.mark.parametrize(("trip_s", "last_s"), [(0.0, 0.64), (0.5, 0.4)])
def test_a_changeover_is_shortened_by_a_slow_network(trip_s, last_s):
    link, said = Link(), ALL ^ PP ^ AO
    link.step(0, said, said, trip_s=trip_s)
    for t in (0.1, last_s):
        assert link.step(t, ALL ^ ST, ALL ^ ST) == "changeover"
        assert link.inputs == Inputs(track_occupied=True, emergency_open=True)
    assert link.step(last_s + 0.01, ALL ^ ST, ALL ^ ST) == "down"
    assert link.inputs == Inputs(notice=True, closed=True) and link.faults == ["H1DFF"]
    link.step(last_s + 1.01, ALL, ALL)
    assert link.faults == ["H1DFF"]
    link.step(last_s + 1.02, ALL, ALL)
    assert not link.faults
    assert [event.what for event in link.events] == ["up", "changeover", "down", "up"]


def test_the_oldest_channel_limits_the_changeover():
    signalling = AppsInputs([])
    signalling.step(0, (AppsChannel(1, ALL, 0, 0), AppsChannel(2, ALL, 0.3, 0.5)), Inputs())
    assert signalling.step(0.11, (AppsChannel(1), AppsChannel(2)), Inputs()).notice


def test_a_channel_is_named_after_its_time_and_any_slip_prolongs_that():
    link = Link()
    link.step(0, ALL, ALL)

    def standby_is(t, age_s):
        main = AppsChannel(1, ALL, 0, 0), AppsChannel(2, ALL, 0, 0)
        link.signalling.step(t, (AppsChannel(0), *main, AppsChannel(3, WRK, age_s, 0)), Inputs())
        return link.faults

    assert not standby_is(1, 0.89) and standby_is(2, 0.9) == ["L0363"]
    assert standby_is(2.9, 0.6) and standby_is(3.9, 0) and not standby_is(4, 0)


def test_a_disagreement_that_comes_back_prolongs_its_fault():
    link, seen = Link(), []
    for t, flags in ((0, IP), (1, IP), (1.1, IP), (1.5, 0), (2, PV), (3, 0), (3.1, 0)):
        link.step(t, ALL, ALL ^ flags)
        seen.append(link.faults)
    assert seen == [[], [], *[["H1D01"]] * 4, []]


def test_flags_that_are_no_inputs_may_differ():
    link = Link()
    for t in (0, 2):
        link.step(t, ALL, ALL ^ KM ^ VT)
    assert not link.faults


@pytest.mark.parametrize(
    ("flags", "switched_off", "remark"),
    [
        ((ALL, ALL, ALL ^ WRK, ALL ^ ST), False, "APPS channel 3 is not healthy"),
        ((ALL, ALL ^ VT), False, "APPS's VT disagrees with the switch-off contact"),
        ((ALL, ALL), True, "APPS's VT disagrees with the switch-off contact"),
        ((ALL ^ KM, ALL), False, "APPS's flasher is not healthy"),
    ],
)
def test_a_remark_comes_after_a_second_and_goes_at_once(flags, switched_off, remark):
    link, seen = Link(), []
    for t in (0, 1, 1.1, 1.2):
        link.step(t, *flags, switched_off=switched_off)
        seen.append(link.signalling.state.remarks)
    link.step(1.3, ALL, ALL)
    assert seen == [(), (), (remark,), (remark,)] and not link.faults
    assert link.events[1:] == [Event("apps", remark, "on"), Event("apps", remark, "off")]
