"""Turns the flags in APPS's telegrams into four inputs, and finds the link's faults (A1-A4).

APPS has one or two computers, each with two channels. A computer is *usable* while both channels
send fresh telegrams that say active (ST) and healthy (WRK). Where usable channels differ, the
restrictive value wins. With no usable computer the last inputs are kept for a short changeover, and
then all become restrictive. An input's flag is 0 when it holds: IP = 0 means that there is notice.
"""

from collections.abc import Sequence

from kszp.core import codes
from kszp.core.checkpointing import Checkpointed, kept
from kszp.core.phrase import Phrase
from kszp.core.scan import AppsChannel, Inputs
from kszp.core.state import AppsState, Event
from kszp.core.state_machines import LinkPhase
from kszp.core.timers import LONG_AGO, NamedTimers, Timer, exceeded, reached
from kszp.site.model import COMPUTERS

FLAG_NAMES = ("ST", "PV", "IP", "PP", "VT", "WRK", "KM", "AO")
ST, PV, IP, PP, VT, WRK, KM, AO = (1 << bit for bit in range(8))

FLAGS_GOOD_S = 0.5
OLDEST_S = 0.9  # so that nothing is 1 s old by the time that the next scan replaces it
CHANGEOVER_S = 0.55  # half a second, and some jitter
AT_ODDS_S = 1.0
_INPUTS = PV | IP | PP | AO
_RESTRICTIVE = PP | AO  # closed, notice, the section free, no emergency opening (F4)


class AppsInputs(Checkpointed):
    KEPT = kept(
        "phase state",
        flags="_flags",
        proved_at="_proved_at",
        started_at="_started_at",
        lost="_lost",
        at_odds="_at_odds",
        bad_at="_bad_at",
        remarked="_remarked",
        remarks="_remarks",
    )

    def __init__(self, events: list[Event]) -> None:
        self._events, self.phase = events, LinkPhase()
        self._flags = _RESTRICTIVE
        self._proved_at = LONG_AGO  # those flags were made after this
        self._started_at: float | None = None
        self._lost, self._at_odds = Timer(), Timer()
        self._bad_at: dict[str, float] = {}
        self._remarked: NamedTimers[str] = NamedTimers()
        self._remarks: list[str] = []
        self.state: AppsState | None = None

    @property
    def faults(self) -> Sequence[str]:
        return list(self._bad_at)

    def step(self, t: float, channels: tuple[AppsChannel, ...], wired: Inputs) -> Inputs:
        """The wired inputs, with notice, closed, occupied and emergency opening taken from APPS."""
        if self._started_at is None:
            self._started_at = t
        overdue = reached(t, self._started_at, OLDEST_S)
        good = {channel.sender: channel for channel in channels if _is_good(channel)}
        computers = [
            [good[sender] for sender in pair]
            for pair in COMPUTERS
            if all(sender in good and _has(good[sender], ST | WRK) for sender in pair)
        ]
        usable = [channel for pair in computers for channel in pair]
        self._follow(t, usable, overdue)

        failed = self._disagreements(t, computers)
        if self.phase.state == "down":
            failed.append(codes.APPS_DOWN)
        for channel in channels:
            code = codes.apps_channel(channel.sender)
            if channel.sender and channel.sender not in good:
                lasting = channel.age_s is None or channel.age_s >= OLDEST_S
                if code in self._bad_at or (overdue and lasting):
                    failed.append(code)
        self._bad_at = {
            c: at for c, at in self._bad_at.items() if not exceeded(t, at, codes.LINK_GOOD_S)
        }
        self._bad_at |= dict.fromkeys(failed, t)

        self._remark(t, list(good.values()), usable, wired)
        self.state = AppsState(self.phase.state, channels, tuple(self._remarks))
        flags = self._flags
        return wired._replace(
            notice=not flags & IP,
            closed=not flags & PV,
            track_occupied=not flags & PP,
            emergency_open=not flags & AO,
        )

    def _follow(self, t: float, usable: list[AppsChannel], overdue: bool) -> None:
        """Take the usable channels' flags, and move the link between its phases."""
        phase, before = self.phase, self.phase.state
        self._lost.update(not usable, t)
        if usable:
            permitted = _INPUTS  # a value that is not the restrictive one needs every channel
            for channel in usable:
                permitted &= (channel.flags or 0) ^ _RESTRICTIVE
            self._flags = permitted ^ _RESTRICTIVE
            self._proved_at = t - max(map(_proved_age_s, usable))
            if before != "up":
                phase.find()
        elif before == "up":
            phase.lose()
        too_old = exceeded(t, self._proved_at, OLDEST_S) or self._lost.reached(t, CHANGEOVER_S)
        if (phase.state == "changeover" and too_old) or (phase.state == "starting" and overdue):
            phase.give_up()
            self._flags = _RESTRICTIVE
        if phase.state != before:
            self._events.append(Event("apps", "APPS link", phase.state))

    def _disagreements(self, t: float, computers: list[list[AppsChannel]]) -> list[str]:
        """The codes for channels or computers whose inputs have differed for too long (A2)."""
        said = {pair[0].sender: {(c.flags or 0) & _INPUTS for c in pair} for pair in computers}
        self._at_odds.update(len(set().union(*said.values())) > 1, t)
        if self._at_odds.since is None:
            return []
        found = [
            codes.APPS_CHANNELS_AT_ODDS[first] for first, each in said.items() if len(each) > 1
        ]
        found = found or [codes.APPS_COMPUTERS_AT_ODDS]
        lasting = exceeded(t, self._at_odds.since, AT_ODDS_S)
        return [code for code in found if lasting or code in self._bad_at]

    def _remark(
        self, t: float, good: list[AppsChannel], usable: list[AppsChannel], wired: Inputs
    ) -> None:
        """Log the oddities that are no fault and change no verdict (A4)."""
        found: list[str] = [
            Phrase("APPS channel {} is not healthy", c.sender) for c in good if not _has(c, WRK)
        ]
        if any(_has(channel, VT) == wired.switched_off for channel in usable):
            found.append("APPS's VT disagrees with the switch-off contact")
        if any(not _has(channel, KM) for channel in usable):
            found.append("APPS's flasher is not healthy")
        before, self._remarks = self._remarks, self._remarked.exceeded(found, t, AT_ODDS_S)
        if before != self._remarks:
            self._events += [Event("apps", r, "on") for r in self._remarks if r not in before]
            self._events += [Event("apps", r, "off") for r in before if r not in self._remarks]


def _has(channel: AppsChannel, flags: int) -> bool:
    return (channel.flags or 0) & flags == flags


def _proved_age_s(channel: AppsChannel) -> float:
    """The most that its flags can have aged: they were made after we sent the number they echo."""
    return (channel.age_s or 0.0) + (channel.round_trip_s or 0.0)


def _is_good(channel: AppsChannel) -> bool:
    if channel.flags is None or channel.age_s is None:
        return False
    return channel.age_s <= FLAGS_GOOD_S and _proved_age_s(channel) <= OLDEST_S
