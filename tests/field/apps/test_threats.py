"""The seven threats of EN 50159, one by one, in virtual time."""

import math
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bench.apps import lossy
from bench.apps_link_rig import APPS, Pair
from kszp.core.inputs.apps import IP
from kszp.field.apps.key import Key
from kszp.field.apps.telegram import parse
from kszp.site.model import Apps
from kszp_sim.script.model import AppsEvent

EVER = math.inf


class Watched(Pair):
    """Keeps every telegram, and what each scan made of them."""

    def __init__(self, *events, **options):
        self.came, self.went, self.scans, self.accepted_at = [], [], [], {}
        self.after_each_in = self.after_each_out = lambda *_: None
        super().__init__(events, **options)

    def deliver(self, sender, data):
        self.came.append((sender, data))
        if not self.link.receive(self.t, data):
            self.accepted_at[sender] = self.t
        self.after_each_in(sender)

    def send(self, addressee, data):
        self.went.append((addressee, data))
        super().send(addressee, data)
        self.after_each_out(addressee)

    def scan(self):
        super().scan()
        self.scans.append((self.t, self.inputs, set(self.rules.faults)))

    def go(self, seconds, **truth):
        self.truth |= truth
        self.run(seconds)
        return self

    def next_from(self, channel=1, key=None, **changes):
        """A telegram that says "no notice", and would be accepted but for these changes."""
        last = parse(next(data for sender, data in self.came[::-1] if sender == channel))
        return last._replace(**{"sequence": last.sequence + 1, "flags": 0xFF} | changes).encode(
            key or self.key
        )

    def refuses(self, *telegrams):
        """Their causes, once it is sure that they changed nothing."""
        before = [row[:4] for row in self.link.report(self.t) if row.sender]
        causes = {self.link.receive(self.t, data) for data in telegrams}
        assert [row[:4] for row in self.link.report(self.t) if row.sender] == before
        return causes

    @property
    def codes(self):
        return set().union(*(faults for _, _, faults in self.scans))

    @property
    def is_well(self):
        heard = self.computers.relays(self.t)
        return self.rules.state.link == "up" and not self.rules.faults and all(heard.values())

    def restrictive_after_s(self):
        """From the last good telegram of the main computer."""
        last = max(self.accepted_at[1], self.accepted_at[2])
        return next(t for t, inputs, _ in self.scans if t > last and inputs.notice) - last


@pytest.fixture
def under_notice():
    """It has heard "no notice" for a while, and now there is one."""
    pair = Watched().go(2).go(0.2, notice=True)
    assert pair.inputs.notice and pair.is_well
    return pair


def test_the_forged_telegram_of_these_tests_is_otherwise_good(under_notice):
    assert under_notice.link.receive(under_notice.t, under_notice.next_from()) is None
    assert under_notice.link.report(under_notice.t)[0].flags & IP


def test_repetition(under_notice):
    pair = under_notice
    old = [data for _, data in pair.came]
    assert pair.refuses(*old) == {"order"}
    assert pair.refuses(*(data for _, data in pair.went)) == {"reflected"}
    for channel in pair.computers.channels.values():
        channel.restart()
    pair.go(0.2)
    assert pair.refuses(*old) <= {"order", "stale", "boot"}
    assert pair.go(2).refuses(*old) == {"stale"}
    pair.restart_controller()
    assert pair.go(0.01).refuses(*old) == {"boot"}
    assert pair.go(2).inputs.notice and pair.is_well


def test_repetition_from_the_boot_before_while_its_echo_is_still_fresh():
    pair = Watched().go(2)
    last_of_old_boot = pair.next_from()
    pair.computers.channels[1].restart()
    pair.go(0.25, notice=True)
    assert pair.accepted_at[1] > 2
    assert pair.refuses(last_of_old_boot) == {"order"}


@pytest.mark.parametrize("inward", [True, False, None])
@pytest.mark.parametrize("at_s", [2, 2.03, 2.07])
def test_deletion(inward, at_s):
    pair = Watched(AppsEvent(at_s, 6, "loss", inward=inward)).go(5.9)
    assert pair.restrictive_after_s() <= 1
    assert pair.inputs[:4] == (True, True, False, False)
    assert pair.codes == {"H1DFF", "L0361", "L0362", "L0363", "L0364"}
    assert not any(pair.computers.relays(pair.t).values())
    assert pair.go(2.1).is_well and not pair.inputs.notice


@pytest.mark.parametrize(
    ("silent", "codes"),
    [
        ((2,), {"H1DFF", "L0362"}),
        ((4,), {"L0364"}),
        ((1, 2, 3, 4), {"H1DFF", "L0361", "L0362", "L0363", "L0364"}),
    ],
)
def test_deletion_of_whole_channels(silent, codes):
    pair = Watched(AppsEvent(2, 5, "silent", silent)).go(3)
    assert pair.codes == codes and pair.inputs.notice == ("H1DFF" in codes)
    assert pair.go(4).is_well


def test_insertion(under_notice):
    assert under_notice.refuses(under_notice.next_from(crossing_id=8)) == {"crossing"}
    others = [under_notice.next_from(addressee=n) for n in range(1, 256)]
    assert under_notice.refuses(*others) == {"addressee"}


def test_resequencing(under_notice):
    pair = under_notice
    first = parse(pair.next_from()).sequence
    assert pair.link.receive(pair.t, pair.next_from(sequence=first + 1, flags=0xFF ^ IP)) is None
    behind = [pair.next_from(sequence=n) for n in (first, first + 1, first + 1 + (1 << 31))]
    assert pair.refuses(*behind) == {"order"}
    assert pair.link.receive(pair.t, pair.next_from(sequence=first + (1 << 31))) is None


def test_resequencing_when_both_sides_numbers_wrap():
    pair = Watched()
    pair.restart_controller((1 << 32) - 15)
    for channel in pair.computers.channels.values():
        channel.sequence = (1 << 32) - 25
    pair.go(1)
    before = [row.refused for row in pair.link.report(pair.t)]
    pair.go(4)
    assert parse(pair.came[-1][1]).sequence < 100 > parse(pair.went[-1][1]).sequence
    assert [row.refused for row in pair.link.report(pair.t)] == before and not pair.codes
    assert pair.refuses(*(data for _, data in pair.came)) == {"order"}


def test_corruption(under_notice):
    pair, good = under_notice, under_notice.next_from()
    flipped = [(int.from_bytes(good) ^ 1 << bit).to_bytes(52) for bit in range(8 * 52)]
    assert pair.refuses(*flipped) == {"magic", "version", "signature"}
    assert pair.refuses(*(good[:n] for n in range(52)), good + b"\0", good * 30) == {"length"}
    for at, value, cause in ((4, 2, "version"), (4, 0, "version"), (35, 1, "format")):
        body = good[:at] + bytes([value]) + good[at + 1 : 36]
        assert pair.refuses(body + pair.key.sign(body)) == {cause}
    assert pair.refuses(pair.next_from(boot_id=0)) == {"format"}
    counts = {row.sender: dict(row.refused) for row in pair.link.report(pair.t)}
    assert counts[0]["length"] == 54 and counts[1]["signature"] == 8 * 46


@pytest.mark.parametrize("inward", [True, False])
@pytest.mark.parametrize(("delay_s", "is_up"), [(0.35, True), (0.51, False), (3, False)])
def test_delay_that_is_steady(inward, delay_s, is_up):
    pair = Watched(AppsEvent(0, EVER, "delay", inward=inward, delay_s=delay_s)).go(20)
    assert {inputs.notice for t, inputs, _ in pair.scans if t > 3} == {not is_up}
    assert ("H1DFF" in pair.rules.faults) != is_up


@pytest.mark.parametrize("inward", [True, False])
def test_delay_that_grows_slowly(inward):
    pair = Watched(AppsEvent(0, EVER, "delay", inward=inward, growth=0.005)).go(140)
    assert not any(inputs.notice or faults for t, inputs, faults in pair.scans if 1 < t < 75)
    assert pair.accepted_at[1] < 101 and pair.restrictive_after_s() <= 1
    assert all(inputs.notice for t, inputs, _ in pair.scans if t > 101.5)


def test_masquerade(under_notice):
    assert under_notice.refuses(under_notice.next_from(key=Key(bytes(32)))) == {"signature"}
    pair = Watched(apps=Apps(APPS.listen, APPS.peers[:2], 7, "")).go(1)
    assert pair.refuses(*(pair.next_from(sender=n) for n in (3, 4, 5, 255))) == {"sender"}
    assert pair.is_well and {addressee for addressee, _ in pair.went} == {1, 2}


@pytest.mark.parametrize("restarted", ["controller", "APPS", "both", "neither"])
@pytest.mark.parametrize("in_order", [False, True])
def test_replayed_telegrams_among_the_good_do_not_keep_the_link_down(restarted, in_order):
    """After each good telegram, both ways, comes an old one, from any of four boots."""
    pair, chance = Watched(AppsEvent(12, 15, "loss")), random.Random(1)
    for _ in range(3):
        pair.go(3).restart_controller()
        for channel in pair.computers.channels.values():
            channel.restart()
    pair.go(5.9)
    if restarted in ("controller", "both"):
        pair.restart_controller()
    if restarted in ("APPS", "both"):
        for channel in pair.computers.channels.values():
            channel.restart()
    came, went = (
        {n: [d for k, d in kept if k == n] for n in range(1, 5)} for kept in (pair.came, pair.went)
    )

    def old(telegrams):
        return telegrams.pop(0) if in_order else chance.choice(telegrams)

    pair.after_each_in = lambda n: pair.link.receive(pair.t, old(came[n]))
    pair.after_each_out = lambda n: pair.network.from_controller(pair.t, n, old(went[n]))
    assert pair.go(2.1).is_well
    assert not any(faults for t, _, faults in pair.go(5).scans if t > 17)


def test_random_loss_and_jitter_raise_no_fault_until_they_are_heavy():
    assert lossy(0.01, 300)["half seconds"] == 0
    assert lossy(0.5, 60)["H1DF"] > 0


EVENTS = st.builds(
    lambda at_s, lasts_s, kind, **rest: AppsEvent(at_s, at_s + lasts_s, kind, **rest),
    st.floats(0, 8),
    st.floats(0.01, 4),
    st.sampled_from(
        ["loss", "delay", "delay", "replay", "corrupt", "silent", "restart", "changeover"]
    ),
    channels=st.sampled_from([(1, 2, 3, 4), (1, 2, 3, 4), (1, 2), (1,), (3, 4)]),
    inward=st.sampled_from([True, False, None]),
    share=st.sampled_from([0.3, 0.7, 1]),
    delay_s=st.sampled_from([0, 0.2, 0.35, 0.45, 0.6, 2]),
    jitter_s=st.sampled_from([0, 0.05, 0.5]),
    growth=st.sampled_from([0, 0.1]),
)


@given(
    st.lists(EVENTS, max_size=8),
    st.lists(st.tuples(st.floats(0.05, 2), st.integers(0, 5)), min_size=5, max_size=12),
)
def test_an_input_in_use_is_never_over_a_second_old(events, steps):
    """APPS says "no notice" in some spells only. To believe it, one must have ended lately."""
    pair, said_at = Watched(*events), -EVER
    for seconds, choice in steps:
        if choice == 0:
            pair.restart_controller()
        for _ in range(round(seconds * 100)):
            pair.go(0.01, notice=choice % 2 == 1)
            said_at = said_at if pair.truth["notice"] else pair.t
            assert pair.inputs.notice or pair.t - said_at <= 1
    assert pair.go(17 - min(pair.t, 14)).is_well
